import io
import sys
import zipfile
from importlib import import_module

import pytest

from growthwidgets.site import installer


def wheel(source):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("made_up_reader.py", source)
    return content.getvalue()


def test_a_sources_time_changes_with_its_content_alone(tmp_path):
    times = []
    for source in ("x = 1", "x = 2", "x = 1"):
        installer.unpack(wheel(source), str(tmp_path))
        times.append((tmp_path / "made_up_reader.py").stat().st_mtime)
    assert times[0] == times[2] != times[1]


def test_a_module_is_downloaded_when_imported_and_a_failure_can_be_retried(tmp_path, monkeypatch):
    online = {}
    monkeypatch.setattr(installer.sysconfig, "get_path", lambda name: str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    hook = installer.OnDemand({"made_up_reader": ["reader.whl"]}, online.pop)
    monkeypatch.setattr(sys, "meta_path", [hook, *sys.meta_path])
    with pytest.raises(ImportError, match="Check the connection"):
        import_module("made_up_reader")
    online["reader.whl"] = wheel("x = 7")
    assert import_module("made_up_reader").x == 7
    del sys.modules["made_up_reader"]
