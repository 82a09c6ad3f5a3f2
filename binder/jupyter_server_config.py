"""Set up a server as the command does: large uploads, prompt messages, and kernels that end with their page."""

import os

from traitlets.config.loader import LazyConfigValue

from growthwidgets.launch import MESSAGE_BYTES, UPLOAD_MB, PromptConnection, set_xsrf_cookie

c = get_config()  # noqa: F821

# JupyterHub looks inside these settings, and starts no server if they are the lazy value that .update() leaves.
earlier = c.ServerApp.tornado_settings
if isinstance(earlier, LazyConfigValue):
    earlier = earlier.get_value({})
c.ServerApp.tornado_settings = {**earlier, "websocket_max_message_size": MESSAGE_BYTES}

c.ServerApp.kernel_websocket_connection_class = PromptConnection
os.environ["GROWTHWIDGETS_UPLOAD_MB"] = str(UPLOAD_MB)

# Voilà cannot have both a hook and kernels that are started in advance.
if "prelaunch_hook" not in c.VoilaConfiguration and c.VoilaConfiguration.get("preheat_kernel") is not True:
    c.VoilaConfiguration.prelaunch_hook = set_xsrf_cookie
