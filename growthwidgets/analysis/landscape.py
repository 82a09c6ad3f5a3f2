"""The sum of squares over two parameters, with the others where they are."""

import numpy as np

from ..errors import FitError
from ..fitting.objective import Objective
from ..models import Model
from ..models.maths import Array
from ..models.parameter import Params
from ..progress import checkpoint


def landscape(objective: Objective, model: Model, params: Params, axes: dict[str, Array]) -> Array:
    """SSE indexed [second axis, first axis]; infinite where there is no curve."""
    (first, across), (second, up) = axes.items()
    surface = np.full((len(up), len(across)), np.inf)
    with np.errstate(all="ignore"):
        for row, y in enumerate(up):
            checkpoint(row / len(up))
            for column, x in enumerate(across):
                place = {first: x, second: y}
                if place.keys() == {"a", "b"} and place["a"] > place["b"]:
                    continue
                try:
                    moved = model.reconciled_params({**params, **place}, axes, objective.start)
                except FitError:
                    continue
                surface[row, column] = objective.sse(model.curve_from(moved, objective.start))
    return surface
