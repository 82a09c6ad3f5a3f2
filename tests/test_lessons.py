"""The shipped notebooks: they run, name controls that exist, and quote numbers that are true."""

import json
import re
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from support.servers import private_environment
from support.widgets import control

import growthwidgets as gw

FOLDER = Path(__file__).parents[1] / "notebooks"
NAMES = sorted(path.stem for path in FOLDER.glob("*.ipynb"))
NUMBER = re.compile(r"[−-]?\d+(?:,\d{3})*(?:\.\d+)?%?")
load = cache(gw.datasets.load)

pytestmark = pytest.mark.binder  # where most classes will meet the lessons

# Runs after a notebook's own cells. A widget shows its errors instead of raising them, often from a background job.
LOOK_AT_THE_WIDGETS = """
async def look(named):
    import asyncio, json, re
    import ipywidgets as ipw
    from ipywidgets.widgets.widget import _instances
    from growthwidgets.widgets.core.navigation import Navigation

    def widgets(kind):
        return [w for w in list(_instances.values()) if isinstance(w, kind)]

    labels, errors = set(), set()

    async def read():
        while any("gw-busy" in box._dom_classes and box.children for box in widgets(ipw.Box)):
            await asyncio.sleep(0.05)
        for w in widgets(ipw.DOMWidget):
            labels.add(getattr(w, "description", ""))
            labels.update(getattr(w, "titles", ()), getattr(w, "_options_labels", ()))
        for w in widgets(ipw.HTML):
            errors.update(re.findall(r'class="gw-error"[^>]*>(.*?)</p>', w.value))
            labels.update(re.findall(r">([^<>]+)</(?:a|button|summary)>", w.value))

    await read()
    for name in named:
        for navigation in widgets(Navigation):
            labels.update(navigation.titles)
            navigation.turn_to(name)
            await read()
        for tabs in widgets(ipw.Tab):
            if name in tabs.titles:
                tabs.selected_index = tabs.titles.index(name)
                await read()
    print(json.dumps({"errors": sorted(errors), "missing": sorted(set(named) - labels)}))

await look(%r)
"""


