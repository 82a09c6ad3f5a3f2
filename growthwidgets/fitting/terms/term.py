"""One source of observations under one error model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...models import Model
from ...models.base import FittedCurve
from ...models.curve import Curve
from ...models.maths import Array
from ...notes import Note, Remedy
from ..error_models import ERRORS, ErrorModel
from ..method import Method
from ..objective import Objective
from ..squares import Squares

FAR_ASYMPTOTE = 1.5  # times the largest length; beyond that, growth has hardly begun to slow
_FIRST_PRIOR = 2  # the ratio of the ends of a first prior on L∞
_TAYLOR = 0.95  # the share of L∞ that the largest fish of a stock tend to reach, by Taylor's (1958) rule of thumb


@dataclass(frozen=True, eq=False)
class Term(ABC):
    source: Any  # a `Source`
    errors: str
    objective: Objective
    squares: Squares  # the least squares of the same observations, which give the SSE whatever the objective
    group: str | None  # the label, if these are only the fish of one group

    usual_errors: ClassVar[tuple[str, ...]]  # those that it can take when it leads
    has_classes: ClassVar[bool]  # whether classes can be counted in place of fish
    age_label: ClassVar[str]  # of the axis along which its curve is drawn
    why_every_fish: ClassVar[str]  # the reasons that are given when a choice has to give way
    why_no_other_curve: ClassVar[str]

    @classmethod
    @abstractmethod
    def of(cls, source: Any, errors: str, weights: str, leads: bool, method: Method) -> "Term":
        """Refuse with a `FitError` what this kind cannot take. One that does not lead may keep to its usual errors."""

    @classmethod
    @abstractmethod
    def nearest_errors(cls, errors: str) -> tuple[str, str]:
        """The errors to use where these are refused, and a clause that says what these lack."""

    @abstractmethod
    def of_some(self, chosen: np.ndarray, group: str | None = None) -> "Term":
        """The same term for the rows in use that ``chosen`` marks."""

    def expected(self, curve: Curve) -> Array:
        """The typical size in each class of the ``squares``, among fish that were seen as these were."""
        return self.squares.predict(curve)

    @abstractmethod
    def readings_off(self, count: int) -> Callable[[Curve], Array]:
        """A function that reads so many values off a curve, where these observations tell most about it."""

    def require_usable(self, model: Model) -> None:  # noqa: B027
        """Raise a `FitError` if the model cannot predict these observations."""

    @abstractmethod
    def suited(self, model: Model) -> Model:
        """The model as it is fitted when this term leads: with defaults from these data, or without a parameter."""

    def cited(self, sources: tuple[str, ...]) -> tuple[str, ...]:
        """The references of a fit with this term, given those of its model."""
        return sources

    @abstractmethod
    def notes(self, fit: FittedCurve) -> Iterator[Note]:
        """What these observations say against a curve that was fitted to them, or about themselves."""

    @abstractmethod
    def statement(self, is_alone: bool, n: int | None = None) -> str:
        """The clause of a methods statement that follows "was fitted". Alone, it names the method too.

        Groups give the ``n`` of their own objective, which counts each group's age classes.
        """

    @abstractmethod
    def require_same(self, other: Any) -> None:
        """Raise a `FitError` unless another term of this kind has the same observations."""

    @property
    @abstractmethod
    def extent(self) -> dict[str, float]:
        """The two ends of what the observations cover, by their names in a table."""

    @property
    def largest(self) -> float:
        return float(self.squares.rows.size.max())

    @property
    def error_model(self) -> ErrorModel:
        return ERRORS[self.errors]


OTHER_FISH = "One of these fits is of other fish, and AIC compares only fits of the same. Fit it again."


def asymptote_symbol(fit: FittedCurve) -> str:
    parameter = fit.model.asymptote_parameter()
    return parameter.symbol if parameter else "L∞"


def hold_the_asymptote(fit: FittedCurve) -> Remedy:
    parameter = fit.model.asymptote_parameter()
    symbol = asymptote_symbol(fit)
    share = _TAYLOR ** (3 if fit.quantity == "mass" else 1)
    value = float(f"{fit.largest / share:.3g}")
    wider = _FIRST_PRIOR ** (3 if fit.quantity == "mass" else 1)
    name = parameter.name if parameter else "L_inf"
    return Remedy(
        f"Hold {symbol}",
        hold={name: value},
        remark=f"{symbol} is held at {value:g}, a little above the largest fish. Type a published value in its place.",
        other=Remedy(
            f"Give {symbol} a prior",
            priors={name: (value, value * wider)},
            remark=f"The prior on {symbol} starts above the largest fish. Drag or type a published range in its place.",
        ),
    )


def evenly_over(values: Array, count: int) -> Array:
    """Over the range of most of the values."""
    low, high = np.quantile(values, [0.05, 0.95])
    if low == high:
        low = values.min()
        high = values.max()
    return np.linspace(low, high, count) if count > 1 else np.array([high])
