"""Users' curves, and their subclasses of ours."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import curve_fit
from support.samples import REPORTS, bertalanffy, survey, table

import growthwidgets as gw
from growthwidgets.models import as_model

POWER = 3


class Cubed(gw.VonBertalanffy):
    def formula(self, age, L_inf, K, t0):
        return L_inf * (super().formula(age, 1.0, K, t0)) ** POWER


class Shifted(gw.VonBertalanffy):
    parameters = (*gw.VonBertalanffy().parameters, gw.Parameter("tilt", "number"))

    def formula(self, age, tilt, **rest):
        return super().formula(age, **rest) + tilt * age


class Capped(gw.VonBertalanffy):
    parameters = (gw.Parameter("L_inf", "size", upper=550), *gw.VonBertalanffy().parameters[1:])


class Hill(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half", "age", lower=0))

    def __init__(self, power=1.0):
        self.power = power

    def formula(self, age, L_inf, half):
        return L_inf / (1 + (half / age) ** self.power)


class HillOfLog(Hill):
    def __init__(self, log_power):
        super().__init__(math.exp(log_power))


@dataclass(frozen=True)
class FrozenHill(gw.Model):
    power: float = 1.0
    parameters = Hill.parameters

    def formula(self, age, L_inf, half):
        return L_inf / (1 + (half / age) ** self.power)


class Seasonal(gw.Model):
    parameters = (
        *gw.VonBertalanffy().parameters,
        gw.Parameter("C", lower=0, upper=2),
        gw.Parameter("ts", lower=0, upper=1),
    )

    def formula(self, age, L_inf, K, t0, C, ts):
        def clock(t):
            return t + C * np.sin(2 * np.pi * (t - ts)) / (2 * np.pi)

        return bertalanffy(clock(age), L_inf, K, clock(t0))


@pytest.mark.parametrize("model", ["von_bertalanffy", "schnute", "francis", "gompertz", "logistic", "krueger"])
def test_a_built_in_formula_is_the_curve_that_is_fitted(model):
    fit, ages = gw.fit(survey(), model), np.linspace(1, 12, 7)
    assert fit.model.formula(ages, **fit.params) == pytest.approx(fit.predict(ages))
    assert type(fit.model) is type(as_model(model))


def test_the_putter_formula_starts_at_the_age_given():
    fit, ages = gw.fit(survey(), "parks_third"), np.linspace(1, 12, 7)
    values = {name: fit.params[name] for name in ("m0", "p", "q", "a")}
    assert fit.model.formula(ages, start=1, **values) == pytest.approx(fit.predict(ages))


@pytest.mark.parametrize(
    ("model", "start"), [(Cubed(), [600, 0.3, -4]), (Shifted(), [600, 0.3, -1, 0])], ids=["formula", "parameters"]
)
def test_a_subclass_is_fitted_as_it_is_written(model, start):
    data, names = survey(), [p.name for p in model.parameters]
    age, size = data.frame["age"].to_numpy(), data.frame["size"].to_numpy()
    best = curve_fit(lambda t, *p: model.formula(t, **dict(zip(names, p, strict=True))), age, size, start)[0]
    assert list(gw.fit(data, model).params.values()) == pytest.approx(best, rel=1e-3)


def test_a_subclass_keeps_its_own_limits():
    assert gw.fit(survey(), Capped()).params["L_inf"] == pytest.approx(550)


def test_a_subclass_stays_in_the_widgets():
    state = gw.GrowthState(survey(), Cubed())
    explorer = gw.GrowthExplorer(state)
    gw.FitButton(state).click()
    assert type(state.model) is Cubed
    assert state.sse == pytest.approx(gw.fit(state.data, Cubed()).sse)
    assert {"Cubed", "von_bertalanffy"} <= {*gw.AICTable(state).table.index}
    explorer.close()


def test_a_putter_subclass_with_a_formula_needs_its_own_parameters():
    class Odd(gw.Putter):
        def formula(self, age, **params):
            return params["m0"] * age

    with pytest.raises(gw.FitError, match="own tuple of parameters"):
        gw.fit(survey(), Odd())


def test_common_names_in_a_users_class_do_not_clash_with_ours():
    names = "curve count read chart views choices hold asymptote landmark start starts period coordinates"
    crowded = type("Crowded", (Hill,), dict.fromkeys(names.split(), 1))
    assert gw.fit(survey(), crowded()).sse == gw.fit(survey(), Hill()).sse


@pytest.mark.parametrize(
    "model", [Hill(2.5), Hill(np.float64(2)), HillOfLog(0.5), FrozenHill(3.0), Cubed(), Shifted()], ids=repr
)
def test_the_script_rebuilds_a_users_model(model):
    fit = gw.fit(survey(n=36), model)
    exec(fit.to_python().replace('print(fit.intervals("profile"))', ""), names := {})
    assert names["fit"].sse == pytest.approx(fit.sse)


def test_a_model_that_cannot_be_written_out_stops_the_script():
    model = Hill()
    model.helper = lambda: None
    with pytest.raises(NameError, match="YOUR_Hill_WITH_ITS_ARGUMENTS"):
        exec(gw.fit(survey(n=36), model).to_python(), {})


def test_a_bounded_phase_does_not_stick_at_its_bound():
    fit = gw.fit(gw.read(REPORTS / "seasonal.csv"), Seasonal())
    assert (fit.sse, fit.params["ts"]) == pytest.approx((148.28729, 0.040), abs=1e-3)


@pytest.mark.parametrize("ts", [0.01, 0.15, 0.4, 0.6, 0.85, 0.99])
def test_any_phase_is_found(ts):
    age, truth = np.arange(3, 49) / 12, {"L_inf": 200, "K": 0.5, "t0": -0.4, "C": 0.6, "ts": ts}
    assert gw.fit(table(age, Seasonal().formula(age, **truth)), Seasonal()).params == pytest.approx(truth, rel=1e-4)
