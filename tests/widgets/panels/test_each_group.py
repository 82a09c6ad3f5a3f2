import ipywidgets as ipw
import pytest
from support.stocks import stocks
from support.widgets import choose, click_at, control, errors, open_tab, text, upload_to, walk

import growthwidgets as gw


def labels(panel):
    return [line.children[0].description for line in walk(panel) if "gw-rank" in line._dom_classes]


def test_a_file_of_many_species_leads_to_a_table_to_sort_and_pick_from(tmp_path):
    frame = stocks(30, 40, scales=20).assign(species=lambda own: "<i>sp" + own.pop("lake").astype(str))
    explorer = gw.GrowthExplorer()
    state = explorer.state
    loader = open_tab(explorer, "Data")
    upload_to(control(loader, "Upload a file"), "fish.csv", frame.to_csv(index=False).encode())
    control(loader, "Fit each species").click()
    assert "Each group" in text(explorer)
    panel = open_tab(explorer, "Each group")
    table = gw.fit_each(state.data).table
    control(panel, "L∞", ipw.Button).click()
    assert labels(panel) == table["L_inf"].sort_values().index[:12].tolist()

    first, second = labels(panel)[:2]
    control(panel, first).click()
    assert state.params["L_inf"] == pytest.approx(table.loc[first, "L_inf"])
    state.data = state.data.without(state.data.frame.index[0])
    control(panel, second).click()
    assert (state.data.n, len(labels(panel))) == (40, 12)
    state.undo()
    assert state.data.n == 39

    state.save(tmp_path / "work.json")
    panel = gw.EachGroupPanel(gw.GrowthState.load(tmp_path / "work.json"))
    control(panel, "All groups").click()
    assert panel.state.data.n == 30 * 40 - 1
    assert errors(explorer) == errors(panel) == ""


def test_years_stand_along_an_axis_and_a_point_picks_its_group():
    state = gw.GrowthState(gw.read(stocks(5, 60), group="lake"), fixed={"t0": -0.5})
    panel = gw.EachGroupPanel(state)
    choose(panel, "Plot", "K")
    K = gw.fit(state.data.where(lake=1983), fixed={"t0": -0.5}).params["K"]
    click_at(panel._figure, 1983, K)
    assert (state.params["K"], state.fixed) == (pytest.approx(K), {"t0"})


def test_the_loader_crosses_two_columns_and_keeps_a_range():
    state = gw.GrowthState(gw.read(stocks(5, 60), group="lake", where={"lake": slice(1981, 1982)}))
    loader = gw.DataLoader(state)
    choose(loader, "Group also by", "sex")
    assert sorted(set(state.data.frame["group"])) == ["1981 / F", "1981 / M", "1982 / F", "1982 / M"]


def test_the_explorer_ranks_the_usual_curves_until_all_are_asked_for():
    explorer = gw.GrowthExplorer()
    table = open_tab(explorer, "Models")
    assert len(table.table) == 5
    explorer.state.model = "krueger"
    assert len(table.table) == 6
    control(table, "All curves").value = True
    assert len(table.table) == len(gw.AICTable(gw.GrowthState()).table) == 15
