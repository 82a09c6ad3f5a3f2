"""Drive real JupyterLab, Notebook 7 and Voilà in Chromium, from tests, benchmarks and screenshot scripts.

with chromium() as browser, start_lab(browser) as lab:
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")
    screenshot(page, "explorer")
"""

import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Error, Locator, Page, expect, sync_playwright

from .servers import LOOPBACK, PATIENCE_S, TRACEBACK, Code, Server, serve, set_lab, wait_until, write_notebook

RESULTS = Path(__file__).parents[2] / "test-results"
VIEWPORT = {"width": 1366, "height": 768}
# The shell comes first, since it draws no window of its own and so leaves more time to the tests.
CHROMIUM_NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]
# Notebook 7 throws these in its own code as it starts, whatever the cells hold.
NOTEBOOK_START_ERRORS = re.compile(
    r"(\(reading 'schema'\)|'filebrowser:open-path' not registered\.)\s+at .*/static/notebook/"
)
# anywidget throws this when a script takes over two seconds to load, as on a busy machine. Only views wait for that.
SLOW_SCRIPT = "[anywidget] Failed to initialize model."
WIDGET = ".jp-OutputArea-output .jupyter-widgets:visible, .jp-OutputArea-output .bqplot:visible"
KERNEL_IS_READY = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.connectionStatus === 'connected' && kernel.status === 'idle';
}"""
RUN_ALL = """seconds => Promise.race([
    window.jupyterapp.commands.execute('notebook:run-all-cells'),
    new Promise((_, fail) => setTimeout(() => fail(new Error('The cells did not finish')), 1000 * seconds)),
])"""
OPEN_NOTEBOOK = "path => window.jupyterapp.commands.execute('docmanager:open', {path}).then(() => null)"
# False if the page is not fit to use again.
CLOSE_NOTEBOOKS = """async () => {
    if (document.querySelector('.jp-Dialog')) return false;
    for (const widget of Array.from(window.jupyterapp.shell.widgets('main'))) {
        if (!widget.sessionContext) continue;
        await widget.sessionContext.shutdown();
        widget.dispose();
    }
    window.unanswered.clear();
    return true;
}"""
# Keeps the ids of the widget messages that the kernel has not finished with, for `pages.settled`.
COUNT_UNANSWERED = """(() => {
    const ids = window.unanswered = new Set(), watched = new WeakSet(), send = WebSocket.prototype.send;
    const start = data => (data.substring ? data : new TextDecoder().decode(data.slice(0, 3000)));
    WebSocket.prototype.send = function (data) {
        const text = start(data);
        if (text.includes('"comm_msg"')) ids.add(text.match(/"msg_id":"([^"]+)"/)[1]);
        if (ids.size && !watched.has(this)) {
            watched.add(this);
            this.addEventListener('message', event => {
                const reply = ids.size ? start(event.data) : '';
                if (reply.includes('"idle"')) for (const id of ids) if (reply.includes(id)) ids.delete(id);
            });
        }
        return send.call(this, data);
    };
})()"""
# Sends a page's messages late, as a slow link would. A test that then fails depends on timing.
DELAY_MS = int(os.environ.get("GROWTHWIDGETS_TEST_DELAY_MS", 0))
SEND_LATE = """(ms => {
    const send = WebSocket.prototype.send;
    if (ms) WebSocket.prototype.send = function (data) {
        setTimeout(() => this.readyState === WebSocket.OPEN && send.call(this, data), ms);
    };
})"""


expect.set_options(timeout=20_000)


def chromium_path() -> str | None:
    """The one that GROWTHWIDGETS_CHROMIUM names, else one on PATH, else None for Playwright's."""
    on_path = filter(None, map(shutil.which, CHROMIUM_NAMES))
    return os.environ.get("GROWTHWIDGETS_CHROMIUM") or next(on_path, None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class FrontEnd:
    """Opens pages and collects whatever goes wrong in them, in their kernels and in their servers."""

    def __init__(self, browser: Browser, has_touch: bool = False) -> None:
        # One context for all pages, so that Jupyter's scripts stay cached.
        self.context = browser.new_context(viewport=VIEWPORT, has_touch=has_touch)
        self.context.set_default_timeout(1000 * PATIENCE_S)
        self.context.add_init_script(f"{SEND_LATE}({DELAY_MS}); {COUNT_UNANSWERED}")
        self._servers: list[Server] = []
        self._kernels: set[tuple[Server, str]] = set()
        self._problems: list[str] = []

    def visit(self, server: Server, url: str) -> Page:
        """Open `url` in a watched page."""
        if server not in self._servers:
            self._servers.append(server)
        page = self.context.new_page()
        page.on("pageerror", lambda error: self._watch_error(error.stack or str(error)))
        page.on("console", lambda message: self._watch_drawing(message.text))
        page.on("requestfailed", lambda request: self._watch_request(request))
        page.on("websocket", lambda websocket: self._watch_kernel(server, websocket))
        page.goto(url)
        return page

    def _watch_error(self, stack: str) -> None:
        if not NOTEBOOK_START_ERRORS.search(stack) and SLOW_SCRIPT not in stack:
            self._problems.append(f"In the page: {stack}")

    def _watch_drawing(self, text: str) -> None:
        # The browser draws a path only as far as its first NaN, and says so in the console alone.
        if text.startswith("Error: <path> attribute d: Expected number"):
            self._problems.append(f"In a plot: {text}")

    def _watch_request(self, request) -> None:
        # Outside names do not resolve in this browser, so every request for one ends up here.
        outside = request.url.startswith("http") and urlsplit(request.url).hostname not in LOOPBACK
        if outside and request.failure != "csp":
            self._problems.append(f"The page asked an outside host for {request.url}")

    def _watch_kernel(self, server: Server, websocket) -> None:
        if kernel := re.search(r"/api/kernels/[\w-]+", websocket.url):
            self._kernels.add((server, kernel[0]))
            # A handler's traceback reaches no output area, but it does cross the socket.
            websocket.on("framereceived", self._watch_message)

    def _watch_message(self, frame: str | bytes) -> None:
        text = frame if isinstance(frame, str) else frame.decode(errors="replace")
        if '"evalue"' in text or TRACEBACK in text:
            plain = re.sub(r"\\u001b\[[\d;]*m", "", text).replace("\\n", "\n")
            self._problems.append(f"In the kernel: {plain[-4000:]}")

    def check(self) -> None:
        """Fail if anything has gone wrong since the last check."""
        for page in self.context.pages:
            # Playwright delivers events only while it is being called.
            page.wait_for_timeout(0)
        problems, self._problems = self._problems, []
        for server in self._servers:
            problems += server.new_tracebacks()
        assert not problems, "\n\n".join(dict.fromkeys(problems))

    def _wait_for_widget(self, page: Page) -> Page:
        def shown() -> bool:
            self.check()
            return page.locator(WIDGET).count() > 0

        wait_until(shown, "a widget")
        page.set_default_timeout(30_000)
        return page

    def _close_pages(self) -> None:
        for page in self.context.pages:
            page.close()

    def finish(self) -> None:
        """Check, then close the pages and shut their kernels down."""
        try:
            self.check()
        finally:
            self._close_pages()
            while self._kernels:
                server, kernel = self._kernels.pop()
                server.stop_kernel(kernel)
            # Cutting a page off mid-message makes noise that is no fault of the product.
            for server in self._servers:
                server.new_tracebacks()
            self._servers.clear()
            self._problems.clear()


class Lab(FrontEnd):
    """JupyterLab. `folder` holds the copied notebooks and is the kernels' working directory."""

    route = "/lab/workspaces/{workspace}/tree/{name}"

    def __init__(self, browser: Browser, server: Server) -> None:
        super().__init__(browser)
        self.server = server
        self.folder = server.home / "growthwidgets-notebooks"

    def open(self, code: Code, theme: str = "light") -> Page:
        """Run a new notebook of one cell, or of a list of cells, and wait for its first widget."""
        name = f"test-{uuid.uuid4().hex[:8]}.ipynb"
        write_notebook(self.folder / name, code)
        return self.open_notebook(name, theme)

    open_code = open

    def open_notebook(self, name: str, theme: str = "light") -> Page:
        """Run a notebook that is in `folder`, and wait for its first widget."""
        set_lab(self.server.home, "apputils-extension/themes", theme=f"JupyterLab {theme.title()}")
        route = self.route.format(workspace=uuid.uuid4().hex, name=name)
        return self.run_all(self.visit(self.server, f"{self.server.origin}{route}?token={self.server.token}"))

    def run_all(self, page: Page) -> Page:
        page.wait_for_function(KERNEL_IS_READY)
        page.locator("#jupyterlab-splash").wait_for(state="detached")
        page.evaluate(RUN_ALL, PATIENCE_S)
        return self._wait_for_widget(page)


class OpenLab(Lab):
    """JupyterLab in a page that stays open between tests, since loading it is half of a test's work."""

    _page: Page | None = None
    _page_is_free = False

    def open_notebook(self, name: str, theme: str = "light") -> Page:
        if theme != "light" or (self._page and not self._page_is_free):
            return super().open_notebook(name, theme)
        if self._page is None:
            self._page = super().open_notebook(name, theme)
            return self._page
        self._page_is_free = False
        self._servers.append(self.server)
        self._page.set_default_timeout(1000 * PATIENCE_S)
        self._page.evaluate(OPEN_NOTEBOOK, name)
        return self.run_all(self._page)

    def _close_pages(self) -> None:
        if self._page and not self._page_is_free:
            with suppress(Error):
                self._page.mouse.up()
                self._page_is_free = self._page.viewport_size == VIEWPORT and self._page.evaluate(CLOSE_NOTEBOOKS)
        if not self._page_is_free:
            self._page = None
        for page in self.context.pages:
            if page is not self._page:
                page.close()


class Notebook(Lab):
    """Notebook 7, which the JupyterLab server also serves once it is installed."""

    route = "/notebooks/{name}"


class Voila(FrontEnd):
    """Voilà. Servers start on first use; the one for a file lasts until `finish`."""

    def __init__(self, browser: Browser, lifetime: ExitStack) -> None:
        super().__init__(browser)
        self._lifetime = lifetime
        self._until_finish = lifetime.enter_context(ExitStack())
        self._app: Server | None = None
        self._scratch: Server | None = None

    def open(self, file: Path | str | None = None, theme: str = "light") -> Page:
        """Open ``growthwidgets --app [FILE]`` and wait for the explorer."""
        if file is not None:
            return self.show(self._until_finish.enter_context(serve("--app", os.path.abspath(file))), theme)
        page = self.open_menu(theme)
        page.get_by_role("button", name="Explorer", exact=True).click()
        expect(page.locator(".gw-explorer")).to_be_visible(timeout=1000 * PATIENCE_S)
        return page

    @property
    def app(self) -> Server:
        self._app = self._app or self._lifetime.enter_context(serve("--app"))
        return self._app

    def open_menu(self, theme: str = "light") -> Page:
        """Open ``growthwidgets --app`` at its start page."""
        return self.show(self.app, theme)

    def open_code(self, code: Code, theme: str = "light") -> Page:
        """Show `code` in the explorer's place, and wait for its first widget."""
        if self._scratch is None:
            home = Path(self._lifetime.enter_context(tempfile.TemporaryDirectory()))
            write_notebook(home / "app.ipynb", code)
            options = ["--no-browser", "--show_tracebacks=True", "--Voila.notebook_path=app.ipynb"]
            self._scratch = self._lifetime.enter_context(serve("--app", options=options, home=home))
        write_notebook(self._scratch.home / "app.ipynb", code)
        return self.show(self._scratch, theme)

    def log(self) -> str:
        """What the server of `open_code` has written so far."""
        return (self._scratch.home / "server.log").read_text(errors="replace")

    def show(self, server: Server, theme: str = "light") -> Page:
        return self._wait_for_widget(self.visit(server, f"{server.url}&theme={theme}"))

    def finish(self) -> None:
        with self._until_finish:
            super().finish()


@contextmanager
def finishing(front_end: FrontEnd) -> Iterator:
    try:
        yield front_end
    finally:
        try:
            front_end.finish()
        finally:
            front_end.context.close()


@contextmanager
def start_lab(browser: Browser) -> Iterator[Lab]:
    with serve() as server, finishing(Lab(browser, server)) as lab:
        yield lab


@contextmanager
def start_notebook(browser: Browser) -> Iterator[Notebook]:
    with serve() as server, finishing(Notebook(browser, server)) as notebook:
        yield notebook


@contextmanager
def start_voila(browser: Browser) -> Iterator[Voila]:
    with ExitStack() as lifetime, finishing(Voila(browser, lifetime)) as voila:
        yield voila


def at_rest(target: Locator) -> dict:
    """Its box, once the kernel has answered and the page has stopped moving it."""
    target.scroll_into_view_if_needed()
    before = None
    while True:
        target.page.wait_for_function("window.unanswered.size === 0")
        if before == (box := target.bounding_box()) and box:
            return box
        before = box
        target.page.wait_for_timeout(250)


def drag_slider(slider: Locator, to: float, steps: int = 8, release: bool = True) -> None:
    """Drag the one slider inside `slider` to the fraction `to` of its track, with the mouse."""
    handle, mouse = slider.locator(".noUi-handle"), slider.page.mouse
    at_rest(handle)
    handle.hover()
    track = slider.locator(".noUi-base").bounding_box()
    mouse.down()
    mouse.move(track["x"] + to * track["width"], track["y"] + track["height"] / 2, steps=steps)
    if release:
        mouse.up()


def upload(within: Page | Locator, file: Path | str) -> None:
    """Click the one visible FileUpload button in `within` and choose `file`. On a page, the header's is left out."""
    other_than_open = ":not(.gw-open)" if isinstance(within, Page) else ""
    button = within.locator(f".widget-upload{other_than_open}:visible")
    with button.page.expect_file_chooser() as chooser:
        button.click()
    chooser.value.set_files(file)


def screenshot(target: Page | Locator, name: str) -> Path:
    """Save ``test-results/NAME.png``."""
    path = RESULTS / (re.sub(r"[^\w.-]+", "-", name) + ".png")
    target.screenshot(path=path)
    return path
