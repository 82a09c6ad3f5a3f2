"""Take the work home: a figure, tables, the method in words, a script and a report."""

from base64 import b64encode
from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from ...analysis.comparison.ranking import CRITERION_LABELS
from ...analysis.fit import Fit
from ...analysis.study import Choices, Study, has_groups
from ...errors import DataError
from ...reporting.data_files import data_tables
from ...reporting.download import SCRIPT_FILE, Labels, as_zip, files_of, method_lines, picture_of
from ...reporting.layout import on_screen
from ...reporting.script import too_long_to_show
from ...reporting.spreadsheet import as_csv
from ...text import html, html_notes, listed, number
from ...wording import for_screen
from ..core.choices.priors import own_priors
from ..core.choices.settings import ALL_CURVES, BY_GROUP, CRITERION, SEPARATE, TITLE, X_LABEL, Y_LABEL, legal_size
from ..core.download import download_link
from ..core.layout import button, row, show, styled
from ..core.note_list import NoteList
from ..core.panel import Panel
from ..core.saving.work import Work, to_bytes
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, mark_saved, work_of
from ..plots.canvas import age_label, size_label
from .finished import table_title

# The clipboard is closed to pages served over plain HTTP, so the text is also selected, ready for Ctrl+C.
_COPY = (
    "const code = this.closest('.widget-html-content').querySelector('pre'); getSelection().selectAllChildren(code); "
    "navigator.clipboard?.writeText(code.textContent).then(() => this.textContent = 'Copied');"
)
_SAME_CURVE = 1e-5  # relative difference in size; two searches for one optimum agree more closely
_CONTENTS = "One zip: figure (PNG, SVG, PDF), tables, method, script, report and saved work."


def _links(study: Study) -> str:
    """The script that is offered alone holds its fish, and so runs in any folder."""
    links = [download_link("Script (.py)", SCRIPT_FILE, study.to_python("script").encode())]
    for name, table in study.tables().items():
        links.append(download_link(f"{table_title(name)} (CSV)", f"{name}.csv", as_csv(table)))
    if too_long_to_show(study.data):
        for name, table in data_tables(study.data).items():
            links.append(download_link(f"{name}, for the script below", name, as_csv(table)))
    return "".join(links)


def _finished(now: Snapshot, choices: Choices) -> Study:
    study = Study.of(now.fitted(), choices)  # as the script will: a Live fit only searches near the sliders
    _ = study.estimates, study.notes  # which may need a profile, and so belong in the job
    return study


def _remarks(now: Snapshot, fit: Fit) -> list[str]:
    """The curve on the screen is not the one that leaves, unless the sliders are at the best fit."""
    with np.errstate(all="ignore"):
        if np.allclose(now.objective.predict(now.curve), fit.estimate.predicted, rtol=_SAME_CURVE, atol=0):
            return []
    values = listed(f"{p.symbol} = {number(now.params[p.name])}" for p in now.model.main_parameters())
    return [f"The sliders, at {values}, are not at the best fit. These results are of the best fit, which Fit gives."]


def _everything(study: Study, labels: Labels, work: Work) -> tuple[bytes, str]:
    """The zip, and why it lacks the saved work, if it does."""
    files = files_of(study, labels, _remarks(work.snapshot, study.fit))
    problem = ""
    try:
        files["work.growth.json"] = to_bytes(work)
    except DataError as error:
        problem = f"The zip holds no saved work. {error}"
    return as_zip(files), problem


