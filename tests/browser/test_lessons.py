import re

from playwright.sync_api import expect
from support.browser import drag_slider, screenshot
from support.lab_visit import do_a_lab
from support.labs import write_lab
from support.pages import button, dropdown, figure, open_tab, parameter, settled, shows, typed

from growthwidgets import cli

POND = "age,length\n1,20\n2,30\n3,36\n4,40\n5,42\n"


def work_the_first_question(page, name):
    """With no scrolling by the student."""
    feedback = page.locator(".gw-feedback")

    def all_in_view():
        settled(page)
        for part in page.locator(".gw-asked"), figure(page), parameter(page, "L∞"), parameter(page, "t₀"):
            expect(part).to_be_in_viewport(ratio=0.98)

    shows(page, "times the best")
    all_in_view()
    expect(page.get_by_role("button", name="Pin curve")).to_be_hidden()
    expect(page.get_by_role("checkbox")).to_have_count(0)
    drag_slider(parameter(page, "L∞"), 0.95)
    button(page, "Check").click()
    expect(feedback).to_contain_text("Not there yet")
    button(page, "Hint").click()
    expect(feedback).to_contain_text("Watch the large number")
    typed(page, "L∞").fill("630")
    button(page, "Check").click()
    expect(feedback).to_contain_text("Right.")
    all_in_view()
    screenshot(page, name)


def test_after_run_all_the_question_and_its_plot_are_in_view_and_the_answers_can_be_read(lab):
    page = lab.open_notebook("01_fit_by_eye.ipynb")
    work_the_first_question(page, "lesson-lab")
    expect(page.locator(".Toastify__toast")).to_have_count(0)

    written = page.locator(".jp-MarkdownOutput details").first
    answer = written.get_by_text(page.locator(".gw-feedback").inner_text().removeprefix("Right. ").strip())
    expect(answer).to_be_hidden()
    written.get_by_text("Answer").click()
    expect(answer).to_be_visible()


def test_the_app_offers_the_lessons_and_a_teachers_file_with_no_code(voila):
    folder = voila.app.home / "growthwidgets-notebooks"
    folder.mkdir(exist_ok=True)
    (folder / "our pond.csv").write_text(POND)
    page = voila.open_menu()
    screenshot(page, "start-page")
    button(page, "1. Fit a curve by eye").click()
    work_the_first_question(page, "lesson-app")
    expect(page.locator("body")).not_to_contain_text(re.compile(r"import |gw\.[A-Z]"), use_inner_text=True)

    button(page, "3").click()
    page.get_by_label("Your answer").fill("4")
    page.keyboard.press("Enter")
    shows(page, "Square them first")
    button(page, "Show me").click()
    expect(dropdown(page, "Residuals")).to_have_value("squares")

    button(page, "‹ Menu").click()
    button(page, "Explorer").click()
    open_tab(page, "Data")
    dropdown(page, "Example").select_option(label="File: our pond.csv")
    shows(page, "5 rows, ages 1 to 5")


def test_the_start_page_shows_the_fit_button_on_its_first_screen(lab):
    expect(button(lab.open_notebook("00_start.ipynb"), "Fit")).to_be_in_viewport(ratio=0.9)


def test_a_lab_opens_from_a_link_outlasts_its_kernel_and_is_marked(voila, tmp_path):
    lab = write_lab(tmp_path)
    assert cli.main(["lab", "handout", str(lab), str(voila.app.home / "growthwidgets-notebooks")]) == 0
    page = voila.visit(voila.app, f"{voila.app.url}&lab=pond")

    def end_kernel():
        voila.app.stop_kernel(voila._kernels.pop()[1])

    def reload():
        page.reload()
        return page

    do_a_lab(page, page, end_kernel, reload, lab, "app")

    button(page, "‹ Menu").click()
    button(page, "2. The Ford-Walford plot").click()
    button(page, "3").click()
    page.get_by_label("Your answer").fill("24")
    page.keyboard.press("Enter")
    shows(page, "Right.")
    page.goto(f"{voila.app.url}&lab=ford_walford")
    expect(button(page, "3 ✓")).to_be_visible(timeout=90_000)
    page.evaluate("localStorage.clear()")
