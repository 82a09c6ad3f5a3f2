import asyncio
import threading

import numpy as np
import pytest
from support.random_walk import QUICK_TO_RANK, RandomWalk, awkward_tables
from support.rules import ChoicesLast, check_download, check_results
from support.widgets import errors, until

import growthwidgets as gw
from growthwidgets.widgets.core.jobs import Job


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "tags"), [(3, False), (9, False), (2, True), (9, True)])
def test_the_three_rules_hold_and_nothing_unexpected_appears_on_a_random_walk(seed, tags, monkeypatch):
    monkeypatch.setattr("growthwidgets.analysis.uncertainty.RESAMPLES", 50)
    monkeypatch.setattr("growthwidgets.fitting.sample.MODELS", QUICK_TO_RANK)
    walk = RandomWalk(seed, tags)
    walk.run(80)
    assert min(walk.checked[kind] for kind in ("choices", "results", "late jobs", "downloads")) > 0


def test_the_walk_notices_a_choice_that_goes_without_a_word(monkeypatch):
    explorer = gw.GrowthExplorer(gw.GrowthState(fixed={"t0": 0}))
    choices = ChoicesLast(explorer)
    monkeypatch.setattr("growthwidgets.widgets.core.choices.carrying._lost_holds", lambda *_: ())
    explorer.state.model = "linear"
    with pytest.raises(AssertionError, match="is silently None"):
        choices.check("Model")


def test_the_walk_notices_a_result_that_outlives_its_inputs(monkeypatch):
    explorer = gw.GrowthExplorer(tabs=["Groups"])
    monkeypatch.setattr(explorer._panels["Groups"], "inputs_differ", lambda *_: False)
    explorer.state.data = explorer.state.data.without(0)
    with pytest.raises(AssertionError, match="not of the present inputs"):
        check_results(explorer)


def test_the_walk_notices_a_download_of_another_fit(monkeypatch):
    monkeypatch.setattr("growthwidgets.analysis.fit.fit_call", lambda function, _: f"{function}(data)")
    with pytest.raises(AssertionError):
        check_download(gw.ExportPanel(gw.GrowthState(gw.datasets.load("turbot"), fixed={"t0": 0})))


def test_the_walk_notices_an_error_that_a_panel_caught(monkeypatch):
    walk = RandomWalk(0)
    monkeypatch.setattr(gw.ParameterSliders, "refresh", lambda *_: 1 / 0)
    with pytest.raises(AssertionError) as failure:
        walk.run(80)
    assert isinstance(failure.value.__cause__, ZeroDivisionError)


def test_the_groups_follow_a_change_of_labels():
    state = gw.GrowthState()
    panel = gw.GroupsPanel(state)
    state.data = gw.read(awkward_tables()["three labels"], group="sex")
    assert not errors(panel)
    assert {mark.labels[0] for mark in panel._figure.marks if mark.display_legend} == {"<i>a", "b", "c"}
    assert all(scale.comm is not None for scale in panel._figure.scales.values())


def test_background_work_prints_no_floating_point_warnings():
    outcomes = []

    async def session():
        Job(threading.RLock()).run(lambda: np.log(0.0), outcomes.append, outcomes.append)
        await until(lambda: outcomes)

    asyncio.run(session())
    assert outcomes == [-np.inf]
