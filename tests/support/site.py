"""Build the static site, and serve it on loopback as a plain web host would."""

import math
import os
import threading
import time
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

    def copyfile(self, source, target):
        server = self.server
        while chunk := source.read(2**16):
            with server.link:  # all requests share it
                server.free_at = max(server.free_at, time.monotonic() - 0.01) + len(chunk) / server.bytes_a_second
                wait = server.free_at - time.monotonic()
            time.sleep(max(wait, 0))
            target.write(chunk)


@contextmanager
def host(folder):
    """A server with its `origin`, its `requests` so far as pairs of status and file, and `bytes_a_second` to set."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.origin, server.requests = f"http://127.0.0.1:{server.server_port}", []
        server.bytes_a_second, server.link, server.free_at = math.inf, threading.Lock(), 0.0
        server.new_tracebacks = list  # a front end asks each server for these
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
