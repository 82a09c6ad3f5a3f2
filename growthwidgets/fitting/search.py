"""The best curve of a model for an objective, with some parameters held."""

import math

import numpy as np

from ..errors import FitError
from ..models import Model
from ..models.coordinates import Coordinates
from ..models.curve import Curve, Means
from ..models.maths import Array
from ..models.parameter import Params
from ..text import number
from .natural import coordinates_for
from .objective import Objective
from .solver import Solution, solve


def starts_warm(coordinates: Coordinates, objective: Objective) -> bool:
    """Where all starts can be tried at once on the objective itself, that is as quick as a warm start, and surer."""
    return coordinates.locate is not None and not (coordinates.broadcasts and objective.coarse() is objective)


def best_curve(
    objective: Objective, model: Model, held: Params, near: Curve | None = None, freer: Curve | None = None
) -> tuple[Curve, Solution]:
    """With ``near``, one descent from that curve will do, if the model has a way to start there.

    ``freer`` is the best curve with less held, if that is known. It is one more start.
    """
    coordinates = coordinates_for(model, objective.means, held)

    def around(curve: Curve | None) -> list[Array]:
        return [] if curve is None or coordinates.locate is None else [coordinates.locate(curve)[None]]

    solution = Solution(math.inf, np.empty(0))
    if starts_warm(coordinates, objective) or not coordinates.axes:
        solution = solve(coordinates, objective, around(near), tolerance=1e-9, is_near=True)
    if not math.isfinite(solution.cost) and coordinates.axes:
        if (
            held
            and freer is None
            and coordinates.locate
            and not coordinates.broadcasts
            and len(objective.means.age) >= model.count_estimated()
        ):
            freer = best_curve(objective, model, {})[0]
        solution = solve(coordinates, objective, [*coordinates.starts(), *around(freer)])
    x = solution.x if len(solution.x) else np.zeros(len(coordinates.axes))
    return coordinates.curve(x), solution


def require_growth(means: Means, label: str = "A growth curve", free: int = 2) -> None:
    """Refuse data that cannot show a growth curve with ``free`` parameters."""
    ages = means.age
    sizes = means.size
    if len(ages) < max(free, 2):
        raise FitError(
            f"{label} needs at least {max(free, 2)} distinct ages, and these data have {len(ages)} "
            f"({', '.join(number(age) for age in ages)}). "
            "Add fish of other ages, hold a parameter, or check which column is the age."
        )
    # Some errors weight the small fish so heavily that their weights say nothing about the trend.
    for weight in (means.weight, np.ones(len(ages))):
        centred = ages - np.average(ages, weights=weight)
        if (weight * centred * (sizes - sizes[0])).sum() > 0:
            return
    raise FitError(
        f"Size {'does not change' if np.ptp(sizes) == 0 else 'falls'} with age: the mean is {number(sizes[0])} at "
        f"age {number(ages[0])} and {number(sizes[-1])} at age {number(ages[-1])}. "
        "Are the age and size columns the right ones?"
    )
