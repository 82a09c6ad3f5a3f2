"""What a fit minimises, over two parameters, with the others where they are."""

import numpy as np

from ..errors import FitError
from ..fitting.objective import Objective
from ..fitting.squares import Squares
from ..models import Model
from ..models.maths import Array
from ..models.parameter import Params
from ..progress import checkpoint

_BLOCK = 200_000  # predictions held at a time


def landscape(objective: Objective, model: Model, params: Params, axes: dict[str, Array]) -> Array:
    """The SSE, or minus the log-likelihood, indexed [second axis, first axis]; infinite where there is no curve."""
    (first, across), (second, up) = axes.items()
    surface = np.full((len(up), len(across)), np.inf)
    with np.errstate(all="ignore"):
        for row, y in enumerate(up):
            checkpoint(row / len(up))
            predicted: dict[int, Array] = {}
            for column, x in enumerate(across):
                place = {first: x, second: y}
                if place.keys() == {"a", "b"} and place["a"] > place["b"]:
                    continue
                try:
                    moved = model.reconciled_params({**params, **place}, axes, objective.start)
                except FitError:
                    continue
                predicted[column] = objective.predict(model.curve_from(moved, objective.start))
                if len(predicted) * objective.width > _BLOCK:
                    _fill(surface[row], predicted, objective)
            _fill(surface[row], predicted, objective)
    return surface


def _fill(row: Array, predicted: dict[int, Array], objective: Objective) -> None:
    """At the columns that are waiting, which are then forgotten."""
    if predicted:
        row[list(predicted)] = _heights(objective, np.array(list(predicted.values())))
    predicted.clear()


def _heights(objective: Objective, predicted: Array) -> Array:
    if isinstance(objective, Squares):
        lack_of_fit, pure_error = objective.sums_of_squares(predicted)
        return lack_of_fit + pure_error
    return -np.array([objective.log_likelihood(cost) for cost in objective.cost(predicted)])
