"""The three rules of the screen, checked from outside against a plain record of what the user chose."""

import contextlib
import io
import os
import re
import tempfile
import zipfile
from pathlib import Path

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest
from support.widgets import control, downloads, open_title, text, visible, walk

import growthwidgets as gw
from growthwidgets.data.kinds import sources_of
from growthwidgets.models.holds import general_name
from growthwidgets.widgets.controls.notices import Notices
from growthwidgets.widgets.core.choices.settings import size_of_the_form

# For each kind of choice, the actions by which the user changes it, and the words of a notice that it gave way.
KINDS = {
    "errors": (
        "Errors|Use .* errors|Correct for|Go fishing|.*, (normal|proportional|lognormal|varying|varying_cv)$",
        "errors are now",
    ),
    "weights": ("Weights", "Every fish now counts"),
    "method": ("Tags|Ages misread|Estimate ageing|Allow for ageing|Use Laslett|Correct for|Go fishing", "no longer"),
    "prior": ("Prior|Hold|✕|prior box|drag", "prior on"),
    "pin": ("Pin curve|Unpin", "pinned curve"),
    "hold": ("Hold|Prior|Release|row of the AIC table", "hold on|is now held at"),
    "value of a hold": ("Hold|Prior|Release|row of the AIC table|slider|drag", "hold on|is now held at"),
    "size": ("Age at (a )?size|size box|slider Lᵣ|drag|Form", "chosen size"),
    "separate": ("switch|As the tests select", "switches under Groups"),
    "random": ("tick", "ticks under Random effects"),
    "title": ("Title", "figure's title"),
    "x_label": ("x axis", "axis labels"),
    "y_label": ("y axis", "axis labels"),
    "criterion": ("Rank by", None),
    "compare_groups": ("Compare the groups", None),
    "fishing_correct": ("Correct for", None),
    "fishing_n": ("Fish caught", None),
    "left out": ("Leave (it |them )?out|Bring|without|restore", r"rows? left out"),
    "design": ("How were|design box|Set a size limit|Allow for|drag|Correct for|Go fishing", "sampling design"),
}
GOES_BACK = "Undo|Redo|Back to my data"
# The panels whose tables are made by a job.
SLOW_PANELS = (gw.AICTable, gw.GroupsPanel, gw.MixedPanel, gw.UncertaintyPanel, gw.ExportPanel, gw.GrotagPanel)


def in_force(state):
    """The choices that bind the results now, by kind and by what they are about."""
    now = state.snapshot
    found = {("errors",): now.errors, ("weights",): now.weights}
    found |= {(kind,): value for kind, value in now.settings.items() if kind in KINDS}
    found |= {("method", name): value for name, value in now.sample.method.arguments.items()}
    found |= {("prior", name): ends for name, ends in now.priors.items()}
    if now.pinned:
        found["pin",] = now.pinned.params
    if size := size_of_the_form(now) or now.settings.get("legal_size"):
        found["size",] = size
    for name, value in now.held.items():
        found["hold", general_name(now.model, name)] = True
        found["value of a hold", general_name(now.model, name)] = f"{value:.8g}"
    ages = sources_of(now.data).get("ages")
    if ages is not None and ages.design is not None:
        found["design",] = ages.design
    return found


def lines(data, rows):
    return {(data.origin.reader, id(data.origin.frame), line) for line in data.origin.lines_of(rows.index.to_numpy())}


