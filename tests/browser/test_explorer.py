import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from support.browser import drag_slider, screenshot, upload
from support.pages import (
    button,
    changes,
    checkbox,
    curve,
    dropdown,
    fits_the_screen,
    open_tab,
    parameter,
    settled,
    shows,
    sse,
    survey_file,
    typed,
)

import growthwidgets as gw

EXPLORER = "import growthwidgets as gw; gw.GrowthExplorer()"


def on_binder(front_end):
    return pytest.param(front_end, marks=[pytest.mark.binder, pytest.mark.deployment])


def as_shown(fit):
    return f"SSE {fit.sse:,.0f}"


def downloaded(page, control, folder):
    with page.expect_download() as download:
        control.click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def take_the_pictures_home(page, folder):
    drawing = downloaded(page, button(page, "SVG"), folder)
    words = {element.text for element in ElementTree.parse(drawing).iter()}
    assert {"Age (years)", "Length (mm)", "mean at age"} <= words
    picture = imread(downloaded(page, button(page, "PNG"), folder))
    red, green, blue = picture[..., :3].transpose(2, 0, 1)
    assert ((red > 0.8) & (blue < 0.05)).mean() > 0.002, "the curve is missing"
    assert ((blue > 0.9) & (red < 0.75) & (green > 0.7)).mean() > 0.005, "the fish are missing"


def take_a_table_and_the_script_home(page, folder):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    open_tab(page, "Export")
    table = pd.read_csv(downloaded(page, page.get_by_role("link", name="Estimates (CSV)"), folder))
    button(page, "Copy as Python").click()
    shows(page, "Copied")
    exec(page.evaluate("navigator.clipboard.readText()"), names := {})
    assert table["estimate"].tolist() == pytest.approx(list(names["fit"].params.values()))
    fits_the_screen(page)


@pytest.mark.parametrize("front_end", [on_binder("lab"), "notebook", "voila"], indirect=True)
def test_download_upload_drag_fit_and_compare(front_end, tmp_path, request):
    file = survey_file(tmp_path)
    page = front_end.open_code(EXPLORER)
    shows(page, "mean at age")
    settled(page)
    take_the_pictures_home(page, tmp_path)
    take_a_table_and_the_script_home(page, tmp_path)

    open_tab(page, "Data")
    upload(page, file)
    shows(page, "33,734 fish")
    settled(page)
    dropdown(page, "Size").select_option(label="w")
    shows(page, "20 years, mass")
    dropdown(page, "Size").select_option(label="tl")
    shows(page, "20 years, length")

    open_tab(page, "Curve")
    shows(page, "of 33,734 fish are drawn")
    before = sse(page).inner_text()
    changes(curve(page), "d", lambda: drag_slider(parameter(page, "L∞"), 0.3, release=False))
    expect(sse(page)).not_to_have_text(before)
    page.mouse.up()
    settled(page)

    best = gw.fit(gw.read(file))
    button(page, "Fit").click()
    expect(sse(page)).to_have_text(as_shown(best))
    expect(typed(page, "L∞")).to_have_value(f"{best.params['L_inf']:.4g}")
    parameter(page, "K").locator(".noUi-handle").press("ArrowRight")
    expect(sse(page)).not_to_have_text(as_shown(best))
    fits_the_screen(page)
    screenshot(page, request.node.name)

    open_tab(page, "Models")
    expect(page.locator(".gw-rank button")).to_have_count(5)
    row = page.locator(".gw-rank", has=page.get_by_role("button", name="Logistic"))
    row.click(position={"x": 300, "y": 10})
    expect(row).to_have_class(re.compile("gw-selected"))
    open_tab(page, "Curve")
    settled(page)  # new sliders must not nudge the fit
    expect(sse(page)).to_have_text(as_shown(gw.fit(gw.read(file), "logistic")))


