"""How fish were sampled. A design is a few plain numbers, which with the data give each size's chance of being kept."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields

import numpy as np

from growthwidgets.wording import worded

from ..errors import DataError
from ..text import number
from .selection import Array, Bell, Logistic, Selection, Steps

_MOST_STRATA = 2000


@dataclass(frozen=True, eq=False)
class Sizes:
    """Sizes, each with its number of fish."""

    size: Array
    count: Array


class Design(ABC):
    """Its fields are numbers in the unit of the sizes."""

    def keeps(self, sizes: Array) -> np.ndarray:
        """Which of these fish could have been sampled in this way. The others are left out."""
        return np.ones(len(sizes), dtype=bool)

    @abstractmethod
    def selection(self, aged: Sizes, unaged: Sizes) -> Selection:
        """The chance that a fish of each size is among the aged. A `DataError` if the data cannot show it."""

    @abstractmethod
    def describe(self, unit: str | None) -> str:
        """The design in words, to follow "allowing for"."""

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"{type(self).__name__}({', '.join(given)})"

    def _check(self, *, optional: bool = False, positive: tuple[str, ...] = ()) -> None:
        """Make each field a float, or say why it cannot be one."""
        for field in fields(self):  # type: ignore[arg-type]
            given = getattr(self, field.name)
            if given is None and optional:
                continue
            try:
                value = float(given)
            except (TypeError, ValueError):
                value = math.nan
            if not math.isfinite(value) or (field.name in positive and value <= 0):
                above = " above 0" if field.name in positive else ""
                raise DataError(f"{field.name} cannot be {given!r}. Give a number{above}, in the unit of the sizes.")
            object.__setattr__(self, field.name, value)


def _size(value: float, unit: str | None) -> str:
    return f"{number(value, 6)} {unit}" if unit else number(value, 6)


@dataclass(frozen=True, repr=False)
class SizeLimits(Design):
    """Only fish between two sizes were kept, as under a legal minimum or a slot limit.

    Fish outside the limits are left out and counted. If sizes were rounded, give the true edge: 449.5 for a
    limit of 450 mm and sizes to the nearest millimetre.

    Parameters
    ----------
    lower, upper
        The smallest and the largest size that was kept. Give either or both.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.SizeLimits(lower=380)
    SizeLimits(lower=380.0)
    """

    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        if self.lower is None and self.upper is None:
            raise DataError(
                "Size limits need a limit. "
                + worded("Give lower=, upper= or both.", "Type one under Smallest or Largest.")
            )
        self._check(optional=True)
        if self._edges[0] >= self._edges[1]:
            raise DataError(f"The lower limit {self.lower:g} is not below the upper one, {self.upper:g}. Swap them.")

    @property
    def _edges(self) -> Array:
        return np.array([-np.inf if self.lower is None else self.lower, np.inf if self.upper is None else self.upper])

    def keeps(self, sizes: Array) -> np.ndarray:
        return (sizes >= self._edges[0]) & (sizes <= self._edges[1])

    def selection(self, aged: Sizes, unaged: Sizes) -> Selection:
        return Steps(self._edges, np.ones(1))

    def describe(self, unit: str | None) -> str:
        limits = {"minimum": self.lower, "maximum": self.upper}
        return " and ".join(f"a {word} size of {_size(v, unit)}" for word, v in limits.items() if v is not None)


@dataclass(frozen=True, repr=False)
class LengthStrata(Design):
    """Many fish were measured, and a few from each length class were aged, as for an age-length key.

    The table must also hold the fish that were not aged, as rows with a size and no age.

    Parameters
    ----------
    width
        Of a length class.
    start
        Where one class begins. A size on an edge belongs to the class above, so for sizes rounded to the nearest
        millimetre in classes 10–19, 20–29, … the true edge is ``start=-0.5``.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.LengthStrata(10)
    LengthStrata(width=10.0, start=0.0)
    """

    width: float
    start: float = 0

    def __post_init__(self) -> None:
        self._check(positive=("width",))

    def selection(self, aged: Sizes, unaged: Sizes) -> Selection:
        if not unaged.count.sum() > 0:
            raise DataError(
                "Length strata need the fish that were measured but not aged, and these data have none. "
                "Add them to the table, as rows with a size and an empty age."
            )
        # The slack keeps a size such as 0.3 out of the class below, where division alone would put it.
        classes = np.floor((np.append(aged.size, unaged.size) - self.start) / self.width + 1e-9)
        first = classes.min()
        count = np.ptp(classes) + 1
        if count > _MOST_STRATA:
            raise DataError(
                f"A width of {self.width:g} makes {count:,.0f} length classes. Give the width that was used in the "
                "field, in the unit of the sizes."
            )
        index = (classes - first).astype(int)
        measured = np.bincount(index, np.append(aged.count, unaged.count))
        chosen = np.bincount(index[: len(aged.size)], aged.count, len(measured))
        chance = np.concatenate([[1.0], np.where(measured > 0, chosen / np.maximum(measured, 1e-300), 1.0), [1.0]])
        edges = self.start + self.width * (first + np.arange(len(measured) + 1) - 1e-9)
        changes = np.diff(chance) != 0
        return Steps(np.concatenate([[-np.inf], edges[changes], [np.inf]]), chance[np.append(True, changes)])

    def describe(self, unit: str | None) -> str:
        return f"the share of fish aged in each length class of {_size(self.width, unit)}"


@dataclass(frozen=True, repr=False)
class Trawl(Design):
    """The gear lets small fish escape: the chance of being caught rises with size along a logistic curve.

    Parameters
    ----------
    L50
        The size at which half are caught.
    selection_range
        The size at which 75% are caught, less that at which 25% are.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.Trawl(330, 60)
    Trawl(L50=330.0, selection_range=60.0)
    """

    L50: float
    selection_range: float

    def __post_init__(self) -> None:
        self._check(positive=("L50", "selection_range"))

    def selection(self, aged: Sizes, unaged: Sizes) -> Selection:
        return _checked(Logistic(self.L50, self.selection_range / (2 * math.log(3))), aged)

    def describe(self, unit: str | None) -> str:
        L50 = _size(self.L50, unit)
        selection_range = _size(self.selection_range, unit)
        return f"a trawl with an L50 of {L50} and a selection range of {selection_range}"


@dataclass(frozen=True, repr=False)
class GillNet(Design):
    """The gear catches one size best, and smaller and larger fish less often, along a normal bell.

    Parameters
    ----------
    mode
        The size that is caught best.
    width
        The standard deviation of the bell.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> gw.GillNet(400, 80)
    GillNet(mode=400.0, width=80.0)
    """

    mode: float
    width: float

    def __post_init__(self) -> None:
        self._check(positive=("mode", "width"))

    def selection(self, aged: Sizes, unaged: Sizes) -> Selection:
        return _checked(Bell(self.mode, self.width), aged)

    def describe(self, unit: str | None) -> str:
        return f"a gill net with its mode at {_size(self.mode, unit)} and a width of {_size(self.width, unit)}"


def _checked(gear: Selection, aged: Sizes) -> Selection:
    """Refuse a gear that could not have made this catch, as when it is given in another unit."""
    unlikely = gear.log_chance(aged.size) < math.log(1e-4)
    if aged.count[unlikely].sum() > aged.count.sum() / 2:
        raise DataError(
            f"This gear would hardly ever catch most of these fish, whose sizes run from {number(aged.size.min())} "
            f"to {number(aged.size.max())}. Check its values, and give them in the unit of the sizes."
        )
    return gear


DESIGNS: dict[str, type[Design]] = {kind.__name__: kind for kind in (SizeLimits, LengthStrata, Trawl, GillNet)}
