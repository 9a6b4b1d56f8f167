"""Files that break their standards, or that could be read in a wrong way without any sign. All are made up."""

import ast
import datetime
import graphlib
import io
import json
import sqlite3
import threading
import warnings

import geopandas as gpd
import openpyxl
import pytest
import shapely

import robustloc as rl
from robustloc.files.formats import gdal
from tests.files import books
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error")

SHOPS = gpd.GeoDataFrame(
    {"name": ["Süd", "Mill", "Quay"], "demand": [120, 7, 9]},
    geometry=shapely.points([[5.21, 52.11], [4.93, 52.43], [5.5, 52.0]]),
    crs=4326,
)
ONE = "lat,lon\n{},{}\n"


def kml(*geometries, data="", schema=""):
    marks = "".join(f"<Placemark>{data}{geometry}</Placemark>" for geometry in geometries)
    return f"<kml><Document>{schema}{marks}</Document></kml>"


def ring(west, south, east, north):
    """It is left open."""
    corners = f"{west},{south} {east}, {south}\n{east},{north},0 {west},{north}"
    return f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"


def allows(loaded, area, lon, lat):
    problem = loaded(ONE.format(lat, lon), inside=io.StringIO(area) if isinstance(area, str) else area).problem
    return rl.nominal(problem).value < 1e-3


def test_open_rings_and_several_rings_in_one_boundary(loaded):
    outer, inner = ring(3, 50, 9, 55) + ring(10, 50, 11, 51), ring(4, 51, 5, 52) + ring(7, 53, 8, 54)
    area = kml(
        f"<Polygon><outerBoundaryIs>{outer}</outerBoundaryIs><innerBoundaryIs>{inner}</innerBoundaryIs></Polygon>"
    )
    places = [(6, 52), (10.5, 50.5), (4.5, 51.5), (7.5, 53.5)]
    assert [allows(loaded, area, *place) for place in places] == [True, True, False, False]
    assert allows(loaded, "POLYGON ((3 50, 9 50, 9 55, 3 55))", 6, 52)


def test_the_polygons_of_an_arcgis_service(loaded):
    rings = [list(shapely.box(*box).exterior.coords) for box in ((4, 51, 5, 52), (3, 50, 9, 55), (10, 50, 11, 51))]
    area = json.dumps({"spatialReference": {"wkid": 4326}, "features": [{"geometry": {"rings": rings}}]})
    assert [allows(loaded, area, *place) for place in [(6, 52), (10.5, 50.5), (4.5, 51.5)]] == [True, True, False]


@pytest.mark.parametrize("sign", [{"properties": {"exceededTransferLimit": True}}, {"numberMatched": 4}])
def test_an_answer_that_is_cut_short(sign, doubted):
    assert "only part of its data" in doubted(json.dumps(SHOPS.__geo_interface__ | sign))[1]


@pytest.mark.parametrize("text", ["5,23,52,11", "5,23,52,11,0", "-5,23, 52,11, 0,0", "5,23 52,11"])
def test_decimal_commas_in_kml(text, refusal):
    assert "decimal commas" in refusal(kml(f"<Point><coordinates>{text}</coordinates></Point>"))


def test_decimal_commas_in_gpx(loaded):
    problem = loaded(
        '<gpx><wpt lat="52,11" lon="-5,23"><extensions><demand>2,5</demand></extensions></wpt></gpx>'
    ).problem
    assert (problem.points.tolist(), problem.weight.tolist()) == ([[-5.23, 52.11]], [2.5])


@pytest.mark.parametrize("schema", ["", '<Schema><SimpleField name="demand" type="int"/></Schema>'])
@pytest.mark.parametrize(("text", "weight"), [("1,200.5", 1200.5), ("2.5", 2.5), ("1 200", 1200)])
def test_numbers_in_kml(schema, text, weight, loaded):
    data = f'<ExtendedData><SchemaData><SimpleData name="demand">{text}</SimpleData></SchemaData></ExtendedData>'
    point = "<Point><coordinates>5,52</coordinates></Point>"
    assert loaded(kml(point, data=data, schema=schema)).problem.weight.tolist() == [weight]


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(("text", "weight"), [("1,500.5", 1500.5), ("2.5", 2.5), ("12 kg", None)])
def test_text_in_a_numeric_field(suffix, text, weight, tmp_path):
    SHOPS.to_file(path := tmp_path / f"t.{suffix}", SPATIAL_INDEX="NO")
    if suffix == "shp":
        dbf = path.with_suffix(".dbf")
        dbf.write_bytes(dbf.read_bytes().replace(b"120".rjust(8), text.encode().rjust(8)))
    else:
        database = sqlite3.connect(path)
        database.executescript(f"UPDATE t SET demand = '{text}' WHERE demand = 120")
        database.close()
    if weight:
        assert rl.read(path).weight.tolist() == [weight, 7, 9]
    else:
        with pytest.raises(rl.InputError, match="feature 1.*'12 kg'"):
            rl.read(path)


