"""What the simulator's first lake gives, for the lessons that fish in it."""

from functools import cache

from ...analysis.simulation import bias_table, hidden_lake, repeat_survey, simulate, true_design
from ...models import VonBertalanffy
from ..core.state import GrowthState

NET_MISSES = 0.6
_REPEATS = 20  # enough for the sign and the rough size of a bias


def lake() -> GrowthState:
    """A random catch, under the true curve."""
    return GrowthState(simulate(VonBertalanffy(), hidden_lake(1), unit="mm", seed=0), params=hidden_lake(1))


@cache
def bias_in_K(n: int = 200, corrected: bool = False) -> float:
    """As a share of the true K, when the net misses small fish."""
    truth = hidden_lake(1)
    net = NET_MISSES * lake().predict(15)
    errors, design = ("lognormal", true_design(net=net)) if corrected else ("normal", None)
    fits = repeat_survey(VonBertalanffy(), truth, errors, 1000, _REPEATS, design, n=n, net=net)
    return float(bias_table(fits, truth).loc["K", "bias"] / truth["K"])
