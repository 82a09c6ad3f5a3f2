"""What must hold for any data, tried on seeded simulations."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from support.samples import odd_survey, same_sizes, table

import growthwidgets as gw
from growthwidgets.models import MODELS

ERRORS = ["normal", "lognormal", "relative"]
NESTED = {
    "putter": ["richards", "generalized_bertalanffy", "generalized_gompertz", "parks_third", "power_law"],
    "richards": ["gompertz", "logistic"],
    "generalized_bertalanffy": ["west", "bertalanffy_mass", "bounded_exponential", "gompertz"],
    "parks_third": ["bertalanffy_mass"],
    "generalized_gompertz": ["gompertz"],
    "power_law": ["linear"],
    "von_bertalanffy": ["bounded_exponential"],
    "bounded_exponential": ["linear"],
}
# Each takes (ln asymptote, ln rate, an age), with sizes in units of the largest.
TEXTBOOK = {
    "von_bertalanffy": lambda t, top, K, at: np.exp(top) * (1 - np.exp(-np.exp(K) * (t - at))),
    "gompertz": lambda t, top, K, at: np.exp(top - np.exp(-np.exp(K) * (t - at))),
    "logistic": lambda t, top, K, at: np.exp(top) / (1 + np.exp(-np.exp(K) * (t - at))),
    "krueger": lambda t, top, K, at: np.exp(top - np.exp(-K) / (t - t.min() + np.abs(at))),
}


@pytest.mark.parametrize("seed", range(9))
def test_all_forms_of_a_curve_give_the_same_fit(seed):
    data, errors = odd_survey(seed), ERRORS[seed % 3]
    ages, usual = data.frame["age"], gw.fit(data, errors=errors)
    for form in (
        gw.VonBertalanffy(t_r=0),
        gw.VonBertalanffy(t_r=4),
        "schnute",
        gw.Francis(2, 6),
        gw.VonBertalanffy(L_r=data.frame["size"].mean()),
    ):
        assert gw.fit(data, form, errors).predict(ages) == same_sizes(usual.predict(ages))
    for name, exponents in ("gompertz", (1, 1)), ("logistic", (1, 2)):
        assert gw.fit(data, name, errors).sse == pytest.approx(gw.fit(data, gw.Putter(*exponents), errors).sse)


@pytest.mark.parametrize("seed", range(3))
def test_units_the_origin_of_age_and_row_order_change_nothing_else(seed):
    frame, errors = odd_survey(seed).frame, ERRORS[seed]
    shuffled = frame.sample(frac=1, random_state=seed)
    for name in MODELS:
        plain = gw.fit(table(frame["age"], frame["size"]), name, errors)
        other = gw.fit(table(12 * shuffled["age"] + 60, shuffled["size"] * 1e-6), name, errors)
        assert other.sse * (1e12 if errors == "normal" else 1) == pytest.approx(plain.sse, rel=1e-6), name
        assert other.predict(12 * frame["age"] + 60) * 1e6 == same_sizes(plain.predict(frame["age"]), rel=1e-3), name


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_a_nested_model_never_beats_its_parent(seed):
    sse = gw.compare(odd_survey(seed), errors=ERRORS[seed % 3], weights="age")["sse"]
    for parent, children in NESTED.items():
        assert sse[parent] <= sse[children].min() * (1 + 1e-6), parent


@pytest.mark.parametrize("name", TEXTBOOK)
@pytest.mark.parametrize("seed", range(4))
def test_no_random_start_beats_the_fit(name, seed):
    data, rng = odd_survey(seed), np.random.default_rng(seed)
    age, size = data.frame["age"].to_numpy(), data.frame["size"].to_numpy()
    best = gw.fit(data, name).sse / size.max() ** 2
    for start in rng.normal([0, -1.5, 1], [0.5, 1, 2], (6, 3)):
        with np.errstate(all="ignore"):
            found = least_squares(lambda x: TEXTBOOK[name](age, *x) - size / size.max(), start, max_nfev=60)
        assert best <= 2 * found.cost * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_any_table_gives_a_result_or_one_of_our_errors(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 14)
    age = [rng.integers(0, 8, n), rng.random(n) * 1e-3, 2000 + rng.integers(0, 9, n), rng.lognormal(0, 4, n)][seed % 4]
    size = np.sort(rng.lognormal(rng.normal(0, 8), rng.choice([1e-6, 0.3, 6]), n))[np.argsort(np.argsort(age))]
    frame = pd.DataFrame({"age": age, "length": size if seed % 5 else rng.permutation(size)})
    for name in rng.choice(list(MODELS), 4):
        try:
            result = gw.fit(gw.read(frame), str(name), ERRORS[seed % 3])
        except (gw.DataError, gw.FitError) as error:
            refusal = str(error)
            result = None
        if result is None:
            assert re.search(r"\. [A-Z].*[.?]$", refusal)  # a cause, and then a next step
            continue
        assert np.isfinite(result.predict(result.data.frame["age"])).all()
        assert np.isfinite(result.sse)
        assert str(result)


@pytest.mark.parametrize(("seed", "errors", "q"), [(217, "lognormal", 0.2133), (1086, "normal", 0.237)])
def test_a_held_q_does_not_strand_a_free_exponent_on_the_diagonal(seed, errors, q):
    data = odd_survey(seed)
    nested = min(gw.fit(data, gw.Putter(1, b), errors, fixed={"q": q}).sse for b in (1, 1.1, 1.13))
    assert gw.fit(data, "richards", errors, fixed={"q": q}).sse <= nested * (1 + 1e-9)
