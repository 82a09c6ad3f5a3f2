"""Frames along one control, close enough together to interpolate."""

import heapq
import math
import time
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...models.maths import Array
from ...progress import checkpoint
from .drawing import Frame

MOST_FRAMES = 400
MOST_BYTES = 400_000
MOST_SECONDS = 0.6  # of processor time, for one table
_NEWS = 0.08  # seconds of work on an unfinished table, after which it is worth sending again
_NARROWEST = 1 / 64  # of the range. A stretch that still fails is left to Python.
_GAP = 1 / 2048  # that is left where the layout changes
# Shares of a stretch at which it is checked: near its ends, where a polynomial strays most, and where a seasonal curve
# cannot hide its waves between the nodes. The first two are nodes of its halves.
_PROBES = 1 / 16, 15 / 16, 0.382
_AHEAD = 0.03  # of the range: so near to its end, the hand has a table go on
_MARGIN = 1 / 8  # of the tolerances, at the probes
_clock = getattr(time, "thread_time", time.perf_counter)  # Pyodide has no thread_time


def weights_at(share: float, nodes: int = 9) -> Array:
    """Lagrange's, for the polynomial through evenly spaced nodes from 0 to 1."""
    at = (nodes - 1) * share
    return np.array([math.prod((at - j) / (i - j) for j in range(nodes) if j != i) for i in range(nodes)])


def weights_over(shares: Iterable[float], nodes: int) -> Array:
    """The same along each of several axes, for rows in which the last axis changes fastest."""
    return np.array([math.prod(own) for own in product(*(weights_at(share, nodes) for share in shares))])


_AT_PROBES = {share: weights_at(share) for share in _PROBES}


def _varying(rows: np.ndarray) -> np.ndarray:
    """Compared as bits, so that a column of NaN does not vary."""
    return np.flatnonzero((rows.view("<u4") != rows[0].view("<u4")).any(axis=0))


def _plain(values: Any) -> Any:
    """A number, or a pair of them."""
    return tuple(values.tolist()) if np.ndim(values) else float(values)


class Stretch(NamedTuple):
    """Evenly spaced rows, read as the polynomial through them. Over a plane, its ends are pairs."""

    low: Any
    high: Any
    layout: tuple[Any, ...]
    rows: np.ndarray  # in single precision, as they are sent

    def row_at(self, position: Any) -> Array:
        shares = np.atleast_1d((np.asarray(position) - self.low) / (np.asarray(self.high) - self.low))
        nodes = round(len(self.rows) ** (1 / len(shares)))
        return weights_over(shares, nodes) @ self.rows


class DragTable:
    """Grows outwards from ``start``, by halving stretches until their rows predict the frames between them.

    ``frame_at`` gives None where there is nothing to show. Places are kept as shares of the ``span``.
    """

    def __init__(self, frame_at: Callable[[Any], Frame | None], span: tuple[Any, Any], start: Any) -> None:
        self.span = span
        self.stretches: list[Stretch] = []
        self._frame_at = frame_at
        self._frames: dict[Any, Frame | None] = {}
        self._waiting = [(0.0, low, high) for low, high in self._first_stretches()]
        self._bytes = 0
        self._quickest = math.inf
        self.go_on_from(start)

    def _first_stretches(self) -> list[tuple[Any, Any]]:
        return [(0.0, 1.0)]

    def _most_seconds(self) -> float:
        return MOST_SECONDS

    def go_on_from(self, start: Any) -> None:
        """With a new allowance of time."""
        self._start = self._share(start)
        self._waiting = sorted((self._distance(low, high, self._start), low, high) for _, low, high in self._waiting)
        self.seconds = 0.0
        self._packed_at = 0.0
        self._packed_stretches = len(self.stretches)

    def stops_short_of(self, position: Any) -> bool:
        """Whether time ran out before all near this place was tried, and more time would help."""
        is_waiting = any(self._distance(low, high, self._share(position)) < _AHEAD for _, low, high in self._waiting)
        return is_waiting and not (self._is_full or self._is_too_slow)

    @property
    def _is_full(self) -> bool:
        return len(self._frames) >= MOST_FRAMES or self._bytes > MOST_BYTES

    @property
    def _is_too_slow(self) -> bool:
        """A curve too slow for 20 frames would spend the time and cover nothing."""
        return self._quickest > MOST_SECONDS / 20

    @property
    def finished(self) -> bool:
        allowed = MOST_SECONDS / 5 if self._is_too_slow else self._most_seconds()
        return not self._waiting or self._is_full or self.seconds > allowed

    @property
    def has_news(self) -> bool:
        """Whether it has grown enough, since it was last packed, to be sent before it is finished."""
        return len(self.stretches) > self._packed_stretches and self.seconds > self._packed_at + _NEWS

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
                heapq.heappush(self._waiting, (self._distance(low, high, self._start), low, high))

    @staticmethod
    def _distance(low: Any, high: Any, share: Any) -> float:
        return float(np.max([np.subtract(low, share), np.subtract(share, high)], initial=0))

    def _share(self, position: Any) -> Any:
        low, high = np.array(self.span)
        return _plain(np.clip(np.nan_to_num((position - low) / (high - low)), 0, 1))

    def _position(self, share: Any) -> Any:
        return _plain((1 - np.array(share)) * self.span[0] + np.array(share) * self.span[1])

    def _frame(self, share: Any) -> Frame | None:
        if share not in self._frames:
            checkpoint()
            began = _clock()
            self._frames[share] = self._frame_at(self._position(share))
            taken = _clock() - began
            self.seconds, self._quickest = self.seconds + taken, min(self._quickest, taken)
            if _clock() > self._until:
                raise TimeoutError
        return self._frames[share]

    def _keep(self, low: Any, high: Any, frames: list[Frame]) -> None:
        rows = np.array([frame.row for frame in frames], np.float32)
        self.stretches.append(Stretch(self._position(low), self._position(high), frames[0].layout, rows))
        self._bytes += rows[:, _varying(rows)].nbytes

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
            self._keep(low, high, frames)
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
        self._packed_at = self.seconds
        self._packed_stretches = len(self.stretches)
        parts = []
        buffers = []
        left = self.stretches
        while left:
            layout = left[0].layout
            same = [s for s in left if s.layout == layout]
            left = [s for s in left if s.layout != layout]
            rows = np.concatenate([stretch.rows for stretch in same]).astype("<f4")
            varying = _varying(rows)
            ends = [(stretch.low, stretch.high) for stretch in same]
            parts.append({"layout": layout, "stretches": ends, "each": len(same[0].rows)})
            buffers += [rows[0].tobytes(), varying.astype("<u4").tobytes(), rows[:, varying].tobytes()]
        return parts, buffers
