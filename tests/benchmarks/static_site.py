"""The static site's download and its time to the first plot. Needs GROWTHWIDGETS_PYODIDE.

The baseline is the same site started as JupyterLite does: once the page is ready, Pyodide's own installer loads every
dependency, and no bytecode is kept. Each figure is the median of three visits.
"""

import math
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import harness  # noqa: F401
import psutil
from playwright.sync_api import sync_playwright
from support.browser import CHROMIUM_FLAGS, VIEWPORT, chromium_path
from support.pages import button, curve
from support.site import host, pyodide_folder

from growthwidgets.site.build import OURS, build

VISITS = [  # with bytes a second, and the browser's profile
    ("first visit", math.inf, "near"),
    ("second visit", math.inf, "near"),
    ("first visit at 20 Mbit/s", 20e6 / 8, "far"),
]
PLAIN_START = """
const here = path => new URL(path, import.meta.url).href;
export async function startOnce() {}
export async function loadPyodide(options) {
  const settings = await (await fetch(here("settings.json"))).json(), indexURL = here(settings.pyodide);
  const { kernel, first, later, calamine } = settings;
  const packages = [...kernel, ...first, ...later, "jedi", "requests", here(calamine)];
  const runtime = await import(`${indexURL}pyodide.mjs`);
  const pyodide = await runtime.loadPyodide({ ...options, indexURL, packages, env: settings.environment });
  pyodide.unpackArchive(await (await fetch(here("packages.zip"))).arrayBuffer(), "wheel", {
    extractDir: pyodide.runPython("import site; site.getsitepackages()[0]"),
  });
  return pyodide;
}
"""


def browser_cpu():
    return sum(sum(child.cpu_times()[:4]) for child in psutil.Process().children(recursive=True))


def visit(playwright, server, site, profile):
    """Start Chromium, open the explorer from the menu, and wait for its curve."""
    options = {"executable_path": chromium_path(), "args": CHROMIUM_FLAGS, "viewport": VIEWPORT}
    context = playwright.chromium.launch_persistent_context(profile, **options)
    context.set_default_timeout(600_000)
    page = context.pages[0]
    server.requests.clear()
    start, cpu = time.perf_counter(), browser_cpu()
    page.goto(f"{server.origin}/{site}/")
    page.locator("main").wait_for(state="hidden")
    button(page.frames[1], "Explorer").click()
    curve(page.frames[1]).wait_for(state="attached")
    seconds, cpu = time.perf_counter() - start, browser_cpu() - cpu
    sent = sum(path.stat().st_size for status, path in server.requests if status == 200 and path.is_file())
    page.wait_for_timeout(10_000)  # for the bytecode to be stored
    context.close()
    return sent / 1e6, seconds, cpu


def main():
    with tempfile.TemporaryDirectory() as scratch, host(scratch) as server, sync_playwright() as playwright:
        ours, plain = Path(scratch, "ours"), Path(scratch, "plain")
        build(ours, pyodide=pyodide_folder())
        shutil.copytree(ours, plain)
        shutil.copytree(pyodide_folder(), plain / "pyodide", dirs_exist_ok=True)
        (plain / OURS / "start.js").write_text(PLAIN_START)
        print(f"load average before the start: {psutil.getloadavg()[0]:.1f}")
        for what, speed, profile in VISITS:
            server.bytes_a_second, found = speed, {"ours": [], "plain": []}
            for turn in range(3):
                for site, visits in found.items():
                    visits.append(visit(playwright, server, site, Path(scratch, f"{site}-{profile}-{turn}")))
            (size, seconds, cpu), (plain_size, plain_seconds, plain_cpu) = (
                map(statistics.median, zip(*visits, strict=True)) for visits in found.values()
            )
            print(
                f"{what}: {size:.0f} MB against {plain_size:.0f}; {seconds:.1f} s against {plain_seconds:.1f}"
                f" ({seconds / plain_seconds:.2f}×); CPU {cpu:.0f} s against {plain_cpu:.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
