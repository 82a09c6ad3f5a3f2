"""The servers that the command starts, seen from a browser."""

import json
import os
import re
import shutil
import signal
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from jupyter_client import BlockingKernelClient
from playwright.sync_api import expect
from support.browser import Lab, finishing, upload
from support.servers import serve, wait_until, write_json, write_notebook

ROOT = Path(__file__).parents[2]
UPLOAD = """
import os, ipywidgets as w
button, label = w.FileUpload(), w.Label(f"limit {os.environ.get('GROWTHWIDGETS_UPLOAD_MB')}")
button.observe(lambda change: setattr(label, "value", f"got {len(change.new[0].content)} bytes"), "value")
w.VBox([button, label])
"""
BROKEN_HANDLER = """
import ipywidgets as w
button = w.Button(description="Break")
button.on_click(lambda _: 1 / 0)
button.on_click(lambda _: setattr(button, "description", "Broken"))
button
"""


def test_an_upload_over_jupyters_own_limit_arrives(lab, tmp_path):
    assert_large_upload_arrives(lab, tmp_path)


@pytest.mark.binder
@pytest.mark.deployment
def test_binders_own_server_takes_large_uploads_asks_nothing_about_news_and_ends_a_reloaded_app(browser, tmp_path):
    # On the Binder run, postBuild must have put the settings in place.
    stand_ins = os.pathsep.join([str(ROOT / "binder"), str(ROOT / "growthwidgets/app")])
    env = {} if "GROWTHWIDGETS_TEST_BINDER" in os.environ else {"JUPYTER_CONFIG_PATH": stand_ins}
    command = [sys.executable, "-m", "jupyterlab", "--allow-root"]
    with serve(command=command, env=env) as server, finishing(Lab(browser, server)) as lab:
        lab.folder = server.home
        assert_large_upload_arrives(lab, tmp_path)
        assert_no_news(server)
        shutil.copytree(ROOT / "notebooks", server.home / "notebooks")
        (address,) = re.findall(r"urlpath=(voila[^)]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
        page = lab.context.new_page()  # not watched: Voilà's own template asks for fonts, which Binder can reach
        page.goto(f"{server.origin}/{address}?token={server.token}")
        expect(page.get_by_text("How do fish grow?")).to_be_visible(timeout=90_000)
        first = json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]
        page.reload()
        expect(page.get_by_text("How do fish grow?")).to_be_visible(timeout=90_000)
        wait_until(lambda: first not in server.request("/api/kernels").decode(), "the end of the first kernel")
        page.goto(f"{server.origin}/{address}?lab=example&token={server.token}")
        expect(page.get_by_label("Your ID")).to_be_visible(timeout=90_000)


def assert_no_news(server):
    settings = json.loads(server.request("/lab/api/settings/@jupyterlab/apputils-extension:notification"))
    assert (settings["settings"], settings["schema"]["properties"]["fetchNews"]["default"]) == ({}, "false")


def assert_large_upload_arrives(front_end, tmp_path):
    file = tmp_path / "large.csv"
    file.write_bytes(b"1,2\n" * 3_000_000)
    page = front_end.open_code(UPLOAD)
    expect(page.get_by_text("limit 100")).to_be_visible()
    upload(page, file)
    expect(page.get_by_text("got 12000000 bytes")).to_be_visible()


@pytest.mark.parametrize("front_end", ["lab", "voila"], indirect=True)
def test_the_harness_catches_errors_that_the_page_does_not_show(front_end):
    page = front_end.open_code(BROKEN_HANDLER)
    page.get_by_role("button", name="Break", exact=True).click()
    expect(page.get_by_role("button", name="Broken")).to_be_visible()
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        front_end.check()
    page.add_script_tag(content="throw new Error('a broken script')")
    with pytest.raises(AssertionError, match="a broken script"):
        front_end.check()


def wait_until_ready(kernel):
    client = BlockingKernelClient()
    client.load_connection_file(kernel.cmdline()[-1])
    client.start_channels(hb=False)
    try:
        client.kernel_info(reply=True, timeout=60)
    finally:
        client.stop_channels()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
@pytest.mark.parametrize("form", ["lab", "app"])
def test_a_server_is_private_runs_this_python_and_stops_with_its_kernels(form, stop, tmp_path):
    rival = {"argv": ["another-python", "{connection_file}"], "display_name": "Rival", "language": "python"}
    write_json(tmp_path / "elsewhere/kernels/python3/kernel.json", rival)
    write_notebook(tmp_path / "app.ipynb", "1")
    arguments, options = (["--app"], ["--Voila.notebook_path=app.ipynb"]) if form == "app" else ([], [])
    env = {"JUPYTER_PATH": str(tmp_path / "elsewhere")}
    with serve(*arguments, options=["--no-browser", *options], home=tmp_path, env=env) as server:
        process = psutil.Process(server.process.pid)
        hosts = {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN}
        assert hosts
        assert hosts <= {"127.0.0.1", "::1"}
        with build_opener(ProxyHandler({})).open(server.url.partition("?")[0]) as without_token:
            assert "/login" in without_token.url

        server.request("/") if form == "app" else server.request("/api/kernels", "POST")
        (kernel,) = [child for child in process.children() if "ipykernel_launcher" in child.cmdline()]
        assert kernel.cmdline()[0] == sys.executable
        wait_until_ready(kernel)

        server.process.send_signal(stop)
        assert server.process.wait(60) == 0
        assert not is_alive(kernel)
        assert not server.new_tracebacks()


@pytest.mark.binder
@pytest.mark.deployment
def test_the_printed_address_opens_a_start_notebook_that_runs(lab):
    page = lab.run_all(lab.visit(lab.server, lab.server.url))
    expect(page.locator(".lm-DockPanel-tabBar .lm-mod-current")).to_have_text("00_start.ipynb")
    expect(page.locator(".bqplot:visible").first).to_be_visible()
    assert_no_news(lab.server)


def test_the_app_opens_the_browser_logged_in_and_on_the_file_whatever_its_name(voila, tmp_path):
    file = tmp_path / 'l\'étang "nord" $(1) {x}.csv'
    rows = [f"{age},{round(500 * (1 - 0.7**age)) + error}" for age in range(1, 9) for error in (-5, 0, 5)]
    file.write_text("\n".join(["age,length", *rows]), encoding="utf-8")
    opened = tmp_path / "opened.json"
    recorder = tmp_path / "recorder.py"
    recorder.write_text(f"import json, sys; open({str(opened)!r}, 'w').write(json.dumps(sys.argv[1]))")
    env = {"BROWSER": f"{sys.executable} {recorder} %s"}
    with serve("--app", file.name, options=[], home=tmp_path, env=env) as server:
        address = json.loads(wait_until(lambda: opened.exists() and opened.read_text(), "the browser"))
        assert server.token not in address
        page = voila.visit(server, address)
        expect(page.locator(".bqplot:visible").first.locator(".dot")).not_to_have_count(0, timeout=90_000)
        expect(page.locator("body")).to_contain_text(file.stem)
        voila.finish()
