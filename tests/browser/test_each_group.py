from playwright.sync_api import expect
from support.browser import screenshot, upload
from support.pages import button, download, dropdown, open_tab, settled, shows, typed
from support.screen import clipped
from support.stocks import stocks

import growthwidgets as gw


def test_many_species_are_fitted_sorted_picked_and_downloaded(voila, tmp_path):
    frame = stocks(30, 60, scales=4).assign(species=lambda own: "Species " + (own.pop("lake") - 1979).astype(str))
    frame.to_csv(tmp_path / "survey.csv", index=False)
    table = gw.fit_each(gw.read(frame, group="species")).table.sort_values("K")
    page = voila.open()
    open_tab(page, "Data")
    upload(page, tmp_path / "survey.csv")
    button(page, "Fit each species").click()
    shows(page, "Each species has its own curve")
    open_tab(page, "Each group")
    shows(page, "1 to 12 of 30 groups")
    dropdown(page, "Plot").select_option(label="K")
    button(page, "K").click()
    expect(page.locator(".gw-each .gw-rank button").first).to_have_text(table.index[0])
    button(page, table.index[1]).click()
    expect(typed(page, "K")).to_have_value(f"{table['K'].iloc[1]:.4g}")
    settled(page)
    assert clipped(page) == []
    screenshot(page, "each-group")
    assert download(page, page, "Download this result", tmp_path / "all.zip").stat().st_size > 10_000
    button(page, "All groups").click()
    shows(page, "1,800 fish")
