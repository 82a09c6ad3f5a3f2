"""Hands bytes to the browser as a file. They travel inside the page, so no server has to keep them."""

import uuid
from base64 import b64encode
from html import escape

from ...text import Markup, html

_EMPTY_PICTURE = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E"
# The mark keeps a second view, or a reload, from repeating the download.
_START_ONCE = "if (sessionStorage['{mark}']) return; sessionStorage['{mark}'] = 1; this.previousSibling.click()"


def run_when_shown(script: str) -> str:
    """Our own script, for an HTML widget. That runs no script element, but a picture in it has a load event."""
    return f'<img hidden alt="" src="{_EMPTY_PICTURE}" onload="{escape(script)}">'


def download_link(label: str, name: str, content: bytes, *, at_once: bool = False) -> Markup:
    """For an HTML widget. ``name`` must hold no markup. With ``at_once``, the download starts when it is shown."""
    address = f"data:application/octet-stream;base64,{b64encode(content).decode()}"
    link = f'<a class="gw-action" download="{name}" href="{address}">{html(label)}</a>'
    if at_once:
        link += run_when_shown(_START_ONCE.format(mark=f"gw-download-{uuid.uuid4().hex}"))
    return Markup(link)
