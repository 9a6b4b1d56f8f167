import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest

import robustloc as rl
from robustloc.api.results import present_result
from robustloc.display.export import output
from robustloc.files import destinations
from robustloc.geometry.geodesy import Projection
from robustloc.model.problem import space_of

pytestmark = pytest.mark.filterwarnings("error")

PLANE = rl.Problem([[0, 0], [4, 0]])
GLOBE = rl.Problem.from_lonlat([10, 11], [50, 51], names=["=A", "B"], unit="mi")
DONE = {"status": "optimal", "seconds": 0.5}
X, PAIR = np.array([10.5, -50.5]), np.array([[10.0, 50.0], [10.5, 50.5]])


def maximin(points, weights):
    scenario = rl.Scenario(points=np.array(points), weights=np.array(weights))
    numbers = {"value": 6.0, "bound": 6.0, "gap": 0.0, "minimax_value": 7.0}
    return rl.Maximin(x=scenario.points[0], theorem_applies=np.False_, scenario=scenario, **numbers, **DONE)


RESULTS = {
    "solution": rl.Solution(x=X, value=2.0, bound=-np.inf, gap=np.nan, cost_interval=(1.0, 2.0), solver="SCS", **DONE),
    "maximin": maximin(PAIR, [1.0, 2.0]),
    "frontier": rl.Frontier(
        x=PAIR,
        costs=np.array([[1.0, 9], [2, 8]]),
        optimism=np.array([1.0, 0]),
        error=0.0,
        exact=True,
        _space=space_of(PLANE),
        **DONE,
    ),
    "efficient_set": rl.EfficientSet(
        efficient=[PAIR],
        weakly_efficient=None,
        best_case=[np.array([[0.0, 0], [0, 1], [1, 0]])],
        worst_case=[PAIR[:1]],
        error=0.0,
        exact=True,
        projection=Projection("a map", 0.01),
        **DONE,
    ),
    "assessment": rl.Assessment(
        x=X, cost_interval=(3.0, 4.0), verdict="dominated", better=PAIR[0], better_cost_interval=(1.0, 2.0), **DONE
    ),
}


def written(tmp_path, suffix, kind, problem):
    path = tmp_path / f"result{suffix}"
    output.write_result(path, present_result(problem, RESULTS[kind]))
    text = path.read_text(encoding="utf-8-sig")
    return text.splitlines() if suffix == ".csv" else json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("kind", RESULTS)
def test_format_1_keeps_its_fields(kind, tmp_path):
    fields = json.loads((Path(__file__).parent / "format1" / "fields.json").read_text())
    document = written(tmp_path, ".json", kind, GLOBE)
    assert document == output.as_json(present_result(GLOBE, RESULTS[kind]))
    assert set(document) >= {*fields["every"], *fields[kind]}
    assert not any(name.startswith("_") for name in document)
    assert [document[name] for name in ("format", "kind", "coordinates", "unit")] == [1, kind, ["lon", "lat"], "mi"]


def test_json_values():
    solution, scenario, sets = (
        output.as_json(present_result(PLANE, RESULTS[k])) for k in ("solution", "maximin", "efficient_set")
    )
    assert (solution["x"], solution["bound"], solution["gap"], solution["unit"]) == ([10.5, -50.5], None, None, None)
    assert scenario["scenario"] == {"points": PAIR.tolist(), "weights": [1, 2]}
    assert (sets["projection"], sets["weakly_efficient"]) == ({"name": "a map", "distortion": 0.01}, None)


CSV = {
    "solution": ["role,x,y,best_case,worst_case,value,bound,gap,status", "site,10.5,-50.5,1.0,2.0,2.0,,,optimal"],
    "maximin": ["name,x,y,weight", "1,10.0,50.0,1.0", "2,10.5,50.5,2.0"],
    "frontier": ["role,x,y,best_case,worst_case,optimism,error,status", "site,10.0,50.0,1.0,9.0,1.0,0.0,optimal"],
    "efficient_set": [
        "role,x,y,piece,everywhere,error,status",
        "efficient,10.0,50.0,1,false,0.0,optimal",
        "efficient,10.5,50.5,1,false,0.0,optimal",
        "weakly_efficient,,,1,true,0.0,optimal",
    ],
    "assessment": [
        "role,x,y,best_case,worst_case,verdict,status",
        "site,10.5,-50.5,3.0,4.0,dominated,optimal",
        "better,10.0,50.0,1.0,2.0,efficient,optimal",
    ],
}


