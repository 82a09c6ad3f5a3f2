"""Runs slow work off the handler, so that the sliders never freeze."""

import asyncio
import contextvars
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...progress import Cancelled, watched

T = TypeVar("T")
HAS_THREADS = sys.platform != "emscripten"


class Job:
    """One piece of work at a time: starting another, or cancelling, drops the result of the last.

    The worker thread only computes. Callbacks run under ``lock`` on the thread that started the job and in
    its context, because ipykernel 7.0 loses widget messages that are sent from anywhere else.

    A browser has no threads. There the work is tried in the handler, and if it outlasts its patience it is dropped
    and begun again after the handler, where it can show progress. Messages wait until it ends.
    """

    def __init__(self, lock: AbstractContextManager[Any]) -> None:
        self._lock = lock
        self._dropped = threading.Event()
        self._dropped.set()

    @property
    def running(self) -> bool:
        return not self._dropped.is_set()

    def cancel(self) -> None:
        self._dropped.set()

    def run(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], None],
        progress: Callable[[float], None] | None = None,
        patience: float = 0.15,
    ) -> bool:
        """Start ``work``, and say whether it ended within ``patience`` seconds and so is delivered already."""
        self.cancel()
        dropped = self._dropped = threading.Event()
        outcome: list[Callable[[], object]] = []

        def compute() -> None:
            try:
                with np.errstate(all="ignore"):  # a new thread does not inherit this from the handler
                    outcome.append(partial(done, work()))
            except Exception as error:
                outcome.append(partial(failed, error))

        def deliver() -> None:
            with self._lock:
                if not dropped.is_set():
                    dropped.set()
                    outcome[0]()

        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # a script or a test, where nothing would collect a later result
            compute()
            deliver()
            return True

        context = contextvars.copy_context()
        reported = time.monotonic()

        def post(callback: Callable[[], None]) -> None:
            with suppress(RuntimeError):  # the kernel is shutting down
                loop.call_soon_threadsafe(callback, context=context)

        def report(share: float) -> None:
            if progress is not None and not dropped.is_set():
                progress(share)

        def watch(share: float | None) -> None:
            nonlocal reported
            if dropped.is_set():
                raise Cancelled
            if share is not None and time.monotonic() > reported + 0.1:
                reported = time.monotonic()
                if HAS_THREADS:
                    post(partial(report, share))
                else:
                    report(share)

        def worker() -> None:
            with suppress(Cancelled), watched(watch):
                if not dropped.is_set():
                    compute()
                post(deliver)

        if HAS_THREADS:
            thread = threading.Thread(target=worker, name="growthwidgets job", daemon=True)
            thread.start()
            thread.join(patience)
        else:
            _try_for(patience, compute)
            if not outcome:
                loop.call_later(0.02, worker, context=context)  # after the moves of a drag that are waiting
        if not outcome:
            return False
        deliver()
        return True


def _try_for(seconds: float, compute: Callable[[], None]) -> None:
    """Run `compute` here, and drop it at its first checkpoint after this time."""
    deadline = time.monotonic() + seconds

    def watch(share: float | None) -> None:
        if time.monotonic() >= deadline:
            raise Cancelled

    if seconds > 0:
        with suppress(Cancelled), watched(watch):
            compute()
