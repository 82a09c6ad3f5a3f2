"""Bundled examples hold their stated truth; public ones are fetched once and checked."""

import hashlib
import http.server
import os
import stat
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

import growthwidgets as gw
from growthwidgets.data import datasets
from growthwidgets.data.examples import public
from growthwidgets.errors import DataError

CONTENT = b"age,tl\n1,200\n2,300\n3,360\n"
SUMS = [137470.0, 110223.6, 3375.5, 61449.7, 85554.0, 44581.0, 53780.0, 132862.0, 79165.0]


def test_simulated_numbers_never_change():
    names = [name for name in datasets.catalog().index if name.startswith("simulated_")]
    sums = [datasets.load(name).frame.filter(["size", "recapture"]).to_numpy().sum() for name in names]
    assert sums == pytest.approx(SUMS, rel=1e-9)


def test_simulated_samples_show_their_stated_truth():
    walleye = datasets.load("simulated_walleye")
    for sex, truth in (("female", 680), ("male", 580)):
        assert gw.fit(walleye.where(group=sex), "von_bertalanffy").params["L_inf"] == pytest.approx(truth, rel=0.03)
    assert gw.fit(datasets.load("simulated_young_trout"), "von_bertalanffy").params["L_inf"] == float("inf")


def test_tags_seasons_and_lakes_show_their_stated_truth():
    def fabens(tags, L_inf, K):
        return L_inf - (L_inf - tags[0]) * np.exp(-K * tags[1])

    def somers(t, L_inf, K, t0, C, ts):
        season = C * (np.sin(2 * np.pi * (t - ts)) - np.sin(2 * np.pi * (t0 - ts))) / (2 * np.pi)
        return L_inf * (1 - np.exp(-K * (t - t0 + season)))

    tags, roach, trout = (datasets.load(f"simulated_{name}").frame for name in ("tags", "seasonal", "aged_trout"))
    for curve, x, y, truth in (
        (fabens, [tags["release"], tags["time"]], tags["recapture"], [620, 0.3]),
        (somers, roach["age"], roach["size"], [240, 0.45, -0.1, 0.9, 0.2]),
        (lambda t, L_inf, K, t0: somers(t, L_inf, K, t0, 0, 0), trout["age"], trout["size"], [620, 0.3, -0.4]),
    ):
        found, covariance = curve_fit(curve, np.array(x), y, truth)
        assert (np.abs(found - truth) < 3 * np.sqrt(np.diag(covariance))).all()
    lakes = datasets.load("simulated_lakes").frame
    logs = np.log(lakes["size"] / -np.expm1(-0.3 * (lakes["age"] + 0.5))).groupby(lakes["group"]).mean()
    assert (len(logs), logs.mean(), logs.std()) == pytest.approx((12, np.log(480), 0.12), abs=0.02)


@pytest.mark.parametrize("name", ["sturgeon", "turbot", "salmon_length"])
def test_printed_tables_give_the_reference_fit(name, reference):
    expected = reference["ford_walford"][name]["von_bertalanffy"]["sse"]
    assert gw.fit(datasets.load(name), "von_bertalanffy").sse == pytest.approx(expected, rel=1e-5)


