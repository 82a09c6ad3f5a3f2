import zipfile

from playwright.sync_api import expect
from support.browser import screenshot
from support.pages import download, figure, open_tab, settled, shows

import growthwidgets as gw

VISIBLE_MARKS = "marks => marks.filter(mark => mark.getBoundingClientRect().width > 0).length"


def test_a_plot_comes_without_handles_and_one_click_gives_the_zip(lab, tmp_path):
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")
    shows(page, "above the best")
    settled(page)
    dots = figure(page).locator(".object_grp .dot")
    before = dots.evaluate_all(VISIBLE_MARKS)
    plot = download(page, page, "SVG", tmp_path / "plot.svg")
    settled(page)
    assert dots.evaluate_all(VISIBLE_MARKS) == before

    open_tab(page, "Export")
    shows(page, "Group tests (CSV)")
    picture = page.get_by_alt_text("The figure")
    first = picture.get_attribute("src")
    page.get_by_label("Title", exact=True).fill("Walleye at $5 <b>")
    # Leaving the field draws the figure again, and the click must still count.
    zipfile.ZipFile(download(page, page, "Download all", tmp_path / "all.zip")).extractall(tmp_path)
    expect(picture).not_to_have_attribute("src", first)
    settled(page)
    screenshot(page, "results")
    assert gw.GrowthState.load(tmp_path / "work.growth.json").data.n == 300

    other = lab.context.new_page()
    other.goto(plot.as_uri())
    assert other.locator(".object_grp .dot").evaluate_all(VISIBLE_MARKS) == before - 2
    other.goto((tmp_path / "report.html").as_uri())
    expect(other.locator("h1")).to_have_text("Walleye at $5 <b>")
    assert other.get_by_alt_text("The figure").evaluate("image => image.naturalWidth") == 1650
    screenshot(other, "report")
