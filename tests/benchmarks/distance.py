"""Dragging L∞ over a slow link, with the browser's tables and without them, in JupyterLab and Chromium.

    python tests/benchmarks/distance.py [FISH ...]

The page reaches its server through a proxy on loopback that delays each direction by half the round trip. The plain
path is the same code in a kernel that cannot import anywidget. The pointer moves once in every frame.
Each figure is the median of three drags. Before each, another slider is moved, so that no table comes for free.
The last case drags m₀ of the Pütter curve, whose tables are costly.
"""

import asyncio
import statistics
import sys
import threading
import time
import uuid
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
from harness import duration, public, some_of
from support.browser import chromium, start_lab
from support.pages import button, checkbox
from support.servers import write_notebook

ROUND_TRIP_S = 0.15
DRAG_S = 4
AIM_MS = 300  # from reaching the slider to pressing it
OURS = "import growthwidgets as gw; gw.GrowthExplorer(gw.read('fish.csv'), '{model}')"
PLAIN = f"import sys; sys.modules['anywidget'] = None; {OURS}"
HAND = """() => {
    const knob = document.querySelector('.noUi-handle'), curve = () =>
        [...document.querySelectorAll('.gw-figure .curve path.line')].find(p => p.style.stroke == 'rgb(213, 94, 0)');
    let box;
    const fire = (Kind, type, dx, buttons) => knob.dispatchEvent(
        new Kind(type, {bubbles: true, buttons, clientX: box.x + box.width / 2 + dx, clientY: box.y + box.height / 2}));
    window.hand = {
        press() {
            box = knob.getBoundingClientRect();
            fire(PointerEvent, 'pointerdown', 0, 1);
            fire(MouseEvent, 'mousedown', 0, 1);
        },
        move: dx => fire(MouseEvent, 'mousemove', dx, 1),
        release: () => fire(MouseEvent, 'mouseup', 0, 0),
        painted: () => new Promise(done => requestAnimationFrame(() => setTimeout(done))),
        read: () => [curve().getAttribute('d'), document.querySelector('.gw-sse').textContent],
        changedFrom: before => hand.read().every((now, i) => now !== before[i]),
    };
}"""
# To and fro over 40 px, ending 10 px from the start. A redraw is a frame with a new curve and a new SSE.
DRAG = """async ([seconds, end]) => {
    let redraws = 0, step = 0, before = hand.read();
    hand.press();
    for (const stop = performance.now() + 1000 * seconds; performance.now() < stop; step++) {
        hand.move(Math.abs(((step + 20) % 80) - 40) - 20);
        await hand.painted();
        if (hand.changedFrom(before)) [redraws, before] = [redraws + 1, hand.read()];
    }
    hand.move(end);
    hand.release();
    return redraws / seconds;
}"""
# Single moves of a held slider, each at some point within a frame: the frames and seconds until it is painted.
STEPS = """async () => {
    const found = [];
    hand.press();
    for (let i = 1; i <= 11; i++) {
        await new Promise(done => setTimeout(done, 250));
        const before = hand.read(), start = performance.now();
        let frames = 0;
        hand.move(i % 2 ? 3 : -3);
        do await hand.painted(); while (++frames < 600 && !hand.changedFrom(before));
        found.push([frames, (performance.now() - start) / 1000]);
    }
    hand.release();
    return found;
}"""


class Proxy:
    """Passes connections on to a port of loopback. Each byte waits for half of ``round_trip``."""

    def __init__(self, target):
        self.target, self.round_trip = target, 0.0
        loop = asyncio.new_event_loop()
        threading.Thread(target=loop.run_forever, daemon=True).start()
        server = asyncio.run_coroutine_threadsafe(asyncio.start_server(self._serve, "127.0.0.1", 0), loop).result()
        self.port = server.sockets[0].getsockname()[1]

    async def _serve(self, from_page, to_page):
        with suppress(OSError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self.target)
            await asyncio.gather(self._pass(from_page, to_server), self._pass(from_server, to_page))

    async def _pass(self, reader, writer):
        waiting = asyncio.Queue()

        async def write():
            while (item := await waiting.get()) is not None:
                await asyncio.sleep(item[0] - time.monotonic())
                writer.write(item[1])
            writer.close()

        writing = asyncio.create_task(write())
        with suppress(OSError):
            while data := await reader.read(2**20):
                waiting.put_nowait((time.monotonic() + self.round_trip / 2, data))
        waiting.put_nowait(None)
        await writing


