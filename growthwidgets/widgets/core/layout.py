"""Small helpers for building and closing trees of widgets."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import bqplot as bq
import ipywidgets as ipw

from ...data.labels import as_list

W = TypeVar("W", bound=ipw.DOMWidget)


class Component(ipw.VBox):
    """A box whose ``close`` releases its own parts. The helpers here do not look inside one."""


def show(widget: ipw.Widget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


def styled(widget: W, *classes: str) -> W:
    for name in classes:
        widget.add_class(name)
    return widget


def set_class(widget: ipw.DOMWidget, name: str, present: bool) -> None:
    if present:
        widget.add_class(name)
    else:
        widget.remove_class(name)


def row(*children: ipw.Widget) -> ipw.HBox:
    """Controls side by side, wrapping where the panel is narrow."""
    return styled(ipw.HBox(children), "gw-row")


def beside(controls: ipw.Box, plot: ipw.DOMWidget) -> ipw.Box:
    """Controls to the left of a plot, or under it where there is no room.

    The room is that of the nearest box with the class ``gw-frame``, in which type and plots also grow with the width.
    """
    return styled(ipw.Box([styled(plot, "gw-view"), styled(controls, "gw-controls")]), "gw-beside")


def button(label: str, handler: Any, tooltip: str = "", **kwargs: Any) -> ipw.Button:
    """A button that calls ``handler`` without arguments."""
    made = ipw.Button(description=label, tooltip=tooltip, **kwargs)
    made.on_click(lambda _: handler())
    return made


def offer(dropdown: ipw.Dropdown, options: Sequence[tuple[str, Any]], value: Any) -> None:
    """Set the options and the value, which joins them if it is not among them."""
    if value not in [known for _, known in options]:
        options = [*options, (" + ".join(map(str, as_list(value))), value)]
    with dropdown.hold_sync():
        if tuple(options) != dropdown.options:
            dropdown.options = tuple(options)
        index = [known for _, known in options].index(value)
        dropdown.index = index
        dropdown.index = index  # a value that has just become None clears the selection


def with_save_buttons(widget: ipw.Widget) -> ipw.Widget:
    """Give every plot in this tree its download buttons."""
    if isinstance(widget, bq.Figure):
        png = button("PNG", lambda: _save(widget, widget.save_png, "growth_plot.png", 3), "Download this plot as PNG")
        svg = button("SVG", lambda: _save(widget, widget.save_svg, "growth_plot.svg"), "Download this plot as SVG")
        return styled(ipw.VBox([widget, styled(ipw.HBox([png, svg]), "gw-save")]), "gw-savable")
    if isinstance(widget, ipw.Box) and not isinstance(widget, Component):
        widget.children = tuple(map(with_save_buttons, widget.children))
    return widget


def _save(figure: bq.Figure, save: Callable[..., None], *args: Any) -> None:
    """Without the handles. The browser copies the plot as soon as it is asked, so they can return at once."""
    handles = [mark for mark in figure.marks if mark.visible and getattr(mark, "enable_move", False)]
    for mark in handles:
        mark.visible = False
    save(*args)
    for mark in handles:
        mark.visible = True


def without_null_tooltips(box: ipw.Box) -> None:
    """The browser shows "null" over the label of a control whose tooltip is None."""
    for widget in descendants(box):
        if getattr(widget, "description", "") and widget.tooltip is None:
            widget.tooltip = ""


def descendants(box: ipw.Box) -> Iterator[ipw.Widget]:
    for child in box.children:
        yield child
        if isinstance(child, ipw.Box) and not isinstance(child, Component):
            yield from descendants(child)


def close_tree(widget: Any) -> None:
    """Close a widget and all that it is made of. ipywidgets leaves the parts open in the kernel."""
    if isinstance(widget, list | tuple | dict):
        for part in widget.values() if isinstance(widget, dict) else widget:
            close_tree(part)
    elif isinstance(widget, Component):
        widget.close()
    elif isinstance(widget, ipw.Widget) and widget.comm is not None:
        widget.close()
        close_tree([getattr(widget, name) for name in widget.keys if widget.trait_has_value(name)])
