import re

import numpy as np
import pytest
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


def test_the_main_job_needs_no_mouse(voila):
    page = voila.open(theme="dark")
    shows(page, "above the best")
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")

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
    expect(page.locator(".gw-rank button")).to_have_count(5)
    tab_to(button(page, "Logistic"))
    page.keyboard.press("Enter")
    expect(dropdown(page, "Model")).to_have_value("Logistic")
