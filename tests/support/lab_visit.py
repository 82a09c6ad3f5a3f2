"""A student does a lab, loses the kernel midway, and hands in; then the teacher marks it."""

from playwright.sync_api import expect

import growthwidgets as gw

from .browser import screenshot
from .labs import hand_in
from .pages import button, download, shows, typed


def sign_in(app, student):
    app.get_by_label("Your ID").fill(student)
    button(app, "Start").click()
    shows(app, f"{student} · 120 fish")


def choose_files(page, app, label, files):
    with page.expect_file_chooser() as chooser:
        app.locator(".widget-upload:visible", has_text=label).click()
    chooser.value.set_files(files)


def do_a_lab(page, app, end_kernel, reload, lab, name):
    """``app`` is at the lab's first screen, and ``reload`` gives it again with a new kernel."""
    sign_in(app, "ann")
    expect(button(app, "Check")).to_be_hidden()
    button(app, "Fit").click()
    shows(app, "the best possible")
    K = typed(app, "K").input_value()
    app.get_by_label("Your answer").fill(K)
    button(app, "Record").click()
    shows(app, "Recorded.")
    button(app, "Next").click()
    app.get_by_label("Size at age").fill("4")
    app.get_by_label("Size at age").press("Enter")
    size = app.locator("b:text-matches('^[0-9.]+ mm$')").inner_text()
    app.get_by_label("Your answer").fill(size)
    app.get_by_label("Your answer").press("Enter")
    shows(app, "Recorded.")
    screenshot(page, f"lab-{name}-number")
    button(app, "Next").click()
    app.locator(".gw-written textarea").fill("Yes")
    shows(app, "Values to quote")
    shows(app, "Recorded.")
    end_kernel()
    app.locator(".gw-written textarea").press_sequentially(", there are old fish.")

    app = reload()
    sign_in(app, "bo")
    expect(app.get_by_label("Your answer")).to_have_value("")
    button(app, "Leave").click()
    sign_in(app, "ann")
    expect(app.locator(".gw-written textarea")).to_have_value("Yes, there are old fish.")
    shows(app, "Values to quote")
    expect(typed(app, "K")).to_have_value(K)
    folder = lab.parent / "hand-ins"
    path = download(page, app, "Hand in", folder / "ann.json")
    screenshot(page, f"lab-{name}-text")
    assert gw.mark(lab, path, out=lab.parent).loc["ann", ["total", "Q3 text"]].tolist() == [
        3,
        "Yes, there are old fish.",
    ]

    hand_in(lab, "cy", folder, wrong=0.1)
    button(app, "‹ Menu").click()
    button(app, "For teachers").click()
    choose_files(page, app, "Choose the lab", [lab, lab.with_name("pond.csv")])
    shows(app, "The lab is ready.")
    choose_files(page, app, "Choose the hand-ins", sorted(folder.iterdir()))
    shows(app, "Marked 2 students.")
    expect(app.locator("tr", has_text="ann").last.locator("td").last).to_have_text("3")
    screenshot(page, f"lab-{name}-teacher")
    return app
