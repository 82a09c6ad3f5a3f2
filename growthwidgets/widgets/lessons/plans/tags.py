"""Growth from fish that were measured twice and never aged."""

from functools import cache

from ....analysis.fit import Fit, fit
from ....analysis.tag_growth import GullandHolt
from ....data import datasets
from ...controls.fit_button import FitButton
from ...controls.parameter_sliders import ParameterSliders
from ...core.state import GrowthState
from ...panels.tags.gulland_holt_plot import GullandHoltPlot
from ...plots.growth_plot import GrowthPlot
from ..steps import Goal, LessonStep, MultipleChoice, Number, Plan, change, use

TOO_LARGE = 750


@cache
def best() -> Fit:
    return fit(datasets.load("simulated_tags"))


def trout(**params: float) -> GrowthState:
    return GrowthState(best().data, params=dict(best().params) | params)


def segments() -> LessonStep:
    return LessonStep(
        text="Each line is a simulated trout, from its release to its recapture, the dot. Its age is unknown, so it "
        "starts where the curve has its length. Drag **K** until the dots lie on the curve, then press **Check**.",
        state=trout(K=0.15),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=Goal(
            lambda state: state.sse < 1.25 * best().sse,
            mistake=change(params={"K": 0.5}),
            reply="Dots above the curve grew faster than it says, and dots below it more slowly.",
        ),
        hint="Watch the gauge. The fish slide along as the curve changes, but each keeps its growth and its time.",
        solution=[change(params=best().params)],
        answer=f"K is {best().params['K']:.2f} per year. There is no t₀: tags tell how fast fish grow, and not how "
        "old they are.",
    )


def straight_line() -> LessonStep:
    tags = best().estimate.sample.recaptures
    assert tags is not None
    line = GullandHolt.of(tags)
    return LessonStep(
        text="This is the *Gulland-Holt* plot: each trout's growth per year against its length. At what length does "
        "growth stop?",
        state=trout(),
        view=GullandHoltPlot,
        check=Number(line.L_inf, 15, "mm", line.size.max(), "Those are the largest fish, and they are still growing."),
        hint="Follow the line down to a growth of zero.",
        answer=f"The line reaches zero at {line.L_inf:.0f} mm, which is L∞. Its slope is −K.",
    )


def trade_off() -> LessonStep:
    K = best().params["K"]
    forced = fit(best().data, fixed={"L_inf": TOO_LARGE}).params["K"]
    return LessonStep(
        text=f"Suppose that L∞ were {TOO_LARGE} mm. Tick **Live**, and drag **L∞** there. What does **K** do?",
        state=trout(),
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=MultipleChoice(
            {"It rises": forced > 1.05 * K, "It stays": abs(forced / K - 1) <= 0.05, "It falls": forced < 0.95 * K},
            reply="With Live ticked, K follows at its best. Watch its box as you drag.",
        ),
        hint="The growth per year is K times the gap to L∞, and the fish have fixed that growth.",
        solution=[use("Live", True), change(params={"L_inf": TOO_LARGE})],
        answer=f"K falls from {K:.2f} to {forced:.2f}. An error in L∞ brings the opposite error in K, so quote them "
        "together.",
    )


def with_ages() -> LessonStep:
    sources = [datasets.load("simulated_aged_trout"), best().data]
    joint = fit(sources)
    return LessonStep(
        text="The orange dots are aged trout of the same water, and one curve must now suit both. Press **Fit**. What "
        "is **t₀**?",
        state=GrowthState(sources, params={**best().params, "t0": 1.0}),
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=Number(joint.params["t0"], 0.05, "years", 1.0, "That is where the slider began. Press **Fit** first."),
        hint="After the fit, read the box beside the t₀ slider. Mind its sign.",
        solution=[use("Fit")],
        answer=f"t₀ is {joint.params['t0']:.2f} years. The ages place the curve in time, and the tags help to "
        "shape it.",
    )


PLAN = Plan(
    title="Growth from tags",
    goals=["Fit L∞ and K to fish of unknown age.", "See what tags can tell, and what needs ages."],
    background=r"""Some fish cannot be aged. They can be measured, tagged and released, and measured again when they are
caught. In the time between, a fish closes a share of its gap to L∞ (Fabens 1965):

$$L_2 = L_1 + (L_\infty - L_1)\,(1 - e^{-K\,\Delta t})$$

These simulated trout all have one L∞. Real fish differ in it, and the method then tends to give too large an L∞ and
too small a K.""",
    steps=[segments, straight_line, trade_off, with_ages],
)
