import pytest
from playwright.sync_api import expect
from support.browser import drag_slider, screenshot
from support.pages import (
    button,
    centre,
    changes,
    click_plot,
    curve,
    drag,
    dropdown,
    figure,
    fits_the_screen,
    open_tab,
    parameter,
    settled,
    shows,
    sse,
    typed,
)

import growthwidgets as gw

OVERLAPS = """labels => {
    const boxes = labels.map(label => [label.textContent, label.getBoundingClientRect()]);
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return boxes.flatMap(([one, a], i) => boxes.slice(i + 1).filter(([, b]) => meet(a, b)).map(([two]) => [one, two]));
}"""


def assert_labels_have_room(page):
    settled(page)
    labels = page.locator(".gw-heat:visible").locator("text.label, .legendtext")
    assert labels.count() > 10
    assert labels.evaluate_all(OVERLAPS) == []


def test_the_map_steers_the_curve_and_the_sliders_steer_the_map(lab):
    state = "gw.GrowthState(gw.datasets.load('walleye_means'), weights='age')"
    page = lab.open(f"import growthwidgets as gw; gw.GrowthExplorer({state})")
    open_tab(page, "Exponents")
    shows(page, "Of 25,351 pairs")
    assert_labels_have_room(page)
    changes(curve(page, 1), "d", lambda: click_plot(page, 0.3, 0.5))
    settled(page)
    model = gw.Putter(*(float(typed(page, name).input_value()) for name in "ab"))
    assert (model.a, model.b) == pytest.approx((0.32, 1.5), abs=0.025)
    expect(sse(page)).to_have_text(f"SSE {gw.fit(gw.datasets.load('walleye_means'), model, weights='age').sse:,.0f}")

    marker = figure(page).locator(".object_grp .dot").last
    drag(marker, 60, -30)
    settled(page)
    assert float(typed(page, "b").input_value()) > 1.7
    screenshot(page, "exponent-map")
    before = centre(marker)
    drag_slider(parameter(page, "b"), 0.35)
    settled(page)
    assert centre(marker)[1] > before[1] + 30
    dropdown(page, "a up to").select_option(label="2")
    shows(page, "Of 15,251 pairs")
    assert_labels_have_room(page)
    for title, words in (
        ("Weights on b = 1", "against the optimum"),
        ("Valley", "correlation"),
        ("Metabolism", "fastest"),
    ):
        open_tab(page, title)
        shows(page, words)
        screenshot(page, f"map-{title}")
    fits_the_screen(page)

    open_tab(page, "Data")
    dropdown(page, "Example").select_option(label="Simulated walleye")
    shows(page, "300 fish")
    open_tab(page, "Sigmoid")
    button(page, "Convert to mass").click()
    shows(page, "Growth in mass is sigmoid")
    shows(page, "b = a + 1/3")
    settled(page)
    fits_the_screen(page)
    screenshot(page, "sigmoid")
