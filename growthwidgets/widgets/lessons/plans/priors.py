"""What a prior does, where no old fish were caught."""

from functools import cache

from ....analysis.posterior import Posterior, posterior
from ....analysis.simulation import simulate
from ....data import GrowthData
from ...controls.fit_button import FitButton
from ...controls.parameter_sliders import ParameterSliders
from ...core.state import GrowthState
from ...plots.growth_plot import GrowthPlot
from ..steps import LessonStep, MultipleChoice, Number, Plan, change, use

TRUTH = {"L_inf": 600, "K": 0.15, "t0": -0.5}
NEARBY = (500, 700)
TOO_LARGE = (900, 1100)


@cache
def catch(oldest: int) -> GrowthData:
    return simulate("von_bertalanffy", TRUTH, n=60 if oldest < 5 else 300, oldest=oldest, unit="mm", seed=3)


@cache
def found(oldest: int, prior: tuple[int, int]) -> Posterior:
    return posterior(catch(oldest), priors={"L_inf": prior}, errors="proportional")


def showing(oldest: int, prior: tuple[int, int]) -> GrowthState:
    params = found(oldest, prior).params
    return GrowthState(catch(oldest), errors="proportional", params=params, priors={"L_inf": prior})


def no_old_fish() -> LessonStep:
    state = GrowthState(catch(3), errors="proportional")
    is_endless = state.snapshot.fitted().params["L_inf"] == float("inf")
    return LessonStep(
        text="No fish in this simulated catch is over three years old. Press **Fit**. What do they say of L∞?",
        state=state,
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=MultipleChoice(
            {"It is near the largest fish": not is_endless, "It could be any large size": is_endless},
            reply="Read L∞ beside its slider, and the note under the button.",
        ),
        hint="Does the curve begin to level off?",
        solution=[use("Fit")],
        answer="Growth has not begun to slow, so the best curve is a straight line, and L∞ is infinite.",
    )


def with_a_prior() -> LessonStep:
    K = found(3, NEARBY).params["K"]
    return LessonStep(
        text=f"In lakes nearby, L∞ lies between {NEARBY[0]} and {NEARBY[1]} mm. The orange band is that knowledge, a "
        "*prior*. With the fish it gives the *posterior*, in the table under the plot. What is the median of K?",
        state=showing(3, NEARBY),
        view=GrowthPlot,
        check=Number(K, 0.005, "per year", reply="Read the row of K, in the column called median."),
        hint="The table is beside the small plot.",
        answer=f"K is {K:.3f}, and the truth is {TRUTH['K']}. Unlike a hold, a prior passes its own doubt on to K.",
    )


def _moved(oldest: int) -> tuple[float, float]:
    return found(oldest, NEARBY).params["L_inf"], found(oldest, TOO_LARGE).params["L_inf"]


def _drag_it(oldest: int, text: str, answer: str) -> LessonStep:
    before, after = _moved(oldest)
    return LessonStep(
        text=f"{text} Drag the diamond marked prior up to about 1,000 mm. Where does the median of L∞ go?",
        state=showing(oldest, NEARBY),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=MultipleChoice(
            {"Into the band": after > TOO_LARGE[0], "It stays below the band": after <= TOO_LARGE[0]},
            reply="Compare the median in the table with the prior beside it.",
        ),
        hint=f"You can also type {TOO_LARGE[0]} and {TOO_LARGE[1]} under the sliders.",
        solution=[change(priors={"L_inf": TOO_LARGE})],
        answer=f"It goes from {before:.0f} to {after:.0f} mm. {answer}",
    )


def a_wrong_prior() -> LessonStep:
    return _drag_it(
        3,
        "Suppose that the prior came from another species.",
        "These fish cannot object, so the answer is only as good as the prior.",
    )


def old_fish_object() -> LessonStep:
    return _drag_it(
        15, "This catch has old fish too.", "Old fish hold it back, and a note says that prior and data disagree."
    )


PLAN = Plan(
    title="What a prior does",
    goals=["Get a finite L∞ from young fish, and see how much of it is assumed.", "Notice when a prior is wrong."],
    background="""A prior says what was known of a parameter before the fish were caught. Where the fish say much, they
overrule it. Where they say little, it is most of the answer.""",
    steps=[no_old_fish, with_a_prior, a_wrong_prior, old_fish_object],
)
