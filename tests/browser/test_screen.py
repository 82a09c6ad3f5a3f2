import json
import re

import pytest
from playwright.sync_api import expect
from support.browser import screenshot, upload
from support.pages import button, figure, open_tab, settled, shows, sse, typed
from support.screen import clipped, resize, serious_faults, set_theme
from support.servers import wait_until

import growthwidgets as gw

EXPLORER = "import growthwidgets as gw; gw.GrowthExplorer()"
SCREENS = (1366, 768), (820, 768), (1920, 1080)
A_PAGE_OF_EACH_STAGE = {
    "Data": "In use",
    "Intervals": "Correlation",
    "Models": "Logistic",
    "Ford-Walford": "Gulland-Holt",
    "Export": "Estimates (CSV)",
}
# With a short SSE, with a long one, and without the gauge, as while a dragged limit's best fit is sought.
HEIGHTS = """headline => {
    const copy = headline.parentElement.appendChild(headline.cloneNode(true));
    const heights = ['SSE 12', 'SSE 26,077,094'].map(text => {
        copy.querySelector('.gw-sse').textContent = text;
        return copy.offsetHeight;
    });
    copy.querySelector('.gw-gauge').remove();
    heights.push(copy.offsetHeight);
    copy.remove();
    return heights;
}"""


@pytest.mark.parametrize(("name", "themes"), [("lab", ("light", "dark")), ("voila", ("dark",))])
def test_the_screen_suits_every_width_and_theme(name, themes, lab, voila):
    page = {"lab": lab, "voila": voila}[name].open_code(EXPLORER)
    shows(page, "above the best")
    faults, plots, fonts = [], {}, {}
    for theme in themes:
        set_theme(page, theme)
        for width, height in SCREENS:
            resize(page, width, height)
            page.locator(".gw-header").evaluate("header => header.scrollIntoView()")
            screenshot(page, f"screen-{name}-{theme}-{width}")
            for part in page.locator(".gw-header"), figure(page), button(page, "Fit"):
                expect(part).to_be_in_viewport(ratio=0.98)
            plots[width], fonts[width] = figure(page).bounding_box(), sse(page).bounding_box()["height"]
            faults += clipped(page)
        faults += serious_faults(page)
    assert plots[820]["width"] > 350
    assert plots[1920]["width"] > 1000
    assert plots[1920]["height"] > 1.3 * plots[1366]["height"]
    assert fonts[1920] > 1.2 * fonts[1366]
    expect(page.locator(".gw [title=null]:visible")).to_have_count(0)

    for title, words in A_PAGE_OF_EACH_STAGE.items():
        open_tab(page, title)
        shows(page, words)
        for width, height in SCREENS:
            resize(page, width, height)
            faults += [f"{title} at {width}: {part}" for part in clipped(page)]
            if width == 820:
                screenshot(page, f"screen-{name}-{title}")
            elif title not in ("Data", "Export"):
                for part in page.locator(".gw-view .gw-figure"), button(page, "Fit"):
                    expect(part).to_be_in_viewport(ratio=0.98)
        faults += serious_faults(page)
    assert not faults, "\n".join(faults)


def test_the_plot_stays_in_place_whatever_the_headline_says(lab):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer(gw.GrowthState(errors='proportional'))")
    shows(page, "below the best")
    for width, height in *SCREENS, (1200, 768):
        resize(page, width, height)
        assert len(set(page.locator(".gw-headline").evaluate(HEIGHTS))) == 1, width


def test_work_is_saved_opened_undone_and_not_lost_to_a_reload(voila, tmp_path):
    page = voila.open_code(EXPLORER)
    shows(page, "above the best")
    expect(button(page, "Undo")).to_be_disabled()
    rough = sse(page).inner_text()
    button(page, "Fit").click()
    shows(page, "the best possible")
    best = sse(page).inner_text()

    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    for name, text in ("Undo", rough), ("Redo", best):  # so the kernel has outlived the question
        button(page, name).click()
        expect(sse(page)).to_have_text(text)

    with page.expect_download() as download:
        button(page, "Save").click()
    path = tmp_path / download.value.suggested_filename
    download.value.save_as(path)
    assert path.name == "simulated_walleye.growth.json"
    assert f"{gw.GrowthState.load(path).sse:,.0f}" in best
    expect(page.locator(".gw-unsaved")).to_have_count(0)

    typed(page, "K").fill("0.9")
    typed(page, "K").press("Enter")
    expect(page.locator(".gw-unsaved")).to_have_count(1)
    upload(page.locator(".gw-header"), path)
    expect(sse(page)).to_have_text(best)
    settled(page)
    button(page, "Undo").click()
    expect(typed(page, "K")).to_have_value("0.9")

    kernel = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
    end = re.compile(f"Kernel shutdown: {kernel}")
    assert not end.search(voila.log())
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.assign('about:blank'))")
    asked.value.accept()
    page.wait_for_url("about:blank")
    wait_until(lambda: end.search(voila.log()), "the end of the kernel")
