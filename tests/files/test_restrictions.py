"""Areas and candidate sites from files. The four customers' free optimum is inside the square."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import robustloc as rl
from robustloc.cli import app
from robustloc.files import load

pytestmark = pytest.mark.filterwarnings("error::robustloc.InputWarning")

SQUARE = shapely.box(9.2, 48.2, 10.8, 49.8)
LAKE = gpd.GeoDataFrame({"name": ["Lake"]}, geometry=[SQUARE], crs=4326)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("lat,lon,weight\n48,9,1\n48,11,1\n50,9,1\n50,11,1.5\n")
    (tmp_path / "flat.csv").write_text("x (km),y (km)\n500,5400\n600,5500\n")
    (tmp_path / "c.csv").write_text("name,lat,lon,Demand,Volume\nShore,49.2,10.2,,\nHill,49.9,10.9,,\nFar,40,3,,\n")
    (tmp_path / "lake.geojson").write_text(json.dumps(SQUARE.__geo_interface__))
    return tmp_path


@pytest.mark.parametrize("name", ["a.geojson", "a.shp", "a.gpkg", "a.kml", "a.csv", "frame", "series", "shape"])
def test_polygons_from_every_source(name, folder):
    projected = LAKE.segmentize(0.01).to_frame("geometry").to_crs(25832)
    source = {"frame": projected, "series": projected.geometry, "shape": SQUARE}.get(name, name)
    if name == "a.csv":
        (folder / name).write_text(f'name,lat,lon,outline\nLake,49,10,"{SQUARE.wkt}"\n')
    elif "." in name:
        projected.to_file(name, driver="KML" if name == "a.kml" else None)
    (inside,), (outside,) = rl.read("t.csv", inside=source).region, rl.read("t.csv", outside=["lake.geojson"]).region
    assert shapely.hausdorff_distance(inside.polygons, SQUARE) < 1e-5
    assert outside.part.polygons.equals(SQUARE)


def test_the_command_keeps_to_its_files():
    def site(*options):
        return json.loads(CliRunner().invoke(app, ["solve", "t.csv", "--json", *options]).stdout)["x"]

    assert SQUARE.contains(shapely.Point(site()))
    assert SQUARE.boundary.distance(shapely.Point(site("--outside", "lake.geojson"))) < 1e-6
    assert site("--candidates", "c.csv", "--inside", "lake.geojson") == pytest.approx([10.2, 49.2])
    assert site("--candidates", "c.csv", "--outside", "lake.geojson") == pytest.approx([10.9, 49.9])


@pytest.mark.parametrize(("option", "name"), [("--inside", "lake.geojson"), ("--candidates", "c.csv")])
def test_no_such_file_is_overwritten(option, name, folder):
    before = (folder / name).read_bytes()
    assert CliRunner().invoke(app, ["solve", "t.csv", option, name, "-o", name]).exit_code == 2
    assert (folder / name).read_bytes() == before


def test_on_land(folder):
    (folder / "sea.csv").write_text("lat,lon\n41.89,12.48\n39.22,9.12\n38.12,13.36\n")
    [land] = rl.read("sea.csv", on_land=True).region
    assert land.polygons.contains(shapely.Point(12.48, 41.89)) and not land.polygons.contains(shapely.Point(12, 40))


def test_a_model_file_names_them_relative_to_itself(folder):
    (folder / "m").mkdir()
    keys = "table = '../t.csv'\nnorm = 'l1.5'\noutside = ['../lake.geojson']\ncandidates = '../c.csv'\non_land = false"
    (folder / "m" / "m.toml").write_text(f"format = 1\n{keys}\n")
    result = load("m/m.toml")
    assert (result.problem.norm, result.problem.region[1].names) == ("l1.5", ("Shore", "Hill", "Far"))
    assert [path.name for path in result.inputs] == ["m.toml", "t.csv", "lake.geojson", "c.csv"]
    assert len(rl.read("m/m.toml", outside=[]).region) == 1


def test_a_layer_is_chosen_after_the_files_name():
    LAKE.to_file("a.gpkg", layer="lake")
    LAKE.set_geometry([SQUARE.centroid], crs=4326).to_file("a.gpkg", layer="plots")
    area, sites = rl.read("t.csv", inside="a.gpkg", candidates="a.gpkg").region
    assert area.polygons.equals(SQUARE) and sites.points == pytest.approx(np.array([[10, 49]]))
    LAKE.set_geometry([SQUARE.buffer(1)], crs=4326).to_file("a.gpkg", layer="county")
    with pytest.raises(rl.InputError, match="FILE#lake"):
        rl.read("t.csv", inside="a.gpkg")
    assert rl.read("t.csv", inside="a.gpkg#lake").region[0].polygons.equals(SQUARE)


@pytest.mark.parametrize(
    ("customers", "options", "cause"),
    [
        ("flat.csv", {"inside": LAKE}, "inside: data frame: it is in latitude and longitude"),
        ("flat.csv", {"inside": "lake.geojson"}, "it is in latitude and longitude"),
        ("flat.csv", {"inside": LAKE.to_crs(25832)}, "a plane of their own"),
        ("flat.csv", {"candidates": "c.csv"}, "c.csv: its places are latitude and longitude"),
        ("flat.csv", {"on_land": True}, "--on-land"),
        ("t.csv", {"outside": shapely.box(500, 5400, 600, 5500)}, "on a plane"),
        ("t.csv", {"candidates": "flat.csv"}, "x and y on a plane"),
        ("t.csv", {"inside": "c.csv"}, "no polygons"),
        ("t.csv", {"outside": "gone.shp"}, "gone.shp: there is no such file"),
    ],
)
def test_files_that_do_not_fit(customers, options, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.read(customers, **options)


def test_planar_customers(folder):
    (folder / "small.csv").write_text("x,y\n9,48\n11,50\n")
    assert rl.read("small.csv", inside="lake.geojson").region[0].polygons.equals(SQUARE)
    (folder / "utm.csv").write_text("x,y\n500000,5400000\n600000,5500000\n")
    with pytest.warns(rl.InputWarning, match="taken to be in 'ETRS89 / UTM zone 32N'"):
        assert rl.read("utm.csv", inside=LAKE.to_crs(25832)).region[0].polygons.equals(LAKE.to_crs(25832).geometry[0])


def test_sites_follow_the_customers_settings_only_where_they_must(folder):
    (folder / "own.csv").write_text("Up,Across\n48,9\n")
    (folder / "metres.csv").write_text("name,x (m),y (m)\nYard,510000,5410000\n")
    loaded = load("own.csv", columns={"lat": "Up", "lon": "Across"}, existing="own.csv", suppliers="c.csv")
    assert loaded.existing.points.tolist() == [[9, 48]]
    assert loaded.suppliers.names == ("Shore", "Hill", "Far")
    assert [path.name for path in loaded.inputs] == ["own.csv", "own.csv", "c.csv"]
    assert load("flat.csv", existing="metres.csv").existing.points.tolist() == [[510, 5410]]
