"""A curve that is placed by a point (t_r, L_r), of which one half is chosen and the other estimated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ..errors import FitError
from ..notes import Note
from ..text import number
from .base import FittedCurve, Model
from .built_in import BuiltIn, is_built_in
from .parameter import L_INF, RATE, Parameter

T_R = Parameter("t_r", "age", "tᵣ", "age at which Lᵣ is reached")
CHOSEN_SIZE = Parameter("L_r", "size", "Lᵣ", "a size that you choose", lower=0)
CHOSEN_AGE = Parameter("t_r", "age", "tᵣ", "an age that you choose")


@dataclass(frozen=True, repr=False, eq=False)
class ThroughChosenPoint(BuiltIn):
    L_r: float | None = None
    t_r: float | None = None

    _usual_position: ClassVar[Parameter]  # what places the curve when nothing is chosen
    _lowest_size: ClassVar[float | None] = -math.inf

    def __post_init__(self) -> None:
        if self.L_r is not None and self.t_r is not None:
            raise FitError("Choose L_r or t_r, not both: the other is estimated. To hold it too, use fixed=.")
        for parameter, value in self.chosen_parameters().items():
            object.__setattr__(self, parameter.name, parameter.checked(value))

    def __repr__(self) -> str:
        chosen = ", ".join(f"{name}={value!r}" for name, value in self.chosen_values().items())
        return f"{type(self).__name__}({chosen})"

    @property
    def _position(self) -> Parameter:
        if self.t_r is None:
            return self._usual_position if self.L_r is None else T_R
        symbol, meaning = ("L₀", "size at birth, L₀, at age 0") if self.t_r == 0 else ("Lᵣ", "size at age tᵣ")
        return Parameter("L_r", "size", symbol, meaning, lower=self._lowest_size)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return L_INF, RATE, self._position

    def chosen_parameters(self) -> dict[Parameter, float]:
        return {p: v for p, v in ((CHOSEN_SIZE, self.L_r), (CHOSEN_AGE, self.t_r)) if v is not None}

    def with_choice(self, name: str, value: float) -> Model:
        return self._changed(**{"L_r": None, "t_r": None, name: value})

    def through_first_size(self) -> tuple[Model, Model, str] | None:
        kind = type(self)
        return (kind(), kind(t_r=0), "L_r") if is_built_in(kind) else None

    def notes_on_fit(self, fit: FittedCurve) -> Iterator[Note]:
        yield from super().notes_on_fit(fit)
        if self.L_r is not None and fit.params.get("t_r") == math.inf:
            yield Note(
                "unreached_size",
                f"The chosen size {number(self.L_r)} is never reached: it is not below L∞ = "
                f"{number(fit.curve.asymptote)}, so tᵣ is infinite. Choose a smaller size.",
            )

    @property
    def _point_label(self) -> str:
        return "(tᵣ, Lᵣ)" if self.t_r != 0 and self.chosen_parameters() else self._position.symbol

    def marked_point_names(self) -> tuple[str | None, str | None]:
        if not self.chosen_parameters():
            return self._usual_position.name, None
        return "t_r" if self.t_r != 0 else None, "L_r"
