"""The data check: the screening of Renner-Martin et al. (2019), likely typing errors and mixed units.

Nothing here removes a fish. It points, and the user decides.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from growthwidgets.data.growth_data import GrowthData
from growthwidgets.data.suspects import suspects_in
from growthwidgets.notes import Note
from growthwidgets.text import places, plural

ENOUGH_FISH = 100
ENOUGH_AGES = 6

_PP_POINTS = 400


@dataclass(frozen=True, eq=False)
class Screening:
    """What a careful reader would look at before fitting.

    Attributes
    ----------
    n, ages : int
        The numbers of fish and of distinct ages.
    duplicates : float
        The share of fish that repeat the age and size of another; NaN for a table of means.
    by_age : DataFrame
        `age`, `n`, `distinct` (sizes), and the arithmetic `mean` and `geometric_mean`.
    pp : DataFrame
        Up to 400 points, `expected` against `observed`, of the P-P plot of log residuals from the
        age means. They lie on the diagonal if sizes are lognormal. Empty if there is no spread.
    flags : DataFrame
        By row id: `line`, `age`, `size`, the `typical` size, `kind` ("size", "unit" or "age"), `reason`.
    notes : tuple of str
        The findings that need attention.
    """

    n: int
    ages: int
    duplicates: float
    by_age: pd.DataFrame
    pp: pd.DataFrame
    flags: pd.DataFrame
    notes: tuple[Note, ...]

    @property
    def enough_fish(self) -> bool:
        """Whether there are the 100 fish that the screening asks for."""
        return self.n >= ENOUGH_FISH

    @property
    def enough_ages(self) -> bool:
        """Whether there are the six ages that the screening asks for."""
        return self.ages >= ENOUGH_AGES


def screen(data: GrowthData) -> Screening:
    """Check data before a fit.

    Examples
    --------
    >>> from growthwidgets.data import datasets
    >>> check = screen(datasets.load("simulated_walleye"))
    >>> check.enough_fish, check.enough_ages, len(check.flags)
    (True, True, 0)
    """
    age, size, count = data.rows.arrays
    table = data.by_age()[["age", "n", "mean"]]
    position = np.searchsorted(table["age"].to_numpy(), age)
    log_mean = np.bincount(position, count * np.log(size)) / table["n"].to_numpy()
    first = ~pd.DataFrame({"age": age, "size": size}).duplicated().to_numpy()
    are_means = data.counts == "means"
    table.insert(2, "distinct", np.bincount(position[first]))
    table["geometric_mean"] = np.nan if are_means else np.exp(log_mean)
    n = round(count.sum())
    # A fish alone at its age has no residual, and a mean has no spread.
    spread = (table["n"].to_numpy()[position] > 1) & (not are_means)
    pp = _pp_points((np.log(size) - log_mean[position])[spread], count[spread])
    flags = _flags(data)

    notes = []
    if n < ENOUGH_FISH:
        notes.append(
            Note("few_fish", f"Only {plural(n, 'measurement')}: telling curves apart takes about {ENOUGH_FISH} fish.")
        )
    if len(table) < ENOUGH_AGES:
        notes.append(
            Note("few_ages", f"Only {plural(len(table), 'age')}: telling curves apart takes at least {ENOUGH_AGES}.")
        )
    for kind, finding in (
        ("unit", "possibly in another unit, or with a slipped decimal mark"),
        ("size", "far from the usual size at that age"),
        ("age", "far older than the rest"),
    ):
        if len(lines := flags.loc[flags["kind"] == kind, "line"].to_numpy()):
            where = places(data.origin.line_word, lines)
            notes.append(
                Note(
                    f"suspect_rows:{finding}",
                    f"{plural(len(lines), 'row')} {finding} ({where}). Check them; none was removed.",
                )
            )
    duplicates = np.nan if are_means else float(1 - first.sum() / n)
    return Screening(n, len(table), duplicates, table, pp, flags, tuple(notes))


def _pp_points(residuals: np.ndarray, count: np.ndarray) -> pd.DataFrame:
    if not len(residuals) or np.ptp(residuals) < 1e-12:
        return pd.DataFrame({"expected": [], "observed": []})
    order = np.argsort(residuals)
    below = np.cumsum(count[order])
    points = int(min(_PP_POINTS, below[-1]))
    observed = (np.arange(points) + 0.5) / points
    quantiles = residuals[order][np.searchsorted(below, observed * below[-1])]
    normal = NormalDist(0, float(np.sqrt(np.average(residuals**2, weights=count))))
    return pd.DataFrame({"expected": [normal.cdf(value) for value in quantiles], "observed": observed})


def _flags(data: GrowthData) -> pd.DataFrame:
    (age, size, _) = data.rows.arrays
    suspects = suspects_in(data)
    ids = data.rows.used.index.to_numpy()[suspects.rows]
    columns = {"line": data.origin.lines_of(ids), "age": age[suspects.rows], "size": size[suspects.rows]}
    return pd.DataFrame(
        columns | {"typical": suspects.typical, "kind": suspects.kind, "reason": suspects.reason}, index=ids
    )
