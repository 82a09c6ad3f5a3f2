"""Tables for frames that each take a slow fit. They are short, of low degree, and begin at the hand."""

from itertools import pairwise, product
from typing import Any

import numpy as np

from . import table
from .drawing import Frame
from .table import DragTable, weights_at, weights_over

# Times the tolerances, on the axes and in print, within which a parabola must predict the frames between its own.
_ALONG_A_LINE = 5, 40  # the table has more nodes than that parabola, and is far closer
_OVER_A_PLANE = 6, 20  # about two pixels, and 0.2% of the SSE
_NEAR = 0.2  # of the range
_NARROWEST = 1 / 64  # of the range, where the frames are about a pixel apart


class RoughTable(DragTable):
    """A stretch has five frames. If the parabola through three predicts the other two, all five are used."""

    def _first_stretches(self) -> list[tuple[Any, Any]]:
        return [(i / 8, (i + 1) / 8) for i in range(8)]

    def _most_seconds(self) -> float:
        """Less, once all that is near the hand is done."""
        return table.MOST_SECONDS / (3 if self._waiting and self._waiting[0][0] > _NEAR else 1)

    def _alike(self, shares: list[Any]) -> list[Frame] | None:
        """The frames, if they all have one layout; an empty list if there are none at all."""
        frames = {
            share: self._frame(share) for share in sorted(shares, key=lambda s: self._distance(s, s, self._start))
        }
        found = [frame for frame in map(frames.get, shares) if frame is not None]
        is_mixed = 0 < len(found) < len(shares) or any(frame.layout != found[0].layout for frame in found)
        return None if is_mixed else found

    def _examine(self, low: Any, high: Any) -> list[tuple[Any, Any]]:
        shares = [low + (high - low) * i / 4 for i in range(5)]
        frames = self._alike(shares)
        if frames == []:
            return []
        if frames:
            rows = np.array([frame.row for frame in frames[::2]])
            if all(frames[i].is_predicted(rows, weights_at(i / 4, 3), *_ALONG_A_LINE) for i in (1, 3)):
                self._keep(low, high, frames)
                return []
        if high - low > _NARROWEST:
            return [(low, shares[2]), (shares[2], high)]
        # A curve turns sharply where a parameter meets its limit. Straight lines join the frames there.
        for ends in pairwise(shares):
            if pair := self._alike([*ends]):
                rows = np.linspace(pair[0].row, pair[1].row, len(shares))
                self._keep(ends[0], ends[1], [pair[0]._replace(row=row) for row in rows])
        return []


class PlaneTable(RoughTable):
    """For a handle that moves in two directions. A patch has three by three frames, and is checked at two more."""

    def _first_stretches(self) -> list[tuple[Any, Any]]:
        return [((i / 2, j / 4), ((i + 1) / 2, (j + 1) / 4)) for i in range(2) for j in range(4)]

    def _examine(self, low: Any, high: Any) -> list[tuple[Any, Any]]:
        def at(across: float, up: float) -> tuple[float, float]:
            return low[0] + across * (high[0] - low[0]), low[1] + up * (high[1] - low[1])

        probes = 0.25, 0.75
        frames = self._alike([*(at(*node) for node in product([0, 0.5, 1], repeat=2)), *(at(p, p) for p in probes)])
        if frames == []:
            return []
        if frames:
            rows = np.array([frame.row for frame in frames[:9]])
            weights = [weights_over([probe, probe], 3) for probe in probes]
            if all(f.is_predicted(rows, own, *_OVER_A_PLANE) for f, own in zip(frames[9:], weights, strict=True)):
                self._keep(low, high, frames[:9])
                return []
        quarters = [(at(x, y), at(x + 0.5, y + 0.5)) for x, y in product([0, 0.5], repeat=2)]
        return quarters if high[0] - low[0] > 2 * _NARROWEST else []
