"""A smooth function of the curve and the spread, computed at a few sizes where the fish have very many ages."""

from collections.abc import Callable

import numpy as np

from ..models.maths import Array

_MANY = 150  # ages
_PER_SD = 6  # nodes
_AROUND = np.arange(6)  # the nodes of each polynomial
# Turns the values at those nodes into coefficients, by powers of the distance from the third.
_TO_POWERS = np.linalg.inv(np.vander(_AROUND - 2.0, increasing=True))


def along_curve(function: Callable[[Array, Array], Array], f: Array, sd: Array) -> Array:
    """``function(f, sd)``, where sd is itself smooth in f along the last axis. The result may have one more axis first.

    It is read off quintics between even nodes, which is exact to about 1e-6 for the share that a gear keeps.
    """
    if f.shape[-1] < _MANY:
        return function(f, sd)
    if f.ndim > 1:
        return np.stack(
            [along_curve(function, *one) for one in zip(f, np.broadcast_to(sd, f.shape), strict=True)], -f.ndim
        )
    count = _PER_SD * np.ptp(f) / sd.min() + len(_AROUND)
    if not len(_AROUND) < count < len(f) / 2:
        return function(f, sd)
    nodes = np.linspace(f.min(), f.max(), int(count))
    powers = np.vander((f - nodes[0]) / np.ptp(f), 3)  # every spread is at most quadratic in f
    spread = np.polyval(np.linalg.lstsq(powers, sd, rcond=None)[0], np.linspace(0, 1, len(nodes))).astype(float)
    coefficients = np.lib.stride_tricks.sliding_window_view(function(nodes, spread), len(_AROUND), -1) @ _TO_POWERS.T
    place = (f - nodes[0]) / (nodes[1] - nodes[0])
    first = np.clip(place.astype(np.intp) - 2, 0, len(nodes) - len(_AROUND))
    distance = place - first - 2
    values = coefficients[..., -1].take(first, axis=-1)
    for power in _AROUND[-2::-1]:
        values = values * distance + coefficients[..., power].take(first, axis=-1)
    return values
