"""Postcodes and towns in place of coordinates. The entries are made up, in the layout of GeoNames' postal files."""

import io
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from pyproj import Geod
from typer.testing import CliRunner

import robustloc as rl
from robustloc.cli import app
from robustloc.files.gazetteer import download

ENTRIES = [
    ("US", "01002", "Amherst", "Massachusetts", "MA", 42.4, -72.5),
    ("US", "00501", "Holtsville", "New York", "NY", 40.8, -73.0),
    ("US", "01103", "Springfield", "Massachusetts", "MA", 42.1, -72.6),
    ("US", "62701", "Springfield", "Illinois", "IL", 39.8, -89.6),
    ("US", "62702", "Springfield", "Illinois", "IL", 39.9, -89.6),
    ("US", "63101", "Saint Louis", "Missouri", "MO", 38.6, -90.2),
    ("US", "10115", "New York", "New York", "NY", 40.8, -74.0),
    ("DE", "10115", "Berlin", "Berlin", "BE", 52.5, 13.4),
    ("DE", "50667", "Köln", "Nordrhein-Westfalen", "NW", 50.9, 7.0),
    ("DE", "01945", "Tettau", "Brandenburg", "BB", 51.0, 13.7),
    ("DE", "01945", "Kroppen", "Brandenburg", "BB", 51.6, 13.7),
    ("DE", "91413", "Neustadt", "Bayern", "BY", 49.6, 10.6),
    ("DE", "93333", "Neustadt", "Bayern", "BY", 48.8, 11.8),
    ("GB", "E1", "London", "England", "ENG", 51.52, -0.06),
    ("GB", "E14", "London", "England", "ENG", 51.5, -0.02),
    ("NL", "1012", "Amsterdam", "Noord-Holland", "07", 52.4, 4.9),
    ("CA", "K1A", "Ottawa", "Ontario", "ON", 45.4, -75.7),
    ("FJ", "7001", "Dateline", "", "", -16.8, 179.99),
    ("FJ", "7001", "Dateline", "", "", -16.8, -179.97),
]


def write_postal(entries, zipped=False):
    text = "".join("\t".join(map(str, (*entry[:5], "", "", "", "", *entry[5:], 4))) + "\n" for entry in entries)
    if not zipped:
        return text.encode()
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("readme.txt", "Readme for the postal code files\n")
        archive.writestr("XX.txt", text)
    return file.getvalue()


@pytest.fixture
def places(tmp_path):
    (path := tmp_path / "XX.zip").write_bytes(write_postal(ENTRIES, zipped=True))
    return path


@pytest.mark.parametrize(
    ("table", "lat"),
    [
        *((f"ZIP\n{code}", 42.4) for code in ("01002", "1002", "1002.0", "01002-1234", "010021234", "10021234")),
        *((f"Ship-to Zip,Qty\n{code},2", 42.4) for code in (" 01002 1234", "'01002", '"1,002"', "US-01002")),
        ("Zip,Demand\n,(kg)\n01002,3", 42.4),
        ("postal_code\n501", 40.8),
        ("Postcode\ne1 4ns", 51.52),
        ("Postcode\nE14NS", 51.52),
        ("Postcode\nE1 4", 51.52),
        ("Postcode\ne14", 51.5),
        ("Postcode\nE14 5AB", 51.5),
        ("Postcode\n1012 ab", 52.4),
        ("Code postal\nk1a 0b1", 45.4),
        ("PLZ\nD-10115", 52.5),
        ("PLZ;Land\n10115;Deutschland", 52.5),
        ("Zip,Country/Region\n10115,U.S.A.", 40.8),
        ("Billing Zip,Shipping Zip\n01002,63101", 38.6),
        ("Orders of May\n\nCustomer,Zip,Demand\nMill,63101,3", 38.6),
        ("City,State\nspringfield,massachusetts", 42.1),
        ("City,Region,State\nSPRINGFIELD,Central,il", 39.85),
        ('City\n"Springfield, IL"', 39.85),
        ("Town\nSt. Louis", 38.6),
        *((f"Ort\n{name}", 50.9) for name in ("Köln", "Koln", "KOELN", "Ko\u0308ln")),
        ("Name,Zip,City,Lat,Lon\nMill,,Amherst,,\nQuay,63101,Amherst,,", 42.4),
    ],
)
def test_places_are_found_as_people_write_them(table, lat, loaded, places):
    assert loaded(table, places=places).problem.points[0, 1] == pytest.approx(lat, abs=1e-6)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("Zip\n99999\n01002\n99999\n88888", "'99999' is not listed (line 2 and 1 more)\n  '88888' is not listed"),
        ("Zip,Demand\n01002,1\n63101,2\n99999,3", "'99999' is not listed"),
        ("Name,Zip\nMill,\nQuay,01002", "there is no postcode or town (line 2)"),
        ("Zip\n10115", "it is in DE, US"),
        ("Zip,Country\n50667,France", "is listed only for DE"),
        ("PLZ\nA-1945", "is listed only for DE"),
        ("Postcode\n1945 AB", "is not listed"),
        ("City\nSpringfield", "'Springfield' is ambiguous: it is in Illinois, Massachusetts"),
        ("City,State\nAmherst,IL", "is listed only in Massachusetts"),
        ("Ort,Bundesland\nNeustadt,BY", "lie far apart"),
        ("Home Zip,Work Zip\n01002,63101", "--column 'postcode=Home Zip'"),
        ("Name,Street\nMill,1 High St", "no column of postcodes or towns"),
    ],
)
def test_nothing_is_guessed(table, said, refusal, places):
    assert said in refusal(table, places=places)


