"""GIS files are written by GeoPandas, and expected places come from pyproj."""

import io
import json
import sqlite3

import geopandas as gpd
import numpy as np
import polars as pl
import pytest
import shapely
from pyproj import CRS, Geod

import robustloc as rl
from robustloc.files import load
from tests.files.books import zipped

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [[5.2143, 52.1134], [4.9382, 52.4371]]
SHOPS = gpd.GeoDataFrame({"name": ["Süd", "007"], "demand": [120, 7]}, geometry=shapely.points(PLACES), crs=4326)
KML = '<kml xmlns="http://earth.google.com/kml/2.1"><Document>{}</Document></kml>'


def check(problem):
    assert problem.points == pytest.approx(np.array(PLACES), abs=1e-7)
    assert (problem.unit, problem.names, problem.weight.tolist()) == ("km", ("Süd", "007"), [120, 7])


def placemark(name, place, demand):
    data = f'<ExtendedData><Data name="demand"><value>{demand}</value></Data></ExtendedData>'
    point = f"<Point><coordinates>{place[0]},{place[1]},9</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{data}{point}</Placemark>"


MARKS = [placemark(*row) for row in zip(SHOPS["name"], PLACES, SHOPS["demand"], strict=True)]


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "shp.zip"])
@pytest.mark.parametrize("crs", [4326, 28992, 3035])
def test_layers_in_any_system(suffix, crs, tmp_path):
    SHOPS.to_crs(crs).to_file(path := tmp_path / f"shops.{suffix}")
    result = load(path)
    check(result.problem)
    assert set(result.inputs) == set(tmp_path.iterdir())


def test_kml_kmz_and_gpx(tmp_path, loaded):
    SHOPS.to_file(tmp_path / "t.kml", driver="KML")
    SHOPS.to_file(tmp_path / "t.gpx", driver="GPX", GPX_USE_EXTENSIONS="YES")
    typed = KML.format("".join(MARKS))
    declared = f'<?xml version="1.0" encoding="ISO-8859-1"?><!-- made up -->{typed}'.encode("latin-1")
    files = [(tmp_path / name).read_bytes() for name in ("t.kml", "t.gpx")]
    for data in (*files, typed, declared, typed.encode("utf-16"), zipped({"doc.kml": typed, "files/icon.png": b""})):
        check(loaded(data).problem)


def test_choosing_a_layer(tmp_path, loaded, refusal):
    SHOPS.to_file(path := tmp_path / "t.gpkg", layer="shops")
    SHOPS.set_geometry([shapely.LineString(PLACES)] * 2, crs=4326).to_file(path, layer="roads")
    check(rl.read(path))
    SHOPS[:1].to_file(path, layer="depots")
    assert "--layer shops" in refusal(path.read_bytes())
    check(rl.read(path, layer="Shops"))
    assert "did you mean 'shops'" in refusal(path.read_bytes(), layer="shop")
    folders = KML.format("".join(f"<Folder><name>F{k}</name>{mark}</Folder>" for k, mark in enumerate(MARKS)))
    assert "'F0', 'F1'" in refusal(folders)
    check(loaded(folders, layer="*").problem)