def test_live_forms_exponents_and_bad_input(lab, tmp_path):
    page = lab.open(EXPLORER)
    checkbox(page, "Live").check()
    before = typed(page, "K").input_value()
    drag_slider(parameter(page, "L∞"), 0.7)
    expect(typed(page, "K")).not_to_have_value(before)
    settled(page)
    typed(page, "L∞").fill("700")
    typed(page, "L∞").press("Enter")
    held = as_shown(gw.fit(gw.datasets.load("simulated_walleye"), fixed={"L_inf": 700}))
    expect(sse(page)).to_have_text(held)

    dropdown(page, "Form").select_option(label="age tᵣ at a chosen size")
    before = typed(page, "tᵣ").input_value()
    drag_slider(parameter(page, "Lᵣ"), 0.2)
    expect(typed(page, "tᵣ")).not_to_have_value(before)
    expect(sse(page)).to_have_text(held)

    (tmp_path / "shrinking.csv").write_text("age,length\n1,40\n2,30\n3,22\n4,10\n")
    open_tab(page, "Data")
    upload(page, tmp_path / "shrinking.csv")
    shows(page, "Size falls with age")
    open_tab(page, "Curve")
    expect(sse(page)).to_have_text(held)

    dropdown(page, "Model").select_option(label="Pütter, free exponents")
    expect(typed(page, "a")).to_have_value("0.6667")
    settled(page)
    changes(curve(page), "d", lambda: drag_slider(parameter(page, "a"), 0.1))
    changes(curve(page), "d", lambda: drag_slider(parameter(page, "b"), 0.8))


def test_the_browser_keeps_values_beyond_a_slider_and_the_open_tab(voila):
    page = voila.open_code(
        "import growthwidgets as gw; gw.GrowthExplorer(gw.datasets.load('simulated_back_calculated'))"
    )
    for symbol, value in ("L∞", "9000"), ("K", "7"), ("t₀", "-40"):
        typed(page, symbol).fill(value)
        typed(page, symbol).press("Enter")
        settled(page)
        expect(typed(page, symbol)).to_have_value(value)
    open_tab(page, "Simulate")
    for name, tabs in ("Go fishing", 0), ("Back to my data", 1):
        button(page, name).click()
        expect(page.get_by_role("tab", name="Individuals")).to_have_count(tabs)
        settled(page)
        expect(page.locator(".gw-pages").get_by_role("tab", selected=True)).to_have_text("Simulate")
    expect(typed(page, "L∞")).to_have_value("9000")


SLOW = """
import os, threading, time, numpy as np, growthwidgets as gw
class Slow(gw.Model):
    parameters = (gw.Parameter("L_inf", "size", "L∞"), gw.Parameter("K", "rate"))
    def formula(self, age, L_inf, K):
        while threading.current_thread().name == "growthwidgets job" and not os.path.exists({gate!r}):
            time.sleep(0.02)
        return L_inf * -np.expm1(-K * (age + 1))
gw.GrowthExplorer(model=Slow())
"""


@pytest.mark.binder
@pytest.mark.deployment
def test_a_slow_fit_leaves_the_sliders_free_and_arrives_later(lab, tmp_path):
    page = lab.open(SLOW.format(gate=str(tmp_path / "gate")))
    button(page, "Fit").click()
    shows(page, "Fitting…")
    changes(curve(page), "d", lambda: drag_slider(parameter(page, "K"), 0.8))
    expect(page.get_by_text("Fitting…")).to_have_count(0)
    settled(page)
    button(page, "Fit").click()
    button(page, "Cancel").click()
    button(page, "Start again").click()
    shows(page, "Fitting…")
    (tmp_path / "gate").touch()
    shows(page, "Best fit")


OWN_TAB = """
import ipywidgets as ipw, growthwidgets as gw
from growthwidgets.widgets.core import history
history.DRAG_PAUSE = float("inf")  # a busy machine must not split a drag

class Steps(gw.Panel):
    def __init__(self, state):
        self.label, back, forward = ipw.Label(), ipw.Button(description="Back"), ipw.Button(description="Forward")
        back.on_click(self.as_handler(lambda _: state.undo()))
        forward.on_click(self.as_handler(lambda _: state.redo()))
        super().__init__(state, children=[self.label, back, forward, gw.GrowthPlot(state)])

    def refresh(self):
        self.label.value = f"{self.state.predict(20):.0f} at age 20"

gw.GrowthExplorer(tabs=[Steps, "Models"])
"""


def test_a_tab_of_ones_own_undoes_and_redoes_a_live_drag_and_a_new_model(voila):
    page = voila.open_code(OWN_TAB)
    shows(page, "at age 20")
    checkbox(page, "Live").check()
    stages = []
    for gesture in (
        lambda: None,
        lambda: drag_slider(parameter(page, "L∞"), 0.7),
        lambda: dropdown(page, "Model").select_option(label="Gompertz"),
    ):
        gesture()
        settled(page)
        stages.append(sse(page).inner_text())
    assert len(set(stages)) == 3
    for name, stage in ("Back", 1), ("Back", 0), ("Forward", 1), ("Forward", 2):
        button(page, name).click()
        settled(page)  # a slider's echo, if taken for a move, would end the redo
        expect(sse(page)).to_have_text(stages[stage])
    screenshot(page, "own-tab")
