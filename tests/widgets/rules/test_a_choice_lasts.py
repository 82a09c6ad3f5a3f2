"""A choice lasts until the user changes it. Where a change must drop one, the screen says so."""

import json

import ipywidgets as ipw
import pandas as pd
import pytest
from support.loading import SLIP, keep_only, perch, tagged_perch, upload_table, workbook
from support.rules import in_force
from support.samples import survey
from support.widgets import choose, click_at, control, errors, open_tab, slider_rows, text, upload_to, visible, walk

import growthwidgets as gw
from growthwidgets.widgets.core.state import open_from_bytes, save_to_bytes


@pytest.fixture
def loader():
    loader = gw.DataLoader(gw.GrowthState())
    upload_table(loader, perch())
    loader.state.data = loader.state.data.without(SLIP)
    return loader


def reopen(state):
    open_from_bytes(state, save_to_bytes(state))


def size_box(widget):
    return next(part for part in walk(widget) if "size whose age" in (getattr(part, "tooltip", None) or ""))


@pytest.mark.parametrize("meanwhile", [lambda state: None, reopen], ids=["at once", "after saving"])
def test_a_fish_stays_out_after_a_look_at_the_other_sex(loader, meanwhile):
    choose(loader, "Keep only", "sex")
    keep_only(loader, "M")
    meanwhile(loader.state)
    keep_only(loader, "F")
    females = perch().drop(SLIP).query("sex == 'F'")
    assert loader.state.data.frame["size"].tolist() == females["length_mm"].tolist()


def test_a_fish_stays_out_under_another_size_column(loader):
    for column in "girth", "length_mm":
        choose(loader, "Size", column)
        assert loader.state.data.frame["size"].tolist() == perch().drop(SLIP)[column].tolist()


def test_a_sheet_comes_back_with_its_choices(loader):
    upload_to(control(loader, "Upload a file"), "years.xlsx", workbook(first=perch(), second=perch(80)))
    choose(loader, "Sheet", "first")
    loader.state.data = loader.state.data.without(SLIP)
    choose(loader, "Sheet", "second")
    assert loader.state.data.n == 80
    choose(loader, "Sheet", "first")
    assert loader.state.data.left_out.index.tolist() == [SLIP]


def test_a_tag_return_stays_out_through_a_filter(loader):
    upload_table(loader, tagged_perch())
    loader.state.data = loader.state.data.without(0)
    choose(loader, "Keep only", "bay")
    keep_only(loader, "south")
    keep_only(loader, "north")
    assert loader.state.data.frame.index.tolist() == list(range(2, 40, 2))


def test_a_failed_upload_leaves_the_pickers_of_the_data_in_use(loader):
    upload_table(loader, pd.DataFrame({"colour": ["red", "green"], "boat": ["a", "b"]}), "boats.csv")
    assert "still in use" in errors(loader)
    sizes = [part for part in visible(loader) if getattr(part, "description", "") == "Size"]
    assert [picker.value for picker in sizes] == [None, "length_mm"]
    sizes[1].value = "girth"
    assert loader.state.data.frame["size"].tolist() == perch().drop(SLIP)["girth"].tolist()


def test_new_data_name_what_did_not_carry_over():
    state = gw.GrowthState(gw.read(perch()).without(SLIP), fixed={"t0": 0})
    explorer = gw.GrowthExplorer(state)
    state.data = gw.datasets.load("turbot")
    assert "The hold on t₀ = 0 and the 1 row left out did not carry over to these data" in text(explorer)
    state.undo()
    assert "did not carry over" not in text(explorer)
    assert state.fixed == {"t0"}


def test_the_age_at_a_size_keeps_a_held_t0(shared):
    state = gw.GrowthState(gw.read(shared / "data/BlackDrum2001.csv", age="otoage", size="tl"), fixed={"t0": 0})
    plot = gw.GrowthPlot(state)
    control(plot, "Age at a size").value = True
    size_box(plot).value = "920"
    assert "at 6.96 years" in text(plot)
    assert state.fixed == {"t0"}


def test_a_hold_from_another_form_is_in_sight_and_can_be_released():
    state = gw.GrowthState(survey(), fixed={"t0": 0})
    sliders, button = gw.ParameterSliders(state), gw.FitButton(state)
    state.model = gw.Schnute()
    assert "Fit also holds t₀" in text(sliders)
    button.click()
    assert state.predict(0) == pytest.approx(0, abs=1e-6)
    control(sliders, "Release").click()
    button.click()
    assert state.sse == pytest.approx(gw.fit(state.data).sse)


def test_a_click_on_the_map_keeps_a_hold_or_says_that_it_went():
    state = gw.GrowthState(gw.datasets.load("turbot"), fixed={"L_inf": 35, "t0": 0})
    explorer = gw.GrowthExplorer(state)
    click_at(open_tab(explorer, "Exponents")._figure, 0.3, 1.5)
    assert state.snapshot.held == {"asymptote": 35}
    assert "The hold on t₀ = 0 did not carry over" in text(explorer)


