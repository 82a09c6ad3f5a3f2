import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import growthwidgets as gw
from growthwidgets.data import Table
from growthwidgets.data.recipe import Recipe

CELLS = "Survey\n\nage,tl_mm,weight_g,sex\n" + "".join(
    f"{'' if i % 7 == 3 else 1 + i % 6},{100 + 40 * (i % 6) + i},{20 + 30 * (i % 6) + i},{'FM'[i // 6 % 2]}\n"
    for i in range(60)
)
CURVE = {"L_inf": 600, "K": 0.3, "t0": -0.5}


def from_file(folder):
    (folder / "fish.csv").write_text(CELLS)
    return gw.read(folder / "fish.csv", group="sex")


SOURCES = {
    "file": from_file,
    "cells": lambda _: gw.read(CELLS, where={"sex": ["F", "M"]}),
    "wide": lambda _: gw.read("sex,L1_mm,L2_mm,L3_mm\nF,100,180,240\nM,110,200,\nF,90,170,230\n"),
    "frame": lambda _: gw.read(gw.read(CELLS).frame.set_axis(["age", "tl_mm"], axis=1)),
    "example": lambda _: gw.datasets.load("simulated_walleye"),
    "means": lambda _: gw.datasets.load("walleye_means"),
    "example read again": lambda _: gw.read(gw.datasets.load("simulated_back_calculated"), individual=False),
    "simulation": lambda _: gw.simulate("von_bertalanffy", CURVE, n=80, unit="mm", seed=1),
    "renamed": lambda _: replace(gw.read(CELLS), name="Lake", source="Our survey"),
}


def after_a_random_step(data, rng):
    row = int(rng.choice(data.frame.index))
    steps = [
        lambda: data.where(sex="f"),
        lambda: data.where(age=[1, 2, 3, 4]),
        lambda: data.without(row),
        lambda: data.restore(data.left_out.index[:1]),
        lambda: data.merge_ages((int(rng.integers(2, 5)), None)),
        lambda: data.to_mass(0.01, 3),
        lambda: data.sampled_by(rng.choice([gw.SizeLimits(lower=150), gw.LengthStrata(50), None])),
    ]
    try:
        return rng.choice(steps)()
    except gw.DataError:
        return data


def facts(data):
    lines = data.origin.lines_of(data.frame.index.to_numpy()).tolist()
    return lines, data.notes, data.name, data.source, data.truth, data.design, data.counts, repr(data)


@pytest.mark.parametrize("source", SOURCES)
def test_a_recipe_in_json_and_its_table_rebuild_the_data(source, tmp_path):
    first, rng = SOURCES[source](tmp_path), np.random.default_rng(1)
    table = first.origin.table
    bare = Table(table.frame, table.lines, line_word=table.line_word)
    for steps in range(8):
        data = first
        for _ in range(steps):
            data = after_a_random_step(data, rng)
        recipe = Recipe.of(data)
        assert recipe.build().origin.steps[:1] == data.origin.steps[:1]
        for rebuilt in recipe.build(), Recipe.from_plain(json.loads(json.dumps(recipe.to_plain())), bare).build():
            pd.testing.assert_frame_equal(rebuilt.frame, data.frame)
            pd.testing.assert_frame_equal(rebuilt.left_out, data.left_out)
            pd.testing.assert_frame_equal(rebuilt.rows.others, data.rows.others)
            assert facts(rebuilt) == facts(data)


@pytest.mark.parametrize("steps", [[["by_age", [], {}]], [["sampled_by", ["Seine"], {}]], [["where"]], None])
def test_damaged_steps_are_refused(steps):
    recipe = Recipe.of(gw.read(CELLS))
    with pytest.raises(gw.DataError, match="damaged"):
        Recipe.from_plain(recipe.to_plain() | {"steps": steps}, recipe.table)


def test_a_design_outlasts_other_choices_but_not_other_sizes():
    recipe = Recipe.of(gw.read(CELLS).sampled_by(gw.SizeLimits(lower=150)))
    assert recipe.changing(group="sex", where={"sex": "F"}, merges=[(5, None)]).build().design == recipe.design
    for change in {"size": "weight_g", "unit": None}, {"mass": (0.01, 3)}:
        data = recipe.changing(**change).build()
        assert (data.design, data.quantity) == (None, "mass")
        assert any("design was dropped" in note for note in data.notes)


def test_a_merge_of_merged_ages_outlasts_another_change():
    data = gw.datasets.load("simulated_walleye").merge_ages((9, None)).merge_ages((7, None))
    assert Recipe.of(data).changing(group=None).build().frame["age"].equals(data.frame["age"])
