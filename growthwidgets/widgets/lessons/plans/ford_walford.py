"""L∞ and K from a straight line."""

import numpy as np

from ....analysis.fit import fit
from ....analysis.walford import ford_walford
from ....data import datasets
from ...core.state import GrowthState
from ...panels.ford_walford_plot import FordWalfordPlot
from ..steps import Goal, LessonStep, MultipleChoice, Number, Plan, change, use


def turbot(fitted: bool = True) -> GrowthState:
    data = datasets.load("turbot")
    return GrowthState(data, params=fit(data).params if fitted else {"L_inf": 25, "K": 0.7, "t0": 0})


def diagonal() -> LessonStep:
    state = turbot()
    gains = np.diff(state.data.frame["size"])
    return LessonStep(
        text="Each dot is one age of Baltic turbot: its length now, and a year later. On the grey diagonal the two are "
        "equal. Which turbot grow most in a year?",
        state=state,
        view=FordWalfordPlot,
        check=MultipleChoice(
            {"The small ones, on the left": gains[0] > gains[-1], "The large ones, on the right": gains[0] < gains[-1]},
            reply="Those dots are highest, but those fish were long already. Measure from the diagonal.",
        ),
        hint="A dot's height above the diagonal is a year's growth.",
        answer=f"The youngest gain {gains[0]:.1f} cm in a year, and the oldest {gains[-1]:.1f} cm.",
    )


def ruler() -> LessonStep:
    state = turbot(fitted=False)
    line = ford_walford(state.data)
    return LessonStep(
        text="Drag the two diamonds until the solid line runs through the dots, then press **Check**. The staircase "
        "follows one fish from year to year.",
        state=state,
        view=FordWalfordPlot,
        check=Goal(
            lambda state: abs(state.params["L_inf"] / line.L_inf - 1) < 0.1 and abs(state.params["K"] - line.K) < 0.07,
            mistake=change(params={"L_inf": line.L_inf}),
            reply="The line must suit the dots at both ends. Move each diamond in turn.",
        ),
        hint="Put each diamond on the dashed line, which is the regression through the dots.",
        solution=[change(params={"L_inf": line.L_inf, "K": line.K})],
        answer=f"Where the line meets the diagonal, growth has stopped. That is L∞, {line.L_inf:.1f} cm.",
    )


def slope() -> LessonStep:
    state = turbot()
    line = ford_walford(state.data)
    return LessonStep(
        text="The line's equation stands above the plot. Its slope is the share of the gap to L∞ that is still left "
        "after a year. What percentage of the gap does a turbot close each year?",
        state=state,
        view=FordWalfordPlot,
        check=Number(100 * (1 - line.b), 1, "%", 100 * line.b, "That is the share that is left. How much has gone?"),
        hint="The slope is the number that multiplies l. Take it from 1.",
        answer=f"The slope is {line.b:.3f}, so a turbot closes {1 - line.b:.0%} of the gap each year, whatever its "
        f"age. K is minus the logarithm of the slope: {line.K:.3f} per year.",
    )


def two_methods() -> LessonStep:
    state = turbot()
    by_line = ford_walford(state.data).L_inf
    by_curve = fit(state.data, errors="relative").params["L_inf"]
    gap = abs(by_line - by_curve)
    return LessonStep(
        text="Under **Methods**, compare the Ford-Walford asymptote with that of the fitted von Bertalanffy curve. How "
        "far apart are they?",
        state=state,
        view=FordWalfordPlot,
        check=MultipleChoice(
            {"Not at all": gap < 0.01, "Less than 1 cm": 0.01 <= gap < 1, "More than 1 cm": gap >= 1},
            reply="Look at the decimals of those two rows; the other rows are other curves.",
        ),
        hint="Read the column headed asymptote.",
        solution=[use("Methods")],
        answer=f"They give {by_line:.1f} and {by_curve:.1f} cm. The line is fitted to *pairs* of lengths, with errors "
        "on both axes, and the curve to the lengths themselves. With data as smooth as these, it hardly matters.",
    )


def young_trout() -> LessonStep:
    data = datasets.load("simulated_young_trout")
    b = ford_walford(data).b
    oldest = data.frame["age"].max()
    return LessonStep(
        text="Now for simulated trout, all caught young. What does the dashed regression line say about their L∞?",
        state=GrowthState(data),
        view=FordWalfordPlot,
        check=MultipleChoice(
            {"It lies just beyond the last dot": b < 1, "These fish cannot show it": b >= 1},
            reply="Follow the dashed line to the right. Does it come any closer to the diagonal?",
        ),
        hint="The line meets the diagonal ahead of the fish only if its slope is below 1.",
        answer=f"The slope is {b:.2f}, so the gap never closes. Trout do not grow for ever: growth has just not slowed "
        f"by age {oldest:.0f}, the oldest here. To learn L∞ you need older fish.",
    )


PLAN = Plan(
    title="2. The Ford-Walford plot",
    goals=["Read L∞ and K from a straight line.", "Recognise data that say nothing about L∞."],
    background=r"""Before computers, growth curves were fitted with a ruler. Plot the mean length at each age against
the mean length a year earlier. If growth follows the von Bertalanffy curve, the points lie on a line:

$$l_\text{next year} = a + b \cdot l_\text{now} \qquad L_\infty = \frac{a}{1 - b} \qquad K = -\ln b$$

The turbot are real (Kändler 1944, as printed by Krüger 1967).""",
    steps=[diagonal, ruler, slope, two_methods, young_trout],
)
