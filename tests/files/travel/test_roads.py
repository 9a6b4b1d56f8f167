import gzip
import json
import sys

import geopandas
import numpy as np
import osmium
import pytest
import shapely
from pyproj import Geod
from typer.testing import CliRunner

import robustloc as rl
from robustloc.cli import app
from robustloc.files.messages import Journal
from robustloc.files.travel import network, osm, table, tags
from robustloc.model.problem import matrix_of

NODES = {1: (10.0, 50.0), 2: (10.01, 50.0), 3: (10.01, 50.01), 4: (10.0, 50.01), 5: (10.02, 50), 6: (10.021, 50)}
ROAD = {"highway": "residential"}


def measure(*path):
    return Geod(ellps="WGS84").line_length(*np.array([NODES[node] for node in path]).T) / 1000


def format_extract(ways, barrier=None):
    def format_tags(pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    text = "".join(
        f'<node id="{k}" lon="{x}" lat="{y}">{format_tags(barrier) if barrier and k == 4 else ""}</node>'
        for k, (x, y) in NODES.items()
    )
    for k, (nodes, pairs) in enumerate(ways, 1):
        text += f'<way id="{k}">' + "".join(f'<nd ref="{n}"/>' for n in nodes) + f"{format_tags(pairs)}</way>"
    return f'<?xml version="1.0"?><osm version="0.6">{text}</osm>'


@pytest.fixture(autouse=True)
def customers(write):
    write("c.csv", [["name", "lon", "lat"], ["A", *NODES[1]], ["B", *NODES[2]]])


@pytest.mark.parametrize(
    ("pairs", "there", "back"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"oneway": "-1"}, False, True),
        ({"junction": "roundabout"}, True, False),
        ({"highway": "motorway"}, True, False),
        ({"highway": "motorway", "oneway": "no"}, True, True),
        ({"highway": "footway", "access": "yes"}, False, False),
        ({"highway": "track", "motorcar": "yes"}, True, True),
        ({"construction": "primary"}, False, False),
        ({"access": "private"}, False, False),
        ({"access": "no", "motor_vehicle": "destination"}, True, True),
        ({"access": "yes", "motorcar": "no"}, False, False),
    ],
)
def test_tags_decide_whether_the_short_way_is_taken(pairs, there, back, write):
    write("r.osm", format_extract([([1, 2], ROAD | pairs), ([2, 3, 4, 1], ROAD)]))
    d, lengths = rl.read("c.csv", roads="r.osm").distances, {True: measure(1, 2), False: measure(2, 3, 4, 1)}
    assert d == pytest.approx(np.array([[0, lengths[back]], [lengths[there], 0]]))


def test_a_bollard_closes_a_road_and_a_gate_does_not():
    assert tags.blocks_cars({"barrier": "bollard"}) and tags.blocks_cars({"barrier": "gate", "access": "private"})
    assert not tags.blocks_cars({"barrier": "gate"}) and not tags.blocks_cars({"barrier": "bollard", "access": "yes"})


def test_barriers_scraps_and_dead_ends_are_left_out(write, read):
    ways = [([1, 2, 3, 99], ROAD), ([3, 4, 1], ROAD), ([2, 5], ROAD | {"oneway": "yes"}), ([5, 6], ROAD)]
    write("r.osm", format_extract(ways, {"barrier": "bollard"}))
    write("c.csv", [["name", "lon", "lat"], ["A", *NODES[1]], ["Farm", 10.03, 50], ["C", *NODES[3]]])
    loaded = read("c.csv", roads="r.osm")
    assert loaded.problem.distances[0] == pytest.approx([0, measure(1, 2), measure(1, 2, 3)], abs=1e-3)
    assert "Far from any connected road: 'Farm' (1.4 km)." in loaded.warnings[-1]


def test_every_format_gives_the_same(write, folder):
    text = format_extract([([1, 2], ROAD | {"oneway": "yes"}), ([2, 3, 4, 1], ROAD)])
    expected = rl.read("c.csv", roads=write("r.xml", text)).distances
    (folder / "r.osm.gz").write_bytes(gzip.compress(text.encode()))
    with osmium.SimpleWriter("r.osm.pbf") as writer:
        osmium.apply("r.osm.gz", writer)
    lines = [shapely.LineString([NODES[n] for n in path]) for path in ([2, 1], [2, 3, 4, 1], [1, 2])]
    fields = {"ONEWAY": ["T", "B", "B"], "fclass": ["primary", "service", "footway"]}
    layer = geopandas.GeoDataFrame(fields, geometry=lines, crs=4326)
    layer.to_file("r.shp")
    layer.to_crs(25832).to_file("r.gpkg", layer="roads")
    layer.set_geometry(shapely.centroid(lines), crs=4326).to_file("r.gpkg", layer="signs")
    layer.to_csv("r.csv", index=False)
    for source in ("r.osm.gz", "r.osm.pbf", "r.shp", "r.gpkg", "r.csv", write("r.geojson", layer.to_json()), layer):
        assert rl.read("c.csv", roads=source).distances == pytest.approx(expected, abs=1e-5)
    write("m.toml", 'format = 1\ntable = "c.csv"\nroads = "r.osm.pbf"\nunit = "m"\n')
    assert rl.read("m.toml").distances == pytest.approx(1000 * expected)


