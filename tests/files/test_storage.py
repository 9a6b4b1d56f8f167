"""Problems and results come back from their files. All data are made up."""

import csv
import dataclasses
import json
import pickle
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
from matplotlib import pyplot
from scipy import sparse

import robustloc as rl
from robustloc import atlas
from robustloc.display.presenters import list_kinds
from robustloc.model.problem import matrix_of, scenarios_of
from robustloc.model.scenarios import Scenarios
from robustloc.model.travel import DistanceMatrix

EARLIER = Path(__file__).parent / "results"
_random = np.random.default_rng(0)
POINTS, WEIGHTS = _random.uniform(0, 1, (4, 2)) + np.array([11, 48]), _random.uniform(1, 3, (9, 4))
ODD = ["=1+1", ' it\'s "so"\\\n\r\0\x7f', "<b>東京</b> $1$ \u2028\ufffd\U000e0001", "a.b.c.d.e.f.g.h.i.j # '''"]
SITES = rl.Sites(POINTS[:3] + 1 / 3, ODD[:3], fixed_cost=[1 / 3, 0, 2], capacity=[np.inf, 5, 1e-7])
HOLED = shapely.Point(11.5, 48.5).buffer(2).difference(shapely.Point(11.5, 48.5).buffer(0.1)) | shapely.box(
    1e-17, 0, 1, 1
)
PARTS = [
    rl.Box([10, 47], [13 + 1 / 3, 50]),
    rl.Ball([11, 48], 1000 / 3),
    rl.Polytope([[0, 40], [20, 40], [11, 60.1]]),
    rl.Area(HOLED),
    rl.Outside(rl.Ball([3, 3], 1)),
    rl.Outside(rl.Area(shapely.box(4, 4, 5, 5))),
    SITES,
]
TABLE = np.array([[1, np.inf, 2], [3, 1 / 3, 2], [0, 4, 1], [2, 2, 2]])
LUMPY = Scenarios(sparse.csr_array(WEIGHTS * (WEIGHTS > 2)), tuple("abcdefghi"), period="week")
PROBLEMS = {
    "line": lambda: rl.Problem([3.5], 2, radius=1e-30),
    "plane": lambda: rl.Problem(
        POINTS, weight_high=WEIGHTS[0], radius=WEIGHTS[1], norm="l1.5", region=PARTS, names=ODD
    ),
    "space": lambda: rl.Problem(WEIGHTS[:, :3], norm=rl.BlockNorm(WEIGHTS[:4, 1:]), rate=0.1, currency="€", detour=1.3),
    "globe": lambda: rl.Problem.from_lonlat(*POINTS.T, unit="mi", region=[atlas.land(), *PARTS], scenarios=LUMPY),
    "futures": lambda: rl.Problem.from_lonlat(*POINTS.T, 2, norm="l1", scenarios=dict(zip(ODD, WEIGHTS, strict=False))),
    "matrix": lambda: rl.Problem.from_distances(TABLE, names=ODD, site_names=["A", "B", "C"], scenarios=WEIGHTS),
    "roads": lambda: rl.Problem.from_lonlat(*POINTS.T, region=SITES).replace(
        distances=DistanceMatrix(SITES.points, TABLE.T, unit="min", suppliers=POINTS[:2], supply=WEIGHTS[:3, :2])
    ),
    "packed": lambda: rl.Problem(
        many := _random.normal(size=(21_000, 2)), scenarios=many.T**2, region=rl.Sites(many[::-1])
    ),
}


def assert_same(one, other):
    """In type and to the last bit, through every public field."""
    assert type(one) is type(other) or (isinstance(one, float) and isinstance(other, float))
    if isinstance(one, rl.BlockNorm):
        assert_same(one.vertices, other.vertices)
    elif dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            if field.repr and not field.name.startswith("_"):
                assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, tuple | list):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif sparse.issparse(one):
        assert_same(one.toarray(), other.toarray())
    elif isinstance(one, np.ndarray):
        assert one.dtype.kind == other.dtype.kind and np.array_equal(one, other)
    else:
        assert one == other


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_comes_back_exactly(name, tmp_path):
    rl.save(tmp_path / "p.toml", problem := PROBLEMS[name]())
    again = rl.read(tmp_path / "p.toml")
    for part in (lambda p: p, scenarios_of, matrix_of, lambda p: p.replace(weight=0.5)):
        assert_same(part(problem), part(again))
    assert len(repr(again)) < 300 and "<b>" not in again._repr_html_()


def test_an_area_in_another_system_is_saved_in_degrees(tmp_path):
    area = rl.Area(geopandas.GeoSeries([shapely.box(5e5, 5.2e6, 6e5, 5.3e6)], crs=32632))
    rl.save(tmp_path / "p.toml", problem := rl.Problem.from_lonlat(*POINTS.T, region=area))
    assert rl.minimax(rl.read(tmp_path / "p.toml")).value == rl.minimax(problem).value


def test_costs_stay_under_another_unit(tmp_path):
    rl.save(tmp_path / "p.toml", problem := rl.Problem.from_lonlat(*POINTS.T, radius=3, rate=2))
    assert rl.read(tmp_path / "p.toml", unit="mi").cost_interval([9, 9]) == pytest.approx(problem.cost_interval([9, 9]))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("weight = { shape = [2], base64 = 'AAAA' }", "damaged"),
        ("[scenarios]\nnames = ['a']\nweights = [[1, 2, 3]]", "has shape"),
        ("[scenarios]\nnames = ['a']\nweights = [1]\nrows = [0]\ncolumns = [2]", "a row and a column"),
        ("[[region]]\narea = 'POLYGON ((0 0'", "not valid WKT"),
        ("[[region]]\nland = true", "lat and lon"),
        ("[matrix]\nsites = [[0, 0]]\ndistances = [[1], [2]]", "needs a region of candidate Sites"),
        ("[matrix]\nsites = [[0, 0]]", "needs sites and distances"),
    ],
)
def test_faulty_models(lines, cause, refusal):
    assert cause in refusal(f"format = 1\npoints = [[0, 0], [1, 1]]\n{lines}\n")


