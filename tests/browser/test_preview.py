import re

import pytest
from playwright.sync_api import expect
from support import link
from support.browser import screenshot
from support.pages import button, centre, checkbox, curve, handle, parameter, sse, typed

import growthwidgets as gw

EXPLORER = """
import growthwidgets as gw
from growthwidgets.widgets.preview import previews, table
table.MOST_SECONDS = previews._CHEAP = float("inf")  # a slow machine must make the same tables
gw.GrowthExplorer()
"""
ALL_COSTLY = EXPLORER.replace("gw.GrowthExplorer()", "previews._CHEAP = -1; gw.GrowthExplorer()")
TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
PICTURE = """() => [
    ...[...document.querySelectorAll('.gw-figure .curve path.line')].map(path => path.getAttribute('d')),
    ...[...document.querySelectorAll('.gw-figure .object_grp')].map(dot => dot.getAttribute('transform')),
    ...[...document.querySelectorAll('.gw-parameter .noUi-origin')].map(origin => origin.style.transform),
    ...[...document.querySelectorAll('.gw-parameter input[type=text]')].map(box => box.value),
    document.querySelector('.gw-headline').outerHTML]"""
RECORD = """() => {
    const find = selector => document.querySelector(selector);
    const read = () => [find('.gw-sse').textContent, find('.noUi-origin').style.cssText];
    window.seen = [read()];
    new MutationObserver(() => seen.push(read()))
        .observe(find('.gw-explorer'), {subtree: true, childList: true, attributes: true});
}"""


def picture(page):
    page.evaluate(TWO_FRAMES)
    return page.evaluate(PICTURE)


def figure_in(text):
    return float(re.sub(r"[^\d.]", "", text))


def answered(page):
    page.wait_for_function("window.unanswered.size === 0")


def slide(page, start, *shifts, release=True):
    """Press at a place, and move by these pixels from it."""
    page.mouse.move(*start)
    page.mouse.down()
    for dx, dy in shifts:
        page.mouse.move(start[0] + dx, start[1] + dy, steps=2)
    if release:
        page.mouse.up()


def enter(page, value):
    typed(page, "L∞").fill(value)
    typed(page, "L∞").press("Enter")


def knob(page, symbol):
    return centre(parameter(page, symbol).locator(".noUi-handle"))


@pytest.mark.parametrize(
    "front_end", [pytest.param("lab", marks=[pytest.mark.binder, pytest.mark.deployment]), "voila"], indirect=True
)
def test_the_curve_follows_a_drag_without_the_kernel(front_end, request):
    state = gw.GrowthState()
    best = gw.fit(state.data)
    page = front_end.open_code(EXPLORER)
    link.watch(page)
    button(page, "Fit").click()
    expect(sse(page)).to_have_text(f"SSE {best.sse:,.0f}")
    link.wait_for_tables(page)
    start = knob(page, "L∞")
    fitted, fitted_curve = picture(page), curve(page).get_attribute("d")

    # The kernel hears of the first move, and its answer is held until the hand is far away.
    link.hold(page)
    slide(page, start, (8, 0), (30, 0), release=False)
    expect(curve(page)).not_to_have_attribute("d", fitted_curve)
    state.params = best.params | {"L_inf": float(typed(page, "L∞").input_value())}
    assert figure_in(sse(page).inner_text()) == pytest.approx(state.sse, rel=1e-4)
    shows_times = f"{state.sse / best.sse:.2g} times the best"
    expect(page.locator(".gw-gauge")).to_have_text(shows_times)
    screenshot(page, request.node.name)
    answered(page)
    page.evaluate(RECORD)
    link.let_go(page)
    page.mouse.up()
    expect(sse(page)).to_have_text(f"SSE {state.sse:,.0f}")
    link.wait_for_tables(page)
    seen = page.evaluate("seen")
    assert [figure_in(text) for text, _ in seen] == pytest.approx([state.sse] * len(seen), rel=1e-4)
    assert len({place for _, place in seen}) == 1

    # What the drag leaves is what Python draws by itself, and the drag is one step.
    released, released_curve = picture(page), curve(page).get_attribute("d")
    enter(page, "500")
    expect(curve(page)).not_to_have_attribute("d", released_curve)
    enter(page, f"{state.params['L_inf']:g}")
    expect(curve(page)).to_have_attribute("d", released_curve)
    answered(page)
    assert picture(page) == released
    for _ in range(3):
        button(page, "Undo").click()
    expect(curve(page)).to_have_attribute("d", fitted_curve)
    answered(page)
    assert picture(page) == fitted

    # A handle follows too.
    link.wait_for_tables(page)
    diamond, slider, before = centre(handle(page, "L∞")), knob(page, "K"), sse(page).inner_text()
    link.hold(page)
    slide(page, diamond, (0, 20), (0, 40))
    expect(sse(page)).not_to_have_text(before)
    lowered = float(typed(page, "L∞").input_value())
    assert lowered < state.params["L_inf"]

    # The table for K was made for another L∞.
    picture(page)
    before = curve(page).get_attribute("d")
    slide(page, slider, (20, 0))
    picture(page)
    assert curve(page).get_attribute("d") == before
    link.let_go(page)
    expect(curve(page)).not_to_have_attribute("d", before)
    assert float(typed(page, "L∞").input_value()) == pytest.approx(lowered, rel=1e-3)

    # So is one that a click has outdated, before the kernel can say so.
    link.wait_for_tables(page)
    slider, before = knob(page, "L∞"), sse(page).inner_text()
    link.hold(page)
    checkbox(page, "Live").check()
    slide(page, slider, (5, 0))
    picture(page)
    assert sse(page).inner_text() == before
    link.let_go(page)
    expect(sse(page)).not_to_have_text(before)

    # Under Live the other sliders follow, and a key steps as a drag does.
    link.wait_for_tables(page)
    slider = knob(page, "L∞")
    link.hold(page)
    slide(page, slider, (4, 0))
    parameter(page, "L∞").locator(".noUi-handle").press("ArrowRight")
    held = gw.fit(state.data, fixed={"L_inf": float(typed(page, "L∞").input_value())})
    assert float(typed(page, "K").input_value()) == pytest.approx(held.params["K"], rel=2e-3)
    link.let_go(page)
    expect(sse(page)).to_have_text(f"SSE {held.sse:,.0f}")
    expect(typed(page, "K")).to_have_value(f"{held.params['K']:.4g}")


def test_a_costly_table_comes_when_the_pointer_or_the_focus_reaches_its_control(lab):
    page = lab.open_code(ALL_COSTLY)
    link.watch(page)
    parameter(page, "K").get_by_role("checkbox").check()  # with a hold, all tables are made anew
    link.wait_for_tables(page)
    enter(page, "500")
    link.wait_for_tables(page, 2)  # L∞'s slider and handle
    page.mouse.move(*centre(handle(page, "t₀")))
    link.wait_for_tables(page, 4)
    parameter(page, "K").locator(".noUi-handle").focus()
    link.wait_for_tables(page, 5)
