"""Jobs that end when the test says so, as slow ones do on a busy server."""

import threading
from collections.abc import Callable
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from growthwidgets.widgets.core.jobs import Job


class Waiting(NamedTuple):
    job: Job
    dropped: threading.Event
    work: Callable
    done: Callable
    failed: Callable


class LateJobs:
    """Within `with`, a job waits for `end` if `is_late()` says so when it starts."""

    def __init__(self, is_late=lambda: True):
        self._is_late = is_late
        self._waiting = []

    def __enter__(self):
        run = self._run = Job.run

        def run_or_wait(job, work, done, failed, progress=None, patience=0):
            if not self._is_late():
                return run(job, work, done, failed, progress, patience)
            job.cancel()
            job._dropped = threading.Event()
            self._waiting.append(Waiting(job, job._dropped, work, done, failed))
            return False

        Job.run = run_or_wait
        return self

    def __exit__(self, *_):
        Job.run = self._run

    @contextmanager
    def in_time(self):
        is_late, self._is_late = self._is_late, lambda: False
        try:
            yield
        finally:
            self._is_late = is_late

    @property
    def waiting(self):
        return [one for one in self._waiting if not one.dropped.is_set()]

    def end(self, one):
        self._waiting.remove(one)
        try:
            with np.errstate(all="ignore"):
                deliver, outcome = one.done, one.work()
        except Exception as error:
            deliver, outcome = one.failed, error
        one.dropped.set()
        deliver(outcome)

    def end_all(self):
        while self.waiting:
            self.end(self.waiting[0])
