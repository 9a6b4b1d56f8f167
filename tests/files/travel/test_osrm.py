"""The server here is a stand-in on the loopback address."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

import robustloc as rl
from robustloc.files.travel import osrm
from robustloc.model.problem import matrix_of

G = np.random.default_rng(0)
CUSTOMERS, SITES = (G.uniform([5, 48], [12, 54], (count, 2)).round(5) for count in (23, 9))


def measure(origins, destinations):
    """Metres along meridians and parallels, and longer going north."""
    step = destinations - origins[:, None]
    return 9e4 * np.abs(step).sum(axis=2) + 2e4 * np.maximum(step[..., 1], 0)


class Table(BaseHTTPRequestHandler):
    """Its map ends at 60° north, and west of Greenwich is an island. First it plays the server's `mishaps`."""

    def do_GET(self):
        self.server.paths.append(self.path)
        with contextlib.suppress(OSError):
            if self.server.mishaps:
                return self.misbehave(self.server.mishaps.pop(0))
            url = urlsplit(self.path)
            query = {key: values[0] for key, values in parse_qs(url.query).items()}
            places = np.array([pair.split(",") for pair in url.path.rsplit("/", 1)[1].split(";")], float).clip(max=60)
            ends = {key: places[list(map(int, query[key].split(";")))] for key in ("sources", "destinations")}
            table = measure(*ends.values()) / {"distance": 1, "duration": 20}[query["annotations"]]
            if table.size > self.server.limit:
                return self.send(400, '{"code": "TooBig"}')
            linked = (ends["sources"][:, :1] < 0) == (ends["destinations"][:, 0] < 0)
            reply = {key: [{"location": place} for place in found.tolist()] for key, found in ends.items()}
            reply |= {"code": "Ok", f"{query['annotations']}s": np.where(linked, table, None).tolist()}
            self.send(200, json.dumps(reply))

    def misbehave(self, mishap):
        if mishap == "hang":
            self.server.over.wait()
        elif mishap == "trickle":
            self.send(200, "", length=10_000)
            while not self.server.over.wait(0.02):
                self.wfile.write(b" ")
        elif mishap == "cut":
            self.send(200, '{"code": "O', length=100)
        elif mishap != "drop":
            self.send(*mishap)

    def send(self, status, body, length=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, write):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(osrm, "PATIENCE", osrm.Patience(pauses=(0,) * 4))
    write("c.csv", [["name", "lon", "lat"], *([f"C{k}", *place] for k, place in enumerate(CUSTOMERS))])
    with ThreadingHTTPServer(("127.0.0.1", 0), Table) as running:
        running.paths, running.mishaps, running.limit, running.over = [], [], 10_000, threading.Event()
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.over.set()
        running.shutdown()


@pytest.mark.parametrize("limit", [10_000, 50, 7])
def test_pages_shrink_to_what_the_server_allows(limit, server, read):
    server.limit, remarks = limit, []
    problem = read("c.csv", remarks.append, osrm=server.url, candidates=rl.Sites(SITES)).problem
    assert pytest.approx(measure(SITES, CUSTOMERS) / 1000) == problem.distances.T
    assert len(remarks) == len(server.paths) <= 1 + 4 * (207 // limit) and "C0" not in str(server.paths)


def test_times_are_minutes_and_can_be_saved(server):
    options = {"candidates": rl.Sites(SITES), "radius": 3}
    problem = rl.read(
        "c.csv", osrm=f"{server.url}/table/v1/van/?key=k", travel="time", save_distances="t.csv", **options
    )
    assert pytest.approx(measure(SITES, CUSTOMERS) / 20 / 60) == problem.distances.T
    assert server.paths[0].startswith("/table/v1/van/") and server.paths[0].endswith("&key=k")
    again = rl.read("c.csv", distances="t.csv", **options)
    assert np.array_equal(again.distances, problem.distances) and matrix_of(again).unit == "min"
    assert np.array_equal(again.radius, problem.radius) and problem.radius[0] != 3


def test_null_is_no_route_and_a_far_move_is_named(server, write, read):
    loaded = read(write("i.csv", "name,lon,lat\nIsle,-3,55\nTown,5,55\nPole,5,66\n"), osrm=server.url)
    assert np.isinf(loaded.problem.distances).tolist() == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    assert "road: 'Pole' (668.8 km)." in loaded.warnings[-1]


def test_a_busy_server_is_asked_again(server):
    server.mishaps = [(503, "busy"), "drop", "cut", (429, "")]
    assert pytest.approx(measure(CUSTOMERS, CUSTOMERS) / 1000) == rl.read("c.csv", osrm=server.url).distances.T


@pytest.mark.parametrize(
    ("mishap", "requests", "message"),
    [
        ((503, "busy"), 5, r"busy or failing \(HTTP 503\), after 5 attempts"),
        ("cut", 5, "breaks off the connection"),
        ((302, ""), 1, "points to another address"),
        ((200, "<html>"), 1, "not answer like an OSRM server"),
        ((400, '{"code": "NoSegment", "message": "No road"}'), 1, "'NoSegment': 'No road'"),
        ((200, '{"code": "Ok", "durations": []}'), 1, "has no distances"),
        ((200, '{"code": "Ok", "distances": [[1]], "sources": [], "destinations": []}'), 1, "not the table"),
        ((400, '{"code": "TooBig"}'), 7, "refuses even one route"),
    ],
)
def test_a_failing_server(mishap, requests, message, server):
    server.mishaps = [mishap] * 20
    with pytest.raises(rl.InputError, match=message):
        rl.read("c.csv", osrm=server.url)
    assert len(server.paths) == requests


@pytest.mark.parametrize("mishap", ["hang", "trickle"])
def test_a_hanging_server(mishap, server, monkeypatch):
    monkeypatch.setattr(osrm, "PATIENCE", osrm.Patience(timeout=0.2))
    server.mishaps = [mishap] * 3
    with pytest.raises(rl.InputError, match="did not answer within 0.2 seconds"):
        rl.read("c.csv", osrm=server.url)


def test_only_web_addresses_are_taken(server, folder):
    address = server.url.removeprefix("http://")
    for url in (folder.as_uri(), address, f"ftp://{address}", f"http://me:word@{address}", f"{server.url}/a b", ""):
        with pytest.raises(rl.InputError, match="http or https address"):
            rl.read("c.csv", osrm=url)
    assert not server.paths
