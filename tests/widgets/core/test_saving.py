import builtins
import datetime
import json
import math
import os
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.samples import straight_line, survey
from support.widgets import control, errors

import growthwidgets as gw
from growthwidgets.data.reading.files import limits
from growthwidgets.models import MODELS
from growthwidgets.widgets.core.state import has_unsaved_work, open_from_bytes, save_to_bytes, store_of

FORMAT_1 = Path(__file__).with_name("simulated_format_1.growth.json")
INPUTS = Path(__file__).parents[2] / "data" / "inputs"
AGES = np.array([1.0, 2.5, 7])


class Monod(gw.Model):
    parameters = (gw.Parameter("L_inf", "size"), gw.Parameter("half_age", "age", lower=0))

    def __init__(self, power=1):
        self.power = power

    def formula(self, age, L_inf, half_age):
        return L_inf * (age / (half_age + age)) ** self.power


def fitted(state):
    store_of(state).show_fit(state.snapshot.fitted())
    return state


def facts(state):
    now, data = state.snapshot, state.data
    pinned = now.pinned and (now.pinned.model, now.pinned.params, now.pinned.curve(AGES).tolist())
    lines = data.origin.lines_of(data.frame.index.to_numpy()).tolist()
    about_data = data.frame.to_csv(), data.left_out.to_csv(), lines, data.notes, data.source, repr(data)
    choices = state.model, state.errors, state.weights, state.fixed, state.live, now.shown_fit is None
    return repr((about_data, choices, {k: float(v) for k, v in state.params.items()}, state.sse, pinned))


def reopened(state):
    other = gw.GrowthState(straight_line())
    open_from_bytes(other, save_to_bytes(state))
    return other


def test_the_file_of_format_1_opens_as_it_always_has(monkeypatch):
    """Never write this file again: it stands for the files that users have kept."""
    opened, real_open = [], open
    monkeypatch.setattr(builtins, "open", lambda path, *a, **k: opened.append(path) or real_open(path, *a, **k))
    monkeypatch.setattr(socket, "socket", None)
    state = gw.GrowthState.load(FORMAT_1)
    assert [path for path in opened if "growthwidgets" not in Path(path).parts] == [str(FORMAT_1)]
    data, now = state.data, state.snapshot
    assert (data.n, list(data.left_out.index), data.design) == (44, [3], gw.LengthStrata(100))
    assert (data.frame["age"].nunique(), set(data.frame["group"]), len(data.rows.others)) == (7, {"F", "M"}, 3)
    assert (state.model, state.errors, state.fixed, state.live) == (gw.VonBertalanffy(L_r=400), "varying", {"K"}, True)
    assert state.params["K"] == 0.3
    assert state.params == pytest.approx(gw.fit(data, state.model, "varying", fixed={"K": 0.3}).params, rel=1e-5)
    assert now.shown_fit is state.fit is not None
    assert now.pinned.params["L_inf"] == math.inf
    assert now.pinned.curve(AGES) == pytest.approx([200, 275, 500])
    assert data.origin.frame["caught"][0] == pd.Timestamp("2020-05-01")
    assert not state.undo()


@pytest.mark.parametrize("model", [*MODELS, gw.Schnute(), gw.Francis(2, 6), gw.VonBertalanffy(t_r=0)], ids=str)
def test_every_model_comes_back_exactly_at_a_guess_at_a_fit_and_at_its_limit(model):
    for data in survey(n=24), straight_line():
        state = gw.GrowthState(data, model)
        store_of(state).toggle_pin()
        assert facts(reopened(state)) == facts(state)
        again = reopened(fitted(state))
        assert facts(again) == facts(state)
        assert again.predict(AGES).tolist() == state.predict(AGES).tolist()
        assert again.fit.aic == pytest.approx(state.fit.aic)


@pytest.mark.parametrize("bend", [-2, 2], ids=["asymptote", "limit"])
def test_a_seasonal_curve_comes_back(bend):
    months = np.arange(3.0, 60, 2)
    size = 20 + 4 * months + bend * months**2 / 100 + 4 * np.sin(np.pi * months / 6) + np.cos(months)
    state = fitted(gw.GrowthState(gw.read(pd.DataFrame({"age": months, "length": size}), age_unit="month"), "somers"))
    assert math.isinf(state.params["L_inf"]) == (bend > 0)
    assert facts(reopened(state)) == facts(state)


def test_the_data_of_any_file_come_back():
    count = 0
    for path in sorted([*INPUTS.glob("*.csv"), *INPUTS.glob("*.txt"), *INPUTS.glob("field/[cdls]*")]):
        try:
            state = gw.GrowthState(gw.read(path))
        except (gw.DataError, gw.FitError):
            continue
        assert facts(reopened(state)) == facts(state), path
        count += 1
    assert count > 20


def test_every_cell_comes_back_and_the_file_is_strict_json(tmp_path):
    odd = [None, "Ærø \ud800 \n", 2**70, -math.inf, True, datetime.date(2020, 1, 2), datetime.time(3, 4), 0.1 + 0.2]
    frame = pd.DataFrame(
        {
            "age": np.arange(1, 9, dtype="int16"),
            "length": np.sqrt(np.arange(1, 9)),
            "odd": pd.Series(odd, dtype=object),
            "depth": np.array([np.nan, np.inf, 0.1, 1e-30] * 2, dtype="float32"),
            "haul": pd.array([1, None] * 4, "Int64"),
            "when": pd.to_datetime(["2020-05-01 10:00:00.000000001", None] * 4),
            "soak": pd.to_timedelta([90, None] * 4, "min"),
            "site": pd.Categorical(["b", None, "a", "b"] * 2, ["b", "a"]),
        }
    ).set_axis(range(10, 90, 10))
    gw.GrowthState(gw.read(frame, age="age", size="length")).save(tmp_path / "a.growth.json")
    assert json.loads((tmp_path / "a.growth.json").read_text("utf-8"), parse_constant=pytest.fail)["format"] == 1
    table = gw.GrowthState.load(tmp_path / "a.growth.json").data.origin.table
    pd.testing.assert_frame_equal(table.frame.set_axis(table.lines), frame, check_exact=True)


