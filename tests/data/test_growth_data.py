"""GrowthData never changes, and its methods keep row ids, notes and steps."""

import ast
import dataclasses

import pandas as pd
import pytest

from growthwidgets.data import datasets, read
from growthwidgets.errors import DataError

FISH = "age,tl_mm,sex,year\n1,100,F,2011\n1,120,M,2012\n2,200,F,2012\n3,260,M,2012\n3,280,F,2011\n5,320,F,2012\n"


@pytest.fixture
def data():
    return read(FISH, group="sex")


def test_nothing_changes_the_data(data):
    frame = data.frame
    frame.loc[0, "size"] = 0
    assert data.frame.loc[0, "size"] == 100
    with pytest.raises(ValueError, match="read-only"):
        data.rows.size[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        data.unit = "cm"


def test_row_ids_survive_every_method(data):
    changed = data.without(2).where(year=2012).to_mass(0.01, 3).merge_ages((3, None))
    assert changed.frame.index.tolist() == [1, 3, 5]
    assert changed.left_out["size"].to_dict() == {2: pytest.approx(80)}
    assert "line 4" in changed.notes[-1]
    assert changed.restore().frame.index.tolist() == [1, 2, 3, 5]


def test_restoring_undoes_leaving_out(data):
    restored = data.without([0, 3]).restore(0).restore([3])
    pd.testing.assert_frame_equal(restored.frame, data.frame)
    assert restored.notes == data.notes


def test_a_merged_class_sits_at_the_mean_age_of_the_fish_that_remain(data):
    merged = data.merge_ages([(2, None)])
    assert merged.by_age()["age"].tolist() == [1, 3.25]
    assert merged.without(5).where(group="F").by_age()["age"].tolist() == [1, 2.5]


def test_merged_means_are_one_weighted_row():
    merged = read("age,tl,n\n1,20,5\n2,30,3\n3,38,1\n").merge_ages((2, 3))
    assert merged.frame.to_numpy().tolist() == [[1, 20, 5], [2.25, 32, 4]]


def test_a_frequency_table_summarises_like_its_fish():
    counted = read("age,tl,count\n1,20,2\n1,23,1\n2,30,1\n").by_age()
    pd.testing.assert_frame_equal(counted, read("age,tl\n1,20\n1,20\n1,23\n2,30\n").by_age())
    assert counted.loc[0].tolist() == pytest.approx([1, 3, 21, 3**0.5])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda data: data.merge_ages((1, 3), (3, 5)), "overlaps"),
        (lambda data: data.merge_ages(9, 10), "pairs"),
        (lambda data: data.without(99), "no row with the id"),
        (lambda data: data.without(range(6)), "No fish"),
        (lambda data: data.where(lake="Erie"), "no column 'lake'"),
        (lambda data: data.where(sex="M", year=2011), "no row where"),
        (lambda data: data.to_mass(-1, 3), "positive"),
        (lambda data: data.to_mass(0.01, 3).to_mass(0.01, 3), "already"),
        (lambda data: read("age,tl\n1,20\n").to_mass(0.01, 3), "unit"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(data, call, cause):
    with pytest.raises(DataError, match=cause):
        call(data)


@pytest.mark.parametrize("content", [FISH, "year,L1_cm,L2_cm\n2012,10,18\n2012,11,20\n2011,9,\n", None])
def test_the_steps_are_literals_that_rebuild_the_data(tmp_path, content):
    if content:
        (tmp_path / "fish.csv").write_text(content)
        data = read(tmp_path / "fish.csv").where(year=pd.Series([2012]))
    else:
        data = datasets.load("Simulated_Walleye")
    data = data.without(data.frame.index[:2]).restore(data.frame.index[0]).merge_ages((2, None)).to_mass(0.01, 3)
    (call, args, kwargs), *rest = ast.literal_eval(repr([tuple(step) for step in data.origin.steps]))
    rebuilt = {"read": read, "datasets.load": datasets.load}[call](*args, **kwargs)
    for call, args, kwargs in rest:
        rebuilt = getattr(rebuilt, call)(*args, **kwargs)
    pd.testing.assert_frame_equal(rebuilt.frame, data.frame)


def test_labels_stay_plain_text_in_the_notebook_view():
    view = read("age,tl,site\n1,20,<b>N</b>\n2,30,S\n", where={"site": "<b>N</b>"})._repr_html_()
    assert "&lt;b&gt;N" in view
    assert "<b>N" not in view
