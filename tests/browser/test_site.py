"""One visit to the static site, since starting Python in the browser is most of the cost."""

import pytest
from playwright.sync_api import expect
from support import hard
from support.browser import FrontEnd, drag_slider, finishing, screenshot
from support.lab_visit import do_a_lab
from support.labs import write_lab
from support.pages import button, changes, curve, dropdown, open_tab, parameter, shows, typed
from support.site import host, pyodide_folder
from support.whole_job import do_the_whole_job

import growthwidgets as gw
from growthwidgets import cli

POND = "age,length\n1,20\n2,30\n3,36\n4,40\n5,42\n"
START_MS = 400_000


@pytest.fixture
def visitor(browser):
    with finishing(FrontEnd(browser)) as front_end:
        yield front_end


def test_a_class_takes_a_lesson_and_fits_a_workbook_with_no_server(visitor, tmp_path):
    (tmp_path / "our pond.csv").write_text(POND)
    gw.GrowthState(gw.datasets.load("turbot"), "gompertz").save(tmp_path / "start.growth.json")
    hard_samples = {
        "95% credible": gw.GrowthState(priors={"L_inf": (500, 700)}),
        "the fish's own curves": gw.GrowthState(gw.read_tags(hard.tagged(0, 40)), tag_method="laslett"),
        "assumes unbiased readers": gw.GrowthState(gw.read(hard.misread(0, 100)), ageing_error=0.1),
    }
    for number, state in enumerate(hard_samples.values()):
        state.save(tmp_path / f"hard {number}.growth.json")
    files = [str(file) for file in (tmp_path / "our pond.csv", *tmp_path.glob("*.growth.json"))]
    lab = write_lab(tmp_path / "own")
    files.append(str(lab))
    assert cli.main(["site", str(tmp_path / "www/~teacher/fish 101"), *files, "--pyodide", str(pyodide_folder())]) == 0

    asked = []
    visitor.context.on("request", lambda request: asked.append(request.url))
    with host(tmp_path / "www") as server:
        page = visitor.visit(server, f"{server.origin}/~teacher/fish 101/")
        expect(page.get_by_text("your files stay on your computer")).to_be_visible()
        expect(page.get_by_role("progressbar")).to_be_visible()
        page.locator("main[hidden], #failure:not(:empty)").wait_for(state="attached", timeout=START_MS)
        assert page.locator("#failure").text_content() == ""
        app = page.frames[1]

        button(app, "1. Fit a curve by eye").click()
        shows(app, "times the best")
        changes(curve(app), "d", lambda: drag_slider(parameter(app, "L∞"), 0.95))
        button(app, "Check").click()
        shows(app, "Not there yet")
        typed(app, "L∞").fill("630")
        changes(curve(app), "d", lambda: typed(app, "L∞").press("Enter"))
        button(app, "Check").press("Enter")
        shows(app, "Right.")
        expect(app.locator(".cm-editor:visible")).to_have_count(0)
        screenshot(page, "site-lesson")

        button(app, "‹ Menu").click()
        button(app, "Explorer").click()
        shows(app, "300 fish")
        for number, words in enumerate(hard_samples):
            open_tab(app, "Data")
            dropdown(app, "Example").select_option(label=f"File: hard {number}.growth.json")
            shows(app, f"hard {number}")
            open_tab(app, "Curve")
            button(app, "Fit").click()
            shows(app, "Best fit")
            shows(app, words)
        open_tab(app, "Data")
        dropdown(app, "Example").select_option(label="File: start.growth.json")
        shows(app, "turbot")
        open_tab(app, "Data")
        dropdown(app, "Example").select_option(label="File: our pond.csv")
        shows(app, "5 rows, ages 1 to 5")
        # The kernel took over the Python that the first page had started.
        assert len([path for _, path in server.requests if path.name.startswith("scipy-")]) == 1
        assert not [url for url in asked if any(name in url for name in ("calamine", "/matplotlib-3", "jedi"))]

        open_tab(app, "Curve")
        shows(app, "age of fastest growth")  # the saved work's model
        do_the_whole_job(page, app, tmp_path, "site")

        open_tab(app, "Data")
        dropdown(app, "Example").select_option(label="Simulated back-calculated perch")
        open_tab(app, "Individuals")
        dropdown(app, "Method").select_option(label="Bayesian")
        shows(app, "NumPyro, which cannot run in a browser")

        def reload():
            """The kernel ends with the page."""
            page.once("dialog", lambda dialog: dialog.accept())
            page.goto(f"{server.origin}/~teacher/fish 101/?lab=pond")
            page.locator("main[hidden]").wait_for(state="attached", timeout=START_MS)
            return page.frames[1]

        assert "answer" not in (tmp_path / "www/~teacher/fish 101/files/pond.lab.toml").read_text(encoding="utf-8")
        button(app, "‹ Menu").click()
        button(app, "The perch of our pond").click()
        do_a_lab(page, app, lambda: None, reload, lab, "site")

        assert [url for url in asked if url.startswith("http") and not url.startswith(server.origin)] == []
        assert [path for status, path in server.requests if status >= 400] == []
