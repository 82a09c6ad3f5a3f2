"""Frames along one control, close enough together to interpolate."""

import heapq
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...models.maths import Array
from ...progress import checkpoint
from .drawing import Frame

MOST_FRAMES = 400
MOST_BYTES = 400_000
MOST_SECONDS = 0.6  # of processor time, for one table
_NARROWEST = 1 / 64  # of the range. A stretch that still fails is left to Python.
_GAP = 1 / 2048  # that is left where the layout changes
# Shares of a stretch at which it is checked: near its ends, where a polynomial strays most, and where a seasonal curve
# cannot hide its waves between the nodes. The first two are nodes of its halves.
_PROBES = 1 / 16, 15 / 16, 0.382
_MARGIN = 1 / 8  # of the tolerances, at the probes
_clock = getattr(time, "thread_time", time.perf_counter)  # Pyodide has no thread_time


def _weights(share: float) -> Array:
    """Lagrange's, for the polynomial through nine evenly spaced nodes from 0 to 1."""
    return np.array([math.prod((8 * share - j) / (i - j) for j in range(9) if j != i) for i in range(9)])


_AT_PROBES = {share: _weights(share) for share in _PROBES}


def _varying(rows: np.ndarray) -> np.ndarray:
    """Compared as bits, so that a column of NaN does not vary."""
    return np.flatnonzero((rows.view("<u4") != rows[0].view("<u4")).any(axis=0))


class Stretch(NamedTuple):
    """Nine evenly spaced rows, read as the polynomial through them."""

    low: float
    high: float
    layout: tuple[Any, ...]
    rows: np.ndarray  # in single precision, as they are sent

    def row_at(self, position: float) -> Array:
        return _weights((position - self.low) / (self.high - self.low)) @ self.rows


class DragTable:
    """Grows outwards from ``start``, by halving stretches until their rows predict the frames between them.

    ``frame_at`` gives None where there is nothing to show.
    """

    def __init__(self, frame_at: Callable[[float], Frame | None], span: tuple[float, float], start: float) -> None:
        self.span = span
        self.stretches: list[Stretch] = []
        self._frame_at = frame_at
        self._start = float(np.clip(np.nan_to_num((start - span[0]) / (span[1] - span[0])), 0, 1))
        self._frames: dict[float, Frame | None] = {}  # by share of the span
        self._waiting = [(0.0, 0.0, 1.0)]
        self._bytes = 0
        self.seconds = 0.0
        self._quickest = math.inf

    @property
    def finished(self) -> bool:
        # A curve too slow for 20 frames would spend the time and cover nothing.
        allowed = MOST_SECONDS / 5 if self._quickest > MOST_SECONDS / 20 else MOST_SECONDS
        is_full = len(self._frames) >= MOST_FRAMES or self._bytes > MOST_BYTES
        return not self._waiting or is_full or self.seconds > allowed

    def grow(self, seconds: float) -> None:
        """Work for about this long. A stretch that is interrupted resumes from the frames that it has."""
        self._until = _clock() + seconds
        while not self.finished:
            try:
                self._frame(self._start)  # first, since it tells best how slow the curve is
                rest = self._examine(*self._waiting[0][1:])
            except TimeoutError:
                return
            heapq.heappop(self._waiting)
            for low, high in rest:
                heapq.heappush(self._waiting, (max(low - self._start, self._start - high, 0), low, high))

    def _position(self, share: float) -> float:
        return (1 - share) * self.span[0] + share * self.span[1]

    def _frame(self, share: float) -> Frame | None:
        if share not in self._frames:
            checkpoint()
            began = _clock()
            self._frames[share] = self._frame_at(self._position(share))
            taken = _clock() - began
            self.seconds, self._quickest = self.seconds + taken, min(self._quickest, taken)
            if _clock() > self._until:
                raise TimeoutError
        return self._frames[share]

    def _layout(self, share: float) -> tuple[Any, ...] | None:
        frame = self._frame(share)
        return None if frame is None else frame.layout

    def _examine(self, low: float, high: float) -> list[tuple[float, float]]:
        """Keep this stretch, or return the parts of it to try next."""
        shares = [low + (high - low) * i / 8 for i in range(9)]
        for before, after in zip(shares, shares[1:], strict=False):
            if self._layout(before) != self._layout(after):
                if high - low <= _NARROWEST:
                    return []
                before, after = self._change_between(before, after)
                return [(a, b) for a, b in ((low, before), (after, high)) if b - a > _GAP]
        frames = [frame for frame in map(self._frame, shares) if frame is not None]
        if not frames:
            return []
        layout = frames[0].layout
        rows = np.array([frame.row for frame in frames], np.float32)
        for share, weights in _AT_PROBES.items():
            probe = self._frame(low + (high - low) * share)
            if not (probe and probe.layout == layout and probe.is_predicted(rows, weights, _MARGIN)):
                break
        else:
            self.stretches.append(Stretch(self._position(low), self._position(high), layout, rows))
            self._bytes += rows[:, _varying(rows)].nbytes
            return []
        return [(low, shares[4]), (shares[4], high)] if high - low > _NARROWEST else []

    def _change_between(self, before: float, after: float) -> tuple[float, float]:
        while after - before > _GAP:
            middle = (before + after) / 2
            if self._layout(middle) == self._layout(before):
                before = middle
            else:
                after = middle
        return before, after

    def packed(self) -> tuple[list[dict[str, Any]], list[bytes]]:
        """For each layout, its stretches; and three buffers: a whole row, the columns that vary, and their rows."""
        parts = []
        buffers = []
        left = self.stretches
        while left:
            layout = left[0].layout
            same = [s for s in left if s.layout == layout]
            left = [s for s in left if s.layout != layout]
            rows = np.concatenate([stretch.rows for stretch in same]).astype("<f4")
            varying = _varying(rows)
            parts.append({"layout": layout, "stretches": [(stretch.low, stretch.high) for stretch in same]})
            buffers += [rows[0].tobytes(), varying.astype("<u4").tobytes(), rows[:, varying].tobytes()]
        return parts, buffers
