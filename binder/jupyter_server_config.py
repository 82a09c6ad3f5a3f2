"""Set up a server as the command does: large uploads, which the kernels are told of, and prompt messages."""

import os

from traitlets.config.loader import LazyConfigValue

from growthwidgets.launch import MESSAGE_BYTES, UPLOAD_MB, PromptConnection

c = get_config()  # noqa: F821

# JupyterHub looks inside these settings, and starts no server if they are the lazy value that .update() leaves.
earlier = c.ServerApp.tornado_settings
if isinstance(earlier, LazyConfigValue):
    earlier = earlier.get_value({})
c.ServerApp.tornado_settings = {**earlier, "websocket_max_message_size": MESSAGE_BYTES}

c.ServerApp.kernel_websocket_connection_class = PromptConnection
os.environ["GROWTHWIDGETS_UPLOAD_MB"] = str(UPLOAD_MB)