@pytest.mark.parametrize(("seed", "sites"), [(0, 3), (1, 14), (2, 8)])
def test_places_between_vertices_against_floyd_and_warshall(seed, sites, write, read):
    """Streets run along every fourth line of a lattice. The reference has a node at every point of the lattice."""
    g, size = np.random.default_rng(seed), 13
    reference, features = np.where(np.eye(size * size), 0, np.inf), []
    for street in range(0, size, 4):
        for axes in (slice(None), slice(None, None, -1)):
            oneway = "no" if street in (0, size - 1) else str(g.choice(["yes", "-1"]))
            path = np.array([[street, at][axes] for at in range(size)])
            line = {"type": "LineString", "coordinates": path[::4].tolist()}
            features.append({"type": "Feature", "properties": {"oneway": oneway}, "geometry": line})
            nodes = path @ [size, 1]
            reference[nodes[:-1], nodes[1:]] = np.inf if oneway == "-1" else 1
            reference[nodes[1:], nodes[:-1]] = np.inf if oneway == "yes" else 1
    for k in range(size * size):
        reference = np.minimum(reference, reference[:, [k]] + reference[[k]])
    on_a_street = np.array([(x, y) for x in range(size) for y in range(size) if not (x % 4 and y % 4)])
    ends = [on_a_street[g.integers(len(on_a_street), size=count)] for count in (sites, 9, 2)]
    aside = [places + 0.2 * (places % 4 == 0) * (places[:, ::-1] % 4 != 0) for places in ends]
    s, c, p = (write(f"{k}.csv", [["x", "y"], *places]) for k, places in enumerate(aside))
    roads = write("r.json", json.dumps({"type": "FeatureCollection", "features": features}))
    problem = read(c, roads=roads, candidates=s, suppliers=p).problem
    start, end, port = (places @ [size, 1] for places in ends)
    assert pytest.approx(reference[np.ix_(start, end)]) == problem.distances.T
    assert pytest.approx(reference[np.ix_(port, start)]) == matrix_of(problem).supply.T


@pytest.mark.parametrize("names", [["=A", "Total", 'x, "y"', "007"], ["A", "A", "", "7"], None])
@pytest.mark.parametrize("listed", [False, True])
def test_a_saved_table_gives_back_the_same_problem(names, listed, write, read):
    write("r.osm", format_extract([([1, 2], ROAD | {"oneway": "yes"}), ([2, 3, 4, 1], ROAD)]))
    rows = [["lon", "lat", "name"], *([*NODES[k + 1], name] for k, name in enumerate(names or "abcd"))]
    write("c.csv", [row if names else row[:2] for row in rows])
    sides = {"existing": rl.Sites([[10.003, 50]], ["A"]), "suppliers": rl.Sites([[10, 50.004]], ["A"]), "unit": "mi"}
    sides["candidates"] = rl.Sites([NODES[3], NODES[1]], ["A", "A"]) if listed else None
    first, second = (
        read("c.csv", roads="r.osm", save_distances="d.csv", **sides),
        read("c.csv", distances="d.csv", **sides),
    )
    for field in ("sites", "table", "located", "unit", "suppliers", "supply"):
        assert np.array_equal(*(getattr(matrix_of(loaded.problem), field) for loaded in (first, second))), field
    assert np.array_equal(first.problem.distances, second.problem.distances) and not second.warnings


def test_places_are_moved_to_the_very_nearest_point():
    g = np.random.default_rng(0)
    path, places = (g.normal(size=(60, 2)) * g.lognormal(size=(60, 1))).cumsum(axis=0), g.uniform(-15, 15, (200, 2))
    lines = network.RoadLines(path, np.zeros(len(path), int), np.array([tags.BOTH]))
    moved = network.build_network(lines, False, None, Journal()).find_routes(places[:1], places[1:]).moved
    assert moved == pytest.approx(shapely.distance(shapely.points(places), shapely.LineString(path)), abs=1e-5)


def test_a_report_draws_the_map_of_a_problem_by_road(write, folder):
    write("r.osm", format_extract([([1, 4, 3, 2], ROAD)]))
    result = CliRunner().invoke(app, ["report", "c.csv", "--roads", "r.osm", "--radius", "0.1"])
    assert result.exit_code == 0, result.output
    assert "By a table of routes, in km" in (folder / "report.html").read_text(encoding="utf-8")


def test_faults(write, monkeypatch):
    def refuse(message, source="c.csv", **options):
        with pytest.raises(rl.InputError, match=message):
            rl.read(source, **{"roads": "r.osm", **options})

    write("r.osm", format_extract([([1, 2, 3], ROAD)]))
    refuse("no such file", roads="absent.osm.pbf")
    refuse("may be damaged", roads=write("cut.osm", format_extract([([1, 2], ROAD)])[:-20]))
    refuse("no road that a car may use", roads=write("walk.osm", format_extract([([1, 2], {"highway": "path"})])))
    refuse("there are no lines", roads="c.csv")
    refuse("no place is within", write("far.csv", "lon,lat\n50,10\n"))
    refuse("needs latitude and longitude", write("flat.csv", "x,y\n5,1\n"))
    refuse("for drive times, use --osrm", travel="time")
    refuse("is an input", save_distances="c.csv")
    monkeypatch.setattr(network, "MOST_VERTICES", 2)
    refuse("more than 2 vertices.*--osrm")
    monkeypatch.setitem(osm.MOST_BYTES, "osm", 10)
    refuse("the limit is.*--osrm")
    monkeypatch.setitem(sys.modules, "osmium", None)
    refuse(r"pip install 'robustloc\[roads\]'")
    monkeypatch.setattr(table, "MOST_PAIRS", 3)
    refuse("4 pairs.*--candidates")
