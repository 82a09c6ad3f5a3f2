"""A hold is a fact about the curve, whichever form writes the curve."""

import pytest
from scipy.optimize import curve_fit
from support.samples import bertalanffy, survey

import growthwidgets as gw

FORMS = [gw.VonBertalanffy(), gw.VonBertalanffy(L_r=432), gw.VonBertalanffy(t_r=5), gw.Schnute(), gw.Francis()]


@pytest.mark.parametrize("form", FORMS, ids=repr)
def test_t0_can_be_held_in_every_form(form):
    data = survey()
    age, size = data.frame["age"], data.frame["size"]
    best, _ = curve_fit(lambda age, L_inf, K: bertalanffy(age, L_inf, K, 0), age, size, (600, 0.3))
    fit = gw.fit(data, form, fixed={"t0": 0})
    assert fit.predict([0, 3, 9]) == pytest.approx(bertalanffy([0, 3, 9], *best, 0), rel=1e-5, abs=1e-6)
    assert fit.k == gw.fit(data).k - 1


@pytest.mark.parametrize("model", ["von_bertalanffy", "gompertz", "logistic"])
def test_a_held_point_lies_on_the_curve(model):
    assert gw.fit(survey(), model, fixed={"L(3)": 400}).predict(3) == pytest.approx(400)
    assert gw.fit(survey(), model, fixed={"t(400)": 3}).predict(3) == pytest.approx(400)


def test_holds_that_contradict_each_other_are_refused():
    with pytest.raises(gw.FitError, match="Release one of them"):
        gw.fit(survey(), fixed={"L(3)": 400, "L(5)": 300})


def test_changing_the_dicts_of_a_fit_changes_nothing_in_it():
    fit = gw.fit(survey(), fixed={"t0": -1})
    fit.params["K"] = 9
    fit.fixed["t0"] = 9
    assert fit.intervals("wald").equals(gw.fit(survey(), fixed={"t0": -1}).intervals("wald"))
    assert fit.fixed == {"t0": -1}