@pytest.mark.parametrize("kind", RESULTS)
def test_csv(kind, tmp_path):
    assert written(tmp_path, ".csv", kind, PLANE)[: len(CSV[kind])] == CSV[kind]


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("solution", ["Point"]),
        ("maximin", ["Point"] * 3),
        ("frontier", ["Point", "Point", "LineString"]),
        ("efficient_set", ["LineString", None, "Polygon", "Point"]),
        ("assessment", ["Point", "Point"]),
    ],
)
def test_geojson(kind, shapes, tmp_path):
    features = written(tmp_path, ".geojson", kind, GLOBE)["features"]
    assert [feature["geometry"] and feature["geometry"]["type"] for feature in features] == shapes
    assert not any(isinstance(value, list | dict) for f in features for value in f["properties"].values())
    with pytest.raises(rl.InputError, match="latitude and longitude"):
        written(tmp_path, ".geojson", kind, PLANE)


@pytest.mark.parametrize("n", [1, 2, 3, 5, "globe"])
def test_a_scenario_reads_back_exactly(n, tmp_path):
    names = ["=1+1", "'=x", "'quoted'", "-5", "@home", 'a,"b"\nc', "Zoë", "007", "", "# 1", "x", "Total"]
    points = np.full((12, 2 if n == "globe" else n), -1.234)
    weights = np.array([1.234] * 11 + [11 * 1.234])
    points[1:, -1] += 40 * (n == "globe")  # or they could be radians
    points[0, 0] = 0.1 + 0.2 if n == 3 else -1.234
    problem = rl.Problem.from_lonlat(*points.T, names=names) if n == "globe" else rl.Problem(points, names=names)
    output.write_result(tmp_path / "s.csv", present_result(problem, maximin(points, weights)))
    with pytest.warns(rl.InputWarning, match="line 14 as a point"):
        back = rl.read(tmp_path / "s.csv")
    assert (back.points.tolist(), back.weight.tolist()) == (points.tolist(), weights.tolist())
    assert (back.names, back.unit) == (tuple(names), problem.unit)


def test_text_is_escaped_and_numbers_are_not():
    data = output.csv_bytes(["=h", "b"], [["+1", -1], [" @x", np.float64(-0.1)], ["\t=1", None]])
    assert list(csv.reader(data.decode().splitlines())) == [
        ["'=h", "b"],
        ["'+1", "-1"],
        ["' @x", "-0.1"],
        ["'\t=1", ""],
    ]


def test_destinations(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("x\n1\n")
    (tmp_path / "soft.csv").symlink_to(source)
    os.link(source, tmp_path / "hard.csv")
    (tmp_path / "folder.csv").mkdir()
    causes = {"a.txt": "must end in", "no/a.csv": "no folder", "folder.csv": "is a folder", "a" * 300 + ".csv": "long"}
    for name, cause in {**causes, **dict.fromkeys(["in.csv", "soft.csv", "hard.csv"], "is an input")}.items():
        with pytest.raises(rl.InputError, match=cause):
            destinations.check_destination(tmp_path / name, [source], output.result_suffixes(PLANE))
    destinations.check_destination(tmp_path / "new.CSV", [source], [".csv"])


def test_writing_gives_normal_permissions_and_keeps_existing_ones(tmp_path):
    path, plain = tmp_path / "a", tmp_path / "b"
    plain.touch()
    destinations.write_atomically(path, b"1")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o600)
    destinations.write_atomically(path, b"2")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"2", 0o600)


def test_a_failed_write_changes_nothing(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rl.InputError, match="No space"):
        destinations.write_atomically(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")
