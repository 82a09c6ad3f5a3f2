import asyncio
import threading

import numpy as np
import pytest
from support.random_walk import QUICK_ON_TAGS, RandomWalk, awkward_tables
from support.widgets import errors, until

import growthwidgets as gw
from growthwidgets.widgets.core.jobs import Job


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 5, 6])
def test_nothing_unexpected_appears_on_a_random_walk(seed):
    RandomWalk(seed).run(80)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_nothing_unexpected_appears_between_ages_tags_and_seasons(seed, monkeypatch):
    monkeypatch.setattr("growthwidgets.fitting.sample.MODELS", QUICK_ON_TAGS)
    monkeypatch.setattr("growthwidgets.analysis.uncertainty.RESAMPLES", 50)
    RandomWalk(seed, tags=True).run(80)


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
