import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from support.browser import screenshot
from support.pages import (
    button,
    click_plot,
    drag,
    dropdown,
    figure,
    fits_the_screen,
    handle,
    open_tab,
    settled,
    shows,
    sse,
    typed,
)

PURPLE = "rgb(204, 121, 167)"
EXPLORER = "import growthwidgets as gw; gw.GrowthExplorer()"


def downloaded(page, control, folder):
    with page.expect_download() as download:
        control.click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_handles_landscape_and_simulator(lab):
    page = lab.open(EXPLORER)
    shows(page, "above the best")
    settled(page)
    button(page, "Pin curve").click()
    path = figure(page).locator(f"path.line[style*='stroke: {PURPLE}']").first.get_attribute("d")
    sticks = np.abs(np.diff(np.array(re.findall(r"[\d.]+", path), float)[1::2].reshape(-1, 2))).ravel()
    dropdown(page, "Residuals").select_option(label="squares")
    squares = figure(page).locator(f".object_grp .dot[style*='fill: {PURPLE}']")
    expect(squares).to_have_count(len(sticks))
    settled(page)
    assert squares.evaluate_all("all => all.map(square => square.getBoundingClientRect().height)") == pytest.approx(
        sticks, abs=0.5
    )
    drag(handle(page, "L∞"), 0, 70)
    drag(handle(page, "t₀"), 15, 0)
    settled(page)
    assert float(typed(page, "L∞").input_value()) < 600
    assert float(typed(page, "t₀").input_value()) > -0.6
    screenshot(page, "handles")
    by_hand = sse(page).inner_text()
    button(page, "Fit").click()
    shows(page, "the best possible")
    button(page, "Undo").click()
    expect(sse(page)).to_have_text(by_hand)

    open_tab(page, "Landscape")
    shows(page, "L∞ (mm)")
    settled(page)
    click_plot(page, 0.6, 0.2)
    expect(sse(page)).not_to_have_text(by_hand)
    settled(page)
    screenshot(page, "landscape")

    open_tab(page, "Simulate")
    button(page, "Go fishing").click()
    button(page, "Repeat 200 times").click()
    shows(page, "200 of 200 fitted")
    fits_the_screen(page)
    screenshot(page, "simulator")


def test_pictures_tables_and_the_script_can_be_taken_home(front_end, tmp_path, request):
    page = front_end.open_code(EXPLORER)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    shows(page, "mean at age")
    settled(page)
    drawing = downloaded(page, button(page, "SVG"), tmp_path)
    words = {element.text for element in ElementTree.parse(drawing).iter()}
    assert {"Age (years)", "Length (mm)", "mean at age"} <= words
    picture = imread(downloaded(page, button(page, "PNG"), tmp_path))
    red, green, blue = picture[..., :3].transpose(2, 0, 1)
    assert ((red > 0.8) & (blue < 0.05)).mean() > 0.002, "the curve is missing"
    assert ((blue > 0.9) & (red < 0.75) & (green > 0.7)).mean() > 0.005, "the fish are missing"

    open_tab(page, "Export")
    table = pd.read_csv(downloaded(page, page.get_by_role("link", name="Estimates (CSV)"), tmp_path))
    button(page, "Copy as Python").click()
    shows(page, "Copied")
    exec(page.evaluate("navigator.clipboard.readText()"), names := {})
    assert table["estimate"].tolist() == pytest.approx(list(names["fit"].params.values()))
    fits_the_screen(page)
    screenshot(page, request.node.name)


def test_the_main_job_needs_no_mouse(voila):
    page = voila.open(theme="dark")
    shows(page, "above the best")

    def tab_to(target):
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError("the keyboard never reached it")

    before = sse(page).inner_text()
    tab_to(page.locator(".gw-parameter .noUi-handle").first)
    page.keyboard.press("ArrowLeft")
    expect(sse(page)).not_to_have_text(before)
    tab_to(button(page, "Fit"))
    page.keyboard.press("Enter")
    shows(page, "the best possible")
    tab_to(page.get_by_role("tab", name="Fit", exact=True))
    for key in "ArrowRight", "Enter":
        page.keyboard.press(key)
    expect(page.locator(".gw-rank button")).to_have_count(15)
    tab_to(button(page, "Logistic"))
    page.keyboard.press("Enter")
    expect(dropdown(page, "Model")).to_have_value("Logistic")