def test_only_the_rows_in_use_must_be_found(loaded, places):
    table = "Zip,Item,Demand\n01002,Tea,1\n99999,Jam,6\n63101,Tea,3\nTotal,,10\n"
    assert loaded(table, places=places, where={"Item": "Tea"}).problem.weight.tolist() == [1, 3]
    found = loaded(table, places=places, skip_incomplete=True)
    assert found.problem.names == ("01002", "63101")
    assert "'99999' is not listed" in str(found.notes)
    assert "60% of the demand" in str(found.notes)


def test_a_table_of_addresses_is_told_of_the_options(refusal):
    for table, options in (("Name,CAP\nMill,20121", {}), ("Name,A\nMill,AB1", {"columns": {"postcode": "A"}})):
        assert "--geocode COUNTRY" in refusal(table, **options)


def test_a_code_with_several_entries_has_a_radius_that_covers_them(loaded, places):
    problem = loaded("PLZ\n01945\n7001", places=places).problem
    assert problem.points == pytest.approx(np.array([[13.7, 51.3], [-179.99, -16.8]]), abs=1e-4)
    assert problem.radius[0] == pytest.approx(Geod(ellps="WGS84").inv(13.7, 51, 13.7, 51.6)[2] / 2000, rel=5e-3)


def test_the_radius_of_a_lattice_gives_about_the_area_of_a_cell(loaded):
    entries = [("XX", f"1{i}{j}", "", "", "", i * 0.09, j * 0.09) for i in range(5) for j in range(5)]  # 10 km apart

    def read(table="Zip\n122", **options):
        return loaded(table, places=io.BytesIO(write_postal(entries)), **options)

    assert np.pi * read().problem.radius ** 2 == pytest.approx([100], rel=0.25)
    assert read(unit="mi").problem.radius == pytest.approx(read().problem.radius / 1.609344)
    assert "is not a point" in str(read().notes)
    assert read(radius=0).problem.radius == [0]
    assert read("Zip,Radius\n122,7").problem.radius == [7]


def test_an_outlying_code_is_no_second_town_unless_it_is_far(loaded, refusal):
    def write(outlier):
        lats = (28.5, 28.51, 28.52, 28.53, outlier)
        return io.BytesIO(write_postal([("US", f"3280{k}", "Lake", "", "", lat, -81) for k, lat in enumerate(lats)]))

    assert loaded("City\nLake", places=write(29)).problem.points[0] == pytest.approx([-81, 28.515])
    assert "ambiguous" in refusal("City\nLake", places=write(30))


def test_full_codes_stay_apart_in_a_list_that_has_them(loaded, places):
    table, own = "Postcode\nE1 4NS\ne14 5ab\nE1 6AN", "Postcode,Lat,Lon\nE1 4NS,51,1\nE14 5AB,52,1\nE1 6AN,53,1"
    assert loaded(table, places=io.StringIO(own)).problem.points[:, 1].tolist() == [51, 52, 53]
    assert loaded(table, places=places).problem.names == ("E1", "E14", "E1")


def test_a_table_of_ones_own(loaded, workbook):
    own = workbook(Codes=[["Zip", "Town", "Lat", "Lon", "Radius (mi)"], [1002, "Aby", 42.4, -72.5, 10], [7, "Bo"]])
    for table in ("Zip\n01002-1234", "City,State\naby,MA"):
        problem = loaded(table, places=io.BytesIO(own)).problem
        assert (problem.points.tolist(), problem.radius) == ([[-72.5, 42.4]], pytest.approx([16.09344]))
    districts = 'Postcode,Shape\nE1,"POLYGON((1000 0,1006 0,1006 8,1000 8,1000 0))"'
    problem = loaded("Postcode\nE1 4NS", places=io.StringIO(districts)).problem
    assert (problem.points.tolist(), problem.radius) == ([[1003, 4]], pytest.approx([5]))


def test_a_faulty_table_of_places_is_refused(refusal):
    for own, said in (
        ("Zip,A\n1,2", "Head them lat"),
        ("Lat,Lon\n1,2", "no column of post"),
        ("Zip,x,y,z\n1,2,3,4", "two"),
    ):
        assert said in refusal("Zip\n1", places=io.StringIO(own))