def test_zip_files(tmp_path, loaded, refusal):
    for stem in ("a", "b"):
        SHOPS.to_file(tmp_path / f"{stem}.shp")
    members = {f"data/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    both = zipped({**members, "__MACOSX/data/._a.shp": b"", "readme.txt": b"Made up"})
    assert "--layer" in refusal(both)
    check(loaded(both, layer="b").problem)
    assert loaded(zipped({"t.csv": "x\n3\n"})).problem.points.tolist() == [[3]]
    assert "holds no table" in refusal(zipped({"a.png": b""}))
    assert "within a zip" in refusal(zipped({"a.csv": zipped({"a.csv": "x\n1\n"})}))


def test_a_shapefile_that_lacks_a_part(tmp_path):
    SHOPS.to_crs(28992).to_file(path := tmp_path / "t.shp")
    path.with_suffix(".prj").unlink()
    with pytest.warns(rl.InputWarning, match="planar"):
        assert not rl.read(path).geographic
    path.with_suffix(".shx").write_bytes(b"damaged")
    with pytest.raises(rl.InputError, match="damaged"):
        rl.read(path)
    path.with_suffix(".shx").unlink()
    with pytest.raises(rl.InputError, match=".shx"):
        rl.read(path)


def test_a_file_cannot_make_another_be_read(tmp_path, refusal, doubted):
    (other := tmp_path / "other.kml").write_text(KML.format(placemark("Other", [1, 2], 3)), encoding="utf-8")
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    source = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for extra in (link, f"<!-- {source} -->", source):
        check(doubted(KML.format(extra + "".join(MARKS)))[0])
    assert "links are not followed" in refusal(KML.format(link))
    assert "entities" in refusal(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{other}">]>' + KML.format("&e;"))
    assert "no coordinate columns" in refusal(source)
    assert "needs its .shx" in refusal(zipped({"t.shp": b"\0\0\x27\x0a" + source.encode()}))
    crs = {"properties": {"name": f"+proj=longlat +nadgrids={other}"}}
    assert "refers to other files" in refusal(json.dumps({"type": "Point", "coordinates": [1, 2], "crs": crs}))


def test_a_view_in_a_geopackage_is_not_run(tmp_path):
    SHOPS.to_file(path := tmp_path / "t.gpkg", layer="shops")
    database = sqlite3.connect(path)
    database.executescript(
        "CREATE VIEW seen AS SELECT * FROM shops;"
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('seen', 'attributes')"
    )
    database.close()
    result = load(path)
    check(result.problem)
    assert "Left out the layer 'seen': a view is not read" in result.notes


def test_geodataframes_and_geoparquet(loaded):
    projected = SHOPS.to_crs(28992)
    check(rl.read(projected))
    check(rl.read(SHOPS.rename_geometry("place").assign(x=0)))
    assert rl.read(SHOPS.assign(x=0, y=[1, 2])).points.tolist() == [[0, 1], [0, 2]]
    for column, described in [
        (list(SHOPS.geometry.to_wkb()), {"encoding": "WKB"}),
        (list(projected.geometry.to_wkb()), {"encoding": "WKB", "crs": CRS(28992).to_json_dict()}),
        ([{"x": x, "y": y} for x, y in PLACES], {"encoding": "point"}),
    ]:
        geo = json.dumps({"primary_column": "g", "columns": {"g": described}})
        frame = pl.DataFrame({"name": [name.encode() for name in SHOPS["name"]], "demand": [120, 7], "g": column})
        frame.write_parquet(file := io.BytesIO(), metadata={"geo": geo})
        check(loaded(file.getvalue()).problem)


def test_a_feature_on_each_line(loaded):
    for start in ("", "\x1e"):
        check(loaded("".join(f"{start}{json.dumps(feature)}\n" for feature in SHOPS.iterfeatures())).problem)


def districts(*shapes, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": s.__geo_interface__} for s in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_a_district_is_its_centroid_with_the_radius_that_covers_it(loaded):
    text = districts(shapely.Polygon([(5, 52), (5.9, 52), (5, 52.3)]), shapely.Point(6, 53))
    result = loaded(text)
    reach = Geod(ellps="WGS84").inv(5.3, 52.1, 5.9, 52)[2]
    assert result.problem.points == pytest.approx(np.array([[5.3, 52.1], [6, 53]]))
    assert result.problem.radius == pytest.approx([reach / 1000, 0])
    assert any("centroid of 1 polygon" in note for note in result.notes)
    assert loaded(text, unit="mi").problem.radius[0] == pytest.approx(reach / 1609.344)
    assert loaded(text, radius=2).problem.radius.tolist() == [2, 2]
    assert loaded(districts(shapely.box(5, 52, 6, 53), radius=3)).problem.radius.tolist() == [3]


@pytest.mark.parametrize(("norm", "radius"), [("l2", 50), ("l1", 70), ("linf", 40)])
def test_the_radius_covers_in_the_problems_norm(norm, radius, doubted):
    problem, said = doubted(districts(shapely.box(1000, 2000, 1060, 2080)), norm=norm)
    assert (problem.points.tolist(), problem.radius.tolist(), problem.unit) == ([[1030, 2040]], [radius], None)
    assert "planar" in said


def test_a_district_on_the_date_line(loaded):
    cut = shapely.MultiPolygon([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -179.5, -16)])
    whole = gpd.GeoDataFrame(geometry=[shapely.box(179, -17, 180.5, -16)], crs=4326).to_crs(3832)
    for problem in (loaded(districts(cut)).problem, rl.read(whole)):
        assert problem.points[0] == pytest.approx([179.75, -16.5], abs=1e-6)
        assert problem.radius[0] == pytest.approx(Geod(ellps="WGS84").inv(179.75, -16.5, 179, -16)[2] / 1000, rel=1e-5)


def test_features_without_a_place_can_be_left_out(loaded):
    text = districts(shapely.Point(1, 2), shapely.Point(), shapely.LineString(PLACES))
    assert loaded(text, skip_incomplete=True).problem.points.tolist() == [[1, 2]]


def test_placemarks_outside_a_document(loaded):
    marks = "".join(f"<Placemark><Point><coordinates>{k},52</coordinates></Point></Placemark>" for k in (4, 5))
    assert loaded(f"<kml>{marks}</kml>").problem.points.tolist() == [[4, 52], [5, 52]]


def test_the_points_of_an_arcgis_service(loaded):
    """On the equator, Web Mercator's x is the arc of the longitude."""
    feature = f'{{"attributes": {{"demand": 3}}, "geometry": {{"x": {6378137 * np.radians(30)}, "y": 0}}}}'
    problem = loaded(f'{{"spatialReference": {{"wkid": 102100}}, "features": [{feature}]}}').problem
    assert problem.points[0] == pytest.approx([30, 0]) and problem.weight.tolist() == [3]
