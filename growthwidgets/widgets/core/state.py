"""The one source of truth that all widgets share."""

import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import traitlets

from ...analysis.fit import Fit, as_data
from ...data import GrowthData, datasets
from ...errors import FitError
from ...fitting.sample import ERRORS, WEIGHTS, Sample
from ...models import Model, as_model
from ...models.coordinates import Curve
from .jobs import Job
from .snapshot import Snapshot, same_measurements

FIRST_EXAMPLE = "simulated_walleye"
_INPUTS = ("data", "errors", "weights", "model", "fixed", "params")
_LIVE_PATIENCE = 0.04  # seconds that a drag may wait for the other parameters to follow


class GrowthState(traitlets.HasTraits):
    """The data, the model and its parameters. Widgets on one state move together.

    Assign to a trait and every widget follows; observe one to follow the widgets. A value that makes no
    sense raises `DataError` or `FitError`, and changes nothing.

    Parameters
    ----------
    data
        `GrowthData`, or anything that `read` takes. By default, a simulated sample of walleye.
    model
        A name or a model, as for `fit`.

    Attributes
    ----------
    data, model, errors, weights
        As for `fit`. New data or another curve resets ``params`` to a rough guess. Data that differ only by
        ``without``, ``restore``, ``where`` or ``merge_ages`` keep the curve and ``fixed``.
    params : dict
        The values on the sliders. Replace the dict; a change made inside it is not noticed.
    fixed : frozenset
        The names of the parameters that a fit holds. A dict sets their values too.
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
    """

    data = traitlets.Instance(GrowthData)
    model = traitlets.Instance(Model)
    params = traitlets.Dict()
    fixed = traitlets.Instance(frozenset)
    errors = traitlets.Enum(tuple(ERRORS), "normal")
    weights = traitlets.Enum(WEIGHTS, "fish")
    live = traitlets.Bool(False)
    sse = traitlets.Float(read_only=True)
    fit = traitlets.Instance(Fit, allow_none=True, read_only=True)

    # Fires once per change, after all traits agree, with a serial number and the names of what changed.
    # Beside the traits' names there is "fitted" (a fit moved the sliders at a stroke) and "problem".
    _event = traitlets.Tuple((0, frozenset()))

    def __init__(self, data: Any = None, model: str | Model = "von_bertalanffy", **traits: Any) -> None:
        super().__init__()
        self._lock = threading.RLock()  # JupyterLab runs handlers on another thread than cells
        self._live_job = Job(self._lock)
        self._before_fit: Snapshot | None = None
        self._problem: Exception | None = None
        self._unannounced: frozenset[str] = frozenset()
        data = datasets.load(FIRST_EXAMPLE) if data is None else as_data(data)
        with self._changing():
            self._now = Snapshot.rough(Sample.of(data), as_model(model))
            self._write(self._now, _INPUTS)
        live = traits.pop("live", False)
        self.update(**traits)
        self.live = live

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _INPUTS:
            self.update(**{name: value})
        else:
            super().__setattr__(name, value)

    def set_trait(self, name: str, value: Any) -> None:
        """For an input, the same as assignment."""
        if name not in _INPUTS:
            super().set_trait(name, value)
        elif not (self._cross_validation_lock and value is getattr(self, name)):
            self.update(**{name: value})  # but not when traitlets, ending a hold, sets each trait to itself

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Assignments take effect at once, and widgets and observers hear of them at the end."""
        before = self._now
        with super().hold_trait_notifications():
            try:
                yield
            except traitlets.TraitError:  # traitlets will put the traits back, and the snapshot must agree
                self._restore(before)
                raise

    def notify_change(self, change: Any) -> None:
        if change["name"] == "_event":
            self._unannounced = frozenset()
        super().notify_change(change)

    def update(self, **traits: Any) -> None:
        """Set several of ``data``, ``model``, ``errors``, ``weights``, ``params`` and ``fixed`` as one change."""
        for name in traits.keys() - {*_INPUTS}:
            raise TypeError(f"GrowthState has no input called {name!r}.")
        with self._changing():
            now = self._now
            data = as_data(traits.get("data", now.data))
            errors, weights = traits.get("errors", now.errors), traits.get("weights", now.weights)
            model = as_model(traits.get("model", now.model))
            if data is not now.data and "params" not in traits:
                if same_measurements(data, now.data):
                    now = now.on_other_rows(Sample.of(data, errors, weights))
                else:
                    now = Snapshot.rough(Sample.of(data, errors, weights), model)
            elif data is not now.data or (errors, weights) != (now.errors, now.weights):
                now = now.on_data(Sample.of(data, errors, weights))
            if model != now.model:
                now = now.with_model(model)
            values, fixed = traits.get("params", {}), traits.get("fixed", now.fixed) or ()
            if not isinstance(values, Mapping):
                raise FitError("params must be a dict, as in {**state.params, 'K': 0.3}.")
            if isinstance(fixed, Mapping):
                values = {**values, **fixed}
            # Given only some of the parameters, such as p and q, those are the ones meant.
            meant = values.keys() if values.keys() < now.params.keys() else ()
            self._move(now.with_fixed([fixed] if isinstance(fixed, str) else fixed), values, meant)

    def _set(self, values: Mapping[str, float], keep: Collection[str] = ()) -> None:
        """What a slider or a handle does."""
        with self._changing():
            self._move(self._now, values, keep)

    def _show(self, fit: Fit) -> None:
        """Move the sliders to a fit of the present data."""
        with self._changing():
            self._live_job.cancel()
            if fit.params != self._now.params:
                self._before_fit = self._now
            self._commit(self._now.showing(fit), fitted=True)

    def _restore(self, setting: Snapshot) -> None:
        """Go back to an earlier setting."""
        with self._changing():
            self._live_job.cancel()
            self._before_fit = None
            self._commit(setting, fitted=True)

    def _place(self, model: Model, curve: Curve) -> None:
        """Show this curve, which is one of this model's."""
        with self._changing():
            self._live_job.cancel()
            self._commit(self._now.with_curve(model, curve))

    def _move(self, setting: Snapshot, values: Mapping[str, Any], keep: Collection[str] = ()) -> None:
        changes = setting.differing(values)
        moved = setting.moved(changes, keep)
        if not (self.live and 0 < len(changes.keys() & moved.params.keys()) < moved.model.count_estimated()):
            if self._differences(moved):
                self._live_job.cancel()
            self._commit(moved)
            return

        def follow(fit: Fit) -> None:
            with self._changing():
                self._commit(moved.showing(fit))

        def stay(problem: Exception) -> None:
            with self._changing():
                self._commit(moved, problem=problem)

        if not self._live_job.run(partial(moved.fitted, changes, moved.curve), follow, stay, patience=_LIVE_PATIENCE):
            self._commit(moved)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock, np.errstate(all="ignore"):
            yield

    def _differences(self, new: Snapshot) -> set[str]:
        return {name for name in (*_INPUTS, "fit") if getattr(new, name) != getattr(self._now, name)}

    def _commit(self, new: Snapshot, *, fitted: bool = False, problem: Exception | None = None) -> None:
        changed = self._differences(new)
        changed |= {"params"} if new.curve is not self._now.curve else set()
        changed |= {"fitted"} if fitted else set()
        changed |= {"problem"} if problem is not self._problem else set()
        if changed:
            self._write(new, changed, problem)

    def _write(self, new: Snapshot, changed: Collection[str], problem: Exception | None = None) -> None:
        sse = new.objective.sse(new.curve)  # first, so that a formula that fails changes nothing
        self._now, self._problem = new, problem
        if self._before_fit is not None and self._before_fit.sample != new.sample:
            self._before_fit = None
        self._unannounced |= frozenset(changed)  # of several events in one hold, only the last is delivered
        with super().hold_trait_notifications():
            # First, so that our widgets are up to date before a user's observer changes the state again.
            self._event = (self._event[0] + 1, self._unannounced)
            for name in (*_INPUTS, "fit"):  # in this order, so that a linked state gets a model before its params
                if name in changed:
                    super().set_trait(name, dict(new.params) if name == "params" else getattr(new, name))
            self.set_trait("sse", sse)
