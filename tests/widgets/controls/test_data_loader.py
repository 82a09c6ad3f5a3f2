import io
import zipfile
from pathlib import Path

import ipywidgets as ipw
import pandas as pd
import pytest
from support.samples import survey, table
from support.widgets import (
    choose,
    click_at,
    control,
    errors,
    markup,
    open_tab,
    open_title,
    tab_titles,
    text,
    upload_to,
    walk,
)

import growthwidgets as gw
from growthwidgets.wording import for_screen

INPUTS = Path(__file__).parents[2] / "data" / "inputs"


@pytest.fixture
def loader():
    return gw.DataLoader(gw.GrowthState())


def upload(loader, name, content=None):
    content = (INPUTS / name).read_bytes() if content is None else content
    upload_to(control(loader, "Upload a file"), name, content)


@pytest.mark.parametrize(
    "path", sorted(p for p in INPUTS.iterdir() if p.is_file() and p.suffix != ".json"), ids=lambda p: p.name
)
def test_an_upload_gives_what_read_gives_or_the_error_and_keeps_the_data(loader, path):
    before = loader.state.data, loader.state.params
    upload(loader, path.name)
    try:
        expected, problem = gw.fit(gw.read(path)), ""
    except (gw.DataError, gw.FitError) as error:
        expected, problem = None, str(error)
    if expected is None:
        assert problem.partition(" Choose ")[0][-40:] in errors(loader)
        assert (loader.state.data, loader.state.params) == before
        return
    assert not errors(loader)
    assert all(for_screen(note) in text(loader) for note in loader.state.data.notes)
    choose(loader, "Decimals", "detect")
    loader._load(lambda: loader._form._recipe)  # what any picker does: read again with the choices shown
    assert gw.fit(loader.state.data).sse == pytest.approx(expected.sse, rel=1e-9)


def test_two_age_columns_are_a_question_that_the_picker_answers(loader):
    upload(loader, "two_age_columns.csv")
    assert "scale_age" in errors(loader)
    choose(loader, "Age", "otolith_age")
    assert not errors(loader)
    assert loader.state.data.frame["age"].max() == 7


def test_a_question_plots_each_answer_and_a_click_takes_it(loader):
    upload(loader, "reports/otolith_total_length.csv")
    assert markup(loader).count("<circle") == 2 * 24
    assert control(loader, "Size").value is None
    control(loader, "Use Length").click()
    assert not errors(loader)
    assert "<circle" not in markup(loader)
    assert gw.fit(loader.state.data).sse == pytest.approx(1278.54378)


def test_a_header_in_a_question_stays_text(loader):
    upload(loader, "ages.csv", b"age <b>,age <i>,tl\n1,x,20\n2,3,30\n3,4,36\n4,4,40\n")
    assert control(loader, "Use age <b>")
    assert "<i>" not in markup(loader)


def test_the_encoding_and_the_unit_of_age_can_be_chosen(loader):
    upload(loader, "field/labels_cp1250.csv")
    choose(loader, "Group", "Lake")
    choose(loader, "Encoding", "Central European (cp1250)")
    choose(loader, "Age unit", "months")
    data = loader.state.data
    assert (set(data.frame["group"]), data.age_unit) == ({"Třeboň", "Máchovo jezero"}, "month")
    assert "encoding='cp1250'" in gw.fit(data).to_python()
    choose(loader, "Encoding", "detect")
    assert "Třeboň" not in set(loader.state.data.frame["group"])


def test_rings_are_not_called_fish(loader):
    upload(loader, "field/id_named_for_structure.csv")
    assert "32 rows of 4 fish" in text(loader)
    upload(loader, "reports/one_row_per_ring.csv")
    choose(loader, "Unit", "mm")
    assert loader.state.data.n == 8


def test_text_in_a_number_column_is_named_and_the_data_stay(loader):
    before = loader.state.data
    choose(loader, "Size", "sex")
    assert "male" in errors(loader)
    assert loader.state.data is before


def test_filters_conversion_and_merging_match_the_functions(loader):
    example = loader.state.data
    params = loader.state.params
    choose(loader, "Keep only", "sex")
    next(w for w in walk(loader) if isinstance(w, ipw.SelectMultiple)).value = ("male",)
    assert loader.state.params == params
    control(loader, "Convert length to mass").value = True
    control(loader, "g =").value = "0.008"
    control(loader, "Merge ages").value = "7 - 8, 9+"
    wanted = example.where(sex="male").to_mass(0.008, 3).merge_ages((7, 8), (9, None))
    pd.testing.assert_frame_equal(loader.state.data.frame, wanted.frame)
    assert loader.state.data.source == example.source
    assert control(loader, "Merge ages").value == "7-8, 9+"
    control(loader, "Merge ages").value = "7 to 8"
    assert "'7 to 8' is not a range" in errors(loader)
    pd.testing.assert_frame_equal(loader.state.data.frame, wanted.frame)
    choose(loader, "Keep only", "remove this filter")
    assert loader.state.data.n == example.n


def test_a_second_loader_shows_the_same_choices(loader):
    loader.state.data = loader.state.data.where(group="female").to_mass(0.02, 2.9)
    other = gw.DataLoader(loader.state)
    assert control(other, "× cm to the power").value == "2.9"
    assert control(other, "Keep only").value == "sex"


def test_several_tables_in_an_archive_are_a_choice(loader):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("pike.csv", "age,tl\n1,20\n2,30\n3,36\n4,40\n5,42\n")
        archive.writestr("perch.csv", "age,tl\n1,8\n2,13\n3,17\n4,19\n")
    upload(loader, "lake.zip", stream.getvalue())
    control(loader, "Use perch.csv").click()
    assert loader.state.data.frame["size"].tolist() == [8, 13, 17, 19]
    choose(loader, "Sheet", "pike.csv")
    assert loader.state.data.n == 5


