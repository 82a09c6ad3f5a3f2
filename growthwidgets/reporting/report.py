"""A report as one HTML page that needs no other file, and a zip of files."""

import io
import time
import zipfile
from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape

from ..text import html
from .layout import Block, as_html

_STYLE = """
body { max-width: 46em; margin: 2em auto; padding: 0 1em; font: 15px/1.45 system-ui, sans-serif; color: #222;
  background: #fff; overflow-wrap: break-word; }
h2 { margin: 1.5em 0 0.4em; font-size: 1.2em; border-bottom: 1px solid #ccc; break-after: avoid; }
img { width: 100%; max-width: 40em; }
table { border-collapse: collapse; margin: 1em 0; font-size: 0.93em; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 9px; border-bottom: 1px solid #ddd; }
pre { padding: 0.7em; background: #f3f3f3; white-space: pre-wrap; font-size: 0.85em; }
.gw-note { padding: 3px 8px; border-left: 3px solid #E69F00; background: #FCF5E5; }
"""


def html_report(title: str, png: bytes, sections: Mapping[str, Sequence[Block]], script: str) -> bytes:
    picture = f'<img alt="Size against age, with the fit" src="data:image/png;base64,{b64encode(png).decode()}">'
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{html(title)}</h1>",
        picture,
        *(f"<h2>{html(heading)}</h2>\n{as_html(blocks)}" for heading, blocks in sections.items()),
        f"<h2>Script</h2>\n<pre>{html(script)}</pre>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode("utf-8", "replace")


def as_zip(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, body in files.items():
            entry = zipfile.ZipInfo(name, time.localtime()[:6])
            entry.external_attr = 0o100644 << 16  # an ordinary file that others may read
            archive.writestr(entry, body, zipfile.ZIP_DEFLATED)
    return content.getvalue()
