"""Places that are not in two headed columns, and coordinates that are not what they seem."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import shapely

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [[5.25, 52.125], [4.875, 52.375], [5.75, 51.875]]


def table(header, cell, places=PLACES):
    cells = (cell(lon, lat).replace('"', '""') for lon, lat in places)
    return f"name,{header},demand\n" + "".join(f'N{k},"{text}",{k + 1}\n' for k, text in enumerate(cells))


def minutes(degrees, side):
    return f"{int(degrees)}°{int(degrees % 1 * 60)}'{degrees * 3600 % 60:g}\"{side}"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("the_geom", "POINT ({} {})".format),
        ("where", "point z({} {} 12)".format),
        ("WKT", "SRID=4326;MULTIPOINT(({} {}))".format),
        ("geom", lambda *place: shapely.to_wkb(shapely.set_srid(shapely.Point(place), 4326), True, include_srid=True)),
        ("st_asgeojson", lambda *place: json.dumps({"type": "Point", "coordinates": place})),
        ('"lon,lat"', "{},{}".format),
        ("LatLng", "({1} {0})".format),
        ("Latitude/Longitude", lambda lon, lat: f"{lat}; {lon}".replace(".", ",")),
        ("where", "{}E {}N".format),
        ("where", "N{1}, E{0}".format),
        ("GPS", lambda lon, lat: f"{minutes(lat, 'N')} {minutes(lon, 'E')}"),
        ("Coordinates", "{1}, {0}".format),
        ("Coordinates", "[{}, {}]".format),
        ("Location", "1 High St\nTown\n({1}, {0})".format),
    ],
)
def test_a_whole_place_in_one_cell(header, cell, loaded):
    problem = loaded(f"Made up\n{table(header, cell)}\nTotal,,6\n").problem
    assert problem.points == pytest.approx(np.array(PLACES), abs=1e-12)
    assert (problem.unit, problem.names) == ("km", ("N0", "N1", "N2"))


def test_the_order_of_a_pair_is_settled_or_asked_for(loaded, refusal):
    for cell in ("{}, {}".format, "{1}, {0}".format):
        assert loaded(table("at", cell, [[-122.4, 37.8]])).problem.points.tolist() == [[-122.4, 37.8]]
    inland = table("Coordinates", "{}, {}".format, [[30.5, 25.5], [31.5, 24.5]])  # in Egypt or Libya either way
    assert "--column lat_lon=Coordinates" in refusal(inland)
    assert loaded(inland, columns={"lat_lon": "Coordinates"}).problem.points[0].tolist() == [25.5, 30.5]
    assert loaded(inland, columns={"lon,lat": "Coordinates"}).problem.points[0].tolist() == [30.5, 25.5]
    assert not loaded(inland, columns={"x_y": "Coordinates"}).problem.geographic
    assert "lat_lon=" in refusal(inland, columns={"lat": "Coordinates", "lon": "Coordinates"})
    assert not loaded(table("Position", "({}, {})".format, [[4300, 8100]])).problem.geographic


@pytest.mark.parametrize("good", ["POINT (5.25 52.125)", "52.125N 5.25E"])
@pytest.mark.parametrize("cell", ["", "52.1", "POINT (1", "none"])
def test_a_cell_that_is_no_place(good, cell, refusal):
    assert "line 4" in refusal(f"name;location\nA;{good}\nB;{good}\nC;{cell}\n")


def test_columns_of_coordinates_come_before_a_geometry(loaded, refusal):
    text = f'x,y,outline\n1,2,"POLYGON (({"0 0," * 40_000}0 0))"\n3,4,\n'
    assert loaded(text).problem.points.tolist() == [[1, 2], [3, 4]]
    assert "--column geometry=from" in refusal("from;to\nPOINT (1 2);POINT (3 4)\n")


def test_small_numbers_in_a_geometry_may_be_planar(doubted, loaded):
    text = "wkt\nPOINT (3 4)\nPOINT (0 0)\n"
    assert "--column x=longitude --column y=latitude" in doubted(text)[1]
    assert not doubted(text, columns={"x": "longitude", "y": "latitude"})[0].geographic


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3\n4.5,5,6\n",
        "1;2;3\n4,5;5;6\n",
        "  1  2 3\n4.5e0 5 6 \n",
        "2\n1\t2\t3\n4.5\t5\t6\n",
        "a,b,c\n1,2,3\n4.5,5,6\n",
    ],
)
def test_columns_by_number(text, loaded, refusal):
    problem = loaded(text, columns={"x": "1", "y": 2, "weight": "3"}).problem
    assert (problem.points.tolist(), problem.weight.tolist()) == ([[1, 2], [4.5, 5]], [3, 6])
    assert ("x=HEADER" if text[0] == "a" else "--column x=1 --column y=2 --column weight=3") in refusal(text)


def test_without_a_header_no_row_is_lost(loaded, refusal, workbook):
    columns = {"name": "1", "lat": "2", "lon": "3"}
    assert loaded("East,2,3\nX,4,5\n", columns=columns).problem.names == ("East", "X")
    assert "line 1, column number 2" in refusal("A,,3\nB,4,5\n", columns=columns)
    assert loaded(workbook(S=[[None, 7, 8]]), columns={"x": "3"}).problem.points.tolist() == [[8]]


RECORDS = [{"name": f"N{k}", "lat": lat, "lon": lon, "demand": k + 1} for k, (lon, lat) in enumerate(PLACES)]
FRAME = pd.DataFrame(RECORDS)


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=orient) for orient in ("records", "columns", "split")),
        FRAME.set_index("name").to_json(orient="index"),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(FRAME.to_dict("list")),
        json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
        json.dumps({"links": [{"a": 1}, {"a": 2}], "data": {"stations": RECORDS}}),
        json.dumps(
            [
                {"shop": {"name": r["name"]}, "at": {"lat": r["lat"], "lng": r["lon"]}, "qty": r["demand"]}
                for r in RECORDS
            ]
        ),
        json.dumps([{"name": r["name"], "lnglat": [r["lon"], r["lat"]], "qty": r["demand"]} for r in RECORDS]),
    ],
    ids=range(10),
)
def test_json_tables(text, loaded):
    problem = loaded(text).problem
    assert (problem.points.tolist(), problem.weight.tolist(), problem.names) == (PLACES, [1, 2, 3], ("N0", "N1", "N2"))


def test_tsplib(loaded, refusal):
    text = "NAME : made\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION\n 1 38.30 -2.045e1\n 2 1 2\n{}EOF\n"
    problem = loaded(text.format("EUC_2D", "DEMAND_SECTION\n2 7\n1 0\nDEPOT_SECTION\n1\n-1\n")).problem
    assert (problem.points.tolist(), problem.weight.tolist()) == ([[38.3, -20.45], [1, 2]], [0, 7])
    assert loaded(text.format("GEO", "")).problem.points[0] == pytest.approx([-20.75, 38.5])
    assert "DIMENSION is 2" in refusal(text.format("EUC_2D", "3 0 0\n"))
    assert "line 7" in refusal(text.format("EUC_2D", "3 0\n"))
    assert "no coordinates" in refusal("NAME: made\nEDGE_WEIGHT_SECTION\n0 1\nEOF\n")


def columns(header, places):
    return f"{header}\n" + "".join(",".join(map(str, place)) + "\n" for place in places)


WIDE = [[-73.9986, 40.7021], [-157.8986, 21.3021], [-118.1986, 34.1021], [-149.8986, 61.2021], [-66.0986, 18.4021]]
NEAR = [[5.2143 + k / 7, 52.1134 - k % 3 / 5] for k in range(7)]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (columns("X,Y", WIDE), "--column lon=X --column lat=Y"),
        (columns("X,Y,Z", [[*place, 300] for place in NEAR]), "--column lon=X --column lat=Y"),
        (columns("x,y", [place[::-1] for place in WIDE]), "--column lon=y --column lat=x"),
        (columns("x,y", np.round(NEAR, 2)[:, ::-1]), "--column lon=y --column lat=x"),
        (columns("lon,lat", np.radians(WIDE)), "radians"),
        (columns("lon,lat", [*NEAR, [52.1, 5.2]]), r"line 9 is [\d,]+ km or more from all the rest"),
        (columns("lon,lat", [[-5.3, 52.1], *NEAR, [151.1, -33.4]]), "lines 2, 10 is"),
        (columns("lon,lat", WIDE), "^$"),
        (columns("lon,lat", [*NEAR, [6.9, 53.2]]), "^$"),
        (columns("x,y", np.random.default_rng(0).uniform(0, 80, (50, 2))), "^$"),
        (columns("x,y", np.random.default_rng(0).normal(size=(50, 2))), "^$"),
        (columns("x,y", [[30, 40], [31, 42]]), "^$"),
    ],
    ids=range(12),
)
def test_doubtful_coordinates(text, doubt, doubted):
    assert re.search(doubt, doubted(text)[1])


def test_radians_that_are_headed_so(loaded):
    assert loaded(columns("lon_rad,Latitude (radians)", np.radians(WIDE))).problem.points == pytest.approx(
        np.array(WIDE)
    )


@pytest.mark.parametrize(
    "text",
    [
        "name,Postal code,weight\nA,9900,1\n",
        "Month,East,West,North,South\nJan,1,2,3,4\n",
        "Month,East,Sales\nJan,1,2\n",
        "Customer,Address,Active\nA,1 High St,X\nB,2 High St,\n",
    ],
)
def test_a_table_without_places_needs_geocoding(text, refusal):
    assert "geocod" in refusal(text)


def test_east_and_north_together_are_coordinates(loaded):
    assert loaded("East,North\n1,2\n").problem.points.tolist() == [[1, 2]]
    assert loaded("lat,lon,weight,East,North,West\n1,2,3,4,5,6\n").problem.points.tolist() == [[2, 1]]


@pytest.mark.parametrize("form", ['{{"lng": {}, "lat": {}}}', "Longitude: {} Latitude: {}"])
def test_a_cell_that_names_its_coordinates(form, loaded):
    assert loaded(table("Location", form.format)).problem.points.tolist() == PLACES


def test_a_text_of_geometries(loaded):
    assert loaded("".join(f"POINT ({lon} {lat})\n" for lon, lat in PLACES)).problem.points.tolist() == PLACES
    square = "POLYGON ((500 500, 502 500,\n  502 502, 500 502, 500 500))\n"
    assert loaded(square).problem.points.tolist() == [[501, 501]]


def test_a_first_line_that_counts_the_points(loaded):
    problem = loaded("2 1\n 10  20\t3\n 30  40\t5\n", columns={"x": 1, "y": 2, "weight": 3}).problem
    assert problem.points.tolist() == [[10, 20], [30, 40]]


@pytest.mark.parametrize("filler", ["note\n", "\n"])
def test_a_late_header_under_narrow_lines(filler, refusal):
    assert "on line 251" in refusal(filler * 250 + "name;lat;lon\nA;52;5\n")
