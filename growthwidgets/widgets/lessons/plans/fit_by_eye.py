"""What the parameters do, and what the SSE measures."""

from functools import cache

from ....analysis.fit import Fit, fit
from ....data import datasets
from ...controls.fit_button import FitButton
from ...controls.parameter_sliders import ParameterSliders
from ...core.state import GrowthState
from ...panels.sse_landscape import SSELandscape
from ...plots.growth_plot import GrowthPlot
from ..steps import Goal, LessonStep, MultipleChoice, Number, Plan, change, use

POOR_CURVE = {"L_inf": 520, "K": 0.6, "t0": 0.3}


@cache
def best() -> Fit:
    return fit(datasets.load("simulated_walleye"))


def walleye(**params: float) -> GrowthState:
    return GrowthState(best().data, params=dict(best().params) | params)


def one_slider() -> LessonStep:
    return LessonStep(
        text="Each pale dot is a simulated walleye. The curve is too low. Drag **L∞** until it runs through the fish, "
        "then press **Check**.",
        state=walleye(L_inf=450),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=Goal(
            lambda state: state.sse < 1.1 * best().sse,
            mistake=change(params={"L_inf": best().data.frame["size"].max()}),
            reply="Aim for the middle of the fish, with as many above the curve as below it.",
        ),
        hint="Watch the large number above the plot. It falls as the curve nears the fish, and rises once you pass.",
        solution=[change(params=best().params)],
        answer=f"L∞ is the length at which the curve levels off: about {best().params['L_inf']:.0f} mm here.",
    )


def three_sliders() -> LessonStep:
    return LessonStep(
        text="The *sum of squared errors* (SSE) says how far the curve is from the fish. Drag **L∞**, **K** and **t₀** "
        "until the gauge is at most 10% above the best.",
        state=walleye(**POOR_CURVE),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=Goal(
            lambda state: state.sse < 1.105 * best().sse,  # the gauge rounds
            mistake=change(params={"L_inf": best().params["L_inf"]}),
            reply="One slider is not enough. See at which ages the curve misses most, and go round all three again.",
        ),
        hint="Set L∞ by the old fish, then K by the bend, then t₀ by the youngest. Go round twice.",
        solution=[change(params=best().params)],
        answer="L∞ sets the height, K how soon the curve gets there, and t₀ slides it sideways.",
    )


def squares() -> LessonStep:
    far = 40
    near = 10
    return LessonStep(
        text="A *residual* is a fish's distance from the curve. Set **Residuals** to squares, and drag a slider. "
        f"How many fish {near} mm from the curve add as much to the SSE as one fish {far} mm from it?",
        state=walleye(L_inf=560),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=Number(far**2 / near**2, 0.1, "fish", far / near, "That compares the distances. Square them first."),
        hint=f"Each fish adds the area of its square. The far one adds {far} × {far}.",
        solution=[use("Residuals", "squares")],
        answer=f"The far fish adds {far**2:,} and a near one {near**2}, so it takes {far**2 // near**2}. Large misses "
        "count heavily, and one mistyped length can pull the whole curve.",
    )


def least_squares() -> LessonStep:
    L_inf, K, t0 = (best().params[name] for name in ("L_inf", "K", "t0"))
    return LessonStep(
        text="The computer can search for the smallest SSE. Press **Fit**. What is **K** of the best curve?",
        state=walleye(**POOR_CURVE),
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=Number(K, 0.01, "per year", POOR_CURVE["K"], "That is where the slider began. Press **Fit** first."),
        hint="After the fit, read the box beside the K slider.",
        solution=[use("Fit")],
        answer=f"The best curve has L∞ = {L_inf:.0f} mm, K = {K:.3f} per year and t₀ = {t0:.2f} years. No setting of "
        f"the sliders gives an SSE below its {best().sse:,.0f}.",
    )


