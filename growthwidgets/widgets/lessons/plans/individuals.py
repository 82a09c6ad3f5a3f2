"""A curve for every fish."""

from functools import cache

from ....analysis.individuals import IndividualsFit, fit_individuals
from ....data import datasets
from ...core.state import GrowthState
from ...panels.individuals import IndividualsPanel
from ..steps import LessonStep, MultipleChoice, Number, Plan, use


@cache
def best() -> IndividualsFit:
    return fit_individuals(datasets.load("simulated_back_calculated"))


def two_bands() -> LessonStep:
    median, fish = (best().size_intervals([8], kind=kind).iloc[0] for kind in ("confidence", "prediction"))
    fish_wider = fish["upper"] - fish["lower"] > median["upper"] - median["lower"]
    return LessonStep(
        text="Under **Population**, each grey line is one simulated perch through its life. One band holds 95% of the "
        "fish. The other is our doubt about the median fish. Which would shrink if you measured ten times as many?",
        state=GrowthState(best().data),
        view=IndividualsPanel,
        check=MultipleChoice(
            {"The wide band": not fish_wider, "The narrow band": fish_wider, "Both alike": False},
            reply="Would measuring more fish make the fish more alike?",
        ),
        hint="More data reduce doubt. The legend says which band is which.",
        answer=f"At age 8 the median fish weighs {median['lower']:.0f} to {median['upper']:.0f} g, and more fish would "
        f"narrow that. Single fish range from {fish['lower']:.0f} to {fish['upper']:.0f} g, as they really differ.",
    )


def two_fish() -> LessonStep:
    young = "P10"
    old = "P53"
    bands = {name: best().size_intervals([10], individual=name).iloc[0] for name in (young, old)}
    doubt = {name: band["upper"] / band["lower"] for name, band in bands.items()}
    caught = best().data.frame.groupby("individual")["age"].max()
    return LessonStep(
        text=f"Open **One fish**. Type {young} in the **ID** box, then {old}. Whose mass at age 10 is less certain?",
        state=GrowthState(best().data),
        view=IndividualsPanel,
        check=MultipleChoice(
            {name: doubt[name] == max(doubt.values()) for name in doubt},
            reply="Compare the dark band around each fish's own curve, at age 10.",
        ),
        hint="Count the orange dots. Each is one measurement of that fish.",
        solution=[use("One fish"), use("ID", young)],
        answer=f"{young} was caught at age {caught[young]:.0f}, and {old} at {caught[old]:.0f}. A young fish has "
        "barely begun to slow down. Beyond its own sizes, its curve leans on the population and its band fans out.",
    )


def rates() -> LessonStep:
    correlation = best().population.loc["correlation", "estimate"]
    return LessonStep(
        text="Open **p and q**, where each dot is one fish. Do fish that build tissue fast (high p) break it down fast "
        "too (high q)?",
        state=GrowthState(best().data),
        view=IndividualsPanel,
        check=MultipleChoice(
            {
                "Yes, as a rule": correlation > 0.3,
                "No, they break it down slowly": correlation < -0.3,
                "There is no pattern": abs(correlation) <= 0.3,
            },
            reply="Look at the tilt of the whole cloud, and not at single fish.",
        ),
        hint="A cloud that rises to the right means that the two go together.",
        solution=[use("p and q")],
        answer=f"The correlation is {correlation:.2f}. The two partly cancel, so a fast starter need not end up the "
        "largest.",
    )


def final_mass() -> LessonStep:
    estimate, lower, upper = best().population.loc["asymptote"]
    return LessonStep(
        text="Open **Metabolism**. At what mass does the median perch stop growing?",
        state=GrowthState(best().data),
        view=IndividualsPanel,
        check=Number(
            estimate, 0.03 * estimate, "g", upper, "That is the upper end of the interval. What is the estimate?"
        ),
        hint="That mass is called the asymptote. There, building and breaking down are equal.",
        solution=[use("Metabolism")],
        answer=f"The estimate is {estimate:.0f} g, with an interval from {lower:.0f} to {upper:.0f} g. These perch "
        f"were simulated, so the truth is known: {(6.3 / 0.75) ** 3:.0f} g. With real fish you never get to check.",
    )


PLAN = Plan(
    title="6. Individuals and populations",
    goals=[
        "Tell differences between fish from doubt about the typical fish.",
        "See how a fish with few measurements borrows from the population.",
    ],
    background="""So far each fish was measured once. But scales and ear stones have yearly rings, from which a fish's
size at every earlier age can be worked out (*back-calculated*). Then each fish can have its own Pütter curve, with its
own rates of building, p, and of breaking down, q.""",
    steps=[two_bands, two_fish, rates, final_mass],
)
