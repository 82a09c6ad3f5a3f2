"""The command, short of starting a server."""

import json
import os
import subprocess
import sys
from importlib.metadata import version

import pandas as pd
import pytest
from support.surveys import stratified

import growthwidgets as gw
from growthwidgets import cli, launch


def write_fish(path, size=lambda age: 500 * (1 - 0.7**age), header="age,length"):
    rows = [f"{age},{size(age) + error:.1f}" for age in range(1, 9) for error in (-5, 0, 5)]
    path.write_text("\n".join([header, *rows, "4,"]), encoding="utf-8")
    return path


@pytest.fixture
def fish(tmp_path):
    return write_fish(tmp_path / "fish.csv")


@pytest.fixture
def unbounded(tmp_path):
    return write_fish(tmp_path / "unbounded.csv", size=lambda age: 50 * age + age**2)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = cli.main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def fit_json(run):
    def fit_json(*arguments):
        status, out, err = run("fit", *arguments, "--json")
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))

    return fit_json


@pytest.fixture
def started(monkeypatch, tmp_path):
    """The calls that would have started a server."""
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "run_lab", lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(launch, "run_app", lambda *arguments: calls.append(arguments))
    return calls


def test_fit_prints_the_fit_and_what_was_left_out(run, fish):
    data = gw.read(fish)
    status, out, _ = run("fit", fish)
    assert status == 0
    assert str(gw.fit(data, "von_bertalanffy")) in out
    assert data.notes[0] in out


@pytest.mark.binder
def test_json_holds_the_estimates(fit_json, fish):
    result = fit_json(fish)
    assert list(result) == ["model", "n", "k", "sse", "aic", "aicc", "params", "notes", "log_likelihood", "spread"]
    assert (result["model"], result["n"]) == ("von_bertalanffy", 24)
    assert result["sse"] == pytest.approx(8 * 50, rel=1e-3)
    assert result["params"]["L_inf"] == pytest.approx(500, rel=1e-3)


def test_json_gives_null_for_no_asymptote_and_data_notes_before_fit_notes(fit_json, unbounded):
    data = gw.read(unbounded)
    result = fit_json(unbounded)
    assert result["params"]["L_inf"] is None
    assert result["notes"] == [*data.notes, *gw.fit(data, "von_bertalanffy").notes]
    assert len(result["notes"]) > len(data.notes) > 0


def test_columns_model_errors_and_weights_reach_the_fit(fit_json, tmp_path):
    file = write_fish(tmp_path / "odd.csv", header="foo,bar")
    file.write_text(file.read_text() + "\n2,300")
    options = "--age foo --size bar --model gompertz --errors lognormal --weights age"
    expected = gw.fit(gw.read(file, age="foo", size="bar"), "gompertz", errors="lognormal", weights="age")
    assert fit_json(file, *options.split())["params"] == pytest.approx(dict(expected.params))


def test_where_narrows_across_columns_and_widens_within_one(fit_json, tmp_path):
    rows = [
        f"{age},{500 * (1 - 0.7**age) + year % 7:.0f},{year},{lake}"
        for age in range(1, 9)
        for year in (2011, 2012, 2013)
        for lake in ("Erie", "Huron")
    ]
    file = tmp_path / "lakes.csv"
    file.write_text("\n".join(["age,length,year,lake", *rows]))
    assert fit_json(file, "--where", "year=2012", "--where", "lake=Erie")["n"] == 8
    assert fit_json(file, "--where", "year=2012", "--where", "year=2013")["n"] == 32


def test_sheet_picks_the_workbooks_sheet(fit_json, fish, tmp_path):
    table = gw.read(fish).frame.rename(columns={"size": "length"})
    workbook = tmp_path / "fish.xlsx"
    with pd.ExcelWriter(workbook) as writer:
        table.to_excel(writer, sheet_name="All", index=False)
        table.head(18).to_excel(writer, sheet_name="2012", index=False)
    assert fit_json(workbook, "--sheet", "2012")["n"] == 18


@pytest.mark.parametrize(("mark", "asymptote"), [(",", 5), (".", 5000)])
def test_decimal_settles_an_ambiguous_comma(fit_json, tmp_path, mark, asymptote):
    file = tmp_path / "fish.tsv"
    rows = [f"{age}\t{round(5000 * (1 - 0.7**age)):,}" for age in range(1, 9)]
    file.write_text("\n".join(["age\tlength", *rows]))
    assert fit_json(file, "--decimal", mark)["params"]["L_inf"] == pytest.approx(asymptote, rel=1e-3)


@pytest.mark.parametrize("option", ["--age", "--model", "--errors", "--weights"])
def test_a_bad_name_exits_with_a_message_that_repeats_it(run, fish, option):
    status, out, err = run("fit", fish, option, "nonesuch", "--json")
    assert (status, out) == (1, "")
    assert "nonesuch" in err


