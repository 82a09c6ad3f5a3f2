"""The shipped notebooks: they run, name controls that exist, and quote numbers that are true."""

import json
import re
import runpy
from functools import cache
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support.servers import private_environment

import growthwidgets as gw
from growthwidgets.widgets.lessons.plans import LESSONS

FOLDER = Path(__file__).parents[1] / "notebooks"
NAMES = sorted(path.stem for path in FOLDER.glob("*.ipynb"))
NUMBER = re.compile(r"[−-]?\d+(?:,\d{3})*(?:\.\d+)?%?")
load = cache(gw.datasets.load)

pytestmark = [pytest.mark.binder, pytest.mark.deployment]  # where most classes will meet the lessons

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
    notebook = read(name)
    if name in LESSONS.values():  # its controls come step by step, and are checked in widgets/lessons
        notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert run(notebook, tmp_path) == {"errors": [], "missing": [], "warnings": []}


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


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_notebook_is_what_its_plan_gives(name):
    """If this fails, run docs/lesson_notebooks.py. Another machine may round a last digit the other way."""
    write = runpy.run_path(str(FOLDER.parent / "docs/lesson_notebooks.py"))["notebook"]
    stored, fresh = ("\n".join(cell.source for cell in one.cells) for one in (read(LESSONS[name]), write(name)))
    assert NUMBER.sub("#", stored) == NUMBER.sub("#", fresh)
    for old, new in zip(NUMBER.findall(stored), NUMBER.findall(fresh), strict=True):
        value, last_digit = value_and_last_digit(old)
        allowed = 1.01 * last_digit if abs(value) >= 20 * last_digit else 0
        assert abs(value_and_last_digit(new)[0] - value) <= allowed, (old, new)


def value_and_last_digit(quoted):
    plain = quoted.rstrip("%").replace(",", "").replace("−", "-")
    return float(plain), 10.0 ** -len(plain.partition(".")[2])


def test_the_truths_that_the_lessons_quote_are_those_of_the_simulations():
    described = " ".join(map(str, gw.datasets.catalog().loc["simulated_back_calculated"]))
    p, q = map(float, re.findall(r"\(median ([\d.]+),", described))
    assert f"{(p / q) ** 3:.0f} g" in answers("06_individuals")[-1]


def test_the_plain_lesson_on_individuals_says_what_a_fresh_fit_gives():
    fit = gw.fit_individuals(load("simulated_back_calculated"))
    bands = [fit.size_intervals([8], kind=kind).iloc[0] for kind in ("confidence", "prediction")]
    young, old = (fit.size_intervals([10], individual=name).iloc[0] for name in ("P10", "P53"))
    caught = fit.data.frame.groupby("individual")["age"].max()
    computed = [
        [8, *(band[end] for band in bands for end in ("lower", "upper"))],
        [10, 10, caught["P10"], 53, caught["P53"]],
        [fit.population.loc["correlation", "estimate"]],
        [*fit.population.loc["asymptote"], 593],
    ]
    for answer, values in zip(answers("06_individuals"), computed, strict=True):
        assert [float(found) for found in NUMBER.findall(answer)] == pytest.approx(values, rel=0.01)
    assert young["upper"] / young["lower"] > old["upper"] / old["lower"]


def your_own_curve():
    """Yield, answer by answer, every number in that answer in its order."""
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


COMPUTED = {"08_your_own_curve": your_own_curve}


def written_like(quoted, value):
    decimals = len(quoted.rstrip("%").partition(".")[2])
    return f"{value:,.{decimals}{'%' if quoted.endswith('%') else 'f'}}".replace("-", "−")


@pytest.mark.parametrize("name", [name for name in NAMES if answers(name) and name not in LESSONS.values()])
def test_every_number_in_an_answer_is_what_a_fresh_computation_gives(name):
    # Strict, so that an answer or a number without a computation fails.
    for answer, values in zip(answers(name), COMPUTED[name](), strict=True):
        quoted = NUMBER.findall(answer)
        assert quoted == [written_like(number, value) for number, value in zip(quoted, values, strict=True)], answer