def cpu_at_rest(page, server):
    """The processor time of the server and its kernel so far, once they have nothing left to do."""
    host, before = psutil.Process(server.process.pid), -1.0
    while (now := sum(sum(one.cpu_times()[:2]) for one in (host, *host.children()))) > before + 0.015:
        before = now
        page.wait_for_timeout(800)
    return now


def drag(page, server, end):
    knobs = page.locator(".gw-parameter .noUi-handle")
    knobs.nth(1).hover()
    knobs.nth(1).press("ArrowRight" if end > 0 else "ArrowLeft")
    used = cpu_at_rest(page, server)
    knobs.first.hover()
    page.wait_for_timeout(AIM_MS)
    redraws = page.evaluate(DRAG, [DRAG_S, end])
    return redraws, cpu_at_rest(page, server) - used


def medians(rows):
    return [statistics.median(column) for column in zip(*rows, strict=True)]


def measure(lab, proxy, code):
    name, server, found = f"{uuid.uuid4().hex}.ipynb", lab.server, {}
    write_notebook(lab.folder / name, code)
    route = lab.route.format(workspace=uuid.uuid4().hex, name=name)
    proxy.round_trip = 0.0
    page = lab.run_all(lab.visit(server, f"http://localhost:{proxy.port}{route}?token={server.token}"))
    cpu_at_rest(page, server)
    button(page, "Fit").click()
    page.evaluate(HAND)
    for live in False, True:
        checkbox(page, "Live").set_checked(live)
        for proxy.round_trip, ends in (0.0, (10, -10, 10)), (ROUND_TRIP_S, (-10, 10, -10)):
            found[live, proxy.round_trip] = medians(drag(page, server, end) for end in ends)
        found[live] = medians(page.evaluate(STEPS))
    proxy.round_trip = 0.0
    lab.finish()
    return found


def report(what, ours, plain):
    for live in False, True:
        print(f"{what}, Live {'on' if live else 'off'}")
        for delay in ROUND_TRIP_S, 0.0:
            (redraws, cpu), (plain_redraws, plain_cpu) = ours[live, delay], plain[live, delay]
            print(
                f"  at {delay * 1000:.0f} ms: {redraws:.1f} redraws a second against {plain_redraws:.1f}"
                f" ({redraws / plain_redraws:.1f}×); server CPU {duration(cpu)} against {duration(plain_cpu)}"
                f" ({cpu / plain_cpu:.2f}×)"
            )
        times = [f"{frames:g} frames, {duration(seconds)}" for frames, seconds in (ours[live], plain[live])]
        print(
            f"  slider to painted curve and SSE at {ROUND_TRIP_S * 1000:.0f} ms: {' against '.join(times)}", flush=True
        )


def main():
    walleye = public("WalleyeErie2")
    print(f"load average before the start: {psutil.getloadavg()[0]:.1f}")
    print("must reach: 30 redraws and 5× at 150 ms; two frames; no more CPU (aim: half)")
    with chromium() as browser, start_lab(browser) as lab:
        proxy = Proxy(urlsplit(lab.server.origin).port)
        sizes = [int(word) for word in sys.argv[1:]] or [300, walleye.n]
        for n, model in [*((n, "von_bertalanffy") for n in sizes), (sizes[0], "putter")]:
            some_of(walleye, n).frame[["age", "size"]].to_csv(lab.folder / "fish.csv", index=False)
            ours, plain = (measure(lab, proxy, code.format(model=model)) for code in (OURS, PLAIN))
            report(f"{n:,} fish, {model}", ours, plain)


if __name__ == "__main__":
    main()
