"""Start the product's servers on loopback, each with Jupyter folders of its own."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import nbformat

PATIENCE_S = 90
LOOPBACK = ("localhost", "127.0.0.1")
TRACEBACK = "Traceback (most recent call last)"
Code = str | Sequence[str]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition: Callable[[], object], what: str):
    """Return the first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return value


def private_environment(home: Path) -> dict[str, str]:
    """Jupyter's folders moved under `home`, and downloads sent to a closed loopback port."""
    proxy = f"http://127.0.0.1:{free_port()}"
    environment = {
        **os.environ,
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "IPYTHONDIR": str(home / "ipython"),
        **dict.fromkeys(["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"], proxy),
        **dict.fromkeys(["no_proxy", "NO_PROXY"], ",".join(LOOPBACK)),
    }
    # Without cached bytecode, every kernel takes seconds longer to start.
    for name in ("JUPYTER_TOKEN", "GROWTHWIDGETS_UPLOAD_MB", "PYTHONDONTWRITEBYTECODE"):
        environment.pop(name, None)
    return environment


def write_json(path: Path, content: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content), encoding="utf-8")


def write_notebook(path: Path, code: Code) -> None:
    cells = [nbformat.v4.new_code_cell(cell) for cell in ([code] if isinstance(code, str) else code)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


class Logged:
    """A running process that writes to ``server.log`` in `home`."""

    def __init__(self, process: subprocess.Popen, home: Path) -> None:
        self.process, self.home = process, home
        self._checked = 0

    def log(self) -> str:
        return (self.home / "server.log").read_text(encoding="utf-8", errors="replace")

    def printed(self, pattern: str) -> re.Match | None:
        assert self.process.poll() is None, f"The server did not start:\n{self.log()}"
        return re.search(pattern, self.log())

    def new_tracebacks(self) -> list[str]:
        log = self.log()
        unread, self._checked = log[self._checked :], len(log)
        return [f"In the server's log:\n{unread}"] if TRACEBACK in unread else []


class Server(Logged):
    """A running server: `url` is the address that it printed, token included."""

    def __init__(self, process: subprocess.Popen, home: Path) -> None:
        super().__init__(process, home)
        address = r"(http://localhost:\d+)/\S*\?token=(\w+)(?=\s)"
        self.url, self.origin, self.token = wait_until(lambda: self.printed(address), "the address").group(0, 1, 2)
        wait_until(self._listens, "the server to listen")  # Jupyter prints its address first

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(self.origin).port)) == 0

    def stop_kernel(self, path: str) -> None:
        try:
            self.request(path, "DELETE")
        except urllib.error.HTTPError as error:
            # Voilà's page asks for the shutdown too, as it closes.
            if error.code not in (404, 500):
                raise

    def request(self, path: str, method: str = "GET") -> bytes:
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(self.origin + path, method=method, headers=headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=PATIENCE_S) as response:
            return response.read()


@contextmanager
def serve(
    *arguments: str,
    options: Sequence[str] = ("--no-browser",),
    home: Path | None = None,
    env: dict[str, str] | None = None,
    command: Sequence[str] = (sys.executable, "-m", "growthwidgets"),
) -> Iterator[Server]:
    """Run ``growthwidgets ARGUMENTS -- OPTIONS`` in `home` (by default a temporary folder) on a free port."""
    with ExitStack() as stack:
        home = home or Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        configure(home)
        separator = [] if "jupyterlab" in command else ["--"]
        line = [*command, *arguments, *separator, f"--port={free_port()}", *options]
        yield Server(stack.enter_context(running(line, home, private_environment(home) | (env or {}))), home)


@contextmanager
def running(command: Sequence[str], home: Path, env: dict[str, str]) -> Iterator[subprocess.Popen]:
    with (home / "server.log").open("wb") as log:
        process = subprocess.Popen(
            command, cwd=home, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE_S)
        finally:
            process.kill()


def configure(home: Path) -> None:
    quiet = {"expose_app_in_browser": True}
    lab = {
        **quiet,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    }
    write_json(
        home / "config/jupyter_server_config.json",
        {
            "LabApp": lab,
            "JupyterNotebookApp": quiet,
            # Its search for language servers costs seconds at every start.
            "ServerApp": {"jpserver_extensions": {"jupyter_lsp": False}},
        },
    )
    # Otherwise cells below the fold are not drawn.
    set_lab(home, "notebook-extension/tracker", windowingMode="none")


def set_lab(home: Path, plugin: str, **settings: object) -> None:
    write_json(home / f"settings/@jupyterlab/{plugin}.jupyterlab-settings", settings)
