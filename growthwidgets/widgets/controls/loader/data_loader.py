"""Bring data in: an example, an upload or pasted cells."""

import os
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as ipw
import numpy as np

from ....analysis.forms import covered
from ....data import GrowthData, datasets
from ....data.kinds import AnyData
from ....data.labels import as_list, as_text
from ....data.reading.columns.companions import several_species
from ....data.reading.files.sources import SeveralTables, is_saved_work, open_table
from ....data.recipe import Recipe
from ....data.source import has_several_groups, row_ids
from ....data.table import Table
from ....data.tags import TagData
from ....errors import DataError, FitError
from ....fitting.search import require_growth
from ....text import html, html_notes, html_table
from ....wording import for_screen, sentences
from ...core.fallback import workable_model, workable_sample
from ...core.layout import button, close_tree, offer, row, show, styled
from ...core.panel import Panel
from ...core.saving.files import names_saved_work, read_file
from ...core.state import GrowthState, open_from_bytes, store_of
from .nearby import TABLE_SUFFIXES, nearby_files
from .pairing import Pairing
from .question import Answer, Question, answers
from .recipe_form import RecipeForm

_FORMATS = ",".join([*TABLE_SUFFIXES, ".json"])

Attempt = tuple[Recipe | None, GrowthData | TagData | DataError, list[Answer]]


def _upload_hint() -> str:
    limit = os.environ.get("GROWTHWIDGETS_UPLOAD_MB")
    if limit:
        return f"CSV, text or Excel, zipped or not, up to {limit} MB."
    return "CSV, text or Excel, zipped or not. This server may drop uploads over 10 MB without a word; zip those first."


