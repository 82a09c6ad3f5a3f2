"""A biologist's whole job in the browser: upload, clean, fit each sex, save, download, and repeat the numbers."""

import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect
from scipy.optimize import curve_fit
from support.browser import screenshot, upload
from support.loading import SLIP, perch, workbook
from support.pages import button, checkbox, download, dropdown, open_tab, parameter, shows, typed
from support.samples import bertalanffy

import growthwidgets as gw

PRINT_K = "; print(fit.n, fit.params['K'], *(chosen.predict(5, sex) for sex in 'FM'))"


def best_with_t0_at_0(fish):
    return curve_fit(lambda age, *free: bertalanffy(age, *free, 0), fish["age"], fish["length_mm"], (500, 0.3))[0]


def keep_only(app, sexes, count):
    open_tab(app, "Data")
    app.locator(".widget-select-multiple:visible select").select_option(label=sexes)
    expect(app.locator(".gw-header")).to_contain_text(f"{count} of 120 fish", timeout=90_000)


def do_the_whole_job(page, app, folder, name):
    """`app` is the page, or the frame in it, with an explorer."""
    clean = perch().drop(SLIP)
    (folder / "perch.xlsx").write_bytes(workbook(Fish=perch().drop(columns="girth")))
    open_tab(app, "Data")
    upload(app.locator(".gw-row:not(:has(.gw-open))"), folder / "perch.xlsx")
    shows(app, "120 fish")
    open_tab(app, "Check")
    button(app, "Leave out the flagged rows").click()
    shows(app, "1 left out")

    open_tab(app, "Curve")
    dropdown(app, "Model").select_option(label="von Bertalanffy")
    typed(app, "t₀").fill("0")
    typed(app, "t₀").press("Enter")
    parameter(app, "t₀").get_by_label("Hold").check()
    checkbox(app, "Age at a size").check()
    shows(app, "The best fit reaches")
    open_tab(app, "Data")
    dropdown(app, "Keep only").select_option(label="sex")
    for sex in "MF":
        fish = clean[clean["sex"] == sex]
        keep_only(app, [sex], len(fish))
        open_tab(app, "Curve")
        button(app, "Fit").press("Enter")
        shows(app, "Best fit: SSE")
        assert float(typed(app, "K").input_value()) == pytest.approx(best_with_t0_at_0(fish)[1], rel=1e-3)
    screenshot(page, f"{name}-females")

    keep_only(app, ["F", "M"], 119)
    open_tab(app, "Groups")
    expect(dropdown(app, "K")).to_have_value("shared", timeout=90_000)
    dropdown(app, "K").select_option(label="separate")
    expect(button(app, "As the tests select")).to_be_visible(timeout=90_000)
    saved = gw.GrowthState.load(download(page, app, "Save", folder / "saved.growth.json"))
    assert (saved.data.n, saved.fixed, saved.params["t0"]) == (119, {"t0"}, 0)

    open_tab(app, "Export")
    shows(app, "by choice. The tests select")
    zipfile.ZipFile(download(page, app, "Download all", folder / "all.zip")).extractall(folder / "results")
    screenshot(page, f"{name}-results")
    expect(app.locator(".gw-error:visible")).to_have_count(0)
    assert gw.GrowthState.load(folder / "results/work.growth.json").data.n == 119

    program = "exec(open('growth_fit.py', encoding='utf-8').read())" + PRINT_K
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", program], cwd=folder / "results")
    at_5 = [bertalanffy(5, *best_with_t0_at_0(fish), 0) for _, fish in clean.groupby("sex")]
    expected = [119, best_with_t0_at_0(clean)[1], *at_5]
    assert list(map(float, printed.splitlines()[-1].split())) == pytest.approx(expected, rel=1e-4)