def read(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def answers(name):
    return re.findall(r"<details>(.*?)</details>", prose(read(name)), re.DOTALL)


def run(notebook, folder):
    """Execute offline in a fresh kernel, and open each tab that the text names. Bold type is kept for controls."""
    named = [name for name in dict.fromkeys(re.findall(r"\*\*(.+?)\*\*", prose(notebook))) if "▸" not in name]
    notebook.cells.append(nbformat.v4.new_code_cell(LOOK_AT_THE_WIDGETS % named))
    client = NotebookClient(notebook, timeout=180, store_widget_state=False, resources={"metadata": {"path": folder}})
    client.execute(env=private_environment(folder) | {"GROWTHWIDGETS_DATA": str(folder / "no downloads")})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    return json.loads(outputs[-1].text) | {"warnings": [o.text for o in outputs if o.get("name") == "stderr"]}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_notebook_runs_offline_without_errors_and_names_only_controls_that_it_shows(name, tmp_path):
    assert run(read(name), tmp_path) == {"errors": [], "missing": [], "warnings": []}


@pytest.mark.slow
def test_a_late_error_in_a_widget_and_a_missing_control_are_noticed(tmp_path):
    code = """
import time, growthwidgets as gw
gw.Panel(gw.GrowthState()).run_job("Working", lambda: time.sleep(1) or 1 / 0, print)
"""
    cells = [nbformat.v4.new_markdown_cell("Press **Cancel** or **Levitate**."), nbformat.v4.new_code_cell(code)]
    found = run(nbformat.v4.new_notebook(cells=cells), tmp_path)
    assert "ZeroDivisionError" in found["errors"][0]
    assert "Levitate" in found["missing"]


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_is_stored_without_outputs_and_has_short_cells(name):
    notebook = read(name)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert (cell.outputs, cell.execution_count) == ([], None)
            assert len(cell.source.splitlines()) <= 7


def test_the_start_page_links_to_every_notebook_and_no_link_is_broken():
    links = {name: set(re.findall(r"\]\(([^)]+)\.ipynb\)", prose(read(name)))) for name in NAMES}
    assert links["00_start"] == set(NAMES[1:])
    assert set().union(*links.values()) <= set(NAMES)


# Each function below yields, answer by answer, every number in that answer in its order, and asserts what the
# answer claims in words.


def fit_by_eye():
    data = load("simulated_walleye")
    best, fish = gw.fit(data), data.frame
    yield *(best.params[name] for name in ("L_inf", "K", "t0")), best.sse
    yield 40**2, 4 * 10**2
    within_ages = ((fish["size"] - fish.groupby("age")["size"].transform("mean")) ** 2).sum()
    yield round(within_ages, -3), within_ages / best.sse
    held = gw.fit(data, fixed={"L_inf": 700})
    yield best.params["K"], held.params["K"], held.sse / best.sse - 1
    yield (best.correlation.loc["L_inf", "K"],)
    yield (fish["size"] > best.params["L_inf"]).sum(), fish["size"].max()


def ford_walford():
    turbot, trout = load("turbot"), load("simulated_young_trout")
    line, gains = gw.ford_walford(turbot), np.diff(turbot.frame["size"])
    yield gains[0], gains[-1], line.L_inf
    yield line.b, line.K, 1 - line.b
    yield line.L_inf, gw.fit(turbot, errors="relative").params["L_inf"]
    yield gw.ford_walford(trout).b, trout.frame["age"].max()


def choose_a_model():
    data, models = load("simulated_walleye"), ["linear", "logistic", "gompertz", "von_bertalanffy", "putter"]
    table = gw.compare(data, models)
    sse, k, delta, weight = (table[column] for column in ("sse", "k", "delta", "weight"))
    assert (sse.idxmin(), delta.idxmin()) == ("putter", "von_bertalanffy")
    yield sse["putter"], sse["von_bertalanffy"], k["putter"] - k["von_bertalanffy"], delta["putter"]
    assert list(delta.index[delta > 10]) == ["linear"]
    yield delta["linear"], delta["logistic"], weight["von_bertalanffy"], weight["gompertz"]
    by_bic = gw.compare(data, models, criterion="bic")["delta"]
    assert (by_bic - delta).idxmax() == "putter"
    yield delta["putter"], by_bic["putter"]
    truth = gw.fit(data).params
    for n in 200, 2000:
        catches = [
            gw.simulate("von_bertalanffy", truth, n=n, net=0.6 * truth["L_inf"], seed=seed) for seed in range(20)
        ]
        fits = [gw.fit(catch).params for catch in catches]
        bias = {name: np.median([fit[name] for fit in fits]) - truth[name] for name in truth}
        assert bias["t0"] < 0
        assert bias["K"] / truth["K"] < -abs(bias["L_inf"] / truth["L_inf"])
    yield ()


def legal_size():
    data = load("simulated_walleye")
    low, high = (gw.fit(data, gw.VonBertalanffy(L_r=size)) for size in (450, 600))
    assert low.sse == pytest.approx(high.sse)
    yield (low.sse,)
    early, late = (fit.intervals(method="profile").loc["t_r"] for fit in (low, high))
    yield *early, (data.frame.query("age == 3")["size"] >= 450).mean(), 3
    yield *late, (late["upper"] - late["lower"]) / (early["upper"] - early["lower"])
    sexes = gw.compare_groups(data, gw.VonBertalanffy(L_r=450))
    assert set(sexes.selected) == {"L_inf", "t_r"}
    sizes, ages = ([sexes.fit.params[f"{name} {sex}"] for sex in ("female", "male")] for name in ("L_inf", "t_r"))
    yield *sizes, sexes.tests.loc["K", "p"], *ages, ages[1] - ages[0]
    pooled = sexes.table.loc["none"]
    yield sexes.fit.sse, pooled["sse"], pooled["delta"], 1 - sexes.fit.sse / pooled["sse"]


def fastest(fit):
    """The age and the size at which the curve is steepest."""
    ages = np.linspace(fit.data.frame["age"].min(), 10, 100_001)
    age = ages[np.diff(fit.predict(ages)).argmax()]
    return age, fit.predict([age])[0]


def metabolism():
    data = load("walleye_means")
    plane = gw.exponent_map(data, weights="age")
    fits = [*(gw.fit(data, name, weights="age") for name in ("bertalanffy_mass", "west")), plane.optimum]
    bertalanffy, west, best = (round(fit.sse, -2) for fit in fits)
    assert plane.optimum.params["a"] == plane.optimum.params["b"]
    gap = np.ptp([fit.predict(data.frame["age"]) for fit in fits], axis=0).max()
    yield bertalanffy, west, plane.optimum.params["a"], best, 10 * np.ceil(gap / 10)
    acceptable = plane.table["acceptable"]
    assert gw.exponent_map(data, a=[2 / 3, 3 / 4], b=[1], weights="age").table["acceptable"].all()
    yield acceptable.sum(), len(acceptable), acceptable.mean()
    final, mass = fits[0].params["asymptote"], fastest(fits[0])[1]
    yield round(final, -1), mass, mass / final
    perch = load("simulated_perch_mass")
    assert gw.sigmoid_test(perch).sigmoid
    yield (fastest(gw.fit(perch, "bertalanffy_mass", errors="lognormal"))[0],)


def individuals():
    data = load("simulated_back_calculated")
    result = gw.fit_individuals(data)
    median, fish = (result.size_intervals([8], kind=kind).iloc[0].round(-1) for kind in ("confidence", "prediction"))
    yield *median, fish["lower"], fish["upper"]
    young, old = (result.size_intervals([10], individual=name).iloc[0] for name in ("P10", "P53"))
    assert young["upper"] / young["lower"] > old["upper"] / old["lower"]
    yield tuple(data.frame.groupby("individual")["age"].max()[["P10", "P53"]])
    yield (result.population.loc["correlation", "estimate"],)
    estimate, lower, upper = result.population.loc["asymptote"]
    truth = (6.3 / 0.75) ** 3
    assert lower < truth < upper
    yield estimate, round(lower, -1), round(upper, -1), truth


def your_own_curve():
    (definition,) = [cell.source for cell in read("08_your_own_curve").cells if cell.source.startswith("class ")]
    namespace = {"gw": gw}
    exec(definition, namespace)

    class Shifted(namespace["Hyperbola"]):
        parameters = (*namespace["Hyperbola"].parameters, gw.Parameter("t0", "age"))

        def formula(self, age, L_inf, t_half, t0):
            return super().formula(age - t0, L_inf, t_half)

    data = load("turbot")
    plain, shifted = gw.fit(data, namespace["Hyperbola"]()), gw.fit(data, Shifted())
    yield plain.params["L_inf"], gw.fit(data).params["L_inf"], data.frame["size"].iloc[-1]
    yield plain.sse, shifted.sse, shifted.aicc - plain.aicc


def sampling():
    truth = {"L_inf": 600, "K": 0.25, "t0": -0.5}
    catch = gw.simulate("von_bertalanffy", truth, n=600, limit=350, unit="mm", seed=1)
    plain = gw.fit(catch).intervals("profile")
    assert all(plain.loc[name, "upper"] < truth[name] for name in ("K", "t0"))
    yield *plain.loc["K"], plain.loc["t0", "estimate"]
    sd = catch.by_age().set_index("age")["sd"]
    yield sd[3], 3, sd[9], 9, gw.fit(catch, errors="proportional").params["K"]
    right, raised = (gw.fit(catch.sampled_by(gw.SizeLimits(size)), errors="proportional") for size in (350, 400))
    K, lower, upper = right.intervals("profile").loc["K"]
    assert lower < truth["K"] < upper
    yield K, lower, upper
    K, lower, upper = raised.intervals("profile").loc["K"]
    yield K, right.n - raised.n, lower, upper
    lake, biases = gw.FishingSimulator(gw.GrowthState(errors="proportional")), []
    control(lake, "Net misses").value = 0.6
    control(lake, "Repeat 200 times").click()
    for corrected in False, True:
        control(lake, "Correct for the sampling").value = corrected
        biases.append(float(re.findall(r"<td[^>]*>([^<]*)", lake._answer.value)[8]))
    yield tuple(biases)


COMPUTED = {
    "01_fit_by_eye": fit_by_eye,
    "02_ford_walford": ford_walford,
    "03_choose_a_model": choose_a_model,
    "04_legal_size": legal_size,
    "05_metabolism": metabolism,
    "06_individuals": individuals,
    "08_your_own_curve": your_own_curve,
    "09_sampling": sampling,
}


def written_like(quoted, value):
    decimals = len(quoted.rstrip("%").partition(".")[2])
    return f"{value:,.{decimals}{'%' if quoted.endswith('%') else 'f'}}".replace("-", "−")


@pytest.mark.parametrize("name", [name for name in NAMES if name in COMPUTED or answers(name)])
def test_every_number_in_an_answer_is_what_a_fresh_computation_gives(name):
    # Strict, so that an answer or a number without a computation fails.
    for answer, values in zip(answers(name), COMPUTED[name](), strict=True):
        quoted = NUMBER.findall(answer)
        assert quoted == [written_like(number, value) for number, value in zip(quoted, values, strict=True)], answer
