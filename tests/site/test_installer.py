import io
import subprocess
import sys
import zipfile
from importlib import import_module

import pytest

from growthwidgets.site import installer


def wheel(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, source in files.items():
            archive.writestr(name, source)
    return content.getvalue()


@pytest.fixture
def unpacker(tmp_path, monkeypatch):
    """It installs into `tmp_path`. Modules whose names start with made_up are forgotten afterwards."""
    unpacker = installer.Unpacker()
    monkeypatch.setattr(installer.sysconfig, "get_path", lambda name: str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", [unpacker, *sys.meta_path])
    yield unpacker
    for name in [name for name in sys.modules if name.startswith("made_up")]:
        del sys.modules[name]


def test_a_sources_time_changes_with_its_content_alone(unpacker, tmp_path):
    times = []
    for source in ("x = 1", "x = 2", "x = 1"):
        unpacker.add(wheel({"made_up.py": source}))
        times.append((tmp_path / "made_up.py").stat().st_mtime)
    assert times[0] == times[2] != times[1]


def test_a_package_is_unzipped_with_its_data_when_it_is_imported(unpacker, tmp_path):
    names = ["made_up.libs/blas.so", "made_up/__init__.py", "made_up/tables/a.txt", "made_up/stats/__init__.py"]
    unpacker.add(wheel(dict.fromkeys(names, "x = 7")))

    def there():
        return [name for name in names if (tmp_path / name).exists()]

    assert there() == names[:1]
    import_module("made_up")
    assert there() == names[:3]
    assert import_module("made_up.stats").x == 7


def test_a_module_is_downloaded_when_imported_and_a_failure_can_be_retried(unpacker):
    online = {}
    sys.meta_path.insert(0, installer.OnDemand({"made_up": ["reader.whl"]}, online.pop, unpacker))
    with pytest.raises(ImportError, match="Check the connection"):
        import_module("made_up")
    online["reader.whl"] = wheel({"made_up/__init__.py": "x = 7"})
    assert import_module("made_up").x == 7


@pytest.mark.parametrize("use", [lambda library: library.double(n=4), lambda library: library.slow.EIGHT])
def test_a_postponed_module_runs_once_and_only_when_it_is_used(unpacker, use):
    slow = "from . import runs\nruns.append(1)\nEIGHT = 8\ndef double(n): return 2 * n"
    unpacker.add(wheel({"made_up/__init__.py": "runs = []\nfrom .slow import double", "made_up/slow.py": slow}))
    sys.meta_path.insert(1, installer.Postponer({"made_up.slow": ["double"]}))
    library = import_module("made_up")
    assert library.runs == []
    assert (use(library), library.double(5), library.runs) == (8, 10, [1])
    assert not hasattr(library.slow, "triple")


def test_the_libraries_work_with_their_modules_postponed():
    code = f"""
import runpy, sys
installer = runpy.run_path({installer.__file__!r})
sys.meta_path.insert(0, installer["Postponer"](installer["POSTPONED"]))
import growthwidgets as gw, numpy as np, scipy.optimize
gw.GrowthExplorer()
print(sorted({{"prompt_toolkit", "numpy.f2py.f2py2e", "scipy.spatial", "scipy.fft"}} & set(sys.modules)))
np.testing.assert_allclose(scipy.optimize.linprog([1], bounds=[(3, 5)]).x, 3)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "[]\n"), done.stderr
