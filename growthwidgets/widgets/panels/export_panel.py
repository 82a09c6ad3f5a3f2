"""Take the work home: a script, tables, and the method in words."""

from base64 import b64encode
from functools import partial
from typing import Any

import ipywidgets as ipw

from ...analysis.comparison import compare
from ...analysis.fit import Fit
from ...analysis.tables import estimates, predictions
from ...models import MODELS
from ...progress import part
from ...reporting.own_model import is_own
from ...reporting.script import DATA_FILE, needs_data_file, plain_table
from ...reporting.spreadsheet import as_csv
from ...text import html, html_notes
from ..core.layout import styled
from ..core.panel import Panel
from ..core.state import GrowthState, snapshot_of

# The clipboard is closed to pages served over plain HTTP, so the text is also selected, ready for Ctrl+C.
_COPY = (
    "const code = this.closest('.widget-html-content').querySelector('pre'); getSelection().selectAllChildren(code); "
    "navigator.clipboard?.writeText(code.textContent).then(() => this.textContent = 'Copied');"
)


def _link(label: str, name: str, content: bytes) -> str:
    address = f"data:application/octet-stream;base64,{b64encode(content).decode()}"
    return f'<a class="gw-action" download="{name}" href="{address}">{label}</a>'


def _files(fit: Fit) -> str:
    with part(0, 0.6):
        tables = {"Estimates": ("estimates.csv", estimates(fit)), "Predictions": ("predictions.csv", predictions(fit))}
    with part(0.6, 1):
        models = [*MODELS.values(), fit.model] if is_own(fit.model) else None
        ranking = compare(fit.data, models, "aicc", fit.errors, fit.weights)
    tables["Model comparison"] = "models.csv", ranking.reset_index()
    if needs_data_file(fit.data):
        tables["Data for the script"] = DATA_FILE, plain_table(fit.data)
    return "".join(_link(f"{label} (CSV)", name, as_csv(table)) for label, (name, table) in tables.items())


class ExportPanel(Panel):
    """The present fit as a Python script, as CSV tables, and as a statement of its method.

    If the sliders are not at a fit, it is the best fit that Fit would give.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.ExportPanel(gw.GrowthState())
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._code, self._links, self._methods = ipw.HTML(), ipw.HTML(), ipw.HTML()
        hint = styled(ipw.HTML("Every plot has PNG and SVG buttons in its corner."), "gw-small")
        self._results = ipw.VBox([self._code, self._links, hint, self._methods])
        super().__init__(state, [self._results, self.status_bar], **kwargs)

    def refresh(self) -> None:
        now = snapshot_of(self.state)
        if self.inputs_differ(now.fit_inputs, now.shown_fit):
            self.run_job(
                "Fitting", lambda: now.shown_fit or now.fitted(), self._show, patience=0.02, results=self._results
            )

    def _show(self, fit: Fit) -> None:
        script = fit.to_python()
        copy = f'<button class="gw-action" onclick="{_COPY}">Copy as Python</button>'
        download = _link("Script (.py)", "growth_fit.py", script.encode())
        self._code.value = f'<p>{copy}{download}</p><pre class="gw-code">{html(script)}</pre>'
        statement, *references = fit.methods.splitlines()
        cited = "".join(f'<p class="gw-small">{html(line)}</p>' for line in (*references, fit.data.source) if line)
        self._methods.value = f"<h4>The method</h4><p>{html(statement)}</p>{cited}{html_notes(fit.notes)}"
        self._links.value = ""
        self.run_job("Making the tables", partial(_files, fit), partial(setattr, self._links, "value"), patience=0)
