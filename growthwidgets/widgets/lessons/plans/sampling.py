"""A size limit's bias, and its correction."""

from functools import cache

from ....analysis.fit import Fit, fit
from ....analysis.simulation import simulate
from ....data.designs import SizeLimits
from ...controls.fit_button import FitButton
from ...controls.parameter_sliders import ParameterSliders
from ...controls.sampling_picker import SamplingPicker
from ...core.state import GrowthState
from ...panels.fishing_simulator import FishingSimulator
from ...panels.residual_plot import ResidualPlot
from ...panels.uncertainty_panel import UncertaintyPanel
from ...plots.growth_plot import GrowthPlot
from ..lake import NET_MISSES, bias_in_K, lake
from ..steps import Goal, LessonStep, MultipleChoice, Plan, change, use

TRUTH = {"L_inf": 600, "K": 0.25, "t0": -0.5}
LIMIT = 350
HIGH_LIMIT = 400


@cache
def best(errors: str = "normal", limit: int | None = None) -> Fit:
    catch = simulate("von_bertalanffy", TRUTH, n=600, limit=LIMIT, unit="mm", seed=1)
    return fit(catch.sampled_by(SizeLimits(limit) if limit else None), errors=errors)


def showing(fitted: Fit) -> GrowthState:
    return GrowthState(fitted.data, errors=fitted.errors, params=fitted.params)


def biased() -> LessonStep:
    K = best().params["K"]
    error = K - TRUTH["K"]
    return LessonStep(
        text=f"Simulated anglers threw back every fish under {LIMIT} mm. The sliders show the lake's true curve, with "
        f"K = {TRUTH['K']}. Press **Fit**. How does K of the catch compare?",
        state=GrowthState(best().data, params=TRUTH),
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=MultipleChoice(
            {"It is lower": error < 0, "It is higher": error > 0},
            reply="The young fish that were kept did grow fast. But what does that do to the curve? Read K.",
        ),
        hint="Watch the young end of the curve as you press the button.",
        solution=[use("Fit")],
        answer=f"K is {K:.3f}. Only the fastest growers among the young were kept, so the curve starts too high and "
        "then rises too slowly.",
    )


def false_confidence() -> LessonStep:
    _, lower, upper = best().intervals("profile").loc["K"]
    inside = lower <= TRUTH["K"] <= upper
    return LessonStep(
        text=f"Perhaps that was chance. Does the profile interval of K hold the true value, {TRUTH['K']}?",
        state=showing(best()),
        view=UncertaintyPanel,
        check=MultipleChoice(
            {"Yes": inside, "No": not inside}, reply="It should. But compare its upper end with the truth."
        ),
        hint="In the table headed K, read the row called profile.",
        answer=f"It runs from {lower:.3f} to {upper:.3f}. An interval allows for chance, and not for a biased sample.",
    )


def funnel() -> LessonStep:
    sd = best().data.by_age().set_index("age")["sd"]
    ratio = sd[9] / sd[3]
    return LessonStep(
        text="A *residual* is a fish's distance from the curve. Look at the residuals against age. Which fish scatter "
        "more?",
        state=showing(best()),
        view=ResidualPlot,
        check=MultipleChoice(
            {"The young": ratio < 0.8, "The old": ratio > 1.25, "All alike": 0.8 <= ratio <= 1.25},
            reply="Compare the height of the cloud at age 3 with that at age 9.",
        ),
        hint="Is the cloud an even band, or a funnel?",
        answer=f"The standard deviation is {sd[3]:.0f} mm at age 3 and {sd[9]:.0f} mm at age 9. From here on the fit "
        f"lets the spread grow with size. That alone is no cure: K is still {best('proportional').params['K']:.3f}.",
    )


def correct() -> LessonStep:
    right = best("proportional", LIMIT)
    K, lower, upper = right.intervals("profile").loc["K"]
    return LessonStep(
        text="Tell the fit about the limit. Under **How were these fish sampled?** choose a size limit, type "
        f"{LIMIT} beside **Smallest**, and press **Fit**. Then press **Check**.",
        state=showing(best("proportional")),
        view=GrowthPlot,
        controls=[SamplingPicker, FitButton],
        check=Goal(
            lambda state: state.data.design is not None and abs(state.params["K"] - K) < 0.005,
            mistake=change(data=right.data),
            reply=f"The limit must be {LIMIT}, and the curve must be fitted after you set it.",
        ),
        hint="Choosing the limit does not move the curve. The Fit button does.",
        solution=[change(data=right.data), use("Fit")],
        answer=f"K is now {K:.3f}, with an interval from {lower:.3f} to {upper:.3f}. The solid curve misses the young "
        "fish on purpose: it is that of the whole lake, with those thrown back. The dashed one is that of the catch.",
    )


def cost() -> LessonStep:
    right = best("proportional", LIMIT)
    raised = best("proportional", HIGH_LIMIT)
    before, after = (one.intervals("profile").loc["K"] for one in (right, raised))
    inside = after["lower"] <= TRUTH["K"] <= after["upper"]
    wider = after["upper"] - after["lower"] > before["upper"] - before["lower"]
    return LessonStep(
        text=f"What if the limit had been higher? Note the profile interval of K, then type {HIGH_LIMIT} beside "
        "**Smallest**. What happens to it?",
        state=showing(right),
        view=UncertaintyPanel,
        controls=[SamplingPicker],
        check=MultipleChoice(
            {
                f"It no longer holds {TRUTH['K']}": not inside,
                f"It holds {TRUTH['K']}, and is wider": inside and wider,
                f"It holds {TRUTH['K']}, and is narrower": inside and not wider,
            },
            reply="The fit knows of the new limit, but has fewer fish. Compare both ends, before and after.",
        ),
        hint=f"Before, it ran from {before['lower']:.3f} to {before['upper']:.3f}.",
        solution=[change(data=raised.data)],
        answer=f"With {right.n - raised.n} fewer fish it runs from {after['lower']:.3f} to {after['upper']:.3f}. A "
        "correction removes bias; it cannot replace the fish.",
    )


def many_catches() -> LessonStep:
    left = abs(bias_in_K(corrected=True) / bias_in_K())
    return LessonStep(
        text=f"One catch can be lucky. Set **Net misses** to {NET_MISSES:.0%} and press **Repeat 200 times**. Then "
        "tick **Correct for the sampling**. What happens to the bias in K?",
        state=lake(),
        view=FishingSimulator,
        check=MultipleChoice(
            {"It stays": left >= 0.5, "It nearly vanishes": left < 0.5},
            reply="Wait for the new repeats, and read the bias again.",
        ),
        hint="The table under the plot has a column for the bias.",
        solution=[
            use("Net misses", NET_MISSES),
            use("Correct for the sampling", True),
            use("Repeat 200 times"),
        ],
        answer="The correction works, but it needs the net's true selectivity. In real work that comes from trials of "
        "the gear.",
    )


PLAN = Plan(
    title="How the fish were sampled",
    goals=["See how a size limit biases a growth curve, and correct it.", "Read a plot of residuals."],
    background="""A fit assumes that the fish of each age are a random sample of that age. Few catches are. Because this
lake is simulated, its true curve is known, and each estimate can be set against it.""",
    steps=[biased, false_confidence, funnel, correct, cost, many_catches],
)
