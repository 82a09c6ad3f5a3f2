"""The one source of truth that all widgets share."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import traitlets

from ...analysis.fit import Fit
from ...arguments import as_numbers
from ...data import GrowthData, datasets
from ...data.designs import Design
from ...data.first_designs import with_design
from ...data.kinds import AnyData, as_any_data
from ...data.tags import JointData, TagData, read_tags
from ...errors import DataError, FitError
from ...fitting.error_models import ERRORS, WEIGHTS
from ...fitting.method import METHOD_ARGUMENTS, TAG_METHODS, Method
from ...fitting.sample import Sample
from ...fitting.tags.unplaced import original_of
from ...models import Model, as_model
from ...models.holds import foreign_parameters, general_name, translated
from ...notes import Remedy
from ...reporting.own_model import is_own
from ...text import quoted
from .choices.priors import checked_priors
from .choices.settings import LEGAL_SIZE, SETTINGS, size_of_the_form
from .fallback import workable_model, workable_sample
from .remedies import changes_for
from .saving.files import read_file, write_file
from .saving.work import Work, from_bytes, models_of, to_bytes
from .snapshot import INPUTS, Snapshot
from .store import Store

FIRST_EXAMPLE = "simulated_walleye"


class Event(NamedTuple):
    serial: int  # traitlets reports only a value that differs from the last
    names: frozenset[str]


def _ages_or_tags(source: Any) -> AnyData:
    try:
        return as_any_data(source)
    except DataError as error:
        if error.reader != "read_tags" or hasattr(source, "read"):  # an open file has been used up
            raise
    return read_tags(source)


def _with_holds(now: Snapshot, fixed: Any) -> tuple[Snapshot, dict[str, Any]]:
    """The snapshot with these holds and no others, and the values that they give to its parameters."""
    if not isinstance(fixed, Mapping):
        return replace(now, carried={}).with_fixed([fixed] if isinstance(fixed, str) else fixed), {}
    foreign = {p.name: p.checked(fixed[p.name]) for p in foreign_parameters(now.model, fixed)}
    held = translated(now.model, foreign, now.model)
    carried = {name: value for name, value in held.items() if name not in now.params}
    own = {name: value for name, value in {**fixed, **held}.items() if name not in foreign or name in now.params}
    return replace(now, carried=carried).with_fixed(own), own


class GrowthState(traitlets.HasTraits):
    """The data, the model and its parameters. Widgets on one state move together.

    Assign to a trait and every widget follows; observe one to follow the widgets. A value that makes no
    sense raises `DataError` or `FitError`, and changes nothing.

    Parameters
    ----------
    data
        `GrowthData`, `TagData`, ``[ages, tags]`` for a joint fit, or anything that `read` or `read_tags` takes.
        By default, a simulated sample of walleye.
    model
        A name or a model, as for `fit`.

    Attributes
    ----------
    data, model, errors, weights, tag_method, ageing_error
        As for `fit`. New data or another curve resets ``params`` to a rough guess. Data that differ only by
        ``without``, ``restore``, ``where``, ``merge_ages`` or ``sampled_by`` keep the curve and ``fixed``.
        A model, errors or weights that a change rules out give way to ones that work. The explorer and
        `ModelPicker` name every choice that gives way.
        In a joint fit, ``data.ages`` and ``data.tags`` are the two sources.
    params : dict
        The values on the sliders. Replace the dict; a change made inside it is not noticed.
    fixed : frozenset
        The names of the parameters that a fit holds. A dict sets their values too. In another form of the curve a
        hold stays in force, and stands under the sliders if that form has no such parameter.
    priors : dict
        Ranges, as for `posterior`, which the plot and the download then add. Fit still finds the best fit.
    live : bool
        Whether the other parameters follow, at their best, when one is changed.
    sse : float
        The sum of squares of ``params``. Read-only.
    fit : Fit or None
        The last fit of this model to these data. Read-only.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> state = gw.GrowthState(gw.datasets.load("turbot"))
    >>> state.params = {"L_inf": 33.0, "K": 0.28, "t0": -0.35}
    >>> round(state.sse, 2)
    0.56
    >>> state.model = "gompertz"
    >>> state.undo()
    True
    >>> round(state.predict(5), 1)
    25.6
    """

    data: Any = traitlets.Union([traitlets.Instance(kind) for kind in (GrowthData, TagData, JointData)])
    model = traitlets.Instance(Model)
    params = traitlets.Dict()
    fixed = traitlets.Instance(frozenset)
    errors = traitlets.Enum(tuple(ERRORS), "normal")
    weights = traitlets.Enum(WEIGHTS, "fish")
    tag_method = traitlets.Enum(TAG_METHODS, "fabens")
    ageing_error = traitlets.Any(None, allow_none=True)
    priors = traitlets.Dict()
    live = traitlets.Bool(False)
    sse = traitlets.Float(read_only=True)
    fit = traitlets.Instance(Fit, allow_none=True, read_only=True)

    # Fires once per change, after all traits agree.
    _event = traitlets.Any(Event(0, frozenset()))

    def __init__(self, data: Any = None, model: str | Model = "von_bertalanffy", **traits: Any) -> None:
        super().__init__()
        self._unannounced: frozenset[str] = frozenset()
        data = datasets.load(FIRST_EXAMPLE) if data is None else _ages_or_tags(data)
        with np.errstate(all="ignore"):
            first = Snapshot.rough(Sample.of(data), as_model(model))
        self._snapshots = Store(first, self._write_traits, lambda: self.live)
        self._write_traits(set(INPUTS))
        live = traits.pop("live", False)
        self.update(**traits)
        self.live = live
        self._snapshots.start_here()

    def __setattr__(self, name: str, value: Any) -> None:
        if name in INPUTS:
            self.update(**{name: value})
        else:
            super().__setattr__(name, value)

    def set_trait(self, name: str, value: Any) -> None:
        """For an input, the same as assignment."""
        if name not in INPUTS:
            super().set_trait(name, value)
        elif not (self._cross_validation_lock and value is getattr(self, name)):
            self.update(**{name: value})  # but not when traitlets, ending a hold, sets each trait to itself

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Assignments take effect at once, and widgets and observers hear of them at the end."""
        store = self._snapshots
        with store.changing():
            before = store.now
            history = copy(store.history)
            with super().hold_trait_notifications():
                try:
                    yield
                except traitlets.TraitError:  # traitlets will put the traits back, and the snapshot must agree
                    store.history = history
                    store.reset(before)
                    raise

    def notify_change(self, change: Any) -> None:
        if change["name"] == "_event":
            self._unannounced = frozenset()
        elif change["name"] == "live":
            self._announce({"live"})
        super().notify_change(change)

    def update(self, **traits: Any) -> None:
        """Set several traits as one change: any but ``live`` and those that are read-only."""
        unknown = [name for name in traits if name not in INPUTS]
        if unknown:
            raise TypeError(f"GrowthState has no input called {unknown[0]!r}.")
        with self._snapshots.changing():
            now = self._snapshots.now
            data = _ages_or_tags(traits.get("data", now.data))
            errors = traits.get("errors", now.errors)
            weights = traits.get("weights", now.weights)
            model = as_model(traits.get("model", now.model))
            method = Method.of(*(traits.get(name, getattr(now, name)) for name in METHOD_ARGUMENTS))
            notices: tuple[str, ...] = ()
            released = now.fixed if "fixed" in traits else ()
            if data is not now.data or (errors, weights, method) != (now.errors, now.weights, now.sample.method):
                sample, notices = workable_sample(data, errors, weights, method, traits)
                if "model" not in traits:
                    model, notes = workable_model(sample, model)
                    notices += notes
                now = now.on_new_data(sample, model, same_params="params" in traits)
            now = now.with_model(model)
            values = traits.get("params", {})
            if not isinstance(values, Mapping):
                raise FitError("params must be a dict, as in {**state.params, 'K': 0.3}.")
            if "fixed" in traits:
                now, held_values = _with_holds(now, traits["fixed"] or ())
                values = {**values, **held_values}
            # Given only some of the parameters, such as p and q, those are the ones meant.
            meant = values.keys() if values.keys() < now.params.keys() else ()
            priors = checked_priors(now.model, traits.get("priors") or {})
            replaced = [name for name in now.held if general_name(now.model, name) in priors]
            if replaced:
                now = now.holding({name: value for name, value in now.held.items() if name not in replaced})
            self._snapshots.move(values, meant, now, [*released, *replaced], notices)
            if "priors" in traits:
                self._snapshots.amend(priors=priors)

    def predict(self, ages: Any) -> Any:
        """The sizes that the sliders' curve gives at these ages: a number for one age, and else an array."""
        self._snapshots.now.sample.require_ages()
        ages = as_numbers("ages", ages)
        sizes = self._snapshots.now.sizes(ages.ravel()).reshape(ages.shape)
        return sizes if ages.ndim else float(sizes)

    @property
    def snapshot(self) -> Snapshot:
        """Everything as it is now, in one object that never changes, and so can be handed to a background job."""
        return self._snapshots.now

    def restore(self, snapshot: Snapshot) -> None:
        """Go to an earlier `snapshot`, with all its choices, as one step."""
        self._snapshots.replace_all(snapshot)

    def show_fit(self, fit: Fit) -> None:
        """Move the model, the sliders and the holds to a fit of the present data, errors and weights."""
        now = self._snapshots.now
        if fit.estimate.sample != now.sample:
            raise FitError("This fit is of other data, errors or weights than the state's. Set those first.")
        self._snapshots.show_fit(fit)

    def suggest(self, params: Mapping[str, float]) -> None:
        """Set several sliders, but leave those that are held, with a notice that says so."""
        self._snapshots.suggest(params)

    def choose(self, key: str, value: Any) -> None:
        """Keep a panel's choice in ``snapshot.settings``, where it is undone and saved. None takes it away.

        The value is a number, a string or a boolean. Start the key with the name of your panel.
        """
        if key not in SETTINGS and not isinstance(value, str | int | float | None):
            raise TypeError(f"A choice is a number, a string or a boolean, and not a {type(value).__name__}.")
        self._snapshots.choose(key, value)

    def apply(self, remedy: Remedy) -> None:
        """Make the change that a note advises and fit again, as one step.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> state = gw.GrowthState()
        >>> state.apply(gw.fit(state.data).notes[0].remedy)
        >>> state.errors
        'proportional'
        """
        with self._snapshots.changing():
            self.update(**changes_for(remedy, self._snapshots.now))
            self._snapshots.refit([remedy.remark] if remedy.remark else [])

    def undo(self) -> bool:
        """Take back the last step: a drag, a click or an assignment. Returns False if there is none."""
        return self._snapshots.undo()

    def redo(self) -> bool:
        """Make the step that was last undone again. Returns False if there is none."""
        return self._snapshots.redo()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table, the model, the sliders and all choices to one file, such as ``"walleye.growth.json"``.

        If that fails, it raises `DataError` and leaves any earlier file whole.
        """
        work = work_of(self)
        write_file(path, to_bytes(work))
        self._snapshots.saved = work.snapshot

    @classmethod
    def load(cls, path: str | os.PathLike[str], model: str | Model | Sequence[Model] | None = None) -> "GrowthState":
        """Open saved work. It needs no other file, and runs no code.

        A file holds no class of your own, so ``model`` supplies it; or a list, if the pinned curve has another.
        A ``model`` that the file does not use replaces the saved one. A damaged or newer file raises `DataError`.

        Examples
        --------
        >>> import tempfile
        >>> import growthwidgets as gw
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     gw.GrowthState(gw.datasets.load("turbot"), "gompertz").save(f"{folder}/turbot.growth.json")
        ...     gw.GrowthState.load(f"{folder}/turbot.growth.json").model.name
        'gompertz'
        """
        given = [] if model is None else model if isinstance(model, list | tuple) else [model]
        models = [as_model(one) for one in given]
        work = from_bytes(read_file(path), models)
        state = cls(work.snapshot.data)
        _show_work(state, work)
        if len(models) == 1 and not (is_own(models[0]) and type(models[0]) in map(type, models_of(work.snapshot))):
            state.update(model=models[0])
        state._snapshots.start_here()
        return state

    def _announce(self, changed: set[str]) -> None:
        self._unannounced |= changed  # of several events in one hold, only the last is delivered
        self._event = Event(self._event.serial + 1, self._unannounced)

    def _write_traits(self, changed: set[str]) -> None:
        now = self._snapshots.now
        shown = {"params": dict(now.params), "priors": dict(now.priors), "model": original_of(now.model)}
        with super().hold_trait_notifications():
            self._announce(changed)  # first, so that panels are up to date before an observer changes the state again
            for name in (*INPUTS, "fit"):  # in this order, so that a linked state gets a model before its params
                if name in changed:
                    super().set_trait(name, shown[name] if name in shown else getattr(now, name))
            self.set_trait("sse", self._snapshots.sse)


# What the explorer's frame and its controls need beyond the public members: files, the history and drags.


def store_of(state: GrowthState) -> Store:
    if not isinstance(state, GrowthState):
        raise TypeError(f"A widget takes a GrowthState, as in GrowthState(data), and not a {type(state).__name__}.")
    return state._snapshots


def work_of(state: GrowthState) -> Work:
    return Work(state._snapshots.now, state.live)


def save_to_bytes(state: GrowthState) -> bytes:
    """The file for a download. The work then counts as saved."""
    work = work_of(state)
    content = to_bytes(work)
    mark_saved(state, work.snapshot)
    return content


def mark_saved(state: GrowthState, snapshot: Snapshot) -> None:
    state._snapshots.saved = snapshot


def open_from_bytes(state: GrowthState, content: bytes, name: str = "") -> None:
    """Open saved work in this state as one step of undo. It may use a user's model that the state has now.

    Given the file's ``name``, a notice says that it opened: its data may look like those that were there.
    """
    work = from_bytes(content, models_of(state._snapshots.now))
    if name:
        notice = f"Opened {quoted(name)}, with its data, its curve and its choices as they were saved."
        work = work._replace(snapshot=replace(work.snapshot, notices=(notice,)))
    _show_work(state, work)


def _show_work(state: GrowthState, work: Work) -> None:
    with state._snapshots.changing():
        state._snapshots.open(work.snapshot)
        state.live = work.live


def has_unsaved_work(state: GrowthState) -> bool:
    """Whether anything differs from what was last saved, opened or started with."""
    return bool(state._snapshots.now.differences(state._snapshots.saved) - {"fit"})


def set_design(state: GrowthState, design: Design | None) -> None:
    """Change how the fish were sampled, as one step. With Live, the curve follows at its best."""
    store = store_of(state)
    with store.changing():
        data = with_design(state.data, design)
        if data is not state.data:
            state.update(data=data)
            if state.live:
                store.follow_live(store.now)


def set_legal_size(state: GrowthState, size: float) -> None:
    """Choose the size whose age is reported. A form that has L_r takes it too."""
    if not 0 < size < math.inf:
        raise FitError(f"The size cannot be {size:g}. Type one above 0.")
    store = store_of(state)
    with store.changing():
        if size_of_the_form(store.now) is not None:
            state.update(model=store.now.model.with_choice("L_r", size))
        store.choose(LEGAL_SIZE.key, float(size))


def follow(state: GrowthState, observer: Callable[[Any], None]) -> None:
    """Call a traitlets observer once for each change. The new value is an `Event`."""
    state.observe(observer, "_event")


def unfollow(state: GrowthState, observer: Callable[[Any], None]) -> None:
    with suppress(KeyError, ValueError):  # unobserve_all has removed it already
        state.unobserve(observer, "_event")
