"""The examples that come with the package: printed tables and seeded simulations."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Bundled(NamedTuple):
    """An example, and the arguments with which `read` takes its table."""

    title: str
    what: str
    source: str
    licence: str
    table: Callable[[], pd.DataFrame]
    arguments: dict[str, Any] | None = None


def _stream(seed: int) -> np.random.RandomState:
    # NumPy keeps this generator's numbers fixed between versions, and lessons quote them.
    return np.random.RandomState(seed)


def _catch(random: np.random.RandomState, n: int, oldest: int, mortality: float) -> np.ndarray:
    """Draw ages that thin out with mortality, from a net that misses half of the yearlings."""
    ages = np.arange(1, oldest + 1)
    share = np.exp(-mortality * ages) * np.where(ages == 1, 0.5, 1)
    return np.sort(random.choice(ages, n, p=share / share.sum()))


def _bertalanffy_mass(time: np.ndarray, m0: float, p: Any, q: Any) -> np.ndarray:
    """Solve dm/dt = p·m^(2/3) − q·m from m0 at time zero."""
    return (p / q - (p / q - np.cbrt(m0)) * np.exp(-q * time / 3)) ** 3


def _walleye() -> pd.DataFrame:
    random = _stream(11)
    age = _catch(random, 300, 14, 0.2)
    female = random.rand(300) < 0.5
    length = np.where(female, 680, 580) * -np.expm1(-0.28 * (age + 0.7)) * (1 + 0.055 * random.randn(300))
    return pd.DataFrame({"age": age, "tl_mm": length.round(), "sex": np.where(female, "female", "male")})


def _perch() -> pd.DataFrame:
    random = _stream(2)
    age = _catch(random, 500, 16, 0.17)
    mass = _bertalanffy_mass(age - 1, 5, 6.3, 0.75) * np.exp(0.22 * random.randn(500))
    return pd.DataFrame({"age": age, "mass_g": mass.round(1)})


def _young_trout() -> pd.DataFrame:
    random = _stream(3)
    age = _catch(random, 160, 5, 0.45)
    length = (4 + 7 * age) * (1 + 0.09 * random.randn(160))
    return pd.DataFrame({"age": age, "fl_cm": length.round(1)})


def _back_calculated() -> pd.DataFrame:
    random = _stream(4)
    caught_at = random.permutation(_catch(random, 60, 8, 0.12)) + 2
    first, second = random.randn(2, 60)
    p = 6.3 * np.exp(0.14 * first)
    q = 0.75 * np.exp(0.18 * (0.7 * first + np.sqrt(1 - 0.7**2) * second))
    fish = np.repeat(np.arange(60), caught_at)
    age = np.concatenate([np.arange(1, last + 1) for last in caught_at])
    mass = _bertalanffy_mass(age - 1, 5, p[fish], q[fish]) * np.exp(0.06 * random.randn(len(age)))
    return pd.DataFrame({"fish_id": [f"P{i + 1:02}" for i in fish], "age": age, "mass_g": mass.round(1)})


def _walleye_means() -> pd.DataFrame:
    mass = "192.1 423.7 761.8 1018.0 1221.6 1442.8 1644.5 1802.0 1880.7 1895.3 1982.6 2140.4 2228.5"
    return pd.DataFrame(
        {
            "age": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9.5, 11, 12.4, 15.3],
            "mass_g": [float(value) for value in mass.split()],
            "count": [14, 4009, 5181, 3870, 2262, 1519, 1471, 690, 446, 430, 105, 104, 65],
        }
    )


def _krueger(title: str, what: str, table: str, header: str, sizes: str) -> Bundled:
    values = [float(value) for value in sizes.split()]
    source = (
        "Krüger (1967), Bertalanffy-Funktion und Ford-Walford-Formel, Helgoländer wissenschaftliche "
        f"Meeresuntersuchungen 16: 193-206, Table {table}"
    )
    columns = {"age": range(1, len(values) + 1), header: values}
    return Bundled(title, what, source, _PRINTED, lambda: pd.DataFrame(columns))


_PRINTED = "published measurements; cite the source"
_SIMULATED = ("Simulated by growthwidgets; not real fish", "free to use")

BUNDLED = {
    "simulated_walleye": Bundled(
        "Simulated walleye",
        "300 simulated walleye; total length in mm, by sex. Truth: von Bertalanffy with L_inf 680 (female) "
        "and 580 (male), K 0.28, t0 -0.7; normal errors of 5.5% of the length",
        *_SIMULATED,
        _walleye,
        {"group": "sex"},
    ),
    "simulated_perch_mass": Bundled(
        "Simulated perch masses",
        "500 simulated perch; mass in g, sigmoid. Truth: dm/dt = p·m^(2/3) − q·m with p 6.3, q 0.75 and "
        "m0 5 at age 1 (asymptote 593); lognormal errors with sd 0.22",
        *_SIMULATED,
        _perch,
    ),
    "simulated_young_trout": Bundled(
        "Simulated young trout",
        "160 simulated young trout; fork length in cm, with no asymptote. Truth: the line 4 + 7·age; "
        "normal errors of 9% of the length",
        *_SIMULATED,
        _young_trout,
    ),
    "simulated_back_calculated": Bundled(
        "Simulated back-calculated perch",
        "60 simulated perch, each at every age up to its capture; mass in g. Truth: dm/dt = p·m^(2/3) − q·m "
        "with m0 5 at age 1; lognormal p (median 6.3, sd 0.14) and q (median 0.75, sd 0.18) with "
        "correlation 0.7; lognormal errors with sd 0.06",
        *_SIMULATED,
        _back_calculated,
        {"individual": "fish_id"},
    ),
    "walleye_means": Bundled(
        "Male walleye, Lake Erie (means)",
        "male walleye, Lake Erie; mean mass in g of 13 age classes, with the class sizes",
        "Renner-Martin, Brunner, Kühleitner, Nowak & Scheicher (2018), Optimal exponent-pairs for the "
        "Bertalanffy-Pütter growth model, preprint of PeerJ 6: e5973, Table 1",
        _PRINTED,
        _walleye_means,
        {"count": "count", "counts": "means"},
    ),
    "sturgeon": _krueger(
        "Male stellate sturgeon",
        "male stellate sturgeon; length in cm at ages 1 to 22",
        "1, after Derjavin (1922)",
        "length_cm",
        "21.1 32.0 42.3 51.4 60.1 68.0 75.3 82.3 89.0 95.3 101.6 107.6 112.7 117.7 122.2 126.5 130.9 135.3 "
        "140.2 145.0 148.6 152.0",
    ),
    "turbot": _krueger(
        "Baltic turbot",
        "Baltic turbot; length in cm at ages 1 to 9",
        "2, after Kändler (1944)",
        "length_cm",
        "10.6 15.5 19.7 23.5 25.5 27.7 28.7 29.8 30.4",
    ),
    "salmon_length": _krueger(
        "Baltic salmon lengths",
        "Baltic salmon; length in cm at ages 1 to 5",
        "3, after Hohendorf (1966)",
        "length_cm",
        "53.4 79.6 97.4 112.6 123.6",
    ),
    "salmon_mass": _krueger(
        "Baltic salmon masses",
        "Baltic salmon; mass in kg at ages 1 to 5",
        "3, after Hohendorf (1966)",
        "mass_kg",
        "1.64 5.83 11.30 16.10 20.30",
    ),
}
