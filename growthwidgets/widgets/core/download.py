"""Hands bytes to the browser as a file. They travel inside the page, so no server has to keep them."""

import uuid
from base64 import b64encode

from ...text import Markup, html

# An empty picture has a load event, as a link has not. The mark keeps a second view, or a reload, from repeating it.
_START_ONCE = (
    '<img hidden alt="" src="data:image/svg+xml,%3Csvg xmlns=\'http://www.w3.org/2000/svg\'/%3E" '
    "onload=\"if (sessionStorage['{mark}']) return; sessionStorage['{mark}'] = 1; this.previousSibling.click()\">"
)


def download_link(label: str, name: str, content: bytes, *, at_once: bool = False) -> Markup:
    """For an HTML widget. ``name`` is ours, not a user's. With ``at_once``, the download starts when it is shown."""
    address = f"data:application/octet-stream;base64,{b64encode(content).decode()}"
    link = f'<a class="gw-action" download="{name}" href="{address}">{html(label)}</a>'
    if at_once:
        link += _START_ONCE.format(mark=f"gw-download-{uuid.uuid4().hex}")
    return Markup(link)
