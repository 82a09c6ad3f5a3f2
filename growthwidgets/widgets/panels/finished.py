"""A finished result as it would be printed: its figure, its tables and its method, each to download."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any, NamedTuple

import ipywidgets as ipw

from ...progress import checkpoint
from ...reporting.layout import Intervals, interval_blocks, on_screen
from ...reporting.result import result_on_screen
from ...reporting.spreadsheet import as_csv
from ...text import html
from ...wording import for_screen
from ..core.download import download_link
from ..core.layout import styled

_TITLES = {
    "models": "Model comparison",
    "increments": "Growth in a year",
    "age_at_size": "Age at the chosen size",
    "indices": "Values to quote",
    "group_estimates": "Estimates by group",
    "group_predictions": "Predictions by group",
    "von_bertalanffy": "L∞ and K",
}


def table_title(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


class Finished(NamedTuple):
    """The HTML of each part. Making it is slow, and belongs in a job."""

    picture: str
    links: str
    numbers: str
    method: str

    @classmethod
    def of(cls, result: Any, stem: str, intervals: Mapping[str, Intervals]) -> "Finished":
        """``intervals`` are by their headings, and the first are the result's own."""
        from ...reporting.figures.style import as_bytes

        checkpoint()
        figure = result.plot()
        png = as_bytes(figure, "png", 200)
        script = result.to_python("script")
        links = [
            download_link("Figure (PNG)", f"{stem}.png", png),
            download_link("Figure (PDF)", f"{stem}.pdf", as_bytes(figure, "pdf")),
            download_link("Script (.py)", f"{stem}.py", script.encode()),
        ]
        for name, table in result.tables().items():
            links.append(download_link(f"{table_title(name)} (CSV)", f"{stem}_{name}.csv", as_csv(table)))
        address = f"data:image/png;base64,{b64encode(png).decode()}"
        picture = f'<img alt="The figure" style="width: 100%; max-width: 560px" src="{address}">'
        numbers: str = result_on_screen(result)
        for heading, table in intervals.items():
            numbers += f"<h4>{html(heading)}</h4>{on_screen(interval_blocks(table))}"
        method = "".join(f'<p class="gw-small">{html(for_screen(line))}</p>' for line in result.methods.splitlines())
        return cls(picture, "".join(links), numbers, method)


class FinishedView(ipw.Box):
    def __init__(self) -> None:
        self._picture = ipw.HTML()
        self._links = ipw.HTML()
        self._numbers = ipw.HTML()
        super().__init__([ipw.VBox([self._picture, self._links]), self._numbers])
        styled(self, "gw-finished")

    def show(self, finished: Finished) -> None:
        self._picture.value = finished.picture
        self._links.value = finished.links
        self._numbers.value = finished.numbers + finished.method
