"""Take the work home: a figure, tables, the method in words, a script and a report."""

from base64 import b64encode
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...analysis.results import SCRIPT_FILE, Labels, Results
from ...errors import DataError
from ...reporting.report import as_zip
from ...reporting.script import DATA_FILE, needs_data_file, plain_table
from ...reporting.spreadsheet import as_csv
from ...text import html, html_notes
from ..core.download import download_link
from ..core.layout import button, row, show, styled
from ..core.panel import Panel
from ..core.saving.work import Work, to_bytes
from ..core.state import GrowthState, snapshot_of, store_of, work_of
from ..plots.canvas import age_label, size_label

# The clipboard is closed to pages served over plain HTTP, so the text is also selected, ready for Ctrl+C.
_COPY = (
    "const code = this.closest('.widget-html-content').querySelector('pre'); getSelection().selectAllChildren(code); "
    "navigator.clipboard?.writeText(code.textContent).then(() => this.textContent = 'Copied');"
)
_CONTENTS = "One zip: figure (PNG, SVG, PDF), tables, method, script, report and saved work."
_TITLES = {
    "models.csv": "Model comparison",
    "increments.csv": "Growth in a year",
    "indices.csv": "Values to quote",
    "group_estimates.csv": "Estimates by group",
    "group_predictions.csv": "Predictions by group",
    DATA_FILE: "Data for the script",
}


def _table_links(results: Results) -> str:
    tables = dict(results.tables)
    if needs_data_file(results.fit.data):
        tables[DATA_FILE] = plain_table(results.fit.data)
    links = []
    for name, table in tables.items():
        title = _TITLES.get(name) or name.removesuffix(".csv").replace("_", " ").capitalize()
        links.append(download_link(f"{title} (CSV)", name, as_csv(table)))
    return "".join(links)


def _everything(results: Results, labels: Labels, work: Work) -> tuple[bytes, str]:
    """The zip, and why it lacks the saved work, if it does."""
    files, problem = results.files(labels), ""
    try:
        files["work.growth.json"] = to_bytes(work)
    except DataError as error:
        problem = f"The zip holds no saved work. {error}"
    return as_zip(files), problem


class ExportPanel(Panel):
    """The present fit as a figure with editable labels, as tables, as a script and as a statement of its method.

    One download holds them all, with a report and the saved work. If the data have groups, they hold the comparison
    too. If the sliders are not at a fit, it is the best fit that Fit would give.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.ExportPanel(gw.GrowthState(gw.datasets.load("turbot")))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._shown: Results | None = None
        self._usual_labels = "", ""
        self._fields = [ipw.Text(description=name, continuous_update=False) for name in ("Title", "x axis", "y axis")]
        self._by_group = ipw.Checkbox(True, description="Compare the groups", indent=False)
        self._picture, self._zip, self._verdict = ipw.HTML(), ipw.HTML(), ipw.HTML()
        self._code, self._links, self._methods = ipw.HTML(), ipw.HTML(), ipw.HTML()
        self.on_control(self._by_group)
        for field in self._fields:
            field.layout.flex = "1 1 150px"
            self.on_control(styled(field, "gw-grow"), lambda _: self._draw())
        self._download = button("Download all", self.as_handler(self._pack), _CONTENTS, button_style="primary")
        # Progress stands beside the button. Above it, it would move the button away in the middle of a click.
        top = row(styled(self._download, "gw-fit"), self._by_group, self._zip, self.status_bar.progress)
        left, right = ipw.VBox([row(*self._fields), self._picture]), ipw.VBox([self._verdict, self._methods])
        self._results = ipw.VBox([styled(ipw.Box([left, right]), "gw-columns", "gw-roomy"), self._links, self._code])
        contents = styled(ipw.HTML(_CONTENTS), "gw-small")
        super().__init__(state, [top, contents, self.status_bar.message, self._results], **kwargs)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        self._zip.value = ""
        usual = age_label(now.data), size_label(now.data)
        if usual != self._usual_labels:  # an edited label would name the wrong unit
            self._usual_labels = self._fields[1].value, self._fields[2].value = usual
        has_groups = now.sample.tags is None and "group" in now.data.rows.used
        show(self._by_group, has_groups)
        by_group = has_groups and self._by_group.value
        if self.inputs_differ(now.fit_inputs, now.shown_fit, by_group):
            self._shown, self._download.disabled = None, True
            self.run_job(
                "Fitting",
                lambda: Results.of(now.shown_fit or now.fitted(), by_group),
                self._show,
                patience=0.02,
                results=self._results,
            )

    @property
    def _labels(self) -> Labels:
        return Labels(*(field.value for field in self._fields))

    def _show(self, results: Results) -> None:
        self._shown, self._download.disabled, script = results, False, results.script()
        copy = f'<button class="gw-action" onclick="{_COPY}">Copy as Python</button>'
        download = download_link("Script (.py)", SCRIPT_FILE, script.encode())
        self._code.value = f'<p>{copy}{download}</p><pre class="gw-code">{html(script)}</pre>'
        verdict = f"<p><b>{html(results.groups.conclusion)}</b></p>" if results.groups else ""
        self._verdict.value = verdict + html_notes(results.notes)
        statements, references = results.method
        stated = "".join(f"<p>{html(line)}</p>" for line in statements)
        cited = "".join(f'<p class="gw-small">{html(line)}</p>' for line in references)
        self._methods.value = f"<h4>The method</h4>{stated}{cited}"
        self._links.value = ""
        self._draw()

    def _draw(self) -> None:
        self._zip.value = ""
        self._start_drawing()

    def _start_drawing(self) -> None:
        if self._shown is not None:
            self._picture.add_class("gw-stale")
            work = partial(self._shown.picture, self._labels, "png", 160)
            self.run_job("Drawing", work, self._show_picture, patience=0)

    def _show_picture(self, png: bytes) -> None:
        address = f"data:image/png;base64,{b64encode(png).decode()}"
        self._picture.value = f'<img alt="The figure" style="width: 100%; max-width: 640px" src="{address}">'
        self._picture.remove_class("gw-stale")
        if self._shown is not None and not self._links.value:
            work = partial(_table_links, self._shown)
            self.run_job("Making the tables", work, partial(setattr, self._links, "value"), patience=0)

    def _pack(self) -> None:
        if self._shown is None:
            return
        work = work_of(self.state)

        def offer(packed: tuple[bytes, str]) -> None:
            content, problem = packed
            link = download_link("growth_results.zip", "growth_results.zip", content, at_once=True)
            self._zip.value = link + html_notes([problem] if problem else [])
            if not problem:
                store_of(self.state).saved = work.snapshot
            self._start_drawing()  # in case this job interrupted it

        self.run_job("Packing", partial(_everything, self._shown, self._labels, work), offer, patience=0)