def test_ford_walfords_values_leave_a_held_slider_where_it_is():
    state = gw.GrowthState(gw.datasets.load("turbot"), fixed={"L_inf": 35})
    plot = gw.FordWalfordPlot(state)
    control(plot, "Use on the sliders").click()
    assert state.params["L_inf"] == 35
    assert "L∞ did not move, being held" in text(plot)


@pytest.mark.parametrize("model", ["gompertz", "chapman_richards", "linear", "west"])
def test_the_legal_size_is_one_for_every_curve_and_for_the_groups(model):
    state = gw.GrowthState()
    plot, groups = gw.GrowthPlot(state), gw.GroupsPanel(state)
    control(plot, "Age at a size").value = True
    size_box(plot).value = "432"
    state.model = model
    assert size_box(plot) in visible(plot)
    assert "reaches 432 mm" in text(plot)
    assert control(groups, "Age at size").value == "432"


def test_a_size_below_0_is_refused_under_groups():
    panel = gw.GroupsPanel(gw.GrowthState())
    control(panel, "Age at size").value = "400"
    control(panel, "Age at size").value = "-3"
    assert "Type one above 0" in errors(panel)
    panel.state.errors = "lognormal"
    assert control(panel, "Age at size").value == "400"


def test_undo_unticks_the_correction():
    lake = gw.FishingSimulator(gw.GrowthState())
    control(lake, "Go fishing").click()
    control(lake, "Correct for the sampling").value = True
    lake.state.undo()
    assert not control(lake, "Correct for the sampling").value
    assert lake.state.errors == "normal"


def test_a_range_that_live_stretched_returns_and_reset_goes_back_to_the_start():
    state = gw.GrowthState(live=True)
    explorer, start = gw.GrowthExplorer(state), state.params
    rows = slider_rows(explorer)
    usual = rows["L_inf"].slider.max
    rows["K"].slider.value = rows["K"].slider.min
    assert rows["L_inf"].slider.max > 2 * usual
    rows["K"].slider.value = 0.35
    assert rows["L_inf"].slider.max == usual
    next(part for part in visible(explorer) if getattr(part, "description", "") == "Reset").click()
    assert state.params == start


def test_a_refused_bayesian_fit_does_not_thin_later_fits(monkeypatch):
    fitted = []

    def refuse(data, *_, **__):
        fitted.append(data.frame["individual"].nunique())
        raise gw.FitError("Refused.")

    monkeypatch.setattr("growthwidgets.widgets.panels.individuals.individuals_panel.fit_quietly", refuse)
    frame = survey(n=3600, oldest=3).frame.assign(fish=lambda rows: rows.index // 3)
    panel = gw.IndividualsPanel(gw.GrowthState(gw.read(frame, individual="fish")))
    choose(panel, "Method", "Bayesian")
    choose(panel, "Method", "maximum likelihood")
    assert fitted == [1200, 100, 1200]


def test_the_panels_choices_are_undone_and_saved_in_optional_entries():
    state = gw.GrowthState(fixed={"t0": -1})
    plain = json.loads(save_to_bytes(state))
    groups, export = gw.GroupsPanel(state), gw.ExportPanel(state)
    state.model = gw.VonBertalanffy(t_r=3)
    control(groups, "Age at size").value = "400"
    control(export, "Title").value = "Our walleye"
    switch = control(groups, "K", ipw.Dropdown)
    switch.value = flipped = not switch.value
    chosen = in_force(state)
    assert {"size", "title", "separate", "hold"} <= {kind for kind, *_ in chosen}

    saved = save_to_bytes(state)
    assert json.loads(saved).keys() - plain.keys() == {"carried", "settings"}
    state.undo()
    assert switch.value != flipped
    other = gw.GrowthState(survey())
    open_from_bytes(other, saved)
    assert in_force(other) == chosen


def test_a_teachers_saved_problem_says_that_it_opened():
    explorer = gw.GrowthExplorer()
    upload_to(control(explorer, "Open"), "week 2.growth.json", save_to_bytes(gw.GrowthState()))
    assert "Opened 'week 2.growth.json'" in text(explorer)


def test_any_column_can_be_the_date(loader):
    upload_table(loader, perch().assign(**{"Sampled on": "2021-07-02"}))
    choose(loader, "Date", "Sampled on")
    assert loader.state.data.frame["age"].to_numpy() == pytest.approx(perch()["age"] + 0.5, abs=0.01)


def test_an_aged_fish_can_be_left_out_of_a_joint_fit():
    state = gw.GrowthState([gw.read(perch()), gw.read_tags(tagged_perch())])
    plot = gw.GrowthPlot(state)
    figure = next(part for part in visible(plot) if hasattr(part, "click_area"))
    click_at(figure, perch()["age"][SLIP], perch()["length_mm"][SLIP])
    next(part for part in visible(plot) if getattr(part, "description", "") == "Leave out").click()
    assert state.data.ages.left_out.index.tolist() == [SLIP]
    assert state.data.tags.n == 40
