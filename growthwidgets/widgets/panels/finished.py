"""A finished result as it would be printed: its figure, its tables and its method, each to download."""

from base64 import b64encode
from collections.abc import Mapping
from typing import NamedTuple

import ipywidgets as ipw
import pandas as pd

from ...analysis.grotag import GrotagFit, grotag_script
from ...analysis.groups.result import interval_blocks
from ...analysis.mixed.result import MixedFit, mixed_script
from ...progress import checkpoint
from ...reporting.layout import Intervals, on_screen
from ...reporting.spreadsheet import as_csv
from ...text import html
from ...wording import for_screen
from ..core.download import download_link
from ..core.layout import styled


class Finished(NamedTuple):
    """The HTML of each part. Making it is slow, and belongs in a job."""

    picture: str
    links: str
    numbers: str
    method: str

    @classmethod
    def of(cls, result: GrotagFit | MixedFit, stem: str, intervals: Mapping[str, Intervals]) -> "Finished":
        """``intervals`` are by their headings, and the first are the result's own."""
        from ...reporting.figures.style import as_bytes

        checkpoint()
        figure = result.plot()
        png = as_bytes(figure, "png", 200)
        tables: dict[str, pd.DataFrame] = {"Estimates": next(iter(intervals.values()))}
        if isinstance(result, MixedFit):
            tables["Own values"] = result.units
            script = mixed_script(result, "script")
        else:
            script = grotag_script(result, "script")
        links = [
            download_link("Figure (PNG)", f"{stem}.png", png),
            download_link("Figure (PDF)", f"{stem}.pdf", as_bytes(figure, "pdf")),
            download_link("Script (.py)", f"{stem}.py", script.encode()),
        ]
        for title, table in tables.items():
            name = f"{stem}_{title.lower().replace(' ', '_')}.csv"
            links.append(download_link(f"{title} (CSV)", name, as_csv(table.reset_index(allow_duplicates=True))))
        address = f"data:image/png;base64,{b64encode(png).decode()}"
        picture = f'<img alt="The figure" style="width: 100%; max-width: 560px" src="{address}">'
        numbers: str = on_screen(result)
        for heading, table in intervals.items():
            numbers += f"<h4>{html(heading)}</h4>{on_screen(interval_blocks(table))}"
        method = "".join(f'<p class="gw-small">{html(for_screen(line))}</p>' for line in result.methods.splitlines())
        return cls(picture, "".join(links), numbers, method)


class FinishedView(ipw.Box):
    def __init__(self) -> None:
        self._picture, self._links, self._numbers = ipw.HTML(), ipw.HTML(), ipw.HTML()
        super().__init__([ipw.VBox([self._picture, self._links]), self._numbers])
        styled(self, "gw-finished")

    def show(self, finished: Finished) -> None:
        self._picture.value, self._links.value = finished.picture, finished.links
        self._numbers.value = finished.numbers + finished.method