def scatter() -> LessonStep:
    fish = best().data.frame
    within_ages = ((fish["size"] - fish.groupby("age")["size"].transform("mean")) ** 2).sum()
    share = within_ages / best().sse
    return LessonStep(
        text="This is the best curve, and yet its SSE is far from zero. What is the main reason?",
        state=walleye(),
        view=GrowthPlot,
        check=MultipleChoice(
            {"The curve is too stiff to follow the means": share <= 0.5, "Fish of the same age differ": share > 0.5},
            reply="The dark dots are the means. Is the curve far from them?",
        ),
        hint="Look at all the fish of one age. Could any curve pass through them all?",
        answer="A curve has only one length for each age. Even a line that zigzags through every mean would leave "
        f"{share:.0%} of this SSE.",
    )


def longest() -> LessonStep:
    sizes = best().data.frame["size"]
    L_inf = best().params["L_inf"]
    longer = (sizes > L_inf).sum()
    return LessonStep(
        text="The dashed line at the top marks L∞. Is it the greatest length that a walleye can reach?",
        state=walleye(),
        view=GrowthPlot,
        check=MultipleChoice({"Yes": longer == 0, "No": longer > 0}, reply="The curve never passes L∞. Do the fish?"),
        hint="Look for pale dots above the dashed line.",
        answer=f"L∞ is the *mean* length of very old fish. Here {longer} fish are longer, and the longest measures "
        f"{sizes.max():.0f} mm.",
    )


def trade_off() -> LessonStep:
    held = fit(best().data, fixed={"L_inf": 700})
    before = best().params["K"]
    after = held.params["K"]
    return LessonStep(
        text="Suppose that L∞ is set too high. Which way must K go? Guess first. Then type 700 beside **L∞**, tick its "
        "**Hold** box and press **Fit**.",
        state=walleye(),
        view=GrowthPlot,
        controls=[ParameterSliders, FitButton],
        check=MultipleChoice(
            {"K goes up": after > before, "K goes down": after < before},
            reply=f"Many expect that. K began at {before:.3f}: try it, and read K again.",
        ),
        hint="If L∞ jumps back when you fit, it is not held.",
        solution=[change(fixed={"L_inf": 700}), use("Fit")],
        answer=f"K falls from {before:.3f} to {after:.3f}: a higher level, approached more slowly, passes through much "
        f"the same fish. The SSE rises by only {held.sse / best().sse - 1:.0%}.",
    )


def valley() -> LessonStep:
    far_along = fit(best().data, fixed={"L_inf": 690, "t0": best().params["t0"]})
    limit = round(1.15 * far_along.sse, -4)
    return LessonStep(
        text="This is a map of the SSE over L∞ and K. Click on it to find a curve with L∞ above 680 mm and an SSE "
        f"below {limit:,.0f}.",
        state=walleye(),
        view=SSELandscape,
        controls=[ParameterSliders],
        check=Goal(
            lambda state: state.params["L_inf"] > 680 and state.sse < limit,
            mistake=change(params={"L_inf": 690}),
            reply="Both must hold. Going straight to the right leaves the valley, so change K too.",
        ),
        hint="Follow the yellow valley to the right and downwards. The sliders make small steps easier.",
        solution=[change(params=far_along.params)],
        answer="Along the valley the SSE changes slowly, so the data fix the pair better than either alone: their "
        f"correlation is {best().correlation.loc['L_inf', 'K']:.2f}. Always report L∞ and K together.",
    )


PLAN = Plan(
    title="1. Fit a curve by eye",
    goals=[
        "Say what each parameter of the von Bertalanffy curve does.",
        "Explain what the sum of squared errors measures.",
        "See why L∞ and K are hard to tell apart.",
    ],
    background=r"""Young fish grow fast and old fish hardly at all. The von Bertalanffy curve describes that with
three numbers:

$$L(t) = L_\infty \left(1 - e^{-K (t - t_0)}\right)$$

L∞ is the length that old fish approach, K is how fast they approach it, and t₀ is the age at which the curve would be
zero. A *residual* is a fish's length minus the curve's length at that age. Square each residual, add them up, and you
have the *sum of squared errors* (SSE): the smaller, the better the fit.""",
    steps=[one_slider, three_sliders, squares, least_squares, scatter, longest, trade_off, valley],
)