def test_an_input_is_never_replaced(tmp_path):
    (table := tmp_path / "t.csv").write_text("x\n0\n4\n")
    (model := tmp_path / "m.toml").write_text('format = 1\ntable = "t.csv"\n')
    problem = rl.read(model).replace(radius=1)
    for path, result in ((model, None), (table, rl.minimax(problem))):
        with pytest.raises(rl.InputError, match="it is an input"):
            rl.save(path, problem, result)
    assert table.read_text() == "x\n0\n4\n" and model.read_text().endswith('"t.csv"\n')


PROBLEM = rl.Problem(POINTS, radius=0.01, names=ODD[::2] * 2, scenarios=WEIGHTS, norm="l1")
CALLS = {
    "solution": lambda p: rl.minimax(p, over=rl.CVaR(0.5)),
    "regret": lambda p: rl.regret(p, POINTS[0]),
    "comparison": lambda p: rl.compare(p, POINTS[0], tol=0.01),
    "network": lambda p: rl.locate(p, range(1, 3), existing=rl.Sites(SITES.points[:1], SITES.names[:1]), tol=0.1),
    "maximin": rl.maximin,
    "frontier": rl.frontier,
    "efficient_set": rl.efficient_set,
    "assessment": lambda p: rl.assess(p, [0, 0]),
    "replay": lambda p: rl.replay(p, POINTS[0]),
    "backtest": rl.backtest,
    "recommendation": rl.recommend,
    "design": lambda p: rl.design(p.replace(region=SITES), 1, existing=POINTS[:1]),
}


@pytest.mark.parametrize("kind", sorted(set(list_kinds()) - {"depots"}))  # other tests make that kind up
def test_a_result_comes_back_exactly(kind, tmp_path):
    result = CALLS[kind](PROBLEM)
    rl.save(tmp_path / "r.json", PROBLEM, result)
    again = pickle.loads(pickle.dumps(rl.load(tmp_path / "r.json")))
    assert_same(result, again)
    assert again.asked["norm"] == "l1" and again.asked["tol"] > 0
    assert len(repr(again)) < 550 and "<b>" not in again._repr_html_()
    rl.save(tmp_path / "r.csv", PROBLEM, again)
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as file:
        written = list(csv.DictReader(file))
    rows = rl.records(PROBLEM, result)
    assert [list(row) for row in rows] == [list(row) for row in written]
    for row, cells in zip(rows, written, strict=True):
        assert all(float(cells[key]) == value for key, value in row.items() if isinstance(value, float))


def test_a_design_s_sites_and_shares_are_abbreviated():
    design = CALLS["design"](PROBLEM)
    assert "shares=<4 × 2 values>" in repr(design) and "Sites(points=" in design._repr_html_()


def test_what_was_asked():
    asked = CALLS["solution"](PROBLEM).asked
    assert (asked["criterion"], asked["over"], asked["tol"]) == ("minimax", {"kind": "CVaR", "level": 0.5}, 1e-8)
    assert rl.scalarize(PROBLEM, 0.25).asked["optimism"] == 0.25 and rl.minimax(PROBLEM, budget=1).asked["budget"] == 1
    assert rl.records(PROBLEM, CALLS["network"](PROBLEM))[0]["name"] == ODD[0]


@pytest.mark.parametrize("path", sorted(EARLIER.glob("*/*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_results_of_earlier_releases(path, tmp_path):
    stored, result = json.loads(path.read_text()), rl.load(path)
    if path.stem == "bench":
        assert result == stored["runs"]
        return
    assert type(result) is list_kinds()[path.stem] and result.unit == "km"
    rl.save(tmp_path / "r.json", rl.read(EARLIER / "model.toml"), result)
    again = json.loads((tmp_path / "r.json").read_text())
    if path.stem == "network":  # they are measured again
        assert again.pop("distance") == pytest.approx(stored.pop("distance"))
    assert {key: again[key] for key in stored} == stored
    assert path.stem != "regret" or result.criterion == "regret"


def test_a_loaded_frontier_picks_only_its_points(tmp_path):
    problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])
    rl.save(tmp_path / "f.json", problem, rl.frontier(problem))
    front = rl.load(tmp_path / "f.json")
    assert front.at(0.2).x.tolist() == [10] and rl.plot_frontier(front).lines and rl.plot_map(problem, front)
    pyplot.close("all")
    with pytest.raises(rl.InputError, match="loaded from a file"):
        front.along(0.5)


def test_numbers_that_are_not_finite(tmp_path):
    document = json.loads((EARLIER / "second" / "solution.json").read_text()) | {"bound": None, "gap": None}
    (tmp_path / "r.json").write_text(json.dumps(document))
    result = rl.load(tmp_path / "r.json")
    assert (result.bound, result.gap) == (-np.inf, np.inf)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "format = 1", "for a problem, use read"),
        (lambda text: "[1]", "not a result"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "upgrade"),
        (lambda text: text.replace('"value"', '"worth"'), "'value' is missing"),
        (lambda text: text.replace('"x": [', '"x": ["a", '), "in the field 'x'"),
    ],
)
def test_faulty_results(change, cause, tmp_path):
    (tmp_path / "r.json").write_text(change((EARLIER / "second" / "solution.json").read_text()))
    with pytest.raises(rl.InputError, match=cause):
        rl.load(tmp_path / "r.json")
