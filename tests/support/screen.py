"""Check how a page is laid out: what is clipped, what is in view, and what axe-core finds."""

import sys
from pathlib import Path

from playwright.sync_api import expect

AXE = Path(sys.prefix) / "lib" / "node_modules" / "axe-core" / "axe.min.js"
RUN_AXE = """async () => {
    const {violations} = await axe.run('.gw-explorer', {preload: false, resultTypes: ['violations']});
    return violations.filter(found => ['serious', 'critical'].includes(found.impact))
        .flatMap(found => found.nodes.map(node => `${found.id}: ${node.html.slice(0, 150)} ${node.failureSummary}`));
}"""
# The preview of a file scrolls by design. So may any table in a box under 600 px, the least that we lay out for.
CLIPPED = """frame => {
    const outer = frame.getBoundingClientRect(), right = Math.min(outer.right, innerWidth);
    const parts = frame.querySelectorAll('button, select, input, [role=tab], label, .gw-figure, .widget-html-content');
    return [...parts].filter(part => {
        const box = part.getBoundingClientRect();
        if (!box.width) return false;
        const scrolls = part.matches('input, select, .gw-figure, .gw-scroll *')
            || (outer.width < 600 && part.querySelector('table'));
        const cut = !scrolls && part.scrollWidth > part.clientWidth + 1;
        return cut || box.left < outer.left - 1 || box.right > right + 1;
    }).map(part => `${part.className}: ${part.textContent.slice(0, 60)}`);
}"""
PLOTS_FILL_THEIR_BOXES = """() => [...document.querySelectorAll('.gw-figure')].every(figure => {
    const box = figure.getBoundingClientRect(), area = figure.querySelector('.plotarea_background');
    return !box.width || box.bottom < 0 || box.top > innerHeight - 60
        || Math.abs(box.width - 80 - area?.getBoundingClientRect().width) < 2;
})"""
SWAP_THEME = """theme => new Promise(done => {
    const link = document.querySelector('link[href*="/static/theme-"]'), other = link.cloneNode();
    other.href = link.href.replace(/theme-\\w+/, `theme-${theme}`);
    other.onload = () => done(link.remove());
    link.after(other);
})"""


def resize(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_function(PLOTS_FILL_THEIR_BOXES, polling=100)


def set_theme(page, theme):
    """Switch to "light" or "dark" without loading the page again."""
    if page.locator("body[data-voila]").count():
        page.evaluate(SWAP_THEME, theme)
    else:
        name = f"JupyterLab {theme.title()}"
        page.evaluate("theme => window.jupyterapp.commands.execute('apputils:change-theme', {theme})", name)
        expect(page.locator("body")).to_have_attribute("data-jp-theme-name", name)
        page.locator("#jupyterlab-splash").wait_for(state="detached")
    background = page.evaluate("getComputedStyle(document.body).getPropertyValue('--jp-layout-color0')")
    assert (background.strip() in ("white", "#fff")) == (theme == "light")


def clipped(page):
    return page.locator(".gw-explorer").evaluate(CLIPPED)


def serious_faults(page):
    if not page.evaluate("'axe' in window"):
        assert AXE.exists(), "axe-core is missing. tests/run installs it."
        page.evaluate(f"() => {{ const define = undefined; {AXE.read_text(encoding='utf-8')} }}")
    return page.evaluate(RUN_AXE)
