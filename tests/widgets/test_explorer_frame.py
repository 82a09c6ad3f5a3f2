import ipywidgets as ipw
import pandas as pd
import pytest
from support.random_walk import visible
from support.widgets import control, errors, open_tab, open_title, slider_rows, tab_titles, text

import growthwidgets as gw
from growthwidgets.widgets.controls.header import fish_in_play


def in_view(explorer, kind):
    return [widget.description for widget in visible(explorer) if isinstance(widget, kind)]


def test_the_header_counts_the_fish_in_play():
    table = pd.DataFrame({"age": [1, 2, 3, 4, 5] * 4, "length_mm": range(300, 320), "sex": ["F"] * 15 + ["M"] * 5})
    data = gw.read(table)
    assert fish_in_play(data) == "20 fish"
    assert fish_in_play(data.where(sex="F").without(3)) == "14 of 20 fish (sex = F; 1 left out)"
    limited = data.sampled_by(gw.SizeLimits(lower=302))
    assert fish_in_play(limited) == "18 of 20 fish (allowing for a minimum size of 302 mm)"
    counted = gw.read(table.assign(count=3), counts="fish").without(0)
    assert fish_in_play(counted) == "57 fish, from 19 of 20 rows (3 left out)"


def test_open_refuses_a_table_and_says_where_it_goes():
    explorer = gw.GrowthExplorer()
    file = {"name": "fish.csv", "type": "", "size": 4, "content": memoryview(b"a,b\n"), "last_modified": 0}
    control(explorer, "Open").set_state({"value": [file]})
    assert "Upload a file" in errors(explorer)
    assert "300 fish" in text(explorer)


def test_the_simple_explorer_resets_to_where_it_began():
    state = gw.GrowthState(params={"L_inf": 500, "K": 0.1, "t0": 0})
    explorer = gw.GrowthExplorer(state, simple=True)
    assert in_view(explorer._controls, ipw.Button | ipw.FloatSlider) == ["L∞", "K", "t₀", "Fit", "Reset"]
    assert not any(isinstance(widget, ipw.Tab) for widget in visible(explorer))
    control(explorer, "Fit").click()
    assert state.params["K"] > 0.2
    control(explorer, "Reset").click()
    assert state.params == pytest.approx({"L_inf": 500, "K": 0.1, "t0": 0})
    state.data = turbot = gw.datasets.load("turbot")
    control(explorer, "Reset").click()
    assert state.data is turbot
    with pytest.raises(ValueError, match="simple"):
        gw.GrowthExplorer(simple=True, tabs=["Curve"])


def test_only_unusual_choices_show_without_more():
    explorer = gw.GrowthExplorer()
    assert in_view(explorer._controls, ipw.Dropdown) == ["Model"]
    explorer.state.update(errors="lognormal", model=gw.VonBertalanffy(L_r=432))
    assert in_view(explorer._controls, ipw.Dropdown) == ["Model", "Form", "Errors"]
    assert in_view(slider_rows(explorer)["L_r"], ipw.Checkbox) == []
    control(explorer, "More").value = True
    assert in_view(explorer._controls, ipw.Dropdown)[3:] == ["Weights", "How were these fish sampled?"]


def test_a_page_that_no_longer_suits_the_data_gives_way_to_the_curve():
    explorer = gw.GrowthExplorer()
    groups = open_tab(explorer, "Groups")
    explorer.state.data = gw.datasets.load("turbot")
    assert ("Groups" in tab_titles(explorer), open_title(explorer), groups.active) == (False, "Curve", False)
    explorer.state.undo()
    assert "Groups" in tab_titles(explorer)
