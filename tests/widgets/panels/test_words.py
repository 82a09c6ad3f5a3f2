import html
import json
import pickle
import re
from base64 import b64decode

import numpy as np
import pytest
from support.random_walk import python_in_messages
from support.samples import survey, table
from support.widgets import control, errors, markup, text

import growthwidgets as gw
from growthwidgets.models import Somers
from growthwidgets.text import html_notes
from growthwidgets.widgets.plots.plane_canvas import PlaneCanvas
from growthwidgets.wording import for_screen


def test_one_cause_names_a_control_on_the_screen_and_an_argument_in_python():
    fit = pickle.loads(pickle.dumps(gw.fit(gw.datasets.load("simulated_walleye"))))
    assert all(isinstance(note, str) for note in fit.notes)
    assert 'errors="proportional"' in " ".join(fit.notes)
    assert 'errors="proportional"' in html.unescape(fit._repr_html_())
    assert "Set Errors" in html_notes(fit.notes)
    assert "errors=" not in html_notes(fit.notes)


def test_parameters_go_by_their_symbols_but_a_column_keeps_its_name():
    assert for_screen("The curve's L_inf is not the column 't0'.") == "The curve's L∞ is not the column 't0'."


@pytest.mark.parametrize("advice", ['group="Sex"', "use to_mass", "use fit().", "data.sampled", "`fixed`"])
def test_the_walk_notices_python_in_a_message(advice):
    panel = gw.Panel(gw.GrowthState())
    panel.status_bar.show_error(gw.FitError(f"Try {advice}"))
    assert python_in_messages(panel.status_bar)


def test_the_table_puts_suspects_first_and_finds_any_row():
    frame = survey().frame
    frame.loc[150, "size"] /= 10
    state = gw.GrowthState(table(frame["age"], frame["size"], unit="mm"))
    check = gw.DataCheck(state)
    first = check._table._boxes[0]
    first.value = True
    assert state.data.left_out.index.tolist() == [150]
    assert first.value
    first.value = False
    assert state.data.n == 200
    control(check, "Next rows").click()
    assert "9 to 16 of 200" in text(check)
    control(check, "Find line").value = str(state.data.origin.lines_of(99))
    first.value = True
    assert state.data.left_out.index.tolist() == [99]
    state.undo()
    assert not first.value
    control(check, "Find line").value = "x"
    assert "not a number" in errors(check)


def test_curves_for_mass_are_marked_on_lengths_only():
    lengths, models = gw.datasets.load("simulated_walleye"), ["west", "gompertz"]
    assert "exponents of West are meant for mass" in " ".join(gw.compare(lengths, models).notes)
    assert "meant for mass" not in " ".join(gw.compare(lengths.to_mass(0.01, 3), models).notes)
    assert text(gw.AICTable(gw.GrowthState(lengths), models)).count("· for mass") == 1


def test_the_seasonal_curve_is_offered_where_the_ages_can_show_it():
    state = gw.GrowthState(gw.datasets.load("simulated_seasonal"))
    picker, ranking = control(gw.ModelPicker(state), "Model"), gw.AICTable(state)
    assert Somers.label in picker.options
    assert ranking.table.index[0] == Somers().name
    state.data = gw.datasets.load("turbot")
    assert Somers.label not in picker.options
    assert Somers().name not in ranking.table.index


def test_the_map_says_whose_notes_it_gives_and_names_each_cell():
    plane = gw.exponent_map(gw.datasets.load("simulated_walleye"), a=[0, 0.5, 1], b=[0.5, 1])
    assert plane.notes[0].startswith("At the best exponents (a = 0, b = 1.46): The fit lies at a bound")
    canvas = PlaneCanvas(300)
    canvas.show(plane)
    grid = json.loads(html.unescape(re.findall(r'data-json="([^"]*)"', markup(canvas.hover))[-1]))
    sse = np.frombuffer(b64decode(grid["values"]), "<f4").reshape(2, 3)
    assert sse[1, 0] == pytest.approx(gw.fit(plane.optimum.data).sse, rel=1e-4)  # von Bertalanffy's
    assert grid["remarks"][b64decode(grid["kinds"])[2]] is None  # a > b
