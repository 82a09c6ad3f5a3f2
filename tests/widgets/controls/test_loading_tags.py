"""The loader with tag returns, dates and weighed fish. The data are simulated."""

import pandas as pd
import pytest
from support.widgets import choose, control, errors, text, walk

import growthwidgets as gw

TAGS, AGES = gw.datasets.load("simulated_tags"), gw.datasets.load("simulated_aged_trout")


def paste(loader, frame):
    next(w for w in walk(loader) if type(w).__name__ == "Textarea").value = frame.to_csv(index=False)
    control(loader, "Use these cells").click()


def is_shown(loader, label):
    return control(loader, label).layout.display != "none"


def test_tags_are_recognised_their_time_unit_is_asked_and_their_columns_can_be_changed():
    rows = TAGS.frame
    table = pd.DataFrame({"L1": rows.release, "L2": rows.recapture, "dt": 12 * rows.time, "x": rows.recapture + 5})
    state = gw.GrowthState(weights="age")
    loader = gw.DataLoader(state)
    paste(loader, table)
    assert isinstance(state.data, gw.GrowthData)
    control(loader, "Times are in months").click()
    assert state.data.frame["time"].to_numpy() == pytest.approx(rows.time)
    assert (state.weights, is_shown(loader, "Time unit"), is_shown(loader, "Age")) == ("fish", True, False)
    choose(loader, "Recapture size", "x")
    choose(loader, "Time unit", "weeks")
    assert state.data.frame["recapture"].to_numpy() == pytest.approx(table.x)
    assert state.data.frame["time"].to_numpy() == pytest.approx(table.dt * 7 / 365.25, rel=1e-2)
    choose(loader, "Rows are", "sizes at age")
    assert "previous data are still in use" in errors(loader)
    assert is_shown(loader, "Age")


@pytest.mark.parametrize("order", [1, -1])
def test_ages_and_tags_are_joined_edited_and_parted(order):
    first, second = [AGES, TAGS][::order]
    state = gw.GrowthState(first)
    loader = gw.DataLoader(state)
    assert not is_shown(loader, "Fit both together")
    choose(loader, "Example", second.name)
    control(loader, "Fit both together").click()
    assert state.data.n == AGES.n + TAGS.n
    control(loader, "Merge ages").value = "6+"
    assert (state.data.ages.frame["age"].nunique() < AGES.frame["age"].nunique(), state.data.tags.n) == (True, TAGS.n)
    control(loader, "Convert length to mass").value = True
    assert "The aged fish have mass" in errors(loader)
    choose(loader, "Show the table of", "the tags")
    assert is_shown(loader, "Release size")
    control(loader, "Take the ages away").click()
    assert isinstance(state.data, gw.TagData)
    control(loader, "Fit both together").click()
    control(loader, "Take the tags away").click()
    assert isinstance(state.data, gw.GrowthData)


def test_a_date_and_a_birthday_make_ages_fractional_once_the_order_is_known():
    table = pd.DataFrame({"age": [0, 1, 2, 3], "tl": [80, 150, 200, 230], "date": ["01/07/2021"] * 4})
    state = gw.GrowthState()
    loader = gw.DataLoader(state)
    paste(loader, table.iloc[:, :2])
    assert not is_shown(loader, "Date")
    paste(loader, table.rename(columns={"date": "Sampled on"}))
    choose(loader, "Date", "Sampled on")
    control(loader, "The day is first").click()
    assert state.data.frame["age"].to_numpy() == pytest.approx(table.age + 0.5, abs=0.01)
    control(loader, "Birthday").value = "31 February"
    assert "such as 1 April" in errors(loader)
    control(loader, "Birthday").value = "1 April"
    assert state.data.frame["age"].to_numpy() == pytest.approx(table.age + 0.25, abs=0.01)
    choose(loader, "Date", "none: ages as they are")
    assert list(state.data.frame["age"]) == [0, 1, 2, 3]


def test_the_conversion_uses_the_relation_of_the_weighed_fish_and_of_no_others():
    lengths = gw.datasets.load("simulated_weighed")
    relation, state = gw.weight_length(lengths), gw.GrowthState(lengths)
    loader = gw.DataLoader(state)
    control(loader, "Convert length to mass").value = True
    expected = relation.coefficient * (lengths.frame["size"] / 10) ** relation.exponent
    assert state.data.frame["size"].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert "fitted to the 250 masses" in text(loader)
    state.data = AGES
    control(loader, "Convert length to mass").value = True
    assert state.data.frame["size"].to_numpy() == pytest.approx(0.01 * (AGES.frame["size"] / 10) ** 3)
    assert "fitted to" not in text(loader)
