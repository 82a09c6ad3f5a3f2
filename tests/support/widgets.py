"""Find controls and read text as a user would, without a browser."""

import asyncio
import html
import re

import ipywidgets as ipw


def walk(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from walk(child)


def control(widget, description, kind=ipw.Widget):
    found = [w for w in walk(widget) if isinstance(w, kind) and getattr(w, "description", None) == description]
    assert found, f"no control is called {description!r}"
    return found[0]


def choose(widget, description, label):
    control(widget, description, ipw.Dropdown).label = label


def markup(widget):
    return " ".join(w.value for w in walk(widget) if isinstance(w, ipw.HTML) and not w.value.startswith("<style>"))


def text(widget):
    return html.unescape(re.sub(r"<[^>]*>", "", markup(widget)))


def errors(widget):
    return html.unescape(" ".join(re.findall(r'class="gw-error"[^>]*>(.*?)</p>', markup(widget))))


def click_at(canvas, x, y):
    canvas.click_area._element_click_handlers(canvas.click_area, {"data": {"click_x": x, "click_y": y}})


async def until(condition):
    for _ in range(3000):
        if condition():
            return
        await asyncio.sleep(0.01)
    raise AssertionError("it never happened")
