"""Over a slow link, the user acts on what was drawn before the kernel's last answer. That must not be lost."""

import ipywidgets as ipw
import pandas as pd
from support.samples import survey
from support.stocks import stocks
from support.widgets import choose, control, upload_to, walk

import growthwidgets as gw


def test_the_table_of_groups_keeps_its_headings_and_rows_through_a_choice_and_a_sort():
    panel = gw.EachGroupPanel(gw.GrowthState(gw.read(stocks(5, 60), group="lake")))
    heading, line = control(panel, "K", ipw.Button), control(panel, "1983")
    choose(panel, "Plot", "K")
    heading.click()
    heading.click()
    assert control(panel, "K ▼") is heading
    assert control(panel, "1983") is line


def test_the_ranking_keeps_its_rows_under_another_criterion_and_closes_those_that_go():
    table = gw.AICTable(gw.GrowthState(survey()), "usual")
    line = control(table, "Gompertz")
    choose(table, "Rank by", "BIC")
    assert control(table, "Gompertz") is line
    table.state.data = survey(n=120)
    assert line.comm is None


def test_a_held_value_keeps_its_release_button():
    state = gw.GrowthState(survey(), fixed={"t0": 0})
    sliders = gw.ParameterSliders(state)
    state.model = gw.Schnute()
    release = control(sliders, "Release")
    state.data = state.data.without(state.data.frame.index[0])
    assert control(sliders, "Release") is release


def test_the_filter_menu_outlasts_a_new_file_and_its_labels_follow_the_file():
    loader = gw.DataLoader(gw.GrowthState())
    menu = control(loader, "Keep only")
    frame = pd.DataFrame(survey(n=120).frame[["age", "size"]])
    upload_to(control(loader, "Upload a file"), "a.csv", frame.assign(site=["N", "S"] * 60).to_csv().encode())
    assert control(loader, "Keep only") is menu
    menu.label = "site"
    (labels,) = [one for one in walk(loader) if isinstance(one, ipw.SelectMultiple) and one.options]
    assert (labels.options, menu.label) == (("N", "S"), "all rows")

    loader.state.data = gw.read(frame.assign(site=["E", "W", "N"] * 40), where={"site": "W"})
    assert (labels.options, labels.value, loader.state.data.n) == (("E", "N", "W"), ("W",), 40)