class ExportPanel(Panel):
    """The present fit as a figure with editable labels, as tables, as a script and as a statement of its method.

    One download holds them all, with a report and the saved work. If the data have groups, they hold the comparison
    too, with the switches of `GroupsPanel`. It is always the best fit, and says so if the sliders are elsewhere.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> panel = gw.ExportPanel(gw.GrowthState(gw.datasets.load("turbot")))
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._shown: Study | None = None
        self._drawn_with: Labels | None = None
        self._fields = [ipw.Text(description=name, continuous_update=False) for name in ("Title", "x axis", "y axis")]
        self._by_group = ipw.Checkbox(True, description="Compare the groups", indent=False)
        self._picture = ipw.HTML()
        self._zip = ipw.HTML()
        self._verdict = ipw.HTML()
        self._code = ipw.HTML()
        self._links = ipw.HTML()
        self._methods = ipw.HTML()
        self._estimates = ipw.HTML()
        self._remarks = ipw.HTML()
        self._notes = NoteList(self)
        self.keep_choice(self._by_group, BY_GROUP.key)
        self.keep_choice(self._fields[0], TITLE.key)
        self.keep_choice(self._fields[1], X_LABEL.key, lambda: age_label(state.data))
        self.keep_choice(self._fields[2], Y_LABEL.key, lambda: size_label(state.data))
        for field in self._fields:
            styled(field, "gw-grow").layout.flex = "1 1 150px"
        self._download = button("Download all", self.as_handler(self._pack), _CONTENTS, button_style="primary")
        # Progress stands beside the button. Above it, it would move the button away in the middle of a click.
        top = row(styled(self._download, "gw-fit"), self._by_group, self._zip, self.status_bar.progress)
        left = ipw.VBox([row(*self._fields), self._picture, self._methods])
        right = ipw.VBox([self._remarks, self._verdict, self._notes, self._estimates])
        self._results = ipw.VBox([styled(ipw.Box([left, right]), "gw-columns", "gw-roomy"), self._links, self._code])
        contents = styled(ipw.HTML(_CONTENTS), "gw-small")
        super().__init__(state, [top, contents, self.status_bar.message, self._results], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        self._zip.value = ""
        offers_groups = has_groups(now.data)
        show(self._by_group, offers_groups)
        choices = Choices(offers_groups and self._by_group.value, SEPARATE.of(now), legal_size(now))
        choices = choices._replace(all_curves=ALL_CURVES.of(now, False), priors=tuple(own_priors(now).items()))
        if CRITERION.of(now) in CRITERION_LABELS:
            choices = choices._replace(criterion=CRITERION.of(now))
        if self.inputs_differ(now.fit_inputs, choices):
            self._shown = None
            self._download.disabled = True
            self.run_job("Fitting", partial(_finished, now, choices), self._show, patience=0.02, results=self._results)
        elif self._shown is not None:
            self._remarks.value = html_notes(_remarks(now, self._shown.fit))
            if self._labels != self._drawn_with:
                self._start_drawing()

    @property
    def _labels(self) -> Labels:
        return Labels(*(field.value for field in self._fields))

    def _show(self, study: Study) -> None:
        self._shown = study
        self._download.disabled = False
        script = study.to_python("file" if too_long_to_show(study.fit.data) else "source")
        copy = f'<button class="gw-action" onclick="{_COPY}">Copy as Python</button>'
        self._code.value = f'<p>{copy}</p><pre class="gw-code">{html(script)}</pre>'
        verdict = f"<p><b>{html(study.groups.conclusion)}</b></p>" if study.groups else ""
        self._verdict.value = verdict
        self._notes.show(study.notes)
        self._remarks.value = html_notes(_remarks(self.state.snapshot, study.fit))
        self._estimates.value = f"<h4>The estimates</h4>{on_screen(study.estimates)}"
        statement, *references = method_lines(study)
        stated = f"<p>{html(for_screen(statement))}</p>"
        cited = "".join(f'<p class="gw-small">{html(line)}</p>' for line in references)
        self._methods.value = f"<h4>The method</h4>{stated}{cited}"
        self._links.value = ""
        self._start_drawing()

    def _start_drawing(self) -> None:
        if self._shown is not None:
            self._drawn_with = self._labels
            work = partial(picture_of, self._shown, "png", self._labels, 160)
            self.run_job("Drawing", work, self._show_picture, patience=0, results=self._picture)

    def _show_picture(self, png: bytes) -> None:
        address = f"data:image/png;base64,{b64encode(png).decode()}"
        self._picture.value = f'<img alt="The figure" style="width: 100%; max-width: 640px" src="{address}">'
        if self._shown is not None and not self._links.value:
            work = partial(_links, self._shown)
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
                mark_saved(self.state, work.snapshot)
            self._start_drawing()  # in case this job interrupted it

        self.run_job("Packing", partial(_everything, self._shown, self._labels, work), offer, patience=0)
