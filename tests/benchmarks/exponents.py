"""The share of moves that are drawn over a slow link, for the Pütter curve's sliders and for the handles of the panels.

    python tests/benchmarks/exponents.py [sliders | handles | cpu | by_hand]

The link, the fish and the drag are those of `distance`, at 150 ms. Each drag is done once in each package.
"""

import sys
import uuid
from urllib.parse import urlsplit

from distance import AIM_MS, DRAG_S, ROUND_TRIP_S, Proxy, cpu_at_rest
from harness import BASELINE, public, released, some_of
from support.browser import chromium, start_lab
from support.pages import button, centre, checkbox, handle, open_tab, parameter
from support.servers import write_notebook

MODELS = {"free exponents": "'putter'", "chosen exponents": "gw.Putter(0.6, 1.2)"}
SLIDERS = "m₀", "m∞", "rate", "a", "b"
# To and fro, a pixel in each frame. A move is drawn if the next frame differs in any line of any plot.
DRAG = """async ([x, y, across, up, reach, seconds]) => {
    const read = () => [...document.querySelectorAll('.gw-figure path.line')].map(p => p.getAttribute('d')).join()
        + [...document.querySelectorAll('.gw-sse')].map(sse => sse.textContent).join();
    let drawn = 0, step = 0, before = read();
    for (const stop = performance.now() + 1000 * seconds; performance.now() < stop; step++) {
        const by = reach - Math.abs(((step + 1) % (2 * reach)) - reach);
        const place = {bubbles: true, buttons: 1, view: window, clientX: x + across * by, clientY: y - up * by};
        document.documentElement.dispatchEvent(new MouseEvent('mousemove', place));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        if (read() !== before) [drawn, before] = [drawn + 1, read()];
    }
    return drawn / step;
}"""


def opened(lab, proxy, first_line, model):
    name = f"{uuid.uuid4().hex}.ipynb"
    code = f"import sys; {first_line}; import growthwidgets as gw; gw.GrowthExplorer(gw.read('fish.csv'), {model})"
    write_notebook(lab.folder / name, code)
    route = lab.route.format(workspace=uuid.uuid4().hex, name=name)
    proxy.round_trip = 0.0
    page = lab.run_all(lab.visit(lab.server, f"http://localhost:{proxy.port}{route}?token={lab.server.token}"))
    cpu_at_rest(page, lab.server)
    proxy.round_trip = ROUND_TRIP_S
    return page


def drag(page, server, target, across, up, reach=40):
    """The share of moves drawn, and the server's processor time."""
    page.mouse.move(0, 0)
    used = cpu_at_rest(page, server)
    x, y = centre(target)
    page.mouse.move(x, y)
    page.wait_for_timeout(AIM_MS)
    page.mouse.down()
    share = page.evaluate(DRAG, [x, y, across, up, reach, DRAG_S])
    page.mouse.up()
    return share, cpu_at_rest(page, server) - used


def fit(page, server):
    button(page, "Fit").click()
    cpu_at_rest(page, server)


def sliders(lab, proxy, first_line, live=True):
    found = {}
    for name, model in MODELS.items():
        page = opened(lab, proxy, first_line, model)
        checkbox(page, "Live").set_checked(live)
        for symbol in SLIDERS:
            fit(page, lab.server)
            knob = parameter(page, symbol).locator(".noUi-handle")
            found[f"{name}, {symbol}"] = drag(page, lab.server, knob, 1, 0)
        proxy.round_trip = 0.0
        lab.finish()
    return found


def handles(lab, proxy, first_line):
    page = opened(lab, proxy, first_line, "'von_bertalanffy'")
    fit(page, lab.server)
    checkbox(page, "Age at a size").check()
    cpu_at_rest(page, lab.server)
    found = {"age at a size": drag(page, lab.server, handle(page, "drag"), 0, -1)}
    for title, colour, across, up in ("Ford-Walford", "213, 94, 0", 0, 1), ("Exponents", "230, 159, 0", 1, 1):
        open_tab(page, title)
        cpu_at_rest(page, lab.server)
        mark = page.locator(f".gw-figure:visible .dot[style*='fill: rgb({colour})']").first
        found[title] = drag(page, lab.server, mark, across, up, 20)
        if title == "Exponents":
            found["Exponents again"] = drag(page, lab.server, mark, across, up, 20)
    proxy.round_trip = 0.0
    lab.finish()
    return found


def main():
    with chromium() as browser, start_lab(browser) as lab, released() as before:
        proxy = Proxy(urlsplit(lab.server.origin).port)
        some_of(public("WalleyeErie2"), 300).frame[["age", "size"]].to_csv(lab.folder / "fish.csv", index=False)
        old = BASELINE, f"sys.path.insert(0, {before!r})"
        plain = "the plain path", "sys.modules['anywidget'] = None"
        parts = {
            "sliders": [("Live", sliders, old)],
            "handles": [("handle", handles, old)],
            "cpu": [("Live", sliders, plain)],
            "by_hand": [("no Live", lambda *given: sliders(*given, live=False), plain)],
        }
        for part in sys.argv[1:] or parts:
            for title, measure, (other, first_line) in parts[part]:
                ours, theirs = (measure(lab, proxy, line) for line in ("pass", first_line))
                for name, (share, cpu) in ours.items():
                    their_share, their_cpu = theirs[name]
                    print(
                        f"{title}, {name}: {share:.0%} drawn, {cpu:.2f} s; {other}: {their_share:.0%}, "
                        f"{their_cpu:.2f} s ({cpu / their_cpu:.2f}×)",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