class ChoicesLast:
    """Rule 1. A choice changes only by an action that is about it, or with a notice that names it."""

    def __init__(self, explorer):
        self.explorer = explorer
        self.chosen = in_force(explorer.state)
        self.left_out = set()
        self.earlier = [(explorer.state.snapshot, self.chosen, self.left_out)]

    def check(self, action):
        state = self.explorer.state
        found = in_force(state)
        parts = list(sources_of(state.data).values())
        in_use = set().union(*(lines(part, part.frame) for part in parts))
        if re.match(GOES_BACK, action):
            self._go_back(found)
        for key, value in self.chosen.items():
            if found.get(key) != value:
                assert self._explains(action, key[0]), f"{key} was {value}, and is silently {found.get(key)}"
        if self.left_out & in_use:
            assert self._explains(action, "left out"), f"these lines are silently back: {self.left_out & in_use}"
        tables = {id(part.origin.frame) for part in parts}
        still_out = {line for line in self.left_out - in_use if line[1] in tables}
        if action == "Bring all back" or action == "restore":
            still_out = set()
        self.left_out = still_out.union(*(lines(part, part.left_out) for part in parts))
        self.chosen = found
        self.earlier.append((state.snapshot, self.chosen, self.left_out))

    def _go_back(self, found):
        """To all that was chosen at some earlier time. The simulator's own controls stay as they are."""

        def own(choices):
            return {key: value for key, value in choices.items() if KINDS[key[0]][1]}

        data = self.explorer.state.data
        matching = [out for then, chosen, out in self.earlier if then.data is data and own(chosen) == own(found)]
        assert matching, f"the user never chose {found}"
        self.chosen = found
        self.left_out = matching[-1]

    def _explains(self, action, kind):
        actions, words = KINDS[kind]
        notices = " ".join(text(part) for part in visible(self.explorer) if isinstance(part, Notices))
        return re.match(actions, action) or (words and re.search(words, notices, re.IGNORECASE))


def results_in_view(widget):
    """The rows of every table that is neither hidden nor dimmed."""
    rows = set()
    dimmed = {inner for part in walk(widget) if "gw-stale" in part._dom_classes for inner in walk(part)}
    for part in visible(widget):
        if isinstance(part, ipw.HTML) and part not in dimmed:
            rows.update(re.findall(r'<tr>.*?</tr>|<div class="gw-cells">.*?</div>', part.value))
    return {re.sub(r"<[^>]*>", " ", row) for row in rows}


def check_results(explorer):
    """Rule 2. Whatever the open panel shows, a new panel on the same state shows too. Jobs must end in time."""
    panel = explorer._panels.get(open_title(explorer))
    if not isinstance(panel, SLOW_PANELS) or not (shown := results_in_view(panel)):
        return False
    fresh = type(panel)(explorer.state)
    try:
        stale = shown - results_in_view(fresh)
    finally:
        fresh.close()
    assert not stale, f"these rows are not of the present inputs: {stale}"
    return True


def run_script(files, name="growth_fit.py"):
    """The variables that a script leaves, when it runs in a folder with only these files."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        for file, content in files.items():
            Path(folder, file).write_bytes(content)
        os.chdir(folder)
        try:
            exec(compile(files[name], name, "exec"), variables := {})
        finally:
            os.chdir(before)
    return variables


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def download_all(panel):
    control(panel, "Download all").click()
    return unzipped(downloads(panel)["growth_results.zip"])


def check_download(panel):
    """Rule 3. The zip's script, its tables and its saved work are of the fish and the model on the screen."""
    if control(panel, "Download all").disabled:
        assert re.search("gw-error|Cancelled", " ".join(w.value for w in visible(panel) if isinstance(w, ipw.HTML)))
        return False
    state = panel.state
    files = download_all(panel)
    seen = state.snapshot.fitted()
    for script in run_script(files), run_script({"growth_fit.py": downloads(panel)["growth_fit.py"]}):
        again = script["fit"]
        assert (again.n, again.errors, again.weights) == (seen.n, state.errors, state.weights)
        assert (again.tag_method, again.ageing_error) == (state.tag_method, state.ageing_error)
        assert again.fixed == pytest.approx(seen.fixed)
        assert again.log_likelihood == pytest.approx(seen.log_likelihood, abs=1e-3, nan_ok=True)
    estimates = pd.read_csv(io.BytesIO(files["estimates.csv"]), index_col=0)["estimate"]
    for name in again.params.keys() & set(estimates.index):
        assert np.isclose(estimates[name], again.params[name], rtol=1e-2, atol=1e-4), name
    separate = state.snapshot.settings.get("separate")
    if separate is not None and "groups" in script:
        reported = script.get("chosen", script["groups"].fit)
        assert set(reported.estimate.sharing.separate) == set(separate) - state.fixed
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "work.growth.json").write_bytes(files["work.growth.json"])
        opened = gw.GrowthState.load(Path(folder, "work.growth.json"))
    assert in_force(opened) == in_force(state)
    assert opened.data.n == state.data.n
    return True
