from playwright.sync_api import expect
from support.browser import drag_slider, screenshot
from support.pages import (
    button,
    centre,
    changes,
    curve,
    drag,
    dropdown,
    figure,
    open_tab,
    parameter,
    settled,
    shows,
    typed,
)


def test_the_line_and_the_sliders_move_each_other(lab):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer(gw.datasets.load('turbot'))")
    open_tab(page, "Ford-Walford")
    button(page, "Use on the sliders").click()
    expect(typed(page, "L∞")).to_have_value("33.3")
    settled(page)
    screenshot(page, "walford")
    drag(figure(page).locator(".object_grp .dot").last, 0, 10)
    settled(page)
    assert float(typed(page, "L∞").input_value()) < 30
    assert float(typed(page, "K").input_value()) > 0.3
    changes(curve(page), "d", lambda: drag_slider(parameter(page, "K"), 0.2))

    page.mouse.click(*centre(figure(page).locator(".object_grp .dot").first))
    button(page, "Leave out").click()
    shows(page, "Left out: age 2")
    open_tab(page, "Starting size")
    settled(page)
    asymptote = typed(page, "L∞").input_value()
    changes(curve(page, 1), "d", lambda: drag_slider(parameter(page, "l₁"), 0.8))
    expect(typed(page, "L∞")).to_have_value(asymptote)
    settled(page)
    screenshot(page, "walford-start")

    # This curve has no size at the youngest ages drawn, and must show all the same.
    changes(curve(page), "d", lambda: dropdown(page, "Model").select_option(label="Krüger"))
    assert curve(page).bounding_box()["width"] > 100
