"""Jobs as they run in a browser, on a clock that only the work advances."""

import asyncio
import threading
from types import SimpleNamespace

import pytest

from growthwidgets.progress import checkpoint
from growthwidgets.widgets.core import jobs


@pytest.fixture
def scene(monkeypatch):
    scene = SimpleNamespace(now=0.0, events=[], steps=0, job=jobs.Job(threading.RLock()))
    monkeypatch.setattr(jobs, "HAS_THREADS", False)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: scene.now))
    monkeypatch.setattr(jobs, "threading", SimpleNamespace(Event=threading.Event))
    return scene


def run(scene, *patiences):
    """Start a job of four one-second steps for each patience, all in one handler."""

    def work():
        for step in range(4):
            scene.now, scene.steps = scene.now + 1, scene.steps + 1
            checkpoint(step / 4)
        return "result"

    async def handler():
        note = scene.events.append
        for patience in patiences:
            note(scene.job.run(work, note, note, note, patience))
        while scene.job.running:
            await asyncio.sleep(0.01)

    asyncio.run(handler())
    return scene.events


def test_quick_work_is_delivered_in_the_handler(scene):
    assert run(scene, 10) == ["result", True]


def test_slow_work_lets_the_handler_end_and_then_shows_its_progress(scene):
    assert run(scene, 1.5) == [False, 0, 0.25, 0.5, 0.75, "result"]
    assert scene.steps == 2 + 4


def test_work_that_is_replaced_before_it_begins_costs_nothing(scene):
    assert run(scene, 0, 0, 0).count("result") == 1
    assert scene.steps == 4
