import re

from playwright.sync_api import expect
from support.browser import at_rest, screenshot
from support.pages import button, figure, open_tab, shows

CODE = """
import growthwidgets as gw, ipywidgets
rows = [(a, round(500 - 400 * 0.7**a) + d, "<b>$F$") for a in range(1, 8) for d in (-40, -25, 25, 40)]
text = "age,length_mm,sex\\n" + "".join("%d,%d,%s\\n" % row for row in rows)
state = gw.GrowthState(gw.read(text, group="sex"))
plot, check, land = gw.GrowthPlot(state), gw.DataCheck(state), gw.SSELandscape(state)
ipywidgets.Tab([plot, check, land], titles=["Plot", "Rows", "Map"])
"""
COUNT_MESSAGES = """() => {
    const add = window.unanswered.add;
    window.sent = 0;
    window.unanswered.add = function (id) { window.sent++; return add.call(this, id); };
}"""


def test_a_fish_is_named_selected_and_left_out_by_mouse_and_by_keyboard(lab):
    page = lab.open(CODE)
    tip = page.locator(".gw-tip")
    mean = at_rest(figure(page).locator(".object_grp .dot").nth(2))
    x, y = mean["x"] + mean["width"] / 2, mean["y"] + mean["height"] / 2
    page.evaluate(COUNT_MESSAGES)
    page.mouse.move(x, y, steps=5)
    expect(tip).to_have_text("Mean at age 3: 363 mm")
    while not (tip.is_visible() and "403 mm" in tip.inner_text()):
        y -= 2
        assert y > mean["y"] - 80
        page.mouse.move(x + 12, y)
    expect(tip).to_have_text("Line 13: age 3, 403 mm, sex <b>$F$")
    assert page.evaluate("window.sent") == 0

    page.mouse.click(x + 12, y - 2)
    shows(page, "Selected: Line 13: age 3, 403 mm, sex <b>$F$")
    expect(button(page, "Bring all back")).to_be_hidden()
    page.mouse.move(x, mean["y"] + mean["height"] / 2)
    screenshot(page, "pointing-fish")
    button(page, "Leave out").click()
    shows(page, "(left out)")

    open_tab(page, "Rows")
    expect(page.get_by_role("checkbox", name="Leave out line 13")).to_be_checked()
    button(page, "Next rows").focus()
    for key in "Tab", "Space", "Tab", "Space":
        page.keyboard.press(key)
    expect(page.get_by_role("checkbox", name="Leave out line 2")).to_be_focused()
    screenshot(page, "pointing-table")
    open_tab(page, "Plot")
    expect(button(page, "Leave out")).to_be_visible()
    expect(button(page, "Bring all back")).to_be_visible()

    open_tab(page, "Map")
    page.locator("[data-json*=remarks]").wait_for(state="attached")
    box = at_rest(figure(page).locator(".plotarea_background"))
    page.mouse.move(box["x"] + box["width"] / 3, box["y"] + box["height"] / 3)
    expect(tip).to_have_text(re.compile(r"L∞ = [\d.]+, K = [\d.]+: SSE [\d,]+"))
    screenshot(page, "pointing-map")
