"""Start a real JupyterHub and its proxy, with everything on 127.0.0.1."""

import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .servers import Logged, configure, free_port, private_environment, running, set_lab, wait_until, write_json

STUDENT, PASSWORD = "student", secrets.token_hex()


class Hub(Logged):
    """A hub that lets `STUDENT` in with `PASSWORD`. The student's server writes to its log too."""

    def __init__(self, process: subprocess.Popen, home: Path, origin: str) -> None:
        super().__init__(process, home)
        self.origin = origin
        wait_until(lambda: self.printed("JupyterHub is now running"), "the hub")

    def stop_kernel(self, path: str) -> None:
        """Leave it: the hub stops the student's server, and with it the kernels."""


@contextmanager
def start_hub(home: Path, folder: Path) -> Iterator[Hub]:
    """Serve `folder` to the student, whose server also reads the settings in ``home/config``."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    proxy = shutil.which("configurable-http-proxy", path=path)
    assert proxy, "Run tests/run, or: npm install --global configurable-http-proxy"
    environment = private_environment(home) | {"PATH": path}
    origin = f"http://127.0.0.1:{free_port()}"
    settings = {
        "JupyterHub": {
            "bind_url": origin,
            "hub_bind_url": f"http://127.0.0.1:{free_port()}",
            "authenticator_class": "shared-password",
            "spawner_class": "simple",
        },
        "ConfigurableHTTPProxy": {"command": [proxy], "api_url": f"http://127.0.0.1:{free_port()}"},
        "Authenticator": {"allowed_users": [STUDENT]},
        "SharedPasswordAuthenticator": {"user_password": PASSWORD},
        "SimpleLocalProcessSpawner": {"home_dir_template": str(folder)},
        "Spawner": {
            "ip": "127.0.0.1",
            "args": ["--allow-root"],
            "env_keep": list(environment),
            "default_url": "/lab/tree/notebooks/00_start.ipynb",
            "http_timeout": 90,
        },
    }
    configure(home)
    set_lab(home, "apputils-extension/notification", fetchNews="false", checkForUpdates=False)
    write_json(home / "jupyterhub_config.json", settings)
    with running([sys.executable, "-m", "jupyterhub", "-f", "jupyterhub_config.json"], home, environment) as process:
        yield Hub(process, home, origin)
