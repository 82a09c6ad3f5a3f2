"""Make the manual's pictures from the running product: python docs/screenshots.py [widgets] [tutorial]"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from PIL import Image
from playwright.sync_api import Page
from support.browser import Lab, chromium, start_lab
from support.pages import button, checkbox, click_plot, dropdown, open_tab, settled, shows, typed

IMAGES = Path(__file__).resolve().parent / "images"
TALL = {"width": 1366, "height": 1400}


def save(page: Page, name: str, once: str, whole: bool = False) -> None:
    shows(page, once)
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    settled(page)
    path = IMAGES / f"{name}.png"
    (page if whole else page.locator(".gw-explorer")).screenshot(path=path)
    shrink(path)


def shrink(path: Path) -> None:
    Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def choose(page: Page, label: str, words: str) -> None:
    picker = dropdown(page, label)
    picker.select_option(index=picker.locator("option", has_text=words).first.evaluate("option => option.index"))


def use_example(page: Page, title: str) -> None:
    open_tab(page, "Data")
    choose(page, "Example", title)
    shows(page, "In use")
    settled(page)


def widgets(lab: Lab) -> None:
    page = lab.open("import growthwidgets as gw\ngw.GrowthExplorer()")
    button(page, "Fit").click()
    save(page, "explorer", "the best possible", whole=True)
    page.set_viewport_size(TALL)
    for tab, words in ("Data", "In use"), ("Models", "Power law"), ("Landscape", "L∞ (mm)"):
        open_tab(page, tab)
        save(page, tab.lower(), words)
    open_tab(page, "Curve")
    checkbox(page, "Age at a size").check()
    dropdown(page, "Band").select_option(label="both")
    save(page, "curve", "95% of fish")
    for tab, words in ("Intervals", "Correlation"), ("Groups", "L_inf male"), ("Export", "Estimates (CSV)"):
        open_tab(page, tab)
        save(page, tab.lower(), words)
    open_tab(page, "Simulate")
    button(page, "Repeat 200 times").click()
    save(page, "simulate", "200 fitted")

    use_example(page, "turbot")
    open_tab(page, "Ford-Walford")
    button(page, "Use on the sliders").click()
    save(page, "walford", "Gulland-Holt")
    use_example(page, "perch")
    open_tab(page, "Sigmoid")
    save(page, "sigmoid", "Are other exponents needed?")
    use_example(page, "back-calculated")
    open_tab(page, "Individuals")
    save(page, "individuals", "correlation")
    use_example(page, "(means)")
    open_tab(page, "Exponents")
    dropdown(page, "Weights").select_option(label="each age class once")
    shows(page, "21,504")
    settled(page)
    click_plot(page, 0.3, 0.5)
    save(page, "exponents", "Best fit")


def run_tutorial(folder: Path) -> None:
    """Run the tutorial's own code, which writes its file and its figure into the folder."""
    text = (IMAGES.parent / "tutorial.md").read_text(encoding="utf-8")
    before = Path.cwd()
    os.chdir(folder)
    try:
        exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.S | re.M)), {})
    finally:
        os.chdir(before)


def tutorial(lab: Lab) -> None:
    """Follow the tutorial's table of steps."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_tutorial(folder)
        shrink(shutil.copy(folder / "walleye.png", IMAGES / "tutorial-figure.png"))
        page = lab.open(f"import os, growthwidgets as gw\nos.chdir({name!r})\ngw.GrowthExplorer('walleye.csv')")
        page.set_viewport_size(TALL)

        open_tab(page, "Data")
        dropdown(page, "Group").select_option(label="Sex")
        save(page, "tutorial-data", "In use")

        open_tab(page, "Curve")
        dropdown(page, "Form").select_option(label="age tᵣ at a chosen size")
        settled(page)
        typed(page, "Lᵣ").fill("432")
        typed(page, "Lᵣ").press("Enter")
        settled(page)
        button(page, "Fit").click()
        save(page, "tutorial-fit", "The spread grows")

        open_tab(page, "Groups")
        choose(page, "Errors", "proportional:")
        save(page, "tutorial-groups", "2.871")


def main() -> None:
    sets = {"widgets": widgets, "tutorial": tutorial}
    wanted = [sets[name] for name in sys.argv[1:] or sets]
    IMAGES.mkdir(exist_ok=True)
    with chromium() as browser, start_lab(browser) as lab:
        for make in wanted:
            make(lab)


if __name__ == "__main__":
    main()
