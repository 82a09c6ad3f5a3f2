"""Chromium, the servers and one JupyterLab page last for the session; other pages and all kernels, for one test."""

from contextlib import suppress
from pathlib import Path

import pytest
from playwright.sync_api import Error
from support import browser as support
from support.servers import serve


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Count a page error or a traceback against the test itself, and keep a picture of any failure."""
    front_ends = {value for value in item.funcargs.values() if isinstance(value, support.FrontEnd)}
    try:
        result = yield
        for front_end in front_ends:
            front_end.check()
    except Exception:
        pages = [page for front_end in front_ends for page in front_end.context.pages]
        for number, page in enumerate(pages):
            with suppress(Error):
                support.screenshot(page, f"failed-{item.name}-{number}")
        raise
    return result


@pytest.fixture(scope="session")
def browser():
    with support.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def lab_server():
    with serve() as server:
        yield server


@pytest.fixture(scope="session")
def _lab(browser, lab_server):
    with support.finishing(support.OpenLab(browser, lab_server)) as lab:
        yield lab


@pytest.fixture(scope="session")
def _notebook(browser, lab_server):
    with support.finishing(support.Notebook(browser, lab_server)) as notebook:
        yield notebook


@pytest.fixture(scope="session")
def _voila(browser):
    with support.start_voila(browser) as voila:
        yield voila


@pytest.fixture
def lab(_lab):
    yield _lab
    _lab.finish()


@pytest.fixture
def notebook(_notebook):
    yield _notebook
    _notebook.finish()


@pytest.fixture
def voila(_voila):
    yield _voila
    _voila.finish()


@pytest.fixture(params=["lab", "notebook", "voila"])
def front_end(request):
    """Each of the three in turn; all have ``open_code``."""
    return request.getfixturevalue(request.param)
