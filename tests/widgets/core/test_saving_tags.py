"""Saved work holds tag returns, alone or with ages."""

import pandas as pd
import pytest

import growthwidgets as gw
from growthwidgets.data.tags import JointData
from growthwidgets.widgets.core.saving.data import data_entry, data_from
from growthwidgets.widgets.core.saving.values import from_json, to_json


def saved(data):
    return from_json(to_json(data_entry(data)))


def test_tags_and_dated_ages_come_back_as_they_were():
    table = gw.datasets.load("simulated_tags").origin.frame
    dated = table.assign(release_date=pd.to_datetime(table["release_date"]))
    tags, ages = gw.read_tags(dated).without([3, 5]), gw.datasets.load("simulated_seasonal")
    joint = data_from(saved(JointData(ages, tags)))
    for before, after in (tags, data_from(saved(tags))), (tags, joint.tags), (ages, joint.ages):
        pd.testing.assert_frame_equal(after.frame, before.frame)
        assert (type(after), after.notes, after.unit) == (type(before), before.notes, "mm")


def test_data_of_another_kind_than_stated_are_refused():
    entry = saved(gw.datasets.load("simulated_tags"))
    for wrong in entry | {"kind": "ages"}, {"kind": "joint", "ages": entry, "tags": entry}:
        with pytest.raises(ValueError, match="are not"):
            data_from(wrong)
