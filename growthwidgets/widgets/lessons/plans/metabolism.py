"""Growth as building against breaking down."""

from functools import cache

import numpy as np

from ....analysis.fit import Fit, fit
from ....analysis.plane import exponent_map
from ....analysis.sigmoid import sigmoid_test
from ....data import datasets
from ...core.state import GrowthState
from ...panels.exponent_map_plot import ExponentMapPlot, even_grid
from ...panels.plane_views import CurveView, MetabolismView
from ...panels.sigmoid_panel import SigmoidPanel
from ..steps import LessonStep, MultipleChoice, Number, Plan


@cache
def best() -> Fit:
    return fit(datasets.load("walleye_means"), "bertalanffy_mass", weights="age")


def walleye() -> GrowthState:
    state = GrowthState(best().data, best().model, weights="age")
    state.show_fit(best())
    return state


def fastest(curve: Fit) -> tuple[float, float]:
    """The age and the size at which the curve is steepest."""
    ages = np.linspace(curve.data.frame["age"].min(), curve.data.frame["age"].max(), 20_001)
    age = ages[np.diff(curve.predict(ages)).argmax()]
    return age, float(curve.predict(age))


def balance() -> LessonStep:
    final = best().params["asymptote"]
    mass = fastest(best())[1]
    return LessonStep(
        text="A fish builds tissue (*anabolism*) and breaks it down (*catabolism*). The plot shows both rates for male "
        "walleye from Lake Erie. At about what mass does growth stop?",
        state=walleye(),
        view=MetabolismView,
        controls=[CurveView],
        check=Number(
            final, 0.07 * final, "g", mass, "There the gap is widest, so growth is fastest. Where is it zero?"
        ),
        hint="Growth is building minus breaking down. Find where the two lines cross.",
        answer=f"The rates cross at about {final:.0f} g. Growth is fastest where the gap is widest, at {mass:.0f} g, "
        f"or {mass / final:.0%} of the final mass.",
    )


def two_theories() -> LessonStep:
    ours = best()
    west = fit(best().data, "west", weights="age")
    ages = ours.data.frame["age"]
    gap = np.abs(ours.predict(ages) - west.predict(ages)).max()
    return LessonStep(
        text="Building rises with mass to the power a, and breaking down to the power b. Each point of this map is one "
        "pair. Click the point marked *West*, then *Bertalanffy: mass*, and watch **Its curve**. Which has the smaller "
        "sum of squared errors (SSE)?",
        state=walleye(),
        view=ExponentMapPlot,
        check=MultipleChoice(
            {"West: a = 3/4": west.sse < ours.sse, "Bertalanffy: a = 2/3": ours.sse < west.sse},
            reply="Click right on each point, and compare the large number above the map.",
        ),
        hint="Both points lie on the line b = 1, close together.",
        solution=[lambda state, _: state.show_fit(west)],
        answer=f"Bertalanffy's pair gives {ours.sse:,.0f} and West's {west.sse:,.0f}. But the curves are hard to tell "
        f"apart: at no age in the data do they differ by more than {np.ceil(gap):.0f} g.",
    )


def acceptable() -> LessonStep:
    share = exponent_map(best().data, weights="age", **even_grid(1, 20)).table["acceptable"].mean()
    return LessonStep(
        text="Click around the map and watch **Its curve**. A pair is *acceptable* if the data do not rule it out. How "
        "much of the map is acceptable?",
        state=walleye(),
        view=ExponentMapPlot,
        check=MultipleChoice(
            {"A small patch": share < 0.1, "About a quarter": 0.1 <= share < 0.4, "Half or more": share >= 0.4},
            reply="One would hope so. But read the count under the map.",
        ),
        hint="The text under the map counts the acceptable pairs.",
        answer="Changes in p and q make up for changes in the exponents, so these data cannot settle the argument. A "
        "curve that fits is weak evidence for the mechanism behind it.",
    )


def sigmoid() -> LessonStep:
    perch = datasets.load("simulated_perch_mass")
    is_sigmoid = sigmoid_test(perch).sigmoid
    age = fastest(fit(perch, "bertalanffy_mass", errors="lognormal"))[0]
    return LessonStep(
        text="Growth is *sigmoid* (S-shaped) if it speeds up before it slows down. This test sets a sigmoid curve "
        "against two that never speed up, on simulated perch. Is the sigmoid curve needed?",
        state=GrowthState(perch),
        view=SigmoidPanel,
        check=MultipleChoice(
            {"Yes": is_sigmoid, "No, a simpler curve will do": not is_sigmoid},
            reply="See how the two simpler curves fare with the youngest fish.",
        ),
        hint="In the first table, ✓ marks an acceptable curve.",
        answer=f"Neither simpler curve is acceptable. These perch grow fastest at {age:.1f} years, so only younger "
        "fish show growth speeding up. A sample without them could hide the S.",
    )


PLAN = Plan(
    title="5. Metabolism and sigmoid growth",
    goals=[
        "Explain why growth stops.",
        "Judge what growth data can say about metabolism.",
        "Test whether growth in mass is S-shaped.",
    ],
    background=r"""In Pütter's equation, a fish of mass m builds tissue (*anabolism*) and breaks it down (*catabolism*):

$$\frac{dm}{dt} = p\,m^a - q\,m^b$$

Von Bertalanffy argued that building depends on surfaces, a = 2/3, and breaking down on mass, b = 1. West and colleagues
argued for a = 3/4. The walleye are real mean masses (Renner-Martin and others 2018), with each age class counted
once.""",
    steps=[balance, two_theories, acceptable, sigmoid],
)
