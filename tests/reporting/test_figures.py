import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import growthwidgets as gw

TURBOT, WALLEYE = gw.datasets.load("turbot"), gw.datasets.load("simulated_walleye")


def saved(figure, kind, **options):
    file = io.BytesIO()
    figure.savefig(file, format=kind, **options)
    return file.getvalue()


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_figure_holds_the_fish_at_their_ages_and_the_curve_with_its_band():
    fit = gw.fit(WALLEYE)
    ax = fit.plot().axes[0]
    fish, band = ax.collections
    np.testing.assert_array_equal(fish.get_offsets(), WALLEYE.frame[["age", "size"]])
    ages, sizes = ax.lines[0].get_data()
    np.testing.assert_allclose(sizes, fit.predict(ages))
    edge = band.get_paths()[0].vertices
    ends = fit.size_intervals(ages[-1]).iloc[0][["lower", "upper"]]
    np.testing.assert_allclose(np.unique(edge[edge[:, 0] == ages[-1], 1]), ends)
    assert legend_of(fit.plot(band="prediction"))[2:] == ["95% prediction band"]
    assert legend_of(fit.plot(band=None))[2:] == []


def test_under_a_size_limit_the_catch_lies_above_the_population():
    data = WALLEYE.sampled_by(gw.SizeLimits(lower=350))
    for figure, population, catch in (gw.fit(data).plot(), 0, 1), (gw.compare_groups(data).plot(), 1, 0):
        lines = figure.axes[0].lines
        assert "Expected in the catch" in legend_of(figure)
        assert lines[catch].get_ydata().min() > 350
        assert lines[catch].get_ydata()[0] > lines[population].get_ydata()[0] + 5


def test_groups_differ_in_grey_and_their_labels_stay_text():
    frame = WALLEYE.frame
    labels = frame["group"].map({"female": r"$\frac$", "male": "_wild <b>"})
    comparison = gw.compare_groups(gw.read(frame.assign(group=labels), group="group"))
    figure = comparison.plot()
    first, second = figure.axes[0].lines
    assert first.get_linestyle() != second.get_linestyle()
    np.testing.assert_allclose(second.get_ydata(), comparison.fit.predict(second.get_xdata(), "_wild <b>"))
    assert {r"$\frac$", "_wild <b>"} <= set(ElementTree.fromstring(saved(figure, "svg")).itertext())
    assert "All groups" in legend_of(comparison.fits["none"].plot())


@pytest.mark.parametrize("method", ["walford", "gulland_holt"])
def test_the_regression_runs_through_the_asymptote(method):
    result = gw.ford_walford(TURBOT, method=method)
    _, line, _ = result.plot().axes[0].lines
    expected = result.L_inf if method == "walford" else 0
    assert np.interp(result.L_inf, *line.get_data()) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("a", [[0.5], [0, 0.5, 0.6]])
def test_the_map_shows_each_cell_in_its_place(a):
    plane = gw.exponent_map(TURBOT, a=a, b=[0.7, 1])
    figure = plane.plot()
    sse = plane.table.pivot(index="b", columns="a", values="sse").to_numpy()
    np.testing.assert_allclose(figure.axes[0].collections[0].get_array(), 100 * (sse / sse.min() - 1))
    assert saved(figure, "pdf").startswith(b"%PDF")


def test_the_users_settings_change_nothing_and_stay_as_they_are_even_from_a_thread():
    fit = gw.fit(TURBOT)
    plain = saved(fit.plot(), "png", dpi=50)
    with matplotlib.style.context(["dark_background", {"text.usetex": True, "font.size": 30, "axes.grid": True}]):
        with ThreadPoolExecutor(2) as pool:
            pictures = list(pool.map(lambda _: saved(fit.plot(), "png", dpi=50), range(2)))
        assert matplotlib.rcParams["font.size"] == 30
    assert pictures == [plain, plain]


def test_it_draws_on_given_axes_and_refuses_anything_else():
    figure = Figure()
    axes = figure.subplots(1, 2)
    assert gw.fit(WALLEYE).plot(ax=axes[1]) is figure
    gw.fit(TURBOT).plot(ax=axes[1])
    assert (len(axes[0].lines), len(axes[1].lines)) == (0, 2)
    assert axes[1].get_ylim()[1] > WALLEYE.frame["size"].max()
    with pytest.raises(gw.FitError, match="one matplotlib Axes"):
        gw.fit(TURBOT).plot(ax=axes)
    with pytest.raises(gw.FitError, match="band"):
        gw.fit(TURBOT).plot(band="wide")


def test_an_exact_fit_has_no_band():
    assert len(legend_of(gw.fit(TURBOT.without(range(3, 9))).plot())) == 2


def test_many_fish_give_small_files():
    rng = np.random.default_rng(1)
    age = rng.integers(1, 20, 33_734)
    size = 600 * -np.expm1(-0.3 * age) * rng.normal(1, 0.08, len(age))
    figure = gw.fit(pd.DataFrame({"age": age, "length": size})).plot()
    assert max(len(saved(figure, kind)) for kind in ("svg", "pdf")) < 250_000


def test_a_notebook_shows_it_as_a_picture():
    shown, _ = DisplayFormatter().format(gw.fit(TURBOT).plot())
    assert "image/png" in shown


def test_matplotlib_loads_only_for_a_figure_and_pyplot_never():
    script = (
        "import sys, growthwidgets as gw; gw.GrowthExplorer; fit = gw.fit(gw.datasets.load('turbot'));"
        "print('matplotlib' in sys.modules); fit.plot()._repr_png_(); print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "False"]
