import numpy as np
import pytest
from pyproj import Geod

from robustloc.display.export import geometry


def encode_line(vertices):
    return geometry.encode_paths([vertices])[0]


def area(ring):
    return Geod(ellps="WGS84").polygon_area_perimeter(*np.array(ring).T)[0]


def test_a_line_is_cut_at_the_antimeridian():
    assert encode_line(np.array([[179.75, 0], [-179.75, 0.5]])) == {
        "type": "MultiLineString",
        "coordinates": [[[179.75, 0], [180, 0.25]], [[-180, 0.25], [-179.75, 0.5]]],
    }


def test_a_line_that_only_touches_it_is_whole():
    assert encode_line(np.array([[180, 0], [-179.5, 0]]))["coordinates"] == [[-180, 0], [-179.5, 0]]


def test_a_long_edge_follows_the_geodesic():
    path = np.array(encode_line(np.array([[-30.0, 50], [30, 50]]))["coordinates"])
    assert path[[0, -1]].tolist() == [[-30, 50], [30, 50]]
    assert path[:, 1].max() == pytest.approx(54, abs=0.05)


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("vertices", "parts"),
    [
        ([[10, 50], [12, 50], [11, 51]], 1),
        ([[179, -17], [-179, -17], [-179, -16], [179, -16]], 2),
        ([[180, 0], [-179, 0], [-179, 1], [180, 1]], 1),
        ([[180, 0], [179, 0], [179, 1]], 1),
        ([[10, 88], [130, 88], [-110, 87]], 1),
        ([[0, -88], [90, -88], [180, -88], [-90, -88]], 1),
    ],
)
def test_polygons_are_closed_anticlockwise_and_keep_their_area(vertices, parts, direction):
    shape = geometry.encode_polygon(np.array(vertices, dtype=float)[::direction])
    polygons = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
    rings = [np.array(ring) for [ring] in polygons]
    assert len(rings) == parts
    for ring in rings:
        assert (ring[0] == ring[-1]).all()
        assert (np.abs(ring) <= [180, 90]).all()
        assert ring[:-1, 0] @ ring[1:, 1] > ring[1:, 0] @ ring[:-1, 1]
        assert (np.abs(ring[1:, 1][np.abs(np.diff(ring[:, 0])) > 2]) == 90).all()
    assert sum(map(area, rings)) == pytest.approx(abs(area(vertices)), rel=1e-3)


def test_many_paths_at_once_keep_their_own_ends_and_lengths():
    random, geod = np.random.default_rng(0), Geod(ellps="WGS84")
    paths = [*random.uniform([-180, -89], [180, 89], (60, 2, 2)), np.array([[180.0, 0], [-180, 3]])]
    paths.insert(5, np.array([[190.0, 1], [190, 1]]))
    found = geometry.encode_paths(paths)
    assert found.pop(5) == {"type": "Point", "coordinates": [-170, 1]} and len(paths.pop(5))
    for path, line in zip(paths, found, strict=True):
        parts = [line["coordinates"]] if line["type"] == "LineString" else line["coordinates"]
        assert np.array([parts[0][0], parts[-1][-1]]) % 360 == pytest.approx(path % 360)
        assert all(np.abs(np.diff(part, axis=0)).max() <= 1 for part in parts)
        length = sum(geod.line_length(*np.transpose(part)) for part in parts)
        assert length == pytest.approx(geod.line_length(*path.T), rel=1e-6)
    assert geometry.encode_paths([]) == []
