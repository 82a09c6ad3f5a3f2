"""binder/jupyter_server_config.py, which a hub's owner adds to settings of their own."""

from pathlib import Path

import pytest
from traitlets.config.loader import PyFileConfigLoader

OURS = Path(__file__).parents[1] / "binder/jupyter_server_config.py"
THEIRS = {"headers": {"X-Course": "fish"}}


@pytest.mark.parametrize("line", ["c.ServerApp.tornado_settings = {}", "c.ServerApp.tornado_settings.update({})"])
def test_earlier_settings_are_kept_in_a_plain_dict(line, tmp_path, monkeypatch):
    monkeypatch.setenv("GROWTHWIDGETS_UPLOAD_MB", "")  # so that the file's own setting is undone
    (tmp_path / "config.py").write_text(f"{line.format(THEIRS)}\n{OURS.read_text(encoding='utf-8')}", encoding="utf-8")
    config = PyFileConfigLoader("config.py", str(tmp_path)).load_config()
    assert config.ServerApp.tornado_settings == THEIRS | {"websocket_max_message_size": 256 * 2**20}
