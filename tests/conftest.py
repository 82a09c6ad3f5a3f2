import gc
import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference values, which is kept beside the checkout."""
    if not (SHARED / "reference.json").exists():
        pytest.skip("the public data and reference values are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return json.loads((shared / "reference.json").read_text(encoding="utf-8"))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Browser tests go last: Playwright leaves its loop running, which sends later widgets' jobs to the background.

    The static site's go first among them, or one worker would end long after the other.
    """
    items.sort(key=lambda item: (item.get_closest_marker("browser") is not None, item.path.name != "test_site.py"))


def pytest_collection_finish():
    """Otherwise the garbage collector walks every module and test again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
