import zipfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect
from support.browser import screenshot, upload
from support.pages import button, centre, dropdown, figure, fits_the_screen, open_tab, settled, shows, sse, survey_file
from support.samples import survey

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
LABEL = "<b>North</b> $5 & $6"


def test_a_field_workbook_is_asked_about_filtered_checked_and_trimmed(voila, tmp_path):
    fish = survey(n=120).frame
    fish.loc[5, "size"] /= 10
    cells = {"scale_age": fish["age"].clip(upper=6), "otolith_age": fish["age"], "TL (mm)": fish["size"].round()}
    with pd.ExcelWriter(tmp_path / "field.xlsx") as writer:
        pd.DataFrame({"Notes": ["Gill nets"]}).to_excel(writer, sheet_name="About", index=False)
        pd.DataFrame(cells | {"Site": [LABEL] * 96 + ["South"] * 24}).to_excel(writer, sheet_name="Fish", startrow=2)
    page = voila.open()
    open_tab(page, "Data")
    upload(page, tmp_path / "field.xlsx")
    shows(page, "Several columns could be the age")
    dropdown(page, "Age").select_option(label="otolith_age")
    shows(page, "In use: field.xlsx, 120 fish")
    dropdown(page, "Keep only").select_option(label="Site")
    page.locator(".widget-select-multiple:visible select").select_option(label=LABEL)
    shows(page, f"Kept the 96 rows where Site is '{LABEL}'")
    fits_the_screen(page)
    screenshot(page, "data-loader")

    open_tab(page, "Check")
    shows(page, "mm and cm mixed")
    screenshot(page, "data-check")
    button(page, "Leave out the flagged rows").click()
    open_tab(page, "Curve")
    shows(page, "1 left out")
    settled(page)
    trimmed = sse(page).inner_text()
    button(page, "Bring all back").click()
    shows(page, "96 fish")
    expect(sse(page)).not_to_have_text(trimmed)
    settled(page)

    before = sse(page).inner_text()
    fourth_mean = centre(figure(page).locator(".object_grp .dot").nth(3))
    page.mouse.click(*fourth_mean)
    button(page, "Leave out").click()
    shows(page, "(left out)")
    screenshot(page, "left-out")
    button(page, "Bring back").click()
    expect(sse(page)).to_have_text(before)


def test_field_files_go_from_upload_through_the_question_to_the_aic_table(voila, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.write(INPUTS / "reports/otolith_total_length.csv", "fish.csv")
    page = voila.open()
    open_tab(page, "Data")
    upload(page, tmp_path / "download.zip")
    shows(page, "not measures of one body")
    expect(page.locator(".gw-answer svg:visible")).to_have_count(2)
    fits_the_screen(page)
    screenshot(page, "data-question")
    button(page, "Use Length").click()
    shows(page, "24 fish, ages 1 to 8")
    expect(page.locator(".gw-answer")).to_have_count(0)
    open_tab(page, "Models")
    expect(page.locator(".gw-rank:visible").filter(has_text="1,278.5").first).to_be_visible(timeout=90_000)

    open_tab(page, "Data")
    upload(page, INPUTS / "field/labels_cp1250.csv")
    dropdown(page, "Encoding").select_option(label="Central European (cp1250)")
    shows(page, "Třeboň")
    screenshot(page, "data-encoding")
    upload(page, INPUTS / "field/survey_stacked_records.csv")
    shows(page, "118 fish")
    open_tab(page, "Models")
    expect(page.locator(".gw-rank:visible").filter(has_text="15,445").first).to_be_visible(timeout=90_000)
    screenshot(page, "data-survey-models")


def test_a_million_rows_in_fifty_megabytes_can_be_uploaded(lab, tmp_path):
    file = survey_file(tmp_path, 1_000_000)
    pd.read_csv(file).assign(remark="gill net set overnight at the usual station").to_csv(file, index=False)
    assert file.stat().st_size > 50e6
    page = lab.open("import growthwidgets as gw; gw.GrowthExplorer()")
    open_tab(page, "Data")
    upload(page, file)
    shows(page, "1,000,000 fish")
