"""Information criteria, and a bias that none of them can see."""

from functools import cache, partial

import pandas as pd

from ....analysis.comparison import compare
from ....data import datasets
from ....models import as_model
from ...controls.fit_button import FitButton
from ...core.state import GrowthState
from ...panels.aic_table import AICTable
from ...panels.fishing_simulator import FishingSimulator
from ...panels.plane_views import CurveView
from ..lake import NET_MISSES, bias_in_K, lake
from ..steps import Goal, LessonStep, MultipleChoice, Number, Plan, change, use

MODELS = ("linear", "logistic", "gompertz", "von_bertalanffy", "putter")


class BareTable(AICTable):
    _shows_notes = False  # they advise on controls that this lesson leaves out


TABLE = partial(BareTable, models=MODELS)


@cache
def ranking(criterion: str = "aicc") -> pd.DataFrame:
    return compare(datasets.load("simulated_walleye"), MODELS, criterion)


def walleye(model: str = "linear") -> GrowthState:
    fit = ranking().fits[model]
    return GrowthState(fit.data, model, params=fit.params)


def label(model: str) -> str:
    return as_model(model).label


def smallest_sse() -> LessonStep:
    sse = ranking()["sse"]
    return LessonStep(
        text="Five curves are fitted to simulated walleye. Click each row to see its curve. Which has the smallest sum "
        "of squared errors (SSE)?",
        state=walleye(),
        view=TABLE,
        controls=[CurveView],
        check=MultipleChoice(
            {label(model): model == sse.idxmin() for model in MODELS},
            reply="The table is not sorted by SSE. Read the whole of that column.",
        ),
        hint="Which curve has the most parameters (k) to bend with?",
        solution=[use(label(sse.idxmin()))],
        answer=f"Pütter has {sse['putter']:,.0f}, against {sse['von_bertalanffy']:,.0f} for von Bertalanffy. It can "
        "take the shape of the other curves, so none can beat it.",
    )


def smallest_aicc() -> LessonStep:
    delta = ranking()["delta"]
    k = ranking()["k"]
    return LessonStep(
        text="*AICc* rewards a close fit and charges for each parameter. Click the row of the model that it prefers, "
        "then press **Check**.",
        state=walleye(),
        view=TABLE,
        controls=[CurveView],
        check=Goal(
            lambda state: state.model.name == delta.idxmin(),
            mistake=change(model=ranking()["sse"].idxmin()),
            reply="The closest fit need not win, and a lower AICc is better.",
        ),
        hint="Δ is a model's distance from the best one, so the best has Δ = 0.",
        solution=[use(label(delta.idxmin()))],
        answer=f"The winner is {label(delta.idxmin())}. Pütter's small gain does not pay for "
        f"{k['putter'] - k[delta.idxmin()]} more parameters, and it has Δ = {delta['putter']:.1f}.",
    )


def ruled_out() -> LessonStep:
    delta = ranking()["delta"]
    weight = ranking()["weight"]
    out = [label(model).lower() for model in delta.index[delta > 10]]
    first, second = weight.index[:2]
    return LessonStep(
        text="A model with Δ under 2 is a close rival, and one with Δ over 10 is ruled out. How many are ruled out?",
        state=walleye(),
        view=TABLE,
        controls=[CurveView],
        check=Number(len(out), 0.1, "models", len(MODELS) - 1, "Losing is not the same as being ruled out."),
        hint="Count the rows with more than 10 in the Δ column.",
        answer=f"Ruled out: {', '.join(out)}. The winner has {weight[first]:.0%} of the weight and "
        f"{label(second)} {weight[second]:.0%}, so it is not proved right. And all on offer may be poor.",
    )


def bic() -> LessonStep:
    before = ranking()["delta"]
    after = ranking("bic")["delta"]
    loser = (after - before).idxmax()
    return LessonStep(
        text="Set **Rank by** to BIC, which charges more for each parameter. Whose Δ grows most?",
        state=walleye("von_bertalanffy"),
        view=TABLE,
        check=MultipleChoice(
            {label(model): model == loser for model in MODELS},
            reply="Look for the largest change in Δ, and not for the largest Δ.",
        ),
        hint="Switch back and forth, and watch the model with the largest k.",
        solution=[use("Rank by", "BIC")],
        answer=f"The model with the most parameters loses most. Its Δ grows from "
        f"{before[loser]:.1f} to {after[loser]:.1f}.",
    )


def net() -> LessonStep:
    bias = bias_in_K()
    return LessonStep(
        text=f"Can the sample mislead? In this simulated **Lake** the truth is known. Set **Net misses** to "
        f"{NET_MISSES:.0%}, so that small fish slip through. Press **Go fishing**, **Fit** and **Repeat 200 times**. "
        "How does the median K come out?",
        state=lake(),
        view=FishingSimulator,
        controls=[FitButton],
        check=MultipleChoice(
            {"Too low": bias < 0, "Too high": bias > 0},
            reply="Compare the truth with the median, in the row for K under the plot.",
        ),
        hint="The net keeps only the largest of the young fish. Does the curve then look steeper, or flatter?",
        solution=[use("Net misses", NET_MISSES), use("Go fishing"), use("Fit"), use("Repeat 200 times")],
        answer="The net keeps only the largest of the young fish, so the curve starts too high and looks too flat.",
    )


def more_fish() -> LessonStep:
    stays = bias_in_K(n=2000) / bias_in_K() > 0.5
    return LessonStep(
        text=f"Will more fish mend that? Set **Net misses** to {NET_MISSES:.0%} again, raise **Fish caught** to 2000, "
        "and press **Repeat 200 times**.",
        state=lake(),
        view=FishingSimulator,
        check=MultipleChoice(
            {"Yes, the bias in K mostly goes": not stays, "No, the bias stays": stays},
            reply="The grey curves do lie closer together. But do they lie on the truth?",
        ),
        hint="See whether the true K is within the range of the estimates.",
        solution=[use("Net misses", NET_MISSES), use("Fish caught", 2000), use("Repeat 200 times")],
        answer="A larger catch narrows the scatter, but around the same wrong value. No criterion computed from the "
        "catch can warn you: you have to know the gear.",
    )


PLAN = Plan(
    title="3. Choose a model",
    goals=[
        "Explain why the closest fit need not be the best model.",
        "Read Δ and the Akaike weights.",
        "See that a good fit to a biased sample is still biased.",
    ],
    background="""A curve with more parameters can bend to follow chance wiggles that the next sample will not have.
Akaike's information criterion (*AIC*) rewards a close fit and charges for each of the k numbers estimated; *AICc*
charges more when fish are few. Lower is better, and only differences matter. *Δ* is a model's distance from the best
one. The *weights* share the support among the models in the table.""",
    steps=[smallest_sse, smallest_aicc, ruled_out, bic, net, more_fish],
)
