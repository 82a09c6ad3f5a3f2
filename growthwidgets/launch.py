"""Run JupyterLab or Voilà in this process, so that a signal to the command reaches the server itself."""

import html
import os
import shutil
import signal
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from threading import Thread
from typing import Any

from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from tornado.ioloop import IOLoop
from tornado.web import RequestHandler

PACKAGE = Path(__file__).parent
APP = PACKAGE / "app"
DEFAULT_FOLDER = Path("growthwidgets-notebooks")
START_NOTEBOOK = "00_start.ipynb"
UPLOAD_MB = 100
# Above the reader's limit, so that a file somewhat too large gets the reader's message and not a dead button.
MESSAGE_BYTES = 256 * 2**20
# Voilà's page waits for a second copy of its icons from a CDN, which stalls it behind a firewall.
APP_POLICY = "frame-ancestors 'self'; style-src 'self' 'unsafe-inline' data: blob:"


class OwnKernel(KernelSpecManager):
    """Make ``python3`` this interpreter, even where the user has registered another under that name."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        if kernel_name == NATIVE_KERNEL_NAME:
            return KernelSpec(resource_dir=RESOURCES, **get_kernel_dict())
        return super().get_kernel_spec(kernel_name)


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Send each widget message at once. TCP holds back small ones, which adds 40 ms to every step of a drag."""

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()


def shipped_notebooks() -> Path:
    """The notebooks' folder: inside an installed package, beside the package in a checkout."""
    installed = PACKAGE / "notebooks"
    return installed if installed.is_dir() else PACKAGE.parent / "notebooks"


def copy_missing(source: Path, folder: Path) -> None:
    """Copy the files that `folder` lacks, and touch none that it has."""
    folder.mkdir(parents=True, exist_ok=True)
    for original in source.glob("[!.]*"):
        copy = folder / original.name
        if original.is_dir():
            copy_missing(original, copy)
        elif not os.path.lexists(copy):
            # Contents only: the copy must be writable even if the installation is not.
            shutil.copyfile(original, copy)


def prepare_notebooks(folder: Path | None) -> Path:
    """Fill `folder`, or the default one, with the notebooks that it lacks, and return its full path."""
    if folder is None:
        folder = DEFAULT_FOLDER
        if not folder.exists():
            folder.mkdir()
            (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    copy_missing(shipped_notebooks(), folder)
    return folder.resolve()


def run_lab(folder: Path, server_options: Sequence[str]) -> None:
    """Serve `folder` in JupyterLab, opening on the start notebook, until stopped."""
    from jupyterlab.labapp import LabApp

    # JupyterLab looks here for labconfig/, which turns off its question about news. A user's own setting still wins.
    config_path = [os.environ.get("JUPYTER_CONFIG_PATH"), str(APP)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, config_path))
    settings = {
        "ServerApp.root_dir": str(folder),
        "ServerApp.kernel_spec_manager_class": f"{__name__}.OwnKernel",
        "ServerApp.kernel_websocket_connection_class": f"{__name__}.PromptConnection",
        "LabApp.default_url": f"/lab/tree/{START_NOTEBOOK}",
    }
    server = LabApp.initialize_server(argv=_command_line(settings, server_options))
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        server.allow_root = True
    _lift_upload_limit(server.web_app.settings)
    # Jupyter's own handler asks for confirmation on a terminal, and skips its clean-up without one.
    signal.signal(signal.SIGINT, lambda *_: server.stop(from_signal=True))
    server.start()


def run_app(file: Path | None, server_options: Sequence[str], folder: Path | None = None) -> None:
    """Serve the start page in Voilà, or the explorer on `file`, until stopped. It offers the data files in `folder`."""
    from voila.app import Voila

    os.environ["GROWTHWIDGETS_APP_FILE"] = str(file.absolute()) if file else ""
    folders = [folder] if folder else [DEFAULT_FOLDER, shipped_notebooks()]
    if folder or "GROWTHWIDGETS_FILES" not in os.environ:
        os.environ["GROWTHWIDGETS_FILES"] = os.pathsep.join(str(path.absolute()) for path in folders)
    settings = {
        # Unlike JupyterLab, Voilà lets anyone in by default.
        "Voila.auto_token": "True",
        "Voila.kernel_websocket_connection_class": f"{__name__}.PromptConnection",
        "VoilaConfiguration.kernel_spec_manager_class": f"{__name__}.OwnKernel",
    }
    app = Voila.instance()
    app.initialize([str(APP / "app.ipynb"), *_command_line(settings, server_options)])
    _lift_upload_limit(app.tornado_settings)
    app.tornado_settings.setdefault("headers", {}).setdefault("Content-Security-Policy", APP_POLICY)
    if not (app.voila_configuration.prelaunch_hook or app.voila_configuration.preheat_kernel):
        app.voila_configuration.prelaunch_hook = set_xsrf_cookie
    if app.open_browser:
        app.open_browser = False
        IOLoop.current().add_callback(_open_with_token, app)
    # A script that starts the app in the background hands it a SIGINT that is ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    app.start()


def _command_line(settings: dict[str, str], server_options: Sequence[str]) -> list[str]:
    # Jupyter refuses a setting given twice, so ours give way to the user's.
    given = {option.partition("=")[0] for option in server_options}
    ours = [f"--{name}={value}" for name, value in settings.items() if f"--{name}" not in given]
    return [*ours, *server_options]


def _lift_upload_limit(tornado_settings: dict[str, Any]) -> None:
    if tornado_settings.setdefault("websocket_max_message_size", MESSAGE_BYTES) > UPLOAD_MB * 2**20:
        os.environ["GROWTHWIDGETS_UPLOAD_MB"] = str(UPLOAD_MB)


def set_xsrf_cookie(request: RequestHandler, **notebook: Any) -> None:
    """Without it, Voilà refuses its own page's request to end the kernel, and each reload leaves one behind."""
    _ = request.xsrf_token  # reading it sets the cookie


def _open_with_token(app: Any) -> None:
    """Open the app logged in; Voilà's own opener leaves the token out."""
    try:
        browser = webbrowser.get(app.browser or None)
    except webbrowser.Error:
        app.log.warning("No web browser was found. Open the address above in one.")
        return
    # Through a private file, because other users can read a browser's command line.
    redirect = Path(app.connection_dir) / "open.html"
    address = html.escape(f"{app.connection_url}?token={app.identity_provider.token}")
    redirect.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', encoding="utf-8")
    Thread(target=browser.open, args=(redirect.as_uri(), app.webbrowser_open_new), daemon=True).start()
