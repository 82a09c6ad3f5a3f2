"""The age at a length, its interval, and whether the sexes differ."""

from functools import cache

from ....analysis.fit import Fit, fit
from ....analysis.groups import GroupComparison, compare_groups
from ....data import datasets
from ....models import VonBertalanffy
from ...controls.parameter_sliders import ParameterSliders
from ...core.state import GrowthState
from ...panels.groups_panel import GroupsPanel
from ...panels.uncertainty_panel import UncertaintyPanel
from ...plots.growth_plot import GrowthPlot
from ..steps import LessonStep, MultipleChoice, Number, Plan, change, use

LIMIT = 450
HIGH_LIMIT = 600


@cache
def best(limit: int = LIMIT) -> Fit:
    return fit(datasets.load("simulated_walleye"), VonBertalanffy(L_r=limit))


@cache
def sexes() -> GroupComparison:
    return compare_groups(best().data, best().model)


def walleye(limit: int = LIMIT) -> GrowthState:
    return GrowthState(best().data, best(limit).model, params=best(limit).params)


def age_at_the_limit() -> LessonStep:
    age = best().params["t_r"]
    legal = (best().data.frame.query("age == 3")["size"] >= LIMIT).mean()
    return LessonStep(
        text=f"Anglers may keep walleye of {LIMIT} mm or more. Set **Lᵣ** to {LIMIT}, and watch the marked point slide "
        "along the curve. At what age do these simulated walleye reach the limit?",
        state=walleye(300),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=Number(age, 0.1, "years", best(300).params["t_r"], f"That is the age at 300 mm. Set Lᵣ to {LIMIT}."),
        hint=f"Type {LIMIT} in the box beside Lᵣ and press Enter. Then read tᵣ.",
        solution=[change(model=best().model)],
        answer=f"The mean length reaches the limit at {age:.2f} years. Single fish vary: {legal:.0%} of those aged 3 "
        "are legal already.",
    )


def same_curve() -> LessonStep:
    rise = best(HIGH_LIMIT).sse / best().sse - 1
    return LessonStep(
        text=f"Drag **Lᵣ** up towards {HIGH_LIMIT} mm. What happens to the sum of squared errors (SSE)?",
        state=walleye(),
        view=GrowthPlot,
        controls=[ParameterSliders],
        check=MultipleChoice(
            {"It rises": rise > 1e-6, "It stays the same": abs(rise) <= 1e-6, "It falls": rise < -1e-6},
            reply="Move Lᵣ alone, and watch the large number above the plot.",
        ),
        hint="Does the curve move, or only the point on it?",
        solution=[change(model=best(HIGH_LIMIT).model)],
        answer=f"It stays at {best().sse:,.0f}. The curve has not moved; you only name it by another of its points.",
    )


def interval() -> LessonStep:
    early, late = (best(limit).intervals("profile").loc["t_r"] for limit in (LIMIT, HIGH_LIMIT))
    ratio = (late["upper"] - late["lower"]) / (early["upper"] - early["lower"])
    return LessonStep(
        text=f"The table says how sure the estimates are. Note the profile interval of tᵣ. Then type {HIGH_LIMIT} "
        "beside **Lᵣ**. What happens to that interval?",
        state=walleye(),
        view=UncertaintyPanel,
        controls=[ParameterSliders],
        check=MultipleChoice(
            {"It narrows": ratio < 0.8, "It keeps its width": 0.8 <= ratio <= 1.25, "It widens": ratio > 1.25},
            reply="Take the lower end from the upper end, before and after.",
        ),
        hint="In the table headed tᵣ, read the row called profile.",
        solution=[change(model=best(HIGH_LIMIT).model)],
        answer=f"It was {early['lower']:.2f} to {early['upper']:.2f} years, and is now {late['lower']:.1f} to "
        f"{late['upper']:.1f}: {ratio:.0f} times as wide. Near L∞ the curve is almost flat, so a small doubt about "
        "length is a large doubt about age.",
    )


def protected_longer() -> LessonStep:
    female, male = (sexes().fit.params[f"t_r {sex}"] for sex in ("female", "male"))
    return LessonStep(
        text=f"Now each sex has its own curve. Which does the limit of {LIMIT} mm protect for longer?",
        state=walleye(),
        view=GroupsPanel,
        check=MultipleChoice(
            {"Females": female > male, "Males": male > female},
            reply="They do grow larger. So do they reach the limit sooner, or later?",
        ),
        hint=f"Go across the plot at {LIMIT} mm. Which curve do you meet last?",
        answer=f"Females reach the limit at {female:.1f} years and males at {male:.1f}. The pooled age of "
        f"{best().params['t_r']:.1f} describes neither sex.",
    )


def one_curve() -> LessonStep:
    pooled = sexes().table.loc["none"]
    apart = sexes().fit.sse
    return LessonStep(
        text="Set **L∞**, **K** and **tᵣ** all to shared, which gives both sexes one curve. What is ΔAIC then? Over 10 "
        "rules a model out.",
        state=walleye(),
        view=GroupsPanel,
        check=Number(
            pooled["delta"], 1, "", sexes().table.loc["L_inf", "delta"], "L∞ is still separate. Share all three."
        ),
        hint="The three menus are above the plot, and ΔAIC stands beside them.",
        solution=[use(symbol, "shared") for symbol in ("L∞", "K", "tᵣ")],
        answer=f"ΔAIC is {pooled['delta']:.1f}, and the SSE rises from {apart:,.0f} to {pooled['sse']:,.0f}. So "
        f"{1 - apart / pooled['sse']:.0%} of what looked like scatter was the difference between the sexes.",
    )


PLAN = Plan(
    title="4. Age at the legal size",
    goals=[
        "Estimate the age at which fish reach a given length, with an interval.",
        "Test whether females and males grow differently.",
    ],
    background=r"""A manager wants to know for how many years a size limit protects a fish. The von Bertalanffy curve
can be written so that the answer is one of its parameters (Ogle and Isermann 2017): choose a length Lᵣ, and the fit
estimates the age tᵣ at which the mean length reaches it.

$$L(t) = L_r + (L_\infty - L_r)\left(1 - e^{-K (t - t_r)}\right)$$""",
    steps=[age_at_the_limit, same_curve, interval, protected_longer, one_curve],
)