def test_other_formats_and_named_columns(loaded, workbook, places):
    book = workbook(Notes=[["Made up"]], Data=[["Where to", "Demand"], [1002, 1], [63101.0, 2]])
    frame = pl.DataFrame({"Zip": [1002.0, 63101.0]})
    for problem in (
        loaded(book, places=places, columns={"postcode": "Where to"}).problem,
        rl.read(frame, places=places),
        loaded("1002,1\n63101,2", places=places, columns={"postcode": "1", "weight": "2"}).problem,
    ):
        assert problem.points.tolist() == [[-72.5, 42.4], [-90.2, 38.6]]


def test_coordinates_win_unless_the_postcodes_are_asked_for(doubted, places):
    table = "Zip,Lat,Lon\n01002,50,8"
    problem, warned = doubted(table, places=places)
    assert problem.points.tolist() == [[8, 50]]
    assert "Nothing was looked up" in warned
    assert doubted(table, places=places, columns={"postcode": "Zip"})[0].points.tolist() == [[-72.5, 42.4]]


def test_the_spellings_of_a_code_are_one_customer_of_a_history(loaded, places):
    table = "Date,City,Zip,Qty\n2026-01,A,1002,1\n2026-01,A,63101,2\n2026-02,A,01002-1234,4\n2026-02,A,01002,8\n"
    problem = loaded(table, places=places, history="Date").problem
    assert problem.names == ("01002", "63101")
    assert problem.scenarios.tolist() == [[1, 2], [12, 0]]


def test_sites_are_looked_up_too(loaded, places, tmp_path):
    (sites := tmp_path / "sites.csv").write_text("Depot,City,State\nWest,Saint Louis,MO\nEast,Amherst,MA\n")
    found = loaded("Zip\n62701\n01103", places=places, candidates=sites, existing=sites, suppliers=sites)
    for read in (found.problem.region[0], found.existing, found.suppliers):
        assert read.points.tolist() == [[-90.2, 38.6], [-72.5, 42.4]]
    (model := tmp_path / "m.toml").write_text(
        'format = 1\nlat = [40]\nlon = [-73]\nplaces = "XX.zip"\ncandidates = "sites.csv"\n'
    )
    assert rl.nominal(rl.read(model)).x.tolist() == [-72.5, 42.4]


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A stand-in for GeoNames. It sends `body`, but for the last `withheld` bytes, and records the requests."""
    state = SimpleNamespace(body=write_postal(ENTRIES[:7], zipped=True), withheld=0, status=200, requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            self.send_response(state.status)
            self.send_header("Content-Length", str(len(state.body)))
            self.end_headers()
            self.wfile.write(state.body[: len(state.body) - state.withheld])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ROBUSTLOC_GEONAMES_URL", f"http://127.0.0.1:{listening.server_port}/zip/")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield state
        listening.shutdown()


def test_a_country_is_fetched_once_and_credited_in_the_report(server, loaded, tmp_path):
    assert loaded("Zip\n1002", geocode="usa").problem.points.tolist() == [[-72.5, 42.4]]
    (table := tmp_path / "t.csv").write_text("Zip\n1002\n")
    result = CliRunner().invoke(app, ["report", str(table), "--geocode", "US", "-o", str(page := tmp_path / "r.html")])
    assert result.exit_code == 0, result.output
    assert "CC BY 4.0" in page.read_text(encoding="utf-8")
    assert server.requests == ["/zip/US.zip"]
    (download.find_cache() / "US.zip").write_bytes(server.body[:100])
    assert loaded("Zip\n1002", geocode="US").problem.points.tolist() == [[-72.5, 42.4]]
    assert (download.find_cache() / "US.zip").read_bytes() == server.body


@pytest.mark.parametrize(
    ("fault", "said"),
    [({"withheld": 50}, "broke off"), ({"body": b"<html>"}, "not a postal file"), ({"status": 404}, "no postal file")],
)
def test_a_failed_download_leaves_nothing_behind(fault, said, server, refusal):
    vars(server).update(fault)
    assert said in (message := refusal("Zip\n1002", geocode="US"))
    assert "--places" in message
    assert not download.find_cache().exists()


@pytest.mark.parametrize("listens", [False, True])
def test_without_an_answer_the_error_says_where_the_file_is(listens, server, refusal, monkeypatch):
    monkeypatch.setattr(download, "SILENCE", 0.05)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        monkeypatch.setenv("ROBUSTLOC_GEONAMES_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert "geonames.org/export/zip/US.zip in another way and use --places" in refusal("Zip\n1", geocode="US")


def test_faulty_options_are_refused_before_any_request(server, refusal, places):
    assert "a country's code" in refusal("Zip\n1002", geocode="US,../Atlantis")
    assert "either" in refusal("Zip\n1002", geocode="US", places=places)
    assert not server.requests
