"""Many stocks, each fitted alone."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import curve_fit
from support.loading import tagged_perch
from support.samples import bertalanffy
from support.stocks import stocks

import growthwidgets as gw
from growthwidgets import cli
from growthwidgets.analysis.each import stocks as stocks_module
from growthwidgets.analysis.each.table import _row, in_brief
from growthwidgets.progress import Cancelled, watched


@pytest.mark.parametrize("fish", [20, 200], ids=["one by one", "at once"])
def test_each_row_is_scipys_fit(fish):
    frame = stocks(6, fish, scales=50)
    table = gw.fit_each(gw.read(frame, group="lake")).table
    for label, own in frame.groupby("lake"):
        row = table.loc[str(label)]
        age, size = own["age"], own["length (mm)"]
        best, covariance = curve_fit(bertalanffy, age, size, [size.max(), 0.3, 0], xtol=1e-13, ftol=1e-13)
        lower = best - stats.t.ppf(0.975, fish - 3) * np.sqrt(np.diag(covariance))
        sse = ((size - bertalanffy(age, *best)) ** 2).sum()
        assert row[["n", "youngest", "oldest"]].tolist() == [fish, age.min(), age.max()]
        assert row[["L_inf", "K", "t0"]].tolist() == pytest.approx(best, rel=1e-4)
        assert row[["L_inf_lower", "K_lower", "t0_lower"]].tolist() == pytest.approx(lower, rel=1e-3)
        assert row["phi_prime"] == pytest.approx(np.log10(best[1] * (best[0] / 10) ** 2), rel=1e-5)
        assert row["sd_upper"] == pytest.approx((sse / stats.chi2.ppf(0.025, fish - 3)) ** 0.5, rel=1e-5)


def troubled_stocks(seed, **kind):
    """Most lakes have a fault: a slipped decimal, a size limit, no old fish, no young, a bend, or a stray age."""
    frame = stocks(40, 150, seed, **kind).rename(columns={"length (mm)": "size"})
    fault = frame["lake"] % 8
    is_first = ~frame["lake"].duplicated()
    frame.loc[is_first & (fault == 0), "size"] *= np.geomspace(1.3, 10, 5)
    frame.loc[is_first & (fault == 5), "age"] = 70
    frame.loc[(fault == 4) & (frame["age"] > 6), "size"] *= 0.75
    lost = (fault == 1) & (frame["size"] < 270) | (fault == 2) & (frame["age"] > 4) | (fault == 3) & (frame["age"] < 5)
    return frame[~lost]


@pytest.mark.parametrize("kind", [{}, {"cv": 0.1, "sd": 0}, {"fractional": True}], ids=str)
def test_the_table_has_the_numbers_and_the_notes_of_each_groups_own_fit(kind):
    data = gw.read(troubled_stocks(1, **kind), group="lake", unit="mm")
    data = data.without(data.frame.index[5::50])
    each = gw.fit_each(data)
    assert len({*"; ".join(each.table["notes"]).split("; ")}) > 4
    for label, row in each.table.iterrows():
        alone = gw.fit(data.where(group=label))
        expected = _row(alone, "wald")
        assert row["notes"] == "; ".join(dict.fromkeys(map(in_brief, expected.pop("codes"))))
        assert row[list(expected)].tolist() == pytest.approx(list(expected.values()), rel=1e-3, nan_ok=True)
        assert each.fits[int(label)].to_python() == alone.to_python()


def test_a_group_that_cannot_be_fitted_is_a_row_with_the_reason():
    frame = pd.concat([stocks(2, 40), stocks(1, 3).assign(lake="pond", age=2), stocks(1, 5).assign(lake=None)])
    each = gw.fit_each(gw.read(frame, group="lake"), "gompertz", "proportional", fixed={"L0": 90})
    assert each.table["n"].to_dict() == {"1980": 40, "1981": 40, "pond": 3}
    assert "needs at least 2 distinct ages" in each.table.loc["pond", "notes"]
    assert list(each.fits) == ["1980", "1981"]
    assert each.fits[1980].predict(0) == pytest.approx(90)
    assert [note.code for note in each.notes][:2] == ["unlabelled", "not_fitted"]
    assert [ax.get_title() for ax in each.plot().axes] == ["1980", "1981", "pond"]


def test_each_group_has_its_own_length_strata():
    frame = stocks(2, 1500, cv=0.1, sd=0)
    rank = frame.groupby(["lake", "sex", frame["length (mm)"] // 20]).cumcount()
    frame = frame.assign(age=frame["age"].where(rank < 5))
    each = gw.fit_each(gw.read(frame, group=["lake", "sex"]).sampled_by(gw.LengthStrata(20)), errors="proportional")
    own = gw.read(frame[(frame["lake"] == 1981) & (frame["sex"] == "M")]).sampled_by(gw.LengthStrata(20))
    assert each.fits["1981 / M"].params == pytest.approx(gw.fit(own, errors="proportional").params, rel=1e-6)


def test_tag_returns_have_groups_too():
    frame = tagged_perch()
    frame = frame.assign(lake=np.where(frame.index % 2, "North", "South"))
    each = gw.fit_each(gw.read_tags(frame, group="lake"))
    assert each.fits["North"].params == pytest.approx(gw.fit(gw.read_tags(frame[frame["lake"] == "North"])).params)
    assert len(each.plot().axes) == 2


def test_it_reports_progress_can_be_cancelled_and_has_a_limit(monkeypatch):
    data = gw.read(stocks(10, 20), group="lake")

    def stop_halfway(done):
        if done is not None and done > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled), watched(stop_halfway):
        gw.fit_each(data)
    monkeypatch.setattr(stocks_module, "MOST_GROUPS", 9)
    with pytest.raises(gw.FitError, match="10 groups, and at most 9"):
        gw.fit_each(data)


def test_crossed_groups_and_ranges_last_through_a_script_and_saved_work(tmp_path):
    frame = stocks(6, 30)
    frame.to_csv(tmp_path / "fish.csv", index=False)
    data = gw.read(tmp_path / "fish.csv", group=["sex", "Lake"], where={"lake": slice(1981, 1983)})
    data = data.where(age=slice(None, 8))
    kept = frame[frame["lake"].between(1981, 1983) & (frame["age"] <= 8)]
    assert data.frame["group"].tolist() == (kept["sex"] + " / " + kept["lake"].astype(str)).tolist()
    assert "'lake' is from 1981 to 1983 and 'age' is at most 8" in gw.fit(data).methods
    for own in data, data.where(group="f / 1982"):
        names = {}
        exec(gw.fit(own).to_python(), names)
        gw.GrowthState(own).save(tmp_path / "work.json")
        for again in names["data"], gw.GrowthState.load(tmp_path / "work.json").data:
            pd.testing.assert_frame_equal(again.frame, own.frame)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"lake": slice(1, 5)}, "within 1980 to 1981"),
        ({"sex": slice(1, 2)}, "no numbers"),
        ({"lake": slice("a", 2)}, "no range"),
    ],
)
def test_a_bad_range_is_named(where, cause):
    with pytest.raises(gw.DataError, match=cause):
        gw.read(stocks(2, 10), where=where)


def test_the_command_fits_each(tmp_path, capsys):
    stocks(4, 60).to_csv(tmp_path / "fish.csv", index=False)
    arguments = ["fit", str(tmp_path / "fish.csv"), "--each", "lake", "--each", "sex", "--where", "lake=1982.."]
    assert cli.main([*arguments, "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)["groups"]) == ["1982 / F", "1982 / M", "1983 / F", "1983 / M"]
    assert cli.main(arguments) == 0
    assert "for each of 4 groups" in capsys.readouterr().out
