import pytest
from playwright.sync_api import expect
from support.browser import FrontEnd, finishing
from support.pages import button, dropdown, handle, open_tab, parameter, shows, typed
from support.screen import clipped, resize
from support.whole_job import do_the_whole_job


def assert_a_reload_asks(page):
    expect(page.locator(".gw-unsaved")).not_to_have_count(0)
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()


def test_the_whole_job_in_the_app_and_no_reload_loses_it(voila, tmp_path):
    page = voila.open()
    do_the_whole_job(page, page, tmp_path, "app")

    open_tab(page, "Curve")
    typed(page, "K").fill("0.9")
    typed(page, "K").press("Enter")
    button(page, "‹ Menu").click()
    shows(page, "How do fish grow?")
    assert_a_reload_asks(page)
    button(page, "1. Fit a curve by eye").click()
    shows(page, "times the best")
    assert_a_reload_asks(page)
    button(page, "‹ Menu").click()
    button(page, "Explorer").click()
    expect(typed(page, "K")).to_have_value("0.9")


def test_keys_on_a_menu_run_no_shortcut_and_a_wide_table_has_room(lab):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer(gw.datasets.load('simulated_lakes'))")
    shows(page, "above the best")
    dropdown(page, "Residuals").press("r")
    dropdown(page, "Residuals").press("ArrowDown")
    expect(dropdown(page, "Residuals")).to_have_value("squares")
    expect(page.locator(".jp-RawCell")).to_have_count(0)

    open_tab(page, "Random effects")
    shows(page, "sd of ln L∞")
    for width in 1280, 1440, 1536:
        resize(page, width, 768)
        assert clipped(page) == []


@pytest.fixture
def tablet(browser, voila):
    with finishing(FrontEnd(browser, has_touch=True)) as front_end:
        yield front_end


def test_handles_are_large_enough_for_a_finger(voila, tablet):
    page = tablet.visit(voila.app, voila.app.url)
    button(page, "Explorer").tap()
    shows(page, "above the best")
    assert handle(page, "L∞").bounding_box()["width"] >= 24
    knob = parameter(page, "K").locator(".noUi-handle")
    box = knob.bounding_box()
    assert box["width"] >= 24
    beside = [box["x"] + box["width"] / 2 + 20, box["y"] + box["height"] / 2]
    assert knob.evaluate("(knob, at) => knob.contains(document.elementFromPoint(...at))", beside)
