"""Build the static site, and serve it on loopback as a plain web host would."""

import os
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest


def pyodide_folder():
    if not os.environ.get("GROWTHWIDGETS_PYODIDE"):
        pytest.skip("GROWTHWIDGETS_PYODIDE does not name a folder with Pyodide.")
    return Path(os.environ["GROWTHWIDGETS_PYODIDE"])


class Handler(SimpleHTTPRequestHandler):
    def log_request(self, code="-", size="-"):
        self.server.requests.append((int(code), Path(self.translate_path(self.path))))

    def log_message(self, *args):
        pass


@contextmanager
def host(folder):
    """A server with its `origin`, and its `requests` so far as pairs of status and file."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.origin, server.requests = f"http://127.0.0.1:{server.server_port}", []
        server.new_tracebacks = list  # a front end asks each server for these
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