def test_sheets_can_be_picked_and_cells_pasted(loader):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for name, n in ("2020", 30), ("2021", 50):
            survey(n=n).frame.to_excel(writer, sheet_name=name, index=False)
    upload(loader, "book.xlsx", book.getvalue())
    assert loader.state.data.n == 30
    choose(loader, "Sheet", "2021")
    assert loader.state.data.n == 50
    loader._pasted.value = "Age\tTL\n1\t10\n2\t18\n3\t23\n4\t25"
    control(loader, "Use these cells").click()
    assert loader.state.data.frame["size"].tolist() == [10, 18, 23, 25]


def test_an_example_shows_its_credit_and_a_chosen_length_follows_the_data(loader):
    loader.state.model = gw.VonBertalanffy(L_r=432)
    choose(loader, "Example", "Baltic turbot")
    assert "Krüger" in text(loader)
    assert 10 < loader.state.model.L_r < 30


def test_the_upload_hint_appears_only_on_other_servers(monkeypatch):
    monkeypatch.delenv("GROWTHWIDGETS_UPLOAD_MB", raising=False)
    assert "10 MB" in text(gw.DataLoader(gw.GrowthState()))
    monkeypatch.setenv("GROWTHWIDGETS_UPLOAD_MB", "100")
    assert "over 10 MB" not in text(gw.DataLoader(gw.GrowthState()))


def test_the_explorer_opens_on_the_question_that_a_file_raises():
    explorer = gw.GrowthExplorer(INPUTS / "two_age_columns.csv")
    assert open_title(explorer) == "Data"
    assert "otolith_age" in errors(explorer)
    assert gw.GrowthExplorer(INPUTS / "clean.csv").state.data.n == 32


def test_users_text_stays_text_in_every_tab():
    frame = pd.read_csv(INPUTS / "markup_in_text.csv").rename(columns={"Site": "<i>$x$</i>"})
    explorer = gw.GrowthExplorer(gw.read(frame, group="<i>$x$</i>").where(group=["<b>North</b> $5 & $6", "=1+1"]))
    for title in tab_titles(explorer):
        open_tab(explorer, title)
    assert "<b>North</b> $5 & $6" in text(explorer)
    assert not any(raw in markup(explorer) for raw in ("<b>North", "<i>", "$5", "$x"))


def test_a_click_selects_a_fish_and_a_button_leaves_it_out_or_brings_it_back():
    state = gw.GrowthState(survey())
    plot, params, sse = gw.GrowthPlot(state), state.params, state.sse
    _, x, y = plot._fish._clickable
    click_at(plot._figure, x[7], y[7])
    assert state.data.n == 200
    assert f"{state.data.origin.lines_of(7)}: age" in text(plot)
    control(plot, "Leave out").click()
    assert (state.data.left_out.index.tolist(), state.params) == ([7], params)
    assert (plot._fish._left_out.x.tolist(), plot._fish._left_out.y.tolist()) == ([x[7]], [y[7]])
    assert state.sse < sse
    click_at(plot._figure, 6, 20)
    assert state.data.n == 199
    click_at(plot._figure, x[7], y[7])
    control(plot, "Bring back").click()
    assert (state.data.n, state.sse) == (200, sse)


def test_the_data_check_flags_a_slip_and_removes_it_only_when_asked():
    frame = survey().frame
    frame.loc[5, "size"] /= 10
    state = gw.GrowthState(table(frame["age"], frame["size"], unit="mm"))
    check = gw.DataCheck(state)
    assert "mm and cm mixed" in text(check)
    assert state.data.n == 200
    control(check, "Leave out the flagged rows").click()
    assert state.data.left_out.index.tolist() == [5]
    assert "no likely typing errors" in text(check)


@pytest.mark.parametrize("name", gw.datasets.catalog().query("bundled and kind == 'ages'").index)
def test_every_bundled_example_can_be_checked_and_read_again(name):
    state = gw.GrowthState(gw.datasets.load(name))
    loader, check, before = gw.DataLoader(state), gw.DataCheck(state), state.data
    loader._load(lambda: loader._form._recipe)
    assert not errors(loader) + errors(check)
    pd.testing.assert_frame_equal(state.data.frame, before.frame)
    assert (state.data.name, state.data.unit, state.data.counts) == (before.name, before.unit, before.counts)


def test_a_picker_shows_none_as_a_choice(loader):
    choose(loader, "Group", "none")
    assert control(loader, "Group").label == "none"
    loader.state.data = gw.read("age,tl\n1,20\n2,30\n3,36\n4,40\n")
    assert control(loader, "Unit").label == "unknown"


def test_a_filter_keeps_the_curve_and_the_design():
    data = gw.datasets.load("simulated_walleye").sampled_by(gw.SizeLimits(lower=100))
    loader = gw.DataLoader(gw.GrowthState(data, model="putter"))
    before = loader.state.predict([3, 8])
    loader._load(lambda: loader._form._recipe.changing(where={"age": list(range(3, 15))}))
    assert (loader.state.data.frame["age"].min(), loader.state.data.design) == (3, data.design)
    assert loader.state.predict([3, 8]) == pytest.approx(before)


def test_the_real_walleye_reach_the_reference_from_an_upload(shared):
    explorer = gw.GrowthExplorer()
    (button,) = (w for w in walk(open_tab(explorer, "Data")) if isinstance(w, ipw.FileUpload))
    upload_to(button, "WalleyeErie2.csv", (shared / "data" / "WalleyeErie2.csv").read_bytes())
    open_tab(explorer, "Curve")
    control(explorer, "Fit").click()
    assert "SSE 48,391,629" in text(explorer)
