"""Find controls and read text as a user would, without a browser."""

import asyncio
import base64
import datetime
import html
import re

import ipywidgets as ipw

from growthwidgets.widgets.controls.slider_row import SliderRow


def walk(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from walk(child)


def visible(widget):
    """The widgets that are on the screen."""
    if getattr(getattr(widget, "layout", None), "display", None) == "none":
        return
    yield widget
    children = getattr(widget, "children", ())
    if isinstance(widget, ipw.Tab | ipw.Stack):
        children = () if widget.selected_index is None else [children[widget.selected_index]]
    for child in children:
        yield from visible(child)


def control(widget, description, kind=ipw.Widget):
    found = [w for w in walk(widget) if isinstance(w, kind) and getattr(w, "description", None) == description]
    assert found, f"no control is called {description!r}"
    return found[0]


def open_tab(explorer, title):
    """Turn to a page of the explorer, and give its panel."""
    assert title in tab_titles(explorer)
    explorer._navigation.turn_to(title)
    return explorer._panels.get(title)


def tab_titles(explorer):
    return explorer._navigation.titles


def open_title(explorer):
    return explorer._navigation.title


def slider_rows(widget):
    return {row.parameter.name: row for row in walk(widget) if isinstance(row, SliderRow)}


def choose(widget, description, label):
    control(widget, description, ipw.Dropdown).label = label


def markup(widget):
    return " ".join(w.value for w in walk(widget) if isinstance(w, ipw.HTML) and not w.value.startswith("<style>"))


def text(widget):
    return html.unescape(re.sub(r"<[^>]*>", "", markup(widget)))


def errors(widget):
    return html.unescape(" ".join(re.findall(r'class="gw-error"[^>]*>(.*?)</p>', markup(widget))))


def downloads(widget):
    """The files of the links on offer, by name."""
    links = re.findall(r'download="(.*?)" href=".*?,(.*?)"', markup(widget))
    return {name: base64.b64decode(body) for name, body in links}


def upload_to(button, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    button.value = (file | {"last_modified": datetime.datetime.now(datetime.timezone.utc)},)


def click_at(canvas, x, y):
    canvas.click_area._element_click_handlers(canvas.click_area, {"data": {"click_x": x, "click_y": y}})


async def until(condition):
    for _ in range(3000):
        if condition():
            return
        await asyncio.sleep(0.01)
    raise AssertionError("it never happened")
