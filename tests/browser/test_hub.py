"""A student's way through a real JupyterHub, set up as docs/hub.md says."""

import os
import shutil
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect
from support.browser import Lab, drag_slider, finishing, screenshot, upload
from support.hub import PASSWORD, STUDENT, start_hub
from support.pages import changes, curve, open_tab, parameter, shows, sse
from support.servers import wait_until

ROOT = Path(__file__).parents[2]


@pytest.mark.binder
@pytest.mark.deployment
def test_a_student_logs_in_drags_a_slider_and_uploads_a_large_file(browser, tmp_path):
    folder = tmp_path / STUDENT
    shutil.copytree(ROOT / "notebooks", folder / "notebooks")
    # On the Binder run, as in the image, postBuild must have put the settings in place.
    if "GROWTHWIDGETS_TEST_BINDER" not in os.environ:
        (tmp_path / "config").mkdir()
        shutil.copy(ROOT / "binder/jupyter_server_config.py", tmp_path / "config")
    file = tmp_path / "large.csv"
    rows = [f"{age},{500 * (1 - 0.7**age):.0f},{'net ' * 250}\n" for age in range(1, 13)]
    file.write_text("age,length,remark\n" + "".join(rows) * 1000)
    assert file.stat().st_size > 11 * 2**20

    with start_hub(tmp_path, folder) as hub, finishing(Lab(browser, hub)) as lab:
        page = lab.visit(hub, hub.origin)
        page.get_by_label("Username").fill(STUDENT)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()

        def server_has_started():
            lab.check()
            return f"/user/{STUDENT}/lab" in page.url

        wait_until(server_has_started, "the student's server")
        lab.run_all(page)
        before = sse(page).inner_text()
        changes(curve(page), "d", lambda: drag_slider(parameter(page, "L∞"), 0.3))
        expect(sse(page)).not_to_have_text(before)
        screenshot(page, "hub")

        open_tab(page, "Data")
        upload(page, file)
        shows(page, "12,000 fish")

        top = psutil.Process(hub.process.pid)
        sockets = [found for process in (top, *top.children(recursive=True)) for found in process.net_connections()]
        assert {found.laddr.ip for found in sockets if found.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
