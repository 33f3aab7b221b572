"""Downloads, from a server on loopback only."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sirteach.data import datasets, downloads
from sirteach.data.datasets import DataUnavailable

STATES = b"""Date,State,Confirmed,Recovered,Deceased
2021-06-01,Goa,10,2,0
2021-06-01,Assam,50,9,1
2021-06-02,Goa,14,3,1
2021-06-02,Assam,70,12,1
"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        body = self.server.files.get(name)
        self.send_response(404 if body is None else 200)
        self.send_header("Content-Length", str(len(body or b"") + self.server.withheld))
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass


def point_at(monkeypatch, port):
    for name in ("_JHU_ADDRESS", "_INDIA_ADDRESS"):
        monkeypatch.setattr(datasets, name, f"http://127.0.0.1:{port}/")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache and no network: both addresses are a port that nobody listens on."""
    monkeypatch.setenv("SIRTEACH_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("SIRTEACH_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        point_at(monkeypatch, closed.getsockname()[1])
        yield tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.withheld = {"states.csv": STATES}, [], 0
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        point_at(monkeypatch, server.server_port)
        yield server
        server.shutdown()


def goa(**options):
    return datasets.indian_state("goa", **options).to_frame()["active"].tolist()


def test_the_real_files_download_once(server, shared):
    files = [*(shared / "data/jhu").glob("*.csv"), shared / "data/layouts/states.csv"]
    server.files = {file.name: file.read_bytes() for file in files}
    india = datasets.jhu("India")
    assert india.to_frame().loc["2020-05-31"].tolist() == [190_609, 91_852, 5_408, 93_349]
    assert "Johns Hopkins" in india.source
    assert datasets.jhu("Italy").place == "Italy"
    assert datasets.indian_state("Odisha").to_frame().loc["2021-03-01", "active"] == 661
    assert sorted(server.asked) == sorted(server.files)


def test_the_cache_serves_when_downloading_is_off(server):
    with pytest.raises(DataUnavailable, match="downloading is turned off"):
        goa(download=False)
    assert server.asked == []
    assert goa() == goa(download=False) == [8, 10]
    assert server.asked == ["states.csv"]


def test_with_no_network_the_error_says_which_file_to_put_where(cache):
    with pytest.raises(DataUnavailable, match="no network") as error:
        datasets.jhu("India")
    assert "time_series_covid19_recovered_global.csv" in str(error.value)
    assert str(cache) in str(error.value)
    cache.mkdir()
    (cache / "states.csv").write_bytes(STATES)
    assert goa() == [8, 10]


def test_a_silent_server_is_given_up_on(monkeypatch):
    monkeypatch.setattr(downloads, "SILENCE_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        point_at(monkeypatch, silent.getsockname()[1])
        with pytest.raises(DataUnavailable, match="does not answer"):
            goa()


@pytest.mark.parametrize(
    ("body", "withheld", "message"),
    [
        (None, 0, "answered 404"),
        (b"", 0, "not that table"),
        (b"<html>Log in to the campus wifi</html>", 0, "not that table"),
        (STATES[:-6], 0, "not that table"),
        (STATES, 100, "connection broke"),
    ],
)
def test_a_broken_download_leaves_nothing_in_the_cache(server, cache, body, withheld, message):
    server.files, server.withheld = {"states.csv": body}, withheld
    with pytest.raises(DataUnavailable, match=message):
        goa()
    assert list(cache.glob("**/*")) == []
    server.files, server.withheld = {"states.csv": STATES}, 0
    assert goa() == [8, 10]


def test_a_damaged_copy_in_the_cache_is_fetched_again(server, cache):
    cache.mkdir()
    (cache / "states.csv").write_bytes(STATES[:50])
    assert goa() == [8, 10]
    assert (cache / "states.csv").read_bytes() == STATES


def test_a_folder_takes_the_place_of_the_download(server, tmp_path, monkeypatch):
    folder = tmp_path / "course"
    (folder / "india").mkdir(parents=True)
    with pytest.raises(DataUnavailable, match=r"states\.csv is not in"):
        goa(folder=folder)
    (folder / "india/states.csv").write_bytes(STATES.replace(b"14", b"15"))
    assert goa(folder=folder) == [8, 11]
    monkeypatch.setenv("SIRTEACH_DATA", str(folder))
    assert goa() == [8, 11]
    assert server.asked == []
