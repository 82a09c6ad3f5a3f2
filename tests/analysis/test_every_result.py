"""Every public function on every kind of data: it gives a whole result, or says why it cannot."""

import io
import pickle
from functools import cache

import pandas as pd
import pytest
from support.loading import SLIP, perch, tagged_perch
from support.rules import run_script

import growthwidgets as gw
from growthwidgets.reporting.download import files_of

FEW = ["von_bertalanffy", "gompertz"]
FUNCTIONS = {
    "fit": gw.fit,
    "compare": lambda data: gw.compare(data, FEW),
    "compare_groups": gw.compare_groups,
    "fit_each": gw.fit_each,
    "posterior": lambda data: gw.posterior(data, priors={"L_inf": (50, 5000), "K": (0.01, 2)}),
    "grotag": lambda data: gw.grotag(data, 220, 380),
    "fit_mixed": gw.fit_mixed,
    "fit_individuals": lambda data: gw.fit_individuals(data, a=0),
    "ford_walford": gw.ford_walford,
    "exponent_map": lambda data: gw.exponent_map(data, [0, 0.25, 0.5, 0.75, 1], [1, 1.5]),
    "sigmoid_test": gw.sigmoid_test,
    "weight_length": gw.weight_length,
}
FOR_AGES = {"fit", "posterior", "compare", "ford_walford", "exponent_map", "weight_length"}
TAKES = {
    "ages": FOR_AGES,
    "design": FOR_AGES,
    "groups": FOR_AGES | {"compare_groups", "fit_each", "fit_mixed"},
    "masses": FOR_AGES - {"weight_length"} | {"sigmoid_test"},
    "repeats": FOR_AGES - {"weight_length", "posterior"}
    | {"fit_mixed", "fit_individuals", "compare_groups", "fit_each"},
    "tags": {"fit", "posterior", "compare", "grotag"},
    "joint": {"fit", "posterior", "compare"},
}
WITHOUT_PARAMETERS = {"compare", "exponent_map", "sigmoid_test"}


@cache
def data_of(kind):
    frame = perch().drop(SLIP).drop(columns=["girth", "sex"])
    frame = frame.assign(mass_g=(frame["length_mm"] / 46) ** 3 * (1 + frame.index % 5 / 50), lake=frame.index % 3)
    ages = gw.read(frame, size="length_mm")
    if kind == "repeats":
        fish = gw.datasets.load("simulated_back_calculated").frame.head(130)
        fish = fish.assign(length=fish.pop("size") ** (1 / 3), half=fish["individual"].str[-1].astype(int) % 2)
        return gw.read(fish, individual="individual", group="half", unit="cm")
    return {
        "ages": ages,
        "design": ages.sampled_by(gw.SizeLimits(lower=170)),
        "groups": gw.read(frame, size="length_mm", group="lake"),
        "masses": ages.to_mass(0.01, 3),
        "tags": gw.read_tags(tagged_perch()),
        "joint": [ages, gw.read_tags(tagged_perch())],
    }[kind]


@pytest.mark.parametrize(("kind", "name"), [(k, name) for k in TAKES for name in FUNCTIONS if name not in TAKES[k]])
def test_data_that_do_not_suit_get_one_of_our_errors(kind, name):
    with pytest.raises((gw.DataError, gw.FitError), match=r"\. [A-Z]"):  # a cause, and then a next step
        FUNCTIONS[name](data_of(kind))


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in TAKES for name in sorted(TAKES[kind])])
def test_a_result_has_every_member_and_its_script_repeats_its_tables(kind, name):
    result = FUNCTIONS[name](data_of(kind))
    assert all(isinstance(note, gw.Note) for note in (*result.notes, *result.data.notes))
    assert len({note.code for note in result.notes}) == len(result.notes)
    assert "growthwidgets" in result.methods
    assert "<" in result._repr_html_()
    if name not in WITHOUT_PARAMETERS:
        intervals = result.intervals()
        for parameter in result.params.keys() & set(intervals.index):
            assert intervals.loc[parameter, "lower"] <= result.params[parameter] <= intervals.loc[parameter, "upper"]
        assert result.params.keys() & set(intervals.index)
    if kind == "design" and name != "weight_length":
        assert "allowing for" in result.methods or "design_ignored" in [note.code for note in result.notes]

    script = result.to_python().replace('print(fit.intervals("profile"))', "")
    again = next(
        value for value in run_script({"growth_fit.py": script.encode()}).values() if type(value) is type(result)
    )
    first = next(iter(result.tables()))
    pd.testing.assert_frame_equal(
        *(one.tables()[first].select_dtypes("number") for one in (again, result)), rtol=1e-4, check_dtype=False
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_any_result_can_be_downloaded(name):
    kind = next(kind for kind in reversed(TAKES) if name in TAKES[kind])
    result = FUNCTIONS[name](data_of(kind))
    files = files_of(result)
    assert files["figure.png"].startswith(b"\x89PNG")
    for table_name, table in result.tables().items():
        assert len(pd.read_csv(io.BytesIO(files[f"{table_name}.csv"]))) == len(table)
    assert any(type(value) is type(result) for value in run_script(files).values())


def test_a_note_keeps_all_that_it_carries_through_pickling():
    (note,) = gw.fit(gw.datasets.load("simulated_walleye")).notes
    copy = pickle.loads(pickle.dumps(note))
    assert (copy, copy.code, copy.screen, copy.remedy) == (note, note.code, note.screen, note.remedy)
