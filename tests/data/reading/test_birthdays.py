"""A date of capture and a birthday make whole ages fractional."""

import json

import pytest

import growthwidgets as gw
from growthwidgets.cli import main
from growthwidgets.data.recipe import Recipe
from growthwidgets.reporting.script import data_lines

CELLS = "age,tl,Date\n0,80,2021-07-01\n1,150,2022-03-31\n2,160,2022-04-01\n3,250,\n"


@pytest.mark.parametrize("birthday", ["04-01", "4-1", "1 April", "Apr 1st", "1. avril", (4, 1), [4, 1]])
def test_the_time_since_the_birthday_is_added(birthday):
    data = gw.read(CELLS, date="date", birthday=birthday)
    assert data.frame["age"].tolist() == pytest.approx([91 / 365, 1 + 364 / 365, 2])
    assert "no date in 'Date' (line 5)" in data.notes[0]
    assert "1 April" in data.notes[1]


def test_either_argument_may_be_left_out():
    assert gw.read(CELLS, date="Date").frame["age"][0] == pytest.approx(181 / 365)
    assert gw.read(CELLS, birthday="06-30").frame["age"][0] == pytest.approx(1 / 365)


@pytest.mark.parametrize("birthday", ["04/01", "25-12", "02-29", "April", "", 4, (4,), ("a", 1), "April 2020"])
def test_an_unclear_birthday_is_refused(birthday):
    with pytest.raises(gw.DataError, match='"1 April"'):
        gw.read(CELLS, date="Date", birthday=birthday)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (CELLS.replace("\n1,", "\n1.5,"), r"fractional already \(line 3\)"),
        (CELLS.replace("age", "age (months)"), "in months"),
        ("age,tl,date\n1,80,2020\n2,150,2021\n", "time of year"),
        ("age,tl,date\n1,80,spring\n2,150,fall\n", "not dates"),
        ("age,tl,date\n1,80,1/2/2020\n2,150,3/4/2020\n", "day_first"),
        ("L1,L2,L3,date\n10,18,24,2020-06-01\n11,19,,2020-06-01\n", "back-calculated"),
        ("fish,age,tl,date\n" + "".join(f"{i // 3},{i % 3},{i % 3 + 9},2020-06-01\n" for i in range(12)), "back-calc"),
    ],
)
def test_ages_that_a_date_cannot_refine_are_refused(cells, words):
    with pytest.raises(gw.DataError, match=words):
        gw.read(cells, date="date")


def test_the_script_the_recipe_and_the_command_repeat_it(tmp_path, capsys):
    rows = "".join(
        f"{age},{size},2021,{month},5\n"
        for age, size, month in zip(range(5), (9, 20, 27, 31, 33), "56789", strict=True)
    )
    (path := tmp_path / "fish.csv").write_text("age,tl,y,m,d\n" + rows.replace(",9,5", ",Sept,5"))
    data = gw.read(path, date=["y", "m", "d"], birthday=(5, 5))
    assert data.frame["age"].tolist()[::4] == pytest.approx([0, 4 + 123 / 365])
    names = {"gw": gw}
    exec("\n".join(data_lines(data)), names)
    assert names["data"].frame.equals(data.frame)
    assert Recipe.of(data).build().frame.equals(data.frame)
    assert main(["fit", str(path), "--date", "y", "--date", "m", "--date", "d", "--birthday", "5 May", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["sse"] == pytest.approx(gw.fit(data).sse)


def test_a_birthday_that_the_sizes_contradict_is_noted():
    roach = gw.datasets.load("simulated_seasonal")
    assert len(roach.notes) == 1
    assert "near 1 May" in gw.read(roach, date="date").notes[-1]


def test_the_published_fractional_ages_of_mosquitofish(shared):
    """The main cohort hatches on 1 August, but whole ages go up in April. In autumn that makes no difference."""
    path, autumn = shared / "data" / "Mosquitofish.csv", {"month": [10, 11], "age": 0}
    arguments = {"age": "age", "size": "sl", "date": ["year", "month", "day"], "birthday": "1 August"}
    published = gw.read(path, age="age2", size="sl", where=autumn).frame["age"].to_numpy()
    assert (gw.read(path, where=autumn, **arguments).frame["age"] - published).abs().quantile(0.9) < 1e-6
    assert "near 1 April" in gw.read(path, **arguments).notes[-1]
