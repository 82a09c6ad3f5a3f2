import asyncio

import ipywidgets as ipw
import numpy as np
import pytest
from support.widgets import choose, control, errors, markup, text, until, walk

import growthwidgets as gw
from growthwidgets import IndividualsPanel

pytestmark = pytest.mark.binder


@pytest.fixture(scope="module")
def perch():
    return gw.datasets.load("simulated_back_calculated")


def turn(panel, title):
    panel._tabs.selected_index = panel._tabs.titles.index(title)
    assert not errors(panel)
    return panel._pages[title]


def test_every_page_draws_and_follows_a_new_fit(perch):
    panel = IndividualsPanel(gw.GrowthState(perch))
    for title in panel._tabs.titles:
        turn(panel, title)
    before = panel._pages["p and q"]._median.x[0]
    choose(panel, "a", "free")
    assert turn(panel, "p and q")._median.x[0] == panel.result.population.loc["p", "estimate"] != before
    assert turn(panel, "Priors")._plots["a"][0].layout.display is None
    assert "size at age 1" in text(turn(panel, "Population"))


def test_a_fish_is_chosen_by_slider_or_id_and_its_name_stays_text(perch):
    table = perch.frame.replace({"individual": {"P02": "<b>$x$"}})
    panel = IndividualsPanel(gw.GrowthState(gw.read(table, individual="individual")))
    page = turn(panel, "One fish")
    control(page, "Fish").value = 2
    assert control(page, "ID").value == "<b>$x$"
    assert "&lt;b&gt;" in markup(page)
    control(page, "ID").value = "P07"
    assert page._sizes.y == pytest.approx(table.query("individual == 'P07'")["size"].to_numpy())
    control(page, "ID").value = "nemo"
    assert "No fish here has the ID nemo" in errors(page)


def test_the_projection_nears_the_equation_as_the_step_shrinks_and_swings_with_the_season(perch):
    panel = IndividualsPanel(gw.GrowthState(perch))
    page = turn(panel, "Projection")

    def gap():
        return np.abs(page._path.y / panel.result.predict(page._path.x) - 1).max()

    assert gap() > 0.2
    control(page, "Step").value = "a day"
    assert gap() < 0.01
    control(page, "Season").value = 1
    assert gap() > 0.2


def test_lengths_are_converted_on_request_and_the_state_keeps_them(perch):
    table = perch.frame.assign(size=lambda rows: 10 * np.cbrt(rows["size"] / 0.01))
    state = gw.GrowthState(gw.read(table.rename(columns={"size": "length_mm"}), individual="individual"))
    panel = IndividualsPanel(state)
    assert panel.result.a == 0
    assert "meant for mass" not in text(panel)
    choose(panel, "a", "2/3")
    assert "meant for mass" in text(panel)
    choose(panel, "a", "free")
    assert "meant for mass" not in text(panel)
    choose(panel, "a", "0")
    control(panel, "Convert length to mass").value = True
    assert panel.result.a == 2 / 3
    assert "meant for mass" not in text(panel)
    assert panel.result.population.loc["m0", "estimate"] == pytest.approx(5, rel=0.03)
    assert state.data.quantity == "length"
    control(panel, "g =").value = "much"
    assert "'much' is not a number" in errors(panel)


def test_data_without_ids_get_the_reason_and_no_old_result(perch):
    state = gw.GrowthState(perch)
    panel = IndividualsPanel(state)
    first = panel.result
    state.model = "gompertz"
    assert panel.result is first
    state.data = gw.datasets.load("turbot")
    assert "no fish IDs" in errors(panel)
    assert (panel.result, panel._results.layout.display) == (None, "none")


def test_the_fit_runs_in_the_background_and_can_be_cancelled(perch):
    async def session():
        panel = IndividualsPanel(gw.GrowthState(perch))
        control(panel, "Cancel").click()
        await asyncio.sleep(0.1)
        assert panel.result is None
        control(panel, "Start again").click()
        await until(lambda: panel.result is not None)

    asyncio.run(session())


def test_closing_releases_every_page(perch):
    panel = IndividualsPanel(gw.GrowthState(perch))
    turn(panel, "Priors")
    parts = [part for part in walk(panel) if isinstance(part, ipw.Widget)]
    panel.close()
    assert all(part.comm is None for part in parts)


def test_rows_of_followed_fish_are_not_counted_as_fish(perch):
    state = gw.GrowthState(perch)
    plot, check = gw.GrowthPlot(state), gw.DataCheck(state)
    assert "377 sizes of 60 fish." in text(plot)
    assert (plot._fish._swarm.key.labels, check._counts.axes[1].label) == (["sizes"], "Sizes")
    state.data = gw.datasets.load("simulated_walleye")
    assert f"{state.data.n:,} fish" in text(plot)
    assert (plot._fish._swarm.key.labels, check._counts.axes[1].label) == (["fish"], "Fish")


def test_m0_varies_on_request_and_every_page_draws(perch):
    panel = IndividualsPanel(gw.GrowthState(perch))
    control(panel, "m₀ varies between fish").value = True
    assert "hardly differ in m₀" in text(panel)
    for title in panel._tabs.titles:
        turn(panel, title)
    assert "spread of ln m₀" in text(turn(panel, "Population"))
    assert "m0" in text(turn(panel, "One fish"))
