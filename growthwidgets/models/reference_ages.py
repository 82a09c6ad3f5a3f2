"""The von Bertalanffy curve named by its sizes at chosen ages, which are nearly uncorrelated."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..errors import FitError
from ..references import BERTALANFFY, FRANCIS_FORM, SCHNUTE
from .base import Model
from .maths import Array
from .parameter import RATE, Parameter, Params
from .von_bertalanffy import BertalanffyCurve, BertalanffyForm, Point

T1 = Parameter("t1", "age", "t₁", "a young age that you choose")
T2 = Parameter("t2", "age", "t₂", "an old age that you choose")
L1 = Parameter("L1", "size", "L₁", "size at age t₁", lower=-np.inf)


@dataclass(frozen=True, eq=False)
class AtChosenAges(BertalanffyForm):
    t1: float | None = None
    t2: float | None = None

    _places: ClassVar[dict[str, float]]  # for each size, its share of the way from t1 to t2
    _source: ClassVar[str]

    def __post_init__(self) -> None:
        for parameter, value in self.chosen_parameters().items():
            object.__setattr__(self, parameter.name, parameter.checked(value))
        if self.t1 is not None and self.t2 is not None and self.t1 >= self.t2:
            raise FitError(f"t1 = {self.t1:g} is not below t2 = {self.t2:g}. Choose a young and an old age.")

    def cited_sources(self) -> tuple[str, ...]:
        return BERTALANFFY, self._source

    def for_ages(self, ages: Array, year: float = 1.0) -> Model:
        young = float(ages[0])
        old = float(max(ages[-1], ages[0] + (len(ages) == 1)))
        return self._changed(t1=young if self.t1 is None else self.t1, t2=old if self.t2 is None else self.t2)

    def chosen_parameters(self) -> dict[Parameter, float]:
        return {p: v for p, v in ((T1, self.t1), (T2, self.t2)) if v is not None}

    def with_choice(self, name: str, value: float) -> Model:
        return self._changed(**{name: value})

    def _points(self, params: Params) -> list[Point]:
        return [(age, params[name]) for name, age in reference_ages(self).items() if name in params]

    def _values(self, curve: BertalanffyCurve) -> dict[str, float]:
        sizes = {name: float(curve(age)) for name, age in reference_ages(self).items()}
        return sizes if len(sizes) == 3 else sizes | {"K": float(curve.K)}

    def marked_point(self, params: Params, start: float) -> tuple[float, float, str]:
        return reference_ages(self)["L2"], params["L2"], "L₂"

    def marked_point_names(self) -> tuple[str | None, str | None]:
        return None, "L2"


def reference_ages(model: AtChosenAges) -> dict[str, float]:
    """The age of each size that is a parameter; none until both ages are chosen."""
    if model.t1 is None or model.t2 is None:
        return {}
    return {name: model.t1 + share * (model.t2 - model.t1) for name, share in model._places.items()}


class Schnute(AtChosenAges):
    """Schnute's (1981) form of the von Bertalanffy curve: the sizes ``L1`` and ``L2`` at two ages, and ``K``.

    Parameters
    ----------
    t1, t2
        The two ages; by default the youngest and the oldest in the data.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> round(gw.fit(gw.datasets.load("turbot"), gw.Schnute(1, 5)).params["L2"], 1)
    25.5
    """

    name = "schnute"
    _source = SCHNUTE
    label = "von Bertalanffy (Schnute)"
    equation = r"L(t) = L_1 + (L_2 - L_1)\frac{1 - e^{-K(t - t_1)}}{1 - e^{-K(t_2 - t_1)}}"
    parameters = (L1, Parameter("L2", "size", "L₂", "size at age t₂"), RATE)
    _places: ClassVar = {"L1": 0.0, "L2": 1.0}


class Francis(AtChosenAges):
    """Francis's (1988) form of the von Bertalanffy curve: sizes ``L1``, ``L2``, ``L3`` at evenly spaced ages.

    Parameters
    ----------
    t1, t2
        The ages of ``L1`` and ``L3``; by default the youngest and the oldest in the data.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> round(gw.fit(gw.datasets.load("turbot"), gw.Francis(1, 9)).params["L2"], 1)
    25.5
    """

    name = "francis"
    _source = FRANCIS_FORM
    label = "von Bertalanffy (Francis)"
    equation = (
        r"L(t) = L_1 + (L_3 - L_1)\frac{1 - r^{2(t - t_1)/(t_2 - t_1)}}{1 - r^2}"
        r"\\ r = (L_3 - L_2)/(L_2 - L_1)"
    ).join((r"\begin{gathered}", r"\end{gathered}"))
    parameters = (
        L1,
        Parameter("L2", "size", "L₂", "size midway in age"),
        Parameter("L3", "size", "L₃", "size at age t₂"),
    )
    _places: ClassVar = {"L1": 0.0, "L2": 0.5, "L3": 1.0}

    def _curve(self, params: Params) -> BertalanffyCurve:
        first, middle, last = self._points(params)
        K = np.log(np.divide(middle[1] - first[1], last[1] - middle[1])) / (middle[0] - first[0])
        return BertalanffyCurve.through(first, last, K)
