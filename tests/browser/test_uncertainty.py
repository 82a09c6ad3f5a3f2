from playwright.sync_api import expect
from support.browser import drag_slider, screenshot
from support.pages import (
    changes,
    checkbox,
    curve,
    drag,
    dropdown,
    fits_the_screen,
    handle,
    open_tab,
    parameter,
    settled,
    shows,
    typed,
)


def test_the_size_line_the_intervals_and_the_groups(lab):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")
    checkbox(page, "Age at a size").check()
    shows(page, "The best fit reaches")
    settled(page)
    before = float(typed(page, "Lᵣ").input_value())
    drag(handle(page, "drag"), 0, 30)
    settled(page)
    size = typed(page, "Lᵣ").input_value()
    assert float(size) < before - 30
    shows(page, f"The best fit reaches {size} mm")
    dropdown(page, "Band").select_option(label="both")
    shows(page, "95% of fish")
    screenshot(page, "size-line")

    open_tab(page, "Intervals")
    shows(page, "None of the 999 resamples failed")
    correlation = page.get_by_text("Correlation")
    before = correlation.inner_text()
    drag_slider(parameter(page, "Lᵣ"), 0.1)
    expect(correlation).not_to_have_text(before)
    settled(page)
    fits_the_screen(page)
    screenshot(page, "intervals")

    open_tab(page, "Groups")
    shows(page, "The groups female and male differ in L∞")
    shows(page, "L∞ male")
    screenshot(page, "groups")
    changes(curve(page), "d", lambda: dropdown(page, "L∞").select_option(label="shared"))
    fits_the_screen(page)

    open_tab(page, "Check")
    shows(page, "Expected if lognormal")
    settled(page)
    screenshot(page, "check")
