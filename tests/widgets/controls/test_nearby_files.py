"""A teacher's files in the Data menu."""

import os

import pytest
from support.widgets import choose, control, errors

import growthwidgets as gw

FISH = "age,length\n1,20\n2,30\n3,36\n4,40\n5,42\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GROWTHWIDGETS_FILES", raising=False)
    (tmp_path / "Pond.CSV").write_text(FISH)
    return tmp_path


def offered(loader):
    return [label[6:] for label, _ in control(loader, "Example").options if label.startswith("File: ")]


def test_tables_and_saved_work_are_offered_and_open(folder):
    gw.GrowthState(gw.datasets.load("turbot"), "gompertz").save("problem.growth.json")
    for name in ".hidden.csv", "~$open.xlsx", "README.txt", "settings.json", "lesson.ipynb":
        (folder / name).write_text(FISH)
    (folder / "folder.csv").mkdir()
    loader = gw.DataLoader(gw.GrowthState())
    assert offered(loader) == ["Pond.CSV", "problem.growth.json"]
    choose(loader, "Example", "File: Pond.CSV")
    assert (loader.state.data.n, control(loader, "Example").label) == (5, "File: Pond.CSV")
    exec(gw.fit(loader.state.data).to_python(), names := {})
    assert names["fit"].n == 5
    choose(loader, "Example", "File: problem.growth.json")
    assert (loader.state.model.name, errors(loader)) == ("gompertz", "")


def test_the_list_follows_the_folder_and_a_vanished_file_loses_nothing(folder):
    loader = gw.DataLoader(gw.GrowthState())
    before = loader.state.data
    (folder / "Pond.CSV").rename(folder / "lake.csv")
    choose(loader, "Example", "File: Pond.CSV")
    assert "Pond.CSV" in errors(loader)
    assert loader.state.data is before
    loader.active = False
    loader.active = True
    assert offered(loader) == ["lake.csv"]


def test_other_folders_can_be_named(folder, monkeypatch):
    (folder / "class").mkdir()
    (folder / "class/river.csv").write_text(FISH)
    monkeypatch.setenv("GROWTHWIDGETS_FILES", os.pathsep.join(["missing", "class", str(folder / "class")]))
    assert offered(gw.DataLoader(gw.GrowthState())) == ["river.csv"]
