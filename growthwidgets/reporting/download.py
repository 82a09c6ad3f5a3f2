"""Any result as files: its figure, tables, method, script and fish, and a report of them on one page."""

import io
import time
import zipfile
from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from itertools import product
from typing import Any, NamedTuple

from ..progress import checkpoint
from ..text import html
from .data_files import data_tables
from .layout import Heading, Notes, Sentence, as_html
from .spreadsheet import as_csv

SCRIPT_FILE = "growth_fit.py"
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


class Labels(NamedTuple):
    title: str
    x: str
    y: str


def figure_of(result: Any, labels: Labels | None = None) -> Any:
    """A ranking is a DataFrame, whose ``plot`` is pandas's."""
    from .figures.style import label, label_all

    figure = result.plot_curves() if hasattr(result, "plot_curves") else result.plot()
    if labels is not None and figure.get_supxlabel():
        label_all(figure, labels.x, labels.y, labels.title)
    elif labels is not None:
        label(figure.axes[0], labels.x, labels.y, labels.title)
    return figure


def picture_of(result: Any, kind: str, labels: Labels | None = None, dpi: int = 300) -> bytes:
    from .figures.style import as_bytes

    return as_bytes(figure_of(result, labels), kind, dpi)


def method_lines(result: Any) -> list[str]:
    """The statement, and then the references with the credit for the data."""
    return [line for line in (*result.methods.splitlines(), result.data.source) if line]


def files_of(result: Any, labels: Labels | None = None, remarks: Sequence[str] = ()) -> dict[str, bytes]:
    """The script among them runs beside the others. ``remarks`` join the report and the method."""
    from .figures.style import as_bytes

    tables = {f"{name}.csv": table for name, table in result.tables().items()} | data_tables(result.data)
    files = {name: as_csv(table) for name, table in tables.items()}
    figures = {"figure": figure_of(result, labels)}
    if hasattr(result, "other_figures"):
        figures |= result.other_figures()
    if hasattr(result, "plot_residuals"):
        files["residuals.csv"] = as_csv(result.residuals)
        figures["residuals"] = result.plot_residuals()
    for (name, figure), kind in product(figures.items(), ("png", "svg", "pdf")):
        checkpoint()
        files[f"{name}.{kind}"] = as_bytes(figure, kind)
    statement, *references = method_lines(result)
    script = result.to_python("file")
    title = (labels and labels.title) or result.data.name
    return files | {
        "method.txt": _encoded("\n\n".join([statement, *remarks, *references]) + "\n"),
        SCRIPT_FILE: script.encode(),
        "report.html": _encoded(_report(result, title, files, remarks, script)),
    }


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def _report(result: Any, title: str, files: Mapping[str, bytes], remarks: Sequence[str], script: str) -> str:
    """One HTML page that needs no other file."""
    data = result.data
    about_data = [f"{data.name}: {data.summary}.", *data.notes, data.source]
    parts = [
        _image("The figure", files["figure.png"]),
        _image("The posterior", files["posterior.png"]) if "posterior.png" in files else "",
        Notes(remarks).html(),
        result._repr_html_(),
        Heading("Residuals").html() + _image("The residuals", files["residuals.png"])
        if "residuals.png" in files
        else "",
        as_html([Heading("Data"), *map(Sentence, filter(None, about_data))]),
        as_html([Heading("Method"), *map(Sentence, result.methods.splitlines())]),
        f"<h2>Script</h2>\n<pre>{html(script)}</pre>",
    ]
    return html_page(title, parts)


def _image(words: str, png: bytes) -> str:
    return f'<img alt="{words}" src="data:image/png;base64,{b64encode(png).decode()}">'


def html_page(title: str, parts: Sequence[str], style: str = "") -> str:
    """A page under this heading, from parts that are HTML already."""
    head = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n<body>",
        f"<h1>{html(title)}</h1>",
    ]
    return "\n".join([*head, *parts, "</body>\n</html>\n"])


def as_zip(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, body in files.items():
            entry = zipfile.ZipInfo(name, time.localtime()[:6])
            entry.external_attr = 0o100644 << 16  # an ordinary file that others may read
            archive.writestr(entry, body, zipfile.ZIP_DEFLATED)
    return content.getvalue()
