"""The shipped outlines, against places and areas that any atlas gives."""

import numpy as np
import pytest
import shapely
from pyproj import Geod

import robustloc as rl
from robustloc import atlas
from robustloc.atlas import build, outlines
from robustloc.atlas.shores import MARGIN, measure_offshore
from tests.support import ROOT

LAND = {
    "Kansas": (-98, 38),
    "the South Pole": (0, -90),
    "Antarctica at the date line": (180, -87),
    "Chukotka, west of it": (179.99, 67),
    "Chukotka, east of it": (-179.99, 67),
    "Chukotka, as 185° east": (185, 66.5),
    "Wrangel Island": (-179.5, 71.2),
    "Viti Levu": (178, -17.8),
    "Manitoulin, in Lake Huron": (-82.3, 45.8),
}
WATER = {
    "the North Pole": (0, 90),
    "the Tyrrhenian Sea": (12, 40),
    "the Caspian Sea": (51, 42),
    "Lake Superior": (-87.5, 47.6),
    "Lake Victoria": (33, -1.2),
    "the Pacific at Fiji's latitude": (-120, -16.5),
    "the Ross Sea": (180, -73),
}


def test_the_land_is_valid_and_as_large_as_the_earths():
    land = outlines.outline("land")
    assert land.is_valid and land.bounds[:3] == (-180, -90, 180)
    square_km = Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(land.segmentize(1)))[0] / 1e6
    assert square_km == pytest.approx(147e6, rel=0.02)
    assert outlines.FILE.stat().st_size < 1e6


def test_land_and_water():
    assert dict(zip(LAND, measure_offshore(np.array(list(LAND.values()))), strict=True)) == dict.fromkeys(LAND, 0)
    assert (measure_offshore(np.array(list(WATER.values()))) > MARGIN).all()


@pytest.mark.filterwarnings("error")
def test_the_land_as_a_region_brings_a_site_ashore():
    at_sea = rl.Problem.from_lonlat([12.48, 9.12, 13.36], [41.89, 39.22, 38.12])
    free, ashore = (rl.minimax(problem).x for problem in (at_sea, at_sea.replace(region=atlas.land())))
    assert measure_offshore(np.array([free, ashore])).round(-1).tolist() == [pytest.approx(150, abs=30), 0]


def test_the_distance_from_land():
    """Cape St Vincent is the nearest land to a place south-west of it."""
    expected = Geod(ellps="WGS84").inv(-10, 36.3, -8.996, 37.023)[2] / 1000
    assert measure_offshore(np.array([[-10, 36.3]]))[0] == pytest.approx(expected, abs=3)


def test_no_american_city_is_taken_for_open_water():
    assert measure_offshore(rl.read(ROOT / "models" / "united_states.toml").points).max() < MARGIN


@pytest.mark.parametrize(
    ("layer", "on", "off"), [("countries", (-110, 49), (-109, 37)), ("states", (-109.05, 37), (-107, 49))]
)
def test_borders(layer, on, off):
    lines = outlines.outline(layer)
    assert lines.distance(shapely.Point(on)) < 0.05 < 1 < lines.distance(shapely.Point(off))
    assert max(np.abs(np.diff(line.xy[0])).max() for line in lines.geoms) < 180


def test_building_from_a_made_up_topology():
    """An island across the date line with a lake, and two countries that share an edge."""

    def arc(*nodes):
        return np.diff(nodes, axis=0, prepend=[[0, 0]]).tolist()

    def layer(*rings):
        return {"geometries": [{"type": "Polygon", "arcs": [ring]} for ring in rings]}

    arcs = [
        arc([9989, 50], [10, 50], [10, 70], [9989, 70], [9989, 50]),
        arc([2, 55], [4, 55], [4, 60], [2, 60], [2, 55]),
        arc([5, 50], [5, 70]),
        arc([5, 70], [1, 60], [5, 50]),
        arc([5, 50], [9, 60], [5, 70]),
        arc([7, 55], [7, 65]),
    ]
    objects = {"land": layer([0]), "lakes": layer([1]), "countries": layer([2, 3], [~2, 4])}
    objects["subunits"] = layer([2, 5], [~2, ~5])
    file = build.encode_world(
        {"arcs": arcs, "objects": objects, "transform": {"scale": [0, 0.01], "translate": [0, -89]}}
    )
    land, cell = outlines.decode_layer(file, "land"), 0.01 * 360 / 9999
    assert (len(land.geoms), land.area / cell) == (2, pytest.approx(20 * 20 - 2 * 5))
    assert [outlines.decode_layer(file, name).length for name in ("countries", "states")] == pytest.approx([0.2, 0.1])
