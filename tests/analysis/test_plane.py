import numpy as np
import pytest
from scipy.optimize import least_squares
from support.samples import bertalanffy, integrate, odd_survey, straight_line, survey, table

import growthwidgets as gw
from growthwidgets.analysis.plane import sweep
from growthwidgets.analysis.plane.valley import valley
from growthwidgets.fitting.solver import Solution

GRID = {"a": np.arange(26) / 25, "b": np.arange(76) / 25}


@pytest.fixture(scope="module")
def walleye():
    return gw.exponent_map(gw.datasets.load("walleye_means"), weights="age")


def own_ages():
    rng = np.random.default_rng(1)
    age = rng.uniform(0, 12, 400)
    return table(age, (bertalanffy(age, 10, 0.3, -0.3) * rng.lognormal(0, 0.05, 400)) ** 3)


def test_the_papers_grid_is_complete(walleye):
    assert list(walleye.table) == ["a", "b", "sse", "lfss", "m0", "p", "q", "better", "acceptable"]
    assert (len(walleye.table), walleye.failed) == (25_351, 0)
    assert walleye.optimum.sse <= walleye.table["sse"].min()
    assert walleye.best_b.set_index("a").loc[0, "b"] == pytest.approx(2, abs=0.15)


def test_the_reference_cells_are_reached(walleye, reference):
    cells = walleye.table.set_index(["a", "b"])["sse"]
    for a, b, sse in reference["walleye_means"]["map_cells"]:
        assert cells[a, b] == pytest.approx(sse, rel=1e-5)


def test_the_published_optimum_comes_from_the_unrounded_means(shared):
    males = gw.read(shared / "data" / "WalleyeErie2.csv", size="w", where={"sex": "male"})
    means = males.merge_ages((9, 10), (12, 13), (14, 20)).by_age().round(3)  # the paper kept three decimals
    plane = gw.exponent_map(table(means["age"], means["mean"]), [0.67], [0.7, 1])
    assert plane.optimum.params["a"] == plane.optimum.params["b"] == pytest.approx(0.686, abs=5e-4)
    assert [plane.optimum.sse, *plane.table["sse"]] == pytest.approx([21286.4, 21287.0, 23534.6], abs=0.06)


def test_the_regions_follow_the_papers_formulas(walleye):
    def aicc(sse, k):
        return 13 * np.log(sse / 13) + 2 * k + 2 * k * (k + 1) / (13 - k - 1)

    cells, best = walleye.table, walleye.optimum.sse
    weight = 1 / (1 + np.exp((aicc(cells["sse"], 4) - aicc(best, 4)) / 2))
    assert cells["better"].equals(aicc(cells["sse"], 4) < aicc(best, 5))
    assert cells["acceptable"].equals(weight >= 0.025)
    assert 0 < cells["better"].sum() < cells["acceptable"].sum() < len(cells)


@pytest.mark.parametrize(
    ("data", "errors", "weights"),
    [
        (gw.datasets.load("sturgeon"), "relative", "fish"),
        (gw.datasets.load("simulated_perch_mass"), "lognormal", "age"),
        (gw.datasets.load("simulated_perch_mass"), "normal", "fish"),
        (gw.datasets.load("salmon_mass"), "normal", "fish"),
        (survey(oldest=4), "normal", "fish"),
        (straight_line(), "normal", "fish"),
        (odd_survey(6), "normal", "fish"),
        (own_ages(), "lognormal", "fish"),
    ],
    ids=["lengths", "log masses", "masses", "five ages", "four ages", "no asymptote", "faint asymptote", "fractional"],
)
@pytest.mark.slow
def test_random_cells_agree_with_solve_ivp_and_cannot_be_improved(data, errors, weights):
    plane = gw.exponent_map(data, errors=errors, weights=weights, **GRID)
    target = plane.optimum.estimate.objective
    assert plane.failed == 0
    for i, (_, cell) in enumerate(plane.table.sample(12, random_state=0).iterrows()):
        assert cell["lfss"] == pytest.approx(
            gw.fit(data, gw.Putter(cell["a"], cell["b"]), errors, weights).lfss, rel=2e-5
        )
        if i < 2 and cell["m0"] > 1e-3 * target.means.size[0]:

            def residuals(x, cell=cell):
                sizes = integrate(target.age, *(cell[["m0", "p", "q"]] * np.exp(x)), cell["a"], cell["b"])
                return np.sqrt(target.weight) * (target.deviations.scaled(sizes) - target.mean)

            assert (residuals(np.zeros(3)) ** 2).sum() == pytest.approx(cell["lfss"], rel=2e-5)
            assert 2 * least_squares(residuals, np.zeros(3), diff_step=1e-6, x_scale=0.01, max_nfev=8).cost > cell[
                "lfss"
            ] * (1 - 1e-4)


def test_exponents_above_one_can_be_mapped():
    data = survey()
    for cell in gw.exponent_map(data, [1.5, 2.5], [1.5, 4]).table.itertuples():
        assert cell.sse == pytest.approx(gw.fit(data, gw.Putter(cell.a, cell.b)).sse, rel=1e-6)


def test_a_cell_that_fails_is_missing_and_counted(monkeypatch):
    real = sweep.Sweep.from_usual_starts

    def first_fails(*args):
        found = real(*args)
        found.converged[0] = False
        return found

    monkeypatch.setattr(sweep.Sweep, "from_usual_starts", first_fails)
    monkeypatch.setattr(sweep, "best_curve", lambda *_: (None, Solution(1.0, None, converged=False)))
    plane = gw.exponent_map(survey(), [0, 1], [1, 2])
    assert plane.table.iloc[0, 2:7].isna().all()
    assert not plane.table.iloc[0, 7:].any()
    assert plane.failed == 1
    assert "1 of the 4 cells" in plane.notes[-1]


def test_the_valley_is_thin_and_fits():
    data = gw.datasets.load("walleye_means")
    best = gw.fit(data, gw.Putter(0.686, 0.686), weights="age")
    triples = valley(best)
    assert triples["p"].corr(triples["q"]) > 0.99
    sizes = integrate(data.frame["age"].to_numpy(), *triples.iloc[0], 0.686, 0.686)
    assert ((sizes - data.frame["size"]) ** 2).sum() < best.sse * (1 + 3 * 3.71 / 10)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"a": [2], "b": [1]}, "a ≤ b"),
        ({"a": [-1]}, "from 0 to"),
        ({"b": "x"}, "numbers"),
        ({"data": survey(oldest=2)}, "distinct ages"),
    ],
)
def test_a_bad_grid_is_refused(arguments, words):
    with pytest.raises(gw.FitError, match=words):
        gw.exponent_map(**{"data": survey()} | arguments)


def test_a_map_says_when_the_optimum_lies_outside_it():
    data = gw.datasets.load("walleye_means")
    assert "outside this map" in repr(gw.exponent_map(data, a=[0, 0.3], b=[0.5, 1], weights="age"))
    assert "outside" not in repr(gw.exponent_map(data, a=[0, 1], b=[0.5, 1], weights="age"))