def test_a_users_model_must_be_supplied_as_it_was(tmp_path):
    state, path = fitted(gw.GrowthState(survey(), Monod())), tmp_path / "own.growth.json"
    state.save(path)
    assert facts(gw.GrowthState.load(path, model=Monod)) == facts(state)
    assert gw.GrowthExplorer(path, Monod(), tabs="Curve").state.params == state.params
    with pytest.raises(gw.DataError, match="'Monod'.*model="):
        gw.GrowthState.load(path)
    with pytest.raises(gw.DataError, match="model differ"):
        gw.GrowthState.load(path, model=Monod(power=2))


def test_opening_is_one_step_and_only_changes_are_unsaved():
    state = gw.GrowthState(survey())
    assert not has_unsaved_work(state)
    state.update(params={"K": 0.2})
    before = state.snapshot
    assert has_unsaved_work(state)
    save_to_bytes(state)
    assert not has_unsaved_work(state)
    open_from_bytes(state, FORMAT_1.read_bytes())
    assert (state.data.n, has_unsaved_work(state)) == (44, False)
    state.undo()
    assert state.snapshot is before
    assert has_unsaved_work(state)


def test_a_failed_save_leaves_the_earlier_file(tmp_path, monkeypatch):
    state, path = gw.GrowthState(survey()), tmp_path / "a.growth.json"
    state.save(path)
    (tmp_path / "fish.csv").write_text("age,length\n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    state.model = "gompertz"

    def full(_):
        raise OSError(28, "No space left on device")

    for target, words in (tmp_path / "fish.csv", "not saved work"), (tmp_path / "no" / "a.json", "No such"):
        with pytest.raises(gw.DataError, match=words):
            state.save(target)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(gw.DataError, match="No space"):
        state.save(path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert has_unsaved_work(state)


def test_other_newer_altered_and_oversized_files_are_refused(monkeypatch):
    state, content = gw.GrowthState(survey()), FORMAT_1.read_bytes()
    cases = {
        b"": "damaged",
        b"[" * 100_000: "damaged",
        b"[1]": "not saved work",
        content[:-9]: "cut short",
        content.replace(b'"format": 1', b'"format": 2'): "newer",
        content.replace(b'"kind": "ages"', b'"kind": "scales"'): "newer",
        content.replace(b'"without", [[3]]', b'"without", [[4]]'): "sum of squares",
        content.replace(b'"K": 0.3', b'"K": 0.4', 1): "not those of the curve",
    }
    for damaged, words in cases.items():
        with pytest.raises(gw.DataError, match=words):
            open_from_bytes(state, damaged)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(gw.DataError, match="too large"):
        gw.GrowthState.load(FORMAT_1)
    assert not state.undo()


def mutated(content, rng):
    if rng.random() < 0.3:
        at = rng.integers(len(content))
        return content[:at] + bytes([rng.integers(32, 127)]) + content[at + rng.integers(3) :]
    parent = document = json.loads(content)
    while True:
        keys = list(parent) if isinstance(parent, dict) else range(len(parent))
        key = keys[rng.integers(len(keys))]
        if not (isinstance(parent[key], dict | list) and parent[key]) or rng.random() < 0.2:
            break
        parent = parent[key]
    values = [None, True, -1, 1e300, "x", [], {}, [[1]], {"$number": "nan"}]
    parent[key] = values[rng.integers(len(values))]
    if rng.random() < 0.2:
        del parent[key]
    return json.dumps(document).encode()


def test_a_mutated_file_gives_the_same_numbers_or_changes_nothing():
    content, rng = FORMAT_1.read_bytes(), np.random.default_rng(0)
    true, state, refused = gw.GrowthState.load(FORMAT_1), gw.GrowthState(survey()), 0
    for _ in range(150):
        before = state.snapshot
        try:
            open_from_bytes(state, mutated(content, rng))
        except gw.DataError:
            assert state.snapshot is before
            refused += 1
        else:
            assert (state.sse, state.params) == (pytest.approx(true.sse), pytest.approx(true.params))
            save_to_bytes(state)
    assert 75 < refused < 150


def test_the_explorer_and_the_loader_open_it_and_read_says_what_it_is(tmp_path):
    expected = facts(gw.GrowthState.load(FORMAT_1))
    explorer = gw.GrowthExplorer(str(FORMAT_1))
    assert (facts(explorer.state), errors(explorer), has_unsaved_work(explorer.state)) == (expected, "", False)
    loader = gw.DataLoader(gw.GrowthState(survey()))
    for content, n in (FORMAT_1.read_bytes()[:500], 200), (FORMAT_1.read_bytes(), 44):
        file = {"name": "a.growth (1).json", "type": "", "size": len(content), "content": memoryview(content)}
        control(loader, "Upload a file").value = (file | {"last_modified": datetime.datetime.now()},)
        assert (loader.state.data.n, "cut short" in errors(loader)) == (n, n == 200)
    assert facts(loader.state) == expected
    (tmp_path / "cut.growth.json").write_text("{")
    assert "cut short" in errors(gw.GrowthExplorer(tmp_path / "cut.growth.json"))
    with pytest.raises(gw.DataError, match="saved work.*GrowthState.load"):
        gw.read(FORMAT_1)