def test_a_where_without_a_value_shows_the_form(run, fish, capsys):
    with pytest.raises(SystemExit):
        run("fit", fish, "--where", "Sex")
    assert "such as Sex=F" in capsys.readouterr().err


def test_fit_survives_an_ascii_terminal_and_loads_no_widgets(unbounded):
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "growthwidgets", "fit", unbounded],
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        encoding="ascii",
        check=True,
    )
    assert "L_inf" in result.stdout
    assert "scipy" in result.stderr
    for module in ("ipywidgets", "bqplot", "jupyter"):
        assert f" {module}" not in result.stderr


@pytest.mark.parametrize("form", ["fit", "--app"])
def test_a_missing_file_is_refused_by_name(run, started, form):
    status, _, err = run(form, "absent.csv")
    assert (status, started) == (1, [])
    assert "absent.csv" in err


@pytest.mark.parametrize(("arguments", "module"), [([], "jupyterlab"), (["--app"], "voila")])
def test_a_missing_server_gives_the_install_command(run, started, monkeypatch, arguments, module):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = run(*arguments)
    assert (status, started) == (1, [])
    assert 'pip install ".[app]"' in err
    assert "pip install jupyterlab voila" in err


def test_options_after_the_separator_go_to_the_server(run, started):
    run("--app", "--", "--port", "9000", "--help")
    assert started == [(None, ["--port", "9000", "--help"], None)]


def test_the_app_takes_a_folder_of_files_if_it_exists(run, started, tmp_path):
    assert run("--app", "--dir", "absent")[0] == 1
    run("--app", "--dir", tmp_path)
    assert started == [(None, [], tmp_path)]


@pytest.mark.binder
def test_a_second_start_keeps_edits_and_restores_missing_notebooks(run, started, tmp_path):
    start = tmp_path / "growthwidgets-notebooks" / "00_start.ipynb"
    run()
    original = start.read_bytes()
    start.write_text("my work")
    run()
    assert start.read_text() == "my work"
    start.unlink()
    run()
    assert start.read_bytes() == original


def test_git_ignores_the_default_copy_but_not_a_named_one(run, started):
    subprocess.run(["git", "init", "--quiet"], check=True)
    run()
    run("--dir", "class/week1")
    status = subprocess.check_output(["git", "status", "--porcelain", "--untracked-files"], text=True)
    assert "class/week1/00_start.ipynb" in status
    assert "growthwidgets-notebooks" not in status


def test_a_folder_that_cannot_be_made_is_refused(run, started, fish):
    status, _, err = run("--dir", fish)
    assert (status, started) == (1, [])
    assert "--dir" in err


def test_the_encoding_the_counts_and_the_unit_of_age_can_be_given(run, tmp_path):
    rows = [f"{age * 120},{500 * (1 - 0.7**age) + age % 2:.0f},3,Třeboň" for age in (*range(1, 9), 1)]
    path = tmp_path / "ponds.csv"
    path.write_text("\n".join(["age,length,kusy,pond", *rows]), encoding="cp1250")
    flags = "--encoding", "cp1250", "--age-unit", "day", "--count", "kusy", "--where", "pond=Třeboň"
    status, out, _ = run("fit", path, "--json", *flags)
    assert (status, json.loads(out)["n"]) == (0, 27)
    assert "age_unit=" not in out


@pytest.mark.parametrize(
    ("flags", "design"),
    [
        (["--lower-limit", "300"], gw.SizeLimits(lower=300)),
        (["--length-strata", "10,-0.5"], gw.LengthStrata(10, -0.5)),
        (["--trawl", "200,50"], gw.Trawl(200, 50)),
        (["--gill-net", "400,150"], gw.GillNet(400, 150)),
    ],
)
def test_the_command_allows_for_the_sampling(flags, design, tmp_path, capsys):
    stratified(0).to_csv(path := tmp_path / "survey.csv", index=False)
    assert cli.main(["fit", str(path), "--errors", "proportional", "--intervals", "robust", "--json", *flags]) == 0
    printed, fit = json.loads(capsys.readouterr().out), gw.fit(gw.read(path).sampled_by(design), errors="proportional")
    assert printed["params"] | printed["spread"] == pytest.approx(fit.params | fit.spread)
    assert printed["intervals"]["K"] == pytest.approx(fit.intervals("robust").loc["K"].tolist()[1:])
    assert cli.main(["fit", str(path), "--upper-limit", "900", "--trawl", "1,2"]) == 1
    assert "one sampling design" in capsys.readouterr().err


def test_a_closed_pipe_ends_the_command_quietly(tmp_path):
    (tmp_path / "fish.csv").write_text("age,tl\n1,20\n2,30\n3,36\n4,40\n5,42\n")
    command = [sys.executable, "-m", "growthwidgets", "fit", tmp_path / "fish.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit) as end:
        cli.main(["--version"])
    assert (end.value.code, capsys.readouterr().out) == (0, f"growthwidgets {version('growthwidgets')}\n")
