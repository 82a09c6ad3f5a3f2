from playwright.sync_api import expect
from support.browser import drag_slider, screenshot
from support.pages import (
    button,
    changes,
    drag,
    dropdown,
    figure,
    fits_the_screen,
    handle,
    open_tab,
    parameter,
    settled,
    shows,
)


def test_a_remedy_a_dragged_limit_a_fit_and_its_residuals(lab):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")
    button(page, "Fit").click()
    remedy = button(page, "Use proportional errors")
    expect(remedy).to_be_visible()
    fits_the_screen(page)
    screenshot(page, "remedy")
    remedy.click()
    shows(page, "spread (95%)")
    button(page, "Undo").click()
    remedy.click()
    expect(dropdown(page, "Errors")).to_have_value("proportional: spread grows with size")
    dropdown(page, "How were these fish sampled?").select_option(label="under a size limit")
    limit = page.get_by_label("Smallest", exact=True)
    limit.fill("330")
    limit.press("Enter")
    shows(page, "outside the limits are not fitted")
    settled(page)
    drag(handle(page, "smallest"), 0, -30)
    settled(page)
    assert 370 < float(limit.input_value()) < 430
    button(page, "Fit").click()
    shows(page, "the best possible")
    fits_the_screen(page)
    screenshot(page, "sampling")

    open_tab(page, "Residuals")
    shows(page, "These are quantile residuals")
    settled(page)
    screenshot(page, "residuals")
    changes(figure(page, 2).locator(".curve path.line").first, "d", lambda: drag_slider(parameter(page, "L∞"), 0.3))
    expect(page.locator(".gw-error:visible")).to_have_count(0)
