"""One parameter of a curve: its name, kind and limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from ..errors import FitError
from ..text import listed

Kind = Literal["size", "rate", "age", "exponent", "number"]
Params = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    """One parameter of a `Model`.

    Parameters
    ----------
    name
        Its key in ``params`` and its argument in `Model.formula`.
    kind
        ``"size"``, ``"rate"`` (per unit of age), ``"age"``, ``"exponent"`` or ``"number"``.
        The unit, the slider's range and the starting values follow from it.
    symbol, meaning
        Plain text shown beside the slider. The symbol defaults to the name.
    lower, upper
        Limits. Without ``lower``, sizes and rates are positive and the rest are unlimited.
    period
        For a phase: values this far apart give one curve. It is then searched round the circle from ``lower``.

    Examples
    --------
    >>> Parameter("K", "rate", meaning="how fast the asymptote is approached").symbol
    'K'
    """

    name: str
    kind: Kind = "number"
    symbol: str = ""
    meaning: str = ""
    lower: float | None = None
    upper: float = math.inf
    period: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise FitError(f"The kind of {self.name} is {self.kind!r}. Use {listed(get_args(Kind), 'or')}.")
        object.__setattr__(self, "symbol", self.symbol or self.name)

    @property
    def positive(self) -> bool:
        return self.lower is None and self.kind in ("size", "rate")

    @property
    def limits(self) -> tuple[float, float]:
        if self.lower is not None:
            return self.lower, self.upper
        return 0.0 if self.positive else -math.inf, self.upper

    def allows(self, value: float) -> bool:
        low, high = (-math.inf, math.inf) if self.period else self.limits
        return math.isfinite(value) and low <= value <= high and (value > 0 or not self.positive)

    def checked(self, value: Any) -> float:
        """The value as a float, or a `FitError` that says which values are allowed."""
        try:
            if self.allows(float(value)):
                return float(value)
        except (TypeError, ValueError):
            pass
        low, high = self.limits
        rules = []
        if math.isfinite(low):
            rules.append(f"above {low:g}" if self.positive else f"of at least {low:g}")
        if math.isfinite(high):
            rules.append(f"up to {high:g}")
        raise FitError(f"{self.name} cannot be {value}. Give a finite number {' and '.join(rules)}".strip() + ".")

    def unit(self, size_unit: str | None, age_unit: str) -> str:
        return {"size": size_unit or "", "rate": f"per {age_unit}", "age": f"{age_unit}s"}.get(self.kind, "")


L_INF = Parameter("L_inf", "size", "L∞", "size that old fish approach")
RATE = Parameter("K", "rate", "K", "how fast L∞ is approached")
