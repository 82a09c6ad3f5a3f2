from playwright.sync_api import expect
from support import hard
from support.browser import drag_slider, screenshot, upload
from support.pages import button, drag, handle, open_more, open_tab, settled, shows, typed
from support.screen import clipped


def test_a_prior_is_dragged_readers_are_compared_and_tagged_fish_differ(voila, tmp_path):
    hard.misread(3, 150, c=0).query("age1 < 3 or age1 == 3 and length_mm > 330").to_csv(
        tmp_path / "young.csv", index=False
    )
    hard.misread(0, 400, 0.12, 2).to_csv(tmp_path / "readers.csv", index=False)
    hard.tagged(0, 120).to_csv(tmp_path / "tags.csv", index=False)
    page = voila.open()

    def load(name):
        open_tab(page, "Data")
        upload(page, tmp_path / name)

    def look(name):
        settled(page)
        screenshot(page, name)
        assert clipped(page) == []

    load("young.csv")
    shows(page, "young")
    open_tab(page, "Curve")
    button(page, "Fit").click()
    button(page, "Give L∞ a prior").click()
    shows(page, "95% credible")
    settled(page)
    lower = page.locator(".gw-prior-range input").first
    before = lower.input_value()
    drag(handle(page, "prior"), 0, -25)
    expect(lower).not_to_have_value(before)
    settled(page)
    shows(page, f"{float(lower.input_value()):,.4g} to")
    open_more(page)
    look("prior")
    button(page, "Undo").click()
    expect(lower).to_have_value(before)

    load("readers.csv")
    button(page, "Use all, as readers of one age").click()
    shows(page, "prior on L∞ did not carry over")
    open_tab(page, "Readers")
    shows(page, "average coefficient of variation")
    look("readers")
    open_tab(page, "Curve")
    before = typed(page, "K").input_value()
    drag_slider(page.locator(".gw-long-label .slider-container"), 0.4)
    shows(page, "assumes unbiased readers")
    expect(typed(page, "K")).not_to_have_value(before)
    look("ageing-error")

    load("tags.csv")
    shows(page, "Ageing error is no longer allowed for")
    open_tab(page, "Curve")
    button(page, "Fit").click()
    button(page, "Use Laslett's method").click()
    shows(page, "95% of the fish's own curves")
    look("laslett")