class DataLoader(Panel):
    """Load an example or a file beside the notebook, upload or paste; then pick columns, filter rows and convert.

    It shows a preview, and what was left out and why. A load that fails says why, and keeps the data,
    their pickers and the sliders. A table that can be read in several ways is shown in each, to choose from.
    Tag returns are recognised, and can be fitted together with the ages that were loaded before or after them.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> loader = gw.DataLoader(gw.GrowthState())
    """

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        catalog = datasets.catalog()
        titles = [
            f"{title}{'' if bundled else ' (download)'}" for title, bundled in catalog[["title", "bundled"]].values
        ]
        self._examples = list(zip(titles, catalog.index, strict=True))
        self._example = ipw.Dropdown(description="Example", options=[("choose…", ""), *self._examples])
        self._upload = ipw.FileUpload(description="Upload a file", accept=_FORMATS)
        self._paste = ipw.ToggleButton(description="Paste cells")
        self._pasted = ipw.Textarea(placeholder="Paste cells from a spreadsheet here, with their headers.", rows=5)
        self._paste_row = row(
            styled(self._pasted, "gw-grow"), button("Use these cells", self.as_handler(self._use_pasted))
        )
        self._form = RecipeForm(self, self._load)
        self._question = Question(self, self._load)
        self._pairing = Pairing(self, self._adopt, self._show_part)
        self._summary = ipw.HTML()
        self._preview = styled(ipw.HTML(), "gw-scroll")
        # A table that could not be read has pickers of its own, so that those of the data in use stay.
        self._trial = styled(ipw.Box(), "gw-columns", "gw-trial")
        self._discard = button("Discard", self.as_handler(self._show_part), "Go on with the data in use")
        self._by_species = button(
            "Fit each species", self.as_handler(self._group_by_species), "Make the species the groups"
        )
        self._species: tuple[Recipe, str] | None = None
        show(self._paste_row, False)
        self.on_control(self._example, self._use_example)
        self.on_control(self._upload, self._use_upload)
        self.on_control(self._paste, lambda pressed: show(self._paste_row, pressed))
        super().__init__(
            state,
            [
                row(self._upload, self._paste, self._example),
                styled(ipw.HTML(html(_upload_hint())), "gw-small"),
                self._paste_row,
                self.status_bar,
                self._question,
                self._trial,
                row(self._by_species, self._discard),
                self._pairing,
                styled(ipw.Box([self._form, ipw.VBox([self._summary, self._preview])]), "gw-columns"),
            ],
            **kwargs,
        )
        self.observe(lambda _: self.request_refresh(), "active")  # a file may have been added meanwhile

    def refresh(self) -> None:
        if "data" not in self.state_changes:
            if "controls" in self.state_changes:
                self._fill_menu()
            return
        data = self.state.data
        self._pairing.refresh()
        self._show_part()
        credit = f'<p class="gw-small">{html(for_screen(data.source))}</p>' if data.source else ""
        heading = f"<p>In use: <b>{html(data.name)}</b>, {html(data.summary)}.</p>"
        self._summary.value = heading + credit + html_notes(data.notes)

    def _show_part(self) -> None:
        self.cancel_job()
        self.status_bar.clear_error()
        self._question.show([])
        self._show_trial()
        show(self._discard, False)
        recipe = Recipe.of(self._pairing.part)
        if recipe.mass is None:
            self._form.fitted_relation.fit_to(self._pairing.part)
        self._show_recipe(recipe)
        self._offer_each_species(recipe, row_ids(self._pairing.part).to_numpy() // self._pairing.part.origin.width)
        self._fill_menu()

    def _fill_menu(self) -> None:
        files = nearby_files()
        options = [("choose…", ""), *((f"File: {path.name}", path) for path in files), *self._examples]
        recipe = Recipe.of(self._pairing.part)
        in_use = next((path for path in files if str(path) == recipe.table.path), "")
        offer(self._example, options, recipe.example or in_use)

    def _show_recipe(self, recipe: Recipe, asked: Collection[str] = ()) -> None:
        self._form.show(recipe, asked)
        self._preview.value = _first_rows(recipe.table)

    def _offer_each_species(self, recipe: Recipe | None, rows: np.ndarray | None = None) -> None:
        """``rows`` are those of the table that are in use; by default all."""
        self._species = None
        if recipe is not None:
            column = several_species(recipe.table, np.arange(len(recipe.table.frame)) if rows is None else rows)
            if column is not None and column not in as_list(recipe.arguments.get("group")):
                self._species = recipe, column
        show(self._by_species, self._species)

    def _group_by_species(self) -> None:
        if self._species is not None:
            recipe, column = self._species
            self._load(
                lambda: recipe.changing(group=column), "Each species has its own curve under Compare ▸ Each group."
            )

    def _show_trial(self, *parts: ipw.Widget) -> None:
        before = self._trial.children
        self._trial.children = parts
        show(self._trial, parts)
        close_tree(before)

    def _show_failed(self, recipe: Recipe | None, asked: Collection[str]) -> None:
        in_use = Recipe.of(self._pairing.part)
        is_an_edit = recipe is not None and recipe.table.frame is in_use.table.frame
        if recipe is not None and is_an_edit:
            self._show_recipe(recipe, asked)
        else:
            self._show_recipe(in_use)
        if recipe is not None and not is_an_edit:
            form = RecipeForm(self, self._load)
            form.show(recipe, asked)
            self._show_trial(form, styled(ipw.HTML(_first_rows(recipe.table)), "gw-scroll"))
        show(self._discard, recipe is not None)
        self._offer_each_species(recipe if "where" in asked else None)

    def _use_example(self, name: str | Path) -> None:
        if isinstance(name, Path) and names_saved_work(name):
            self._example.index = 0  # so that it can be chosen again, to start afresh
            self._open_work(name.name, read_file(name))
        elif isinstance(name, Path):
            self._load(lambda: Recipe.for_new(open_table(name)))
        elif name:
            self.run_job("Loading", lambda: datasets.load(name), self._adopt)

    def _use_upload(self, files: tuple[Any, ...]) -> None:
        if files:
            content = bytes(files[0]["content"])
            name = files[0]["name"]
            self._upload.value = ()  # frees the memory, and lets the same file be chosen again
            if names_saved_work(name) or is_saved_work(content):
                self._open_work(name, content)
                return
            self._load(lambda: Recipe.for_new(replace(open_table(content, name=name), path=name)))

    def _open_work(self, name: str, content: bytes) -> None:
        self.cancel_job()
        open_from_bytes(self.state, content, name)

    def _use_pasted(self) -> None:
        text = self._pasted.value + "\n"
        self._load(lambda: Recipe.for_new(open_table(text)))

    def _load(self, make: Callable[[], Recipe], *notices: str) -> None:
        self._question.show([])
        self.run_job("Reading", lambda: _attempt(make), partial(self._settle, notices=notices), patience=0.2)

    def _settle(self, attempt: Attempt, notices: tuple[str, ...] = ()) -> None:
        """Use the data; or keep the table on show, so that the user can answer the error with the pickers."""
        recipe, outcome, offered = attempt
        try:
            if isinstance(outcome, DataError):
                raise outcome
            self._adopt(self._pairing.in_place(outcome), notices)
        except (DataError, FitError) as error:
            self._show_failed(recipe, [name for answer in offered for name in answer.choice])
            self._question.show(offered)
            self.status_bar.show_error(type(error)(sentences(error, "The previous data are still in use.")))

    def _adopt(self, data: AnyData, notices: tuple[str, ...] = ()) -> None:
        now = self.state.snapshot
        sample, notes = workable_sample(data, now.errors, now.weights, now.sample.method, ())
        model, model_notes = workable_model(sample, self.state.model)
        means = sample.objective.means
        if not has_several_groups(data):  # mixed species need not grow with age together
            require_growth(means, free=min(3, model.count_estimated()))
        adopted = now.on_new_data(sample, covered(model, means))
        store_of(self.state).move({}, start=adopted, notices=notices + notes + model_notes)


def _first_rows(table: Table) -> str:
    head = table.frame.iloc[:6, :40].map(lambda cell: as_text(cell)[:40])
    caption = f'<p class="gw-small">The first of {len(table.frame):,} rows in {html(table.name)}:</p>'
    return caption + html_table(list(head.columns), head.to_numpy(), left=0)


def open_source(loader: DataLoader, source: Any) -> bool:
    """Load what the explorer was given, before it is shown. Say whether that worked."""
    before = loader.state.data
    active = loader.active
    loader.active = True  # a later first refresh would replace the question or the error

    def load() -> None:
        try:
            if names_saved_work(source):
                open_from_bytes(loader.state, read_file(source))
            else:
                loader._settle(_attempt(lambda: Recipe.for_new(open_table(source))))
        except (DataError, FitError) as error:  # if raised, it would go with the refresh that showing the page brings
            loader.status_bar.show_error(error)

    loader.as_handler(load)()
    loader.active = active
    return loader.state.data is not before


def _attempt(make: Callable[[], Recipe]) -> Attempt:
    try:
        recipe = make()
    except DataError as error:
        if not isinstance(error, SeveralTables) or error.table is None:
            return None, error, []
        recipe = Recipe(error.table)
        return recipe, error, answers(recipe, error)
    try:
        return recipe, recipe.build(), []
    except DataError as error:
        if recipe.is_guess and error.reader == "read_tags":
            return _attempt(lambda: Recipe(recipe.table, reader="read_tags"))
        return recipe, error, answers(recipe, error)
