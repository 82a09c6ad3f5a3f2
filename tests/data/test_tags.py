"""Tag returns are read as they were written, or refused with the next step."""

import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest

import growthwidgets as gw
from growthwidgets.data.recipe import Recipe, same_measurements
from growthwidgets.data.tags import JointData
from growthwidgets.reporting.script import data_lines

RANDOM = np.random.default_rng(0)
FIRST = RANDOM.integers(200, 480, 30).astype(float)
DAYS = RANDOM.integers(60, 900, 30)
YEARS = DAYS / 365.25
SECOND = np.round(FIRST - (600 - FIRST) * np.expm1(-0.3 * YEARS))
RELEASED = pd.Timestamp("1998-03-01") + pd.to_timedelta(RANDOM.integers(0, 900, 30), "D")
RECAPTURED = RELEASED + pd.to_timedelta(DAYS, "D")
SIZES = {"L1": FIRST, "L2": SECOND}


def cells(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


def assert_right(tags):
    assert tags.frame[["release", "recapture", "time"]].to_numpy() == pytest.approx(np.c_[FIRST, SECOND, YEARS])


def refusal(source, reader=gw.read_tags, **arguments):
    with pytest.raises(gw.DataError) as caught:
        reader(source, **arguments)
    return caught.value


@pytest.mark.parametrize(
    ("first", "second", "time", "per_year"),
    [
        ("L1", "L2", "dt", 1),
        ("Lm", "Lr", "DAL", 365.25),
        ("lenRel", "lenRec", "liberty", 365.25),
        ("Length at tagging (mm)", "Length at recapture (mm)", "Months at large", 12),
        ("TL", "Recap TL", "weeks", 365.25 / 7),
        ("rellen", "reclen", "Time at liberty (d)", 365.25),
        ("L0", "L1", "Days since tagging", 365.25),
        ("Länge Markierung", "Länge Wiederfang", "Tage", 365.25),
        ("Initial FL", "Final FL", "years", 1),
    ],
)
def test_columns_and_units_of_time_are_recognised(first, second, time, per_year):
    table = cells({"Tag": range(30), second: SECOND, first: FIRST, time: np.round(YEARS * per_year, 9)})
    assert_right(gw.read_tags(table))
    error = refusal(table, gw.read)
    assert error.reader == "read_tags"
    assert "read_tags" in str(error)


@pytest.mark.parametrize("times", [DAYS // 30, DAYS // 4, DAYS / 30.4, DAYS // 300 + 1])
def test_a_doubtful_unit_of_time_is_a_question(times):
    table = cells(SIZES | {"time": times})
    assert {"time_unit": "month"} in refusal(table).choices
    assert gw.read_tags(table, time_unit="months").frame["time"].to_numpy() == pytest.approx(times / 12)


def test_hundreds_are_not_years_whatever_the_header_says():
    assert {"time_unit": "year"} not in refusal(cells(SIZES | {"years at liberty": DAYS})).choices


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y-%m-%dT09:30:00Z"]
    + ["%m/%d/%Y 1:05 PM", "%d%b%Y"],
)
def test_dates_in_any_spelling(form):
    tags = gw.read_tags(cells(SIZES | {"Date1": RELEASED.strftime(form), "Date2": RECAPTURED.strftime(form)}))
    assert_right(tags)
    expected = RELEASED.year + (RELEASED.day_of_year - 1) / (365 + RELEASED.is_leap_year)
    assert tags.frame["released"].to_numpy() == pytest.approx(expected, abs=1e-9)


def test_dates_of_spreadsheets_and_in_parts():
    dates = {"Released": RELEASED, "Recaptured": RECAPTURED}
    serial = {f"{name} date": (date - pd.Timestamp("1899-12-30")).days for name, date in dates.items()}
    parts = {f"{name} {part}": getattr(date, part) for name, date in dates.items() for part in ("day", "month", "year")}
    expected = gw.read_tags(pd.DataFrame(SIZES | dates)).frame
    for source in workbook(tags=SIZES | dates), cells(SIZES | serial), cells(SIZES | parts):
        assert_right(tags := gw.read_tags(source))
        pd.testing.assert_frame_equal(tags.frame, expected)


def test_other_ways_to_give_the_time():
    day = 1800 + np.arange(30)
    for times in (
        {"Capture date": RELEASED, "Recapture date": RECAPTURED},
        {"Start": RELEASED, "End": RECAPTURED},
        {"day1": day, "day2": day + DAYS},
        {"time": RECAPTURED - RELEASED},
    ):
        assert_right(tags := gw.read_tags(pd.DataFrame(SIZES | times)))
        pd.testing.assert_frame_equal(gw.read_tags(tags.frame).frame, tags.frame)
    months = gw.read_tags("L1,L2,year1,month1,year2,month2\n30,35,2021,Jan,2021,Dec\n")
    assert months.frame["time"][0] == pytest.approx(334 / 365.25)
    assert "the 15th" in months.notes[0]


def test_either_column_decides_whether_the_day_is_first():
    table = "L1,L2,date1,date2\n30,35,01/02/2020,03/04/2021\n31,36,05/06/2020,{}\n"
    assert gw.read_tags(table.format("13/06/2021")).frame["time"][0] == pytest.approx(427 / 365.25)
    assert gw.read_tags(table.format("06/13/2021")).frame["time"][0] == pytest.approx(427 / 365.25)
    assert gw.read_tags(table.format("13/06/2021")).frame["released"][0] == pytest.approx(2020 + 31 / 366)
    assert gw.read_tags(table.format("06/13/2021")).frame["released"][0] == pytest.approx(2020 + 1 / 366)
    doubtful = table.format("06/07/2021")
    assert refusal(doubtful).choices == ({"day_first": True}, {"day_first": False})
    assert gw.read_tags(doubtful, day_first=True).frame["time"][1] == pytest.approx(396 / 365.25)
    assert "the month in '06/14/2021' on line 4" in str(refusal(table.format("13/06/2021\n1,2,1/1/2020,06/14/2021")))


def test_dates_that_may_be_swapped_are_refused():
    later = [date + pd.Timedelta(days=2000) for date in (RELEASED, RECAPTURED)]
    table = cells(SIZES | {"date1": later[0].strftime("%y-%m-%d"), "date2": later[1].strftime("%y-%m-%d")})
    assert "year first" in str(refusal(table))
    half = [datetime.date(d.year, d.day, d.month) if d.day <= 12 else d.strftime("%d/%m/%Y") for d in RELEASED]
    assert "swapped" in str(refusal(workbook(tags=SIZES | {"date1": half, "date2": RECAPTURED.strftime("%d/%m/%Y")})))
    assert "before their release" in str(refusal(cells(SIZES | {"date2": RELEASED, "date1": RECAPTURED})))


def test_a_date_of_release_beside_a_time_costs_no_fish():
    dates = list(RELEASED.strftime("%Y-%m-%d"))
    assert "released" in gw.read_tags(cells(SIZES | {"days": DAYS, "Tag date": dates})).frame
    tags = gw.read_tags(cells(SIZES | {"days": DAYS, "Tag date": ["", *dates[1:]]}))
    assert_right(tags)
    assert "released" not in tags.frame
    assert "release_date=" in tags.notes[-1]


def test_every_odd_row_is_accounted_for():
    odd = "31,300,295,40\n32,300,310,-20\n33,300,301,0\n34,300,,90\n35,300,9999,90\n36,300,320,-999\n0,300,330,lost\n"
    tags = gw.read_tags(cells({"Tag": range(30), **SIZES, "days": DAYS}) + odd + "1,300,31,200\n")
    assert tags.frame.index[30:].tolist() == [30, 32, 37]
    notes = " ".join(tags.notes)
    for words in (
        "2 fish that shrank",
        "a recapture before its release (line 33)",
        "time at liberty of zero (line 34)",
        "no size in 'L2' (line 35)",
        "code for missing (line 36)",
        "code for missing (line 37)",
        "'lost' on line 38",
        "1 tag came back more than once (lines 3 and 39)",
        "hard to believe (line 39)",
    ):
        assert words in notes


def test_an_increment_stands_for_the_second_size():
    table = cells({"Release length": FIRST, "Growth (mm)": SECOND - FIRST, "days": DAYS})
    assert_right(gw.read_tags(table))
    tags = gw.read_tags(table + "300,-4,20\n300,-99,20\n")
    assert (tags.frame["recapture"].tolist()[30:], tags.unit) == ([296], "mm")


def test_headers_that_the_values_contradict_are_a_question():
    for first, second, answer in (SECOND, FIRST, 0), (FIRST, SECOND - FIRST, 1):
        table = cells({"L1": first, "L2": second, "days": DAYS})
        assert_right(gw.read_tags(table, **refusal(table).choices[answer]))
    assert "units" in str(refusal(cells({"L1": FIRST / 10, "L2": SECOND, "days": DAYS})))
    assert "in cm" in str(refusal(cells({"L1 (cm)": FIRST, "L2 (mm)": SECOND, "days": DAYS})))
    table = cells({"before": FIRST, "after": SECOND, "days": DAYS})
    assert refusal(table).choices == ({"release": "before", "recapture": "after"},)


def test_one_measure_is_paired_with_itself():
    masses = {"W1": FIRST**3 / 1e5, "W2": SECOND**3 / 1e5}
    table = cells(masses | {"FL1": FIRST * 0.9, "TL2": SECOND, "TL1": FIRST, "days": DAYS})
    assert_right(gw.read_tags(table))
    tags = gw.read_tags(table, release="W1")
    assert (tags.origin.arguments["recapture"], tags.quantity) == ("W2", "mass")


def test_a_row_for_each_capture():
    captures = {"Tag": [*range(30), *range(30), 77], "Date": [*RECAPTURED, *RELEASED, RELEASED[0]]}
    table = cells(captures | {"Length": [*SECOND, *FIRST, 300]})
    assert refusal(table, gw.read).reader == "read_tags"
    assert_right(tags := gw.read_tags(table))
    assert "caught only once (line 62)" in " ".join(tags.notes)
    assert_right(Recipe.of(tags).build())


def test_each_reader_finds_its_own_sheet_and_names_the_other_reader():
    ages, returns = {"age": DAYS // 100, "TL": SECOND}, SIZES | {"days": DAYS}
    assert_right(gw.read_tags(workbook(ages=ages, tags=returns)))
    assert gw.read(workbook(tags=returns, ages=ages)).origin.table.sheet == "ages"
    for table in ages, SIZES | {"L3": SECOND + 40}:
        error = refusal(cells(table))
        assert (error.reader, "gw.read " in str(error)) == ("read", True)


def test_filters_and_omissions_keep_row_ids_and_text_stays_text():
    tags = gw.read_tags(cells(SIZES | {"days": DAYS, "sex": ["F", "<b>"] * 15}))
    fewer = tags.without([0, 1, 2]).where(sex="<b>")
    assert (fewer.n, fewer.left_out.index.tolist(), fewer.restore().n, tags.n) == (14, [1], 15, 30)
    assert "is &#x27;&lt;b&gt;" in fewer._repr_html_()
    with pytest.raises(gw.DataError, match="No fish would be left"):
        tags.without(range(30))
    with pytest.raises(gw.DataError, match="no row with the id"):
        fewer.without(0)


def run(data):
    names = {"gw": gw}
    exec("\n".join(data_lines(data)), names)
    return names["data"]


def test_recipes_and_scripts_give_the_same_tags(tmp_path):
    text = cells(SIZES | {"date1": RELEASED.strftime("%d/%m/%y"), "date2": RECAPTURED, "sex": ["F", "M"] * 15})
    (path := tmp_path / "tags.csv").write_text(text)
    example = gw.datasets.load("simulated_tags")
    sources = [gw.read_tags(source, unit="mm").where(sex="F") for source in (path, text)]
    for tags in (one.without(2) for one in (*sources, example, gw.read_tags(example, where={"tag": ["T003", "T009"]}))):
        recipe = Recipe.of(tags)
        rebuilt = Recipe.from_plain(json.loads(json.dumps(recipe.to_plain())), recipe.table).build()
        assert rebuilt.notes == tags.notes
        assert same_measurements(rebuilt, tags)
        for again in rebuilt, run(tags):
            assert again.frame.to_numpy() == pytest.approx(tags.frame.to_numpy(), rel=1e-12)
            assert (again.quantity, again.unit) == ("length", "mm")
    assert Recipe.of(sources[0]).changing(where={"sex": "M"}).build().frame.index[0] == 1


def test_ages_and_tags_join_only_in_one_measure():
    ages, tags = gw.datasets.load("simulated_aged_trout"), gw.datasets.load("simulated_tags")
    joint = JointData(ages.without(0), tags)
    assert (joint.n, joint.amount, joint.unit) == (319, "119 fish and 200 tag returns", "mm")
    assert [data.n for data in run(joint)] == [119, 200]
    assert same_measurements(joint, JointData(ages, tags))
    assert not same_measurements(joint, ages)
    assert not same_measurements(tags, ages)
    for other, words in (
        (gw.read(ages, unit="cm"), "Convert the sizes"),
        (gw.read(ages, age_unit="month"), "in months"),
        (ages.to_mass(0.01, 3), "same measure"),
        (gw.read(ages.frame.assign(size=ages.frame["size"] / 10)), "different units"),
    ):
        with pytest.raises(gw.DataError, match=words):
            JointData(other, tags)


@pytest.mark.parametrize("name", ["RBTroutKenai.csv", "tags_skj.tab", "bonito_tags.csv"])
def test_public_tag_returns_are_recognised(shared, name):
    entry = next(e for e in json.loads((shared / "likelihoods.json").read_text())["fabens"] if e["file"] == name)
    tags = gw.read_tags(shared / "data" / name)
    assert tags.n == entry.pop("best")["n"]
    assert entry.items() - tags.origin.arguments.items() == {("file", name)}
