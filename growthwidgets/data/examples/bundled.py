"""The examples that come with the package: printed tables and seeded simulations."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri


class Bundled(NamedTuple):
    """An example, and the arguments with which `read` or `read_tags` takes its table."""

    title: str
    what: str
    source: str
    licence: str
    table: Callable[[], pd.DataFrame]
    arguments: dict[str, Any] | None = None
    kind: str = "ages"  # or "tags"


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


def _tagged_trout() -> pd.DataFrame:
    random = _stream(5)
    first = (220 + 310 * random.beta(1.5, 2, 200)).round()
    days = np.ceil(random.gamma(1.4, 290, 200))
    second = first - (620 - first) * np.expm1(-0.3 * days / 365.25) + 9 * random.randn(200)
    day_of_release = np.sort(365 * random.randint(3, size=200) + random.randint(200, size=200))
    released = np.datetime64("2018-04-01") + day_of_release.astype("timedelta64[D]")
    return pd.DataFrame(
        {
            "tag": [f"T{i + 1:03}" for i in range(200)],
            "release_date": released.astype(str),
            "release_fl_mm": first,
            "recapture_date": (released + days.astype(int).astype("timedelta64[D]")).astype(str),
            "recapture_fl_mm": second.round(),
        }
    )


def _aged_trout() -> pd.DataFrame:
    random = _stream(6)
    age = _catch(random, 120, 7, 0.4)
    return pd.DataFrame({"age": age, "fl_mm": (620 * -np.expm1(-0.3 * (age + 0.4)) + 22 * random.randn(120)).round()})


def _seasonal_roach() -> pd.DataFrame:
    random = _stream(7)
    whole = _catch(random, 400, 4, 0.35) - 1
    month = random.randint(12, size=400)
    month = np.where((whole == 0) & (month < 2), month + 2, month)  # the youngest slip through the net
    month_caught = np.datetime64("2021-05") + month.astype("timedelta64[M]")
    date = month_caught.astype("datetime64[D]") + np.timedelta64(14, "D")
    age = whole + (date - np.datetime64("2021-05-01")).astype(int) / 365

    def clock(t: Any) -> Any:
        return t + 0.9 * np.sin(2 * np.pi * (t - 0.2)) / (2 * np.pi)

    length = 240 * -np.expm1(-0.45 * (clock(age) - clock(-0.1))) + 6 * random.randn(400)
    return pd.DataFrame({"date": date.astype(str), "age": whole, "tl_mm": length.round()})


def _lakes() -> pd.DataFrame:
    random = _stream(8)
    asymptotes = 480 * np.exp(
        0.12 * random.permutation(ndtri((np.arange(12) + 0.5) / 12))
    )  # so few draws could mislead
    fish = random.permutation([6, 8, 10, 14, 18, 24, 30, 36, 44, 50, 60, 70])
    lake = np.repeat(np.arange(12), fish)
    age = np.concatenate([_catch(random, n, 12, 0.2) for n in fish])
    length = asymptotes[lake] * -np.expm1(-0.3 * (age + 0.5)) * np.exp(0.06 * random.randn(len(age)))
    return pd.DataFrame({"lake": [f"Lake {'ABCDEFGHIJKL'[i]}" for i in lake], "age": age, "tl_mm": length.round()})


def _weighed_bass() -> pd.DataFrame:
    random = _stream(9)
    age = _catch(random, 250, 12, 0.22)
    length = (500 * -np.expm1(-0.24 * (age + 0.5)) * (1 + 0.06 * random.randn(250))).round()
    mass = 0.01 * (length / 10) ** 3.1 * np.exp(0.1 * random.randn(250))
    return pd.DataFrame({"age": age, "tl_mm": length, "weight_g": mass.round(1)})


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
    "simulated_tags": Bundled(
        "Simulated trout tag returns",
        "200 simulated tag returns of trout, with dates; fork length in mm. Truth: von Bertalanffy with L_inf 620 and "
        "K 0.3 for every fish; normal errors of 9 mm at recapture",
        *_SIMULATED,
        _tagged_trout,
        kind="tags",
    ),
    "simulated_aged_trout": Bundled(
        "Simulated aged trout",
        "120 simulated trout of the population of simulated_tags; fork length in mm. Truth: von Bertalanffy with "
        "L_inf 620, K 0.3, t0 -0.4; normal errors of 22 mm",
        *_SIMULATED,
        _aged_trout,
    ),
    "simulated_seasonal": Bundled(
        "Simulated roach through the year",
        "400 simulated roach, caught monthly, with their birthday on 1 May; total length in mm. Truth: Somers with "
        "L_inf 240, K 0.45, t0 -0.1, C 0.9, ts 0.2; normal errors of 6 mm",
        *_SIMULATED,
        _seasonal_roach,
        {"date": "date", "birthday": "05-01"},
    ),
    "simulated_lakes": Bundled(
        "Simulated whitefish of 12 lakes",
        "370 simulated whitefish, 6 to 70 from each of 12 lakes; total length in mm. Truth: von Bertalanffy with "
        "L_inf at even quantiles of a lognormal (median 480, sd 0.12), K 0.3, t0 -0.5; lognormal errors with sd 0.06",
        *_SIMULATED,
        _lakes,
        {"group": "lake"},
    ),
    "simulated_weighed": Bundled(
        "Simulated bass, measured and weighed",
        "250 simulated bass; total length in mm and mass in g. Truth: von Bertalanffy with L_inf 500, K 0.24, t0 -0.5 "
        "and normal errors of 6% of the length; g = 0.01·cm^3.1 with lognormal errors of sd 0.1",
        *_SIMULATED,
        _weighed_bass,
        {"size": "tl_mm"},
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
