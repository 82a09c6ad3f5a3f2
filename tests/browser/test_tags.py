from playwright.sync_api import expect
from support.browser import drag_slider, screenshot, upload
from support.pages import (
    button,
    changes,
    curve,
    drag,
    dropdown,
    figure,
    fits_the_screen,
    handle,
    open_tab,
    parameter,
    settled,
    shows,
    typed,
)

import growthwidgets as gw

BLUE = "rgb(0, 114, 178)"


def test_tags_then_ages_beside_them_then_seasons_and_lakes(lab, tmp_path):
    tags = gw.datasets.load("simulated_tags")
    tags.origin.frame.to_csv(tmp_path / "returns.csv", index=False)
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")

    def picture(name):
        settled(page)
        fits_the_screen(page)
        screenshot(page, f"tags-{name}")

    def load(example):
        open_tab(page, "Data")
        dropdown(page, "Example").select_option(label=example)
        shows(page, f"In use: {example}")

    open_tab(page, "Data")
    upload(page.locator(".gw-page"), tmp_path / "returns.csv")
    shows(page, "200 tag returns")
    open_tab(page, "Curve")
    shows(page, "Each fish starts on the curve")
    segments = figure(page).locator(f".curve path.line[style*='stroke: {BLUE}']").first
    changes(segments, "d", lambda: drag_slider(parameter(page, "K"), 0.4, steps=3))
    settled(page)
    changes(segments, "d", lambda: drag(handle(page, "L∞"), 0, 25))
    settled(page)
    button(page, "Fit").click()
    expect(typed(page, "L∞")).to_have_value(f"{gw.fit(tags).params['L_inf']:.4g}")
    picture("fit")

    load("Simulated aged trout")
    button(page, "Fit both together").click()
    shows(page, "120 fish and 200 tag returns")
    open_tab(page, "Curve")
    expect(parameter(page, "t₀")).to_be_visible()
    picture("joint")

    load("Simulated roach through the year")
    open_tab(page, "Curve")
    changes(curve(page), "d", lambda: dropdown(page, "Model").select_option(label="Somers (seasonal)"))
    button(page, "Fit").click()
    shows(page, "Best fit: SSE")
    picture("seasons")

    load("Simulated whitefish of 12 lakes")
    open_tab(page, "Random effects")
    shows(page, "varying between 12 groups")
    shows(page, "since these ages cannot show a season")
    picture("lakes")
