"""What a fit minimises, over two parameters, with the others where they are."""

import numpy as np

from ..errors import FitError
from ..fitting.objective import Objective
from ..fitting.squares import Squares
from ..models import Model
from ..models.maths import Array
from ..models.parameter import Params
from ..progress import checkpoint


def landscape(objective: Objective, model: Model, params: Params, axes: dict[str, Array]) -> Array:
    """The SSE, or minus the log-likelihood, indexed [second axis, first axis]; infinite where there is no curve."""
    (first, across), (second, up) = axes.items()
    surface = np.full((len(up), len(across)), np.inf)
    with np.errstate(all="ignore"):
        for row, y in enumerate(up):
            checkpoint(row / len(up))
            predicted = {}
            for column, x in enumerate(across):
                place = {first: x, second: y}
                if place.keys() == {"a", "b"} and place["a"] > place["b"]:
                    continue
                try:
                    moved = model.reconciled_params({**params, **place}, axes, objective.start)
                except FitError:
                    continue
                predicted[column] = objective.predict(model.curve_from(moved, objective.start))
            if predicted:
                surface[row, list(predicted)] = _heights(objective, np.array(list(predicted.values())))
    return surface


def _heights(objective: Objective, predicted: Array) -> Array:
    if isinstance(objective, Squares):
        lack_of_fit, pure_error = objective.sums_of_squares(predicted)
        return lack_of_fit + pure_error
    return -np.array([objective.log_likelihood(cost) for cost in objective.cost(predicted)])