def test_an_unknown_name_lists_the_examples():
    with pytest.raises(DataError, match="no example 'pike'.*'turbot'.*'WalleyeErie2'"):
        datasets.load("pike")


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serve the only public file from loopback, with an empty cache."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            self.send_response(404 if "gone" in self.path else httpd.status)
            self.send_header("Content-Length", str(len(httpd.content) + httpd.unsent))
            self.end_headers()
            self.wfile.write(httpd.content)

        def log_message(self, *_):
            pass

    httpd = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests, httpd.content, httpd.cache = 0, CONTENT, tmp_path / "cache"
    httpd.status, httpd.unsent = 200, 0
    httpd.url = f"http://127.0.0.1:{httpd.server_port}/SpotVA1.csv"
    entry = public.public_files()["SpotVA1"]._replace(url=httpd.url, sha256=hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(public, "public_files", lambda: {"SpotVA1": entry})
    monkeypatch.setenv("GROWTHWIDGETS_DATA", str(httpd.cache))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_a_public_file_is_downloaded_once_and_lies_flat(server):
    assert datasets.prefetch() == []
    data = datasets.load("spotva1.CSV")
    assert (data.n, data.unit, server.requests) == (3, "in", 1)
    assert "GPL" in data.source
    assert [path.name for path in server.cache.iterdir()] == ["SpotVA1.csv"]


def test_a_download_with_the_wrong_hash_is_refused_and_not_kept(server):
    server.content = b"age,tl\n1,2\n"
    with pytest.raises(DataError, match="wrong hash"):
        datasets.load("SpotVA1")
    assert not list(server.cache.glob("*"))


def test_a_damaged_copy_is_replaced(server):
    server.cache.mkdir()
    (server.cache / "SpotVA1.csv").write_bytes(CONTENT[:-6])
    assert datasets.load("SpotVA1").n == 3


def test_a_cache_that_cannot_be_written_does_not_stop_a_download(server):
    server.cache.write_text("a file where the folder should be")
    assert datasets.load("SpotVA1").n == 3
    assert datasets.prefetch() == ["SpotVA1"]


def test_offline_the_message_says_what_to_put_where(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(DataError, match="offline") as caught:
        datasets.load("SpotVA1")
    assert server.url in str(caught.value)
    assert str(server.cache) in str(caught.value)
    assert datasets.prefetch() == ["SpotVA1"]


@pytest.mark.parametrize("umask", [0o022, 0o077], ids=oct)
def test_other_users_can_read_a_download_and_enter_the_folders_made_for_it(server, monkeypatch, tmp_path, umask):
    folder = server.cache / "examples"
    monkeypatch.setenv("GROWTHWIDGETS_DATA", str(folder))
    tmp_path.chmod(0o700)
    before = os.umask(umask)
    try:
        datasets.prefetch()
    finally:
        os.umask(before)
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (folder / "SpotVA1.csv", folder, server.cache, tmp_path)]
    assert modes == [0o644, 0o755, 0o755, 0o700]


def test_a_prefetch_opens_a_private_copy_to_other_users(server):
    datasets.prefetch()
    (server.cache / "SpotVA1.csv").chmod(0o600)
    datasets.prefetch()
    assert (stat.S_IMODE((server.cache / "SpotVA1.csv").stat().st_mode), server.requests) == (0o644, 1)


def test_a_copy_that_cannot_be_read_is_not_said_to_have_the_wrong_hash(server, monkeypatch):
    datasets.prefetch()
    read_bytes = Path.read_bytes

    def as_another_user(path):  # no mode keeps root out
        if path.parent == server.cache:
            raise PermissionError(13, "Permission denied")
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", as_another_user)
    assert datasets.load("SpotVA1").n == 3
    server.status = 503
    with pytest.raises(DataError, match="permission is denied.*chmod") as caught:
        datasets.load("SpotVA1")
    assert "wrong hash" not in str(caught.value)


@pytest.mark.parametrize(
    ("status", "unsent", "words"),
    [
        (404, 0, "no longer at that address .HTTP 404"),
        (429, 0, "too many requests.*HTTP 429.*Try again"),
        (403, 0, "refused .HTTP 403"),
        (503, 0, "fault .HTTP 503"),
        (200, 9, "broke off"),
    ],
)
def test_a_server_that_answers_is_not_reported_as_being_offline(server, status, unsent, words):
    server.status, server.unsent = status, unsent
    with pytest.raises(DataError, match=words) as caught:
        datasets.load("SpotVA1")
    assert "offline" not in str(caught.value)


def test_a_prefetch_goes_on_past_missing_files_but_spares_a_busy_server(server, monkeypatch):
    entry = public.public_files()["SpotVA1"]
    gone = {f"gone{i}": entry._replace(file=f"gone{i}.csv", url=f"{server.url}.gone") for i in range(4)}
    monkeypatch.setattr(public, "public_files", lambda: gone | {"SpotVA1": entry})
    assert datasets.prefetch() == list(gone)

    others = {f"other{i}": entry._replace(file=f"other{i}.csv") for i in range(6)}
    monkeypatch.setattr(public, "public_files", lambda: others | {"SpotVA1": entry})
    server.status, server.requests = 429, 0
    assert (datasets.prefetch(), server.requests) == (list(others), 3)
