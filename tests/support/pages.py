"""Find and work the explorer's parts on a page."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from growthwidgets.widgets.pages import PAGES

from .browser import at_rest
from .samples import bertalanffy

VERMILION = "rgb(213, 94, 0)"
BEHIND_MORE = ("Form", "Errors", "Weights", "How were these fish sampled?")


def open_tab(page, title):
    """Open one of the explorer's panels, through its stage; or else any tab that is in view."""
    stages = page.locator(".gw-stages:visible")
    if title in PAGES:
        page.locator(".gw-navigation [role=tab]:visible").first.wait_for()
    if title in PAGES and stages.count():
        stage = PAGES[title].stage
        stages.get_by_role("tab", name=stage, exact=True).click()
        if title == next(name for name in PAGES if PAGES[name].stage == stage):
            page.wait_for_function("window.unanswered.size === 0")
            page.wait_for_timeout(300)
            if not page.locator(".gw-pages [role=tab]:visible").count():  # it is the only one
                return
    page.get_by_role("tab", name=title, exact=True).and_(page.locator(":not(.gw-stages *)")).click()


def open_more(page):
    """Bring the form, errors, weights and sampling into view."""
    more = page.locator(".gw-more:visible")
    if "mod-active" not in more.get_attribute("class"):
        more.click()


def parameter(page, symbol):
    return page.locator(".gw-parameter:visible").filter(has=page.locator(f".widget-label:text-is('{symbol}')")).first


def typed(page, symbol):
    return parameter(page, symbol).locator("input[type=text]")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).locator("visible=true").first


def download(page, app, name, path):
    """Click a button of `app`, which is the page or a frame in it, and keep the file that it gives."""
    with page.expect_download(timeout=400_000) as started:
        button(app, name).click()
    started.value.save_as(path)
    return path


def dropdown(page, label):
    if label in BEHIND_MORE and page.locator(".gw-more:visible").count():
        open_more(page)
    labelled = page.locator(".widget-dropdown:visible").filter(has=page.locator(f"label:text-is('{label}')"))
    return labelled.first.locator("select")


def checkbox(page, label):
    return page.locator(".widget-checkbox:visible", has_text=label).first.locator("input")


def sse(page):
    return page.locator(".gw-sse:visible").first


def figure(page, index=0):
    return page.locator(".gw-figure:visible").nth(index)


def curve(page, index=0):
    return figure(page, index).locator(f".curve path.line[style*='stroke: {VERMILION}']").last


def shows(page, words):
    expect(page.locator(".gw:visible").get_by_text(words).locator("visible=true").first).to_be_visible(timeout=90_000)


def changes(locator, attribute, action):
    """Do the action, and wait for the attribute to differ."""
    before = locator.get_attribute(attribute)
    action()
    expect(locator).not_to_have_attribute(attribute, before)


def settled(page):
    """Wait until the kernel has answered the last of a drag's messages."""
    before = None
    while before != (now := page.locator(".gw:visible").first.inner_html()):
        before = now
        page.wait_for_function("window.unanswered.size === 0")
        page.wait_for_timeout(500)


def centre(locator):
    box = at_rest(locator)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(locator, dx, dy):
    mouse, (x, y) = locator.page.mouse, centre(locator)
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + dx, y + dy, steps=5)
    mouse.up()


def click_plot(page, across, up, index=0):
    """Click at these shares of the plot area, from its lower left corner."""
    figure(page, index).scroll_into_view_if_needed()
    box = at_rest(figure(page, index).locator(".plotarea_background"))
    page.mouse.click(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"])


def fits_the_screen(page):
    overflow = "e => Math.max(...[e, e.closest('.jp-OutputArea-output')].map(b => b.scrollWidth - b.clientWidth))"
    assert page.locator(".gw-explorer").first.evaluate(overflow) <= 2


def survey_file(folder, n=33_734):
    """A simulated survey as a CSV file, with lengths and masses."""
    rng = np.random.default_rng(0)
    age = np.minimum(rng.geometric(0.25, n), 20)
    length = (bertalanffy(age, 590, 0.36, -1.5) + rng.normal(0, 30, n)).round()
    path = folder / "survey.csv"
    pd.DataFrame({"w": (length**3 / 1e5).round(), "tl": length, "age": age}).to_csv(path, index=False)
    return path


def handle(page, label, index=0):
    return figure(page, index).locator(".object_grp", has=page.locator(f"text:text-is('{label}')")).locator(".dot")
