"""Checks of what users pass to the fitting functions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import FitError
from .text import listed


def one_of(name: str, value: object, options: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in options:
        raise FitError(f"{name} cannot be {value!r}. Use {listed(map(repr, options), 'or')}.")


def one_or_many(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def as_numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise FitError(f"The {name} are not all numbers. Give one number or a list, as in [1, 2.5].") from None


def check_level(level: float, name: str = "level", usual: float = 0.95) -> None:
    if not (isinstance(level, int | float | np.number) and 0 < level < 1):
        raise FitError(f"{name} cannot be {level!r}. Give a share between 0 and 1, such as {usual}.")


def check_seed(seed: object) -> None:
    try:
        np.random.default_rng(seed)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise FitError(f"seed cannot be {seed!r}. Give a whole number from 0 up, or None.") from None