def test_a_dbf_file_that_does_not_match_its_shapes(tmp_path):
    SHOPS.to_file(tmp_path / "three.shp")
    SHOPS[:2].to_file(tmp_path / "two.shp")
    three, two = ((tmp_path / f"{stem}.dbf").read_bytes() for stem in ("three", "two"))
    for short in (two, three[:-20]):
        (tmp_path / "three.dbf").write_bytes(short)
        with pytest.raises(rl.InputError, match="3 shapes, but its .dbf file has 2 records"):
            rl.read(tmp_path / "three.shp")
    (tmp_path / "two.dbf").write_bytes(three)
    with pytest.warns(rl.InputWarning, match="may not belong together"):
        rl.read(tmp_path / "two.shp")


@pytest.mark.parametrize(("encoding", "noted"), [("utf-8", False), ("latin1", True)])
def test_a_dbf_file_that_names_no_encoding(encoding, noted, tmp_path, caplog):
    SHOPS.to_file(path := tmp_path / "t.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink()
    with caplog.at_level("INFO", "robustloc"):
        assert rl.read(path).names[0] == "Süd"
    assert ("--encoding" in caplog.text) == noted


@pytest.mark.parametrize("west", [179, -181])
def test_an_area_past_the_date_line_in_another_datum(west, loaded):
    area = gpd.GeoDataFrame(geometry=[shapely.box(west, -18, west + 2, -16)], crs=4720)
    assert [allows(loaded, area, lon, -17) for lon in (179.5, -179.5, 170)] == [True, True, False]


def test_warnings_are_collected_from_one_thread_only():
    with pytest.warns(RuntimeWarning, match="other") as caught, gdal._DriverWarnings() as driver:
        warnings.warn("own", RuntimeWarning, stacklevel=1)
        (thread := threading.Thread(target=warnings.warn, args=("other", RuntimeWarning))).start()
        thread.join()
    assert (driver.messages, len(caught)) == (["own"], 1)


@pytest.mark.parametrize(("own", "other"), [("Store ID", "Store ID"), ("StoreNo", "store_id"), ("ID", "Store")])
def test_a_join_prefers_the_key_about_the_same_thing(own, other, loaded, doubted):
    stores, orders = [[own, "x"], [1, 0], [2, 4]], [["Customer ID", other, "Qty"], [1, 2, 5], [2, 1, 7]]
    assert loaded(books.xlsx(Stores=stores, Orders=orders)).problem.weight.tolist() == [7, 5]
    orders[0][1] = "Client ID"
    assert "same header on both sheets" in doubted(books.xlsx(Stores=stores, Orders=orders))[1]


def test_days_that_count_from_1904(loaded):
    book, file, epoch = openpyxl.Workbook(), io.BytesIO(), datetime.datetime(1904, 1, 1)
    book.epoch, first, last = epoch, datetime.datetime(2025, 1, 1), datetime.datetime(2025, 2, 28)
    for row in (["Date", "x", "Qty"], [(first - epoch).days + 0.5, 0, 1], [last, 0, 3]):
        book.active.append(row)
    book.save(file)
    assert "from 2025-01 to 2025-02" in " ".join(loaded(file.getvalue(), history="Date").notes)


def test_addresses_without_their_pair(loaded, refusal):
    text = 'Location,Qty\n"2 Mill Rd",1\n"4 Quay St (52.11, 5.23)",2\n"7 Dock Rd, Town 50010",3\n'
    assert "line 2 has no coordinates" in refusal(text) and "--skip-incomplete" in refusal(text)
    assert loaded(text, skip_incomplete=True).problem.points.tolist() == [[5.23, 52.11]]


def test_an_address_among_geometries(loaded):
    text = "Place,Qty\nPOINT (5.23 52.11),1\n2 Mill Rd,2\nPOINT (5.31 52.22),3\n"
    assert loaded(text, skip_incomplete=True).problem.weight.tolist() == [1, 3]


def test_one_coordinate_chooses_its_partner(loaded, doubted):
    text = "Lat,Lon,dropoff_lat,dropoff_lng\n50,6,52,5\n"
    assert loaded(text, columns={"lon": "dropoff_lng"}).problem.points.tolist() == [[5, 52]]
    assert "seems to belong with" in doubted(text, columns={"lon": "dropoff_lng", "lat": "Lat"})[1]


@pytest.mark.parametrize(("header", "doubtful"), [("has_orders", True), ("Sales tax", True), ("Order line qty", False)])
def test_an_amount_that_is_guessed(header, doubtful, doubted):
    said = doubted(f"x,Month,{header}\n0,Jan,4\n0,Feb,6\n", history="Month")[1]
    assert (header in said) == doubtful


def test_branches_of_a_chain_are_no_history(loaded):
    rows = "".join(f"Corner Shop,52.1{k},5.2,{2015 + k}\n" for k in range(4))
    assert not loaded(f"name,lat,lon,year\n{rows}").warnings


def test_the_readers_import_each_other_in_no_circle():
    paths = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in (ROOT / "robustloc/files").rglob("*.py")}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                choices = (f"{node.module}.{alias.name}", f"{node.module}.{alias.name}.__init__", node.module)
                graph[name] |= {next((c for c in choices if c in paths), f"{node.module}.__init__")}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(paths)
