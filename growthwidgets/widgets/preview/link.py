"""The widget that carries the script and its messages. It has no view, so a page that cannot load it loses nothing."""

from importlib.resources import files

import anywidget


class Link(anywidget.AnyWidget):
    _esm = files(__package__).joinpath("preview.js").read_text(encoding="utf-8")
