import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from typer.testing import CliRunner

import robustloc as rl
from robustloc.cli import app
from robustloc.model.problem import has_coordinates, matrix_of

INF = np.inf
CUSTOMERS, SITES = ["Mill Lane", "060750479.10", "007"], ["East", "Old shed"]
D = np.array([[4, 9.5], [8, INF], [6, 5]])
CELLS = [["" if np.isinf(d) else d for d in row] for row in D.tolist()]
WIDE = [["", *SITES], *([name, *row] for name, row in zip(CUSTOMERS, CELLS, strict=True))]
LONG = [[site, name, CELLS[i][j]] for j, site in enumerate(SITES) for i, name in enumerate(CUSTOMERS)]
PLACED = "name,lon,lat\nA,10,50\nB,10.1,50\nC,10,50.1\n"
SQUARE = [["from", "A", "B", "C"], ["A", 0, 9, 14], ["B", 10, 0, 17], ["C", 15, 18, 0]]


@pytest.fixture(autouse=True)
def customers(write):
    write("c.csv", [["Customer", "Demand"], *zip(CUSTOMERS, (1, 2, 3), strict=True), [], ["Total", 6]])


@pytest.mark.parametrize(
    "rows",
    [
        WIDE,
        list(zip(*WIDE, strict=True)),
        [["Made-up distances"], [], *WIDE],
        [[*row, extra] for row, extra in zip(WIDE, ("Demand", 1, 2, 3), strict=True)],
        [["a", "b", "c"], *LONG],
        [["origin", "destination", "cost"], *([b, a, d] for a, b, d in LONG if d)],
        [["", "distance", "to", "from", "demand"], *([k, d, b, a, 7] for k, (a, b, d) in enumerate(LONG))],
        [["from", "to", "minutes", "length"], *([a, b, 1, d] for a, b, d in LONG)],
    ],
)
@pytest.mark.parametrize("listed", [False, True])
def test_every_layout_gives_the_same_matrix(rows, listed, write):
    candidates = write("s.csv", "Depot\nEast\nOld shed\n") if listed else None
    problem = rl.read("c.csv", distances=write("d.csv", rows), candidates=candidates)
    assert np.array_equal(problem.distances, D) and problem.weight.tolist() == [1, 2, 3]
    assert (list(problem.names), list(problem.region[0].names)) == (CUSTOMERS, SITES)
    assert not has_coordinates(problem)


@pytest.mark.parametrize("turn", [list, lambda rows: zip(*rows, strict=True)])
def test_a_wide_table_tells_sites_from_summaries(turn, write):
    rows = [["Customer", "Depot S", "Depot M", "Min", "Demand"], *([*row, 1, 2] for row in WIDE[1:])]
    problem = rl.read("c.csv", distances=write("d.csv", turn(rows)))
    assert problem.region[0].names == ("Depot S", "Depot M") and np.array_equal(problem.distances, D)


def test_other_formats(write, folder, workbook):
    frame = pd.DataFrame(np.where(np.isinf(D), np.nan, D), CUSTOMERS, SITES)
    pl.DataFrame([(a, b, d or None) for a, b, d in LONG], ["a", "b", "km"], orient="row").write_parquet("d.parquet")
    (folder / "b.xlsx").write_bytes(workbook(Shops=[["name"], *([name] for name in CUSTOMERS)], Ways=WIDE))
    german = "\n".join(";".join(str(c).replace(".", ",") if isinstance(c, float) else c for c in row) for row in WIDE)
    texts = write("d.json", frame.to_json()), write("e.json", frame.to_json(orient="index")), write("d.txt", german)
    for source in (frame, frame.T, "d.parquet", "b.xlsx#Ways", *texts):
        assert np.array_equal(rl.read("c.csv", distances=source).distances, D), source
    assert np.array_equal(rl.read("b.xlsx", sheet="Shops", distances="b.xlsx#Ways").distances, D)


@pytest.mark.parametrize("turned", [False, True])
def test_numbered_names_are_not_confused_with_lengths(turned, write):
    d = np.random.default_rng(0).integers(1, 7, (6, 3))
    rows = [[*([i + 1, j + 1] if turned else [j + 1, i + 1]), d[i, j]] for i in range(6) for j in range(3)]
    write("n.csv", [["id"], *([i + 1] for i in range(6))])
    for table in ([["a", "b", "distance"], *rows], [["", 1, 2, 3], *([i + 1, *d[i]] for i in range(6))]):
        assert np.array_equal(rl.read("n.csv", distances=write("d.csv", table)).distances, d)


def test_names_match_loosely_only_without_doubt(write, read):
    rows = [WIDE[0], ["MILL  lane", 4, 9.5], ["60750479.1", 8, ""], ["7", 6, 5], ["Spare", 1, 1]]
    loaded = read("c.csv", distances=write("d.csv", rows))
    assert np.array_equal(loaded.problem.distances, D) and "matched no customer or site: 'Spare'" in str(loaded.notes)
    with pytest.raises(
        rl.InputError, match="lacks 1 customer of 3: '007'. Its own names that match none are '7', '07'"
    ):
        read("c.csv", distances=write("d.csv", [*rows[:4], ["07", 1, 1]]))


def test_the_column_that_the_table_knows_gives_the_names(write):
    write("k.csv", [["Name", "Code"], *zip("PQR", CUSTOMERS, strict=True)])
    assert np.array_equal(rl.read("k.csv", distances=write("d.csv", WIDE)).distances, D)


def test_a_header_that_both_tables_have_is_no_name(write):
    table, sites = write("d.csv", [["Depot", "Shop", "km"], *LONG]), write("s.csv", "Depot\nEast\n")
    assert np.array_equal(rl.read("c.csv", distances=table, candidates=sites).distances, D[:, :1])


def test_coordinates_that_do_not_serve_are_dropped(write):
    twins = write("s.csv", "name,lon,lat\nA,10,50\nB,10,50\n")
    gaps, table = write("g.csv", PLACED.replace("10,50.1", ",")), write("d.csv", SQUARE)
    for problem in (rl.read(gaps, distances=table), rl.read(write("p.csv", PLACED), distances=table, candidates=twins)):
        assert not has_coordinates(problem) and problem.distances[:, :2].tolist() == [[0, 10], [9, 0], [14, 17]]


def test_one_numbered_site_in_a_long_table(write):
    table = write("d.csv", [["from", "to", "km"], *([1, *row[1:]] for row in LONG[:3])])
    assert np.array_equal(rl.read("c.csv", distances=table).distances, D[:, :1])


def test_a_history_needs_no_coordinates(write):
    rows = [
        ["2026-01", "Mill Lane", 5],
        ["2026-01", "007", 1],
        ["2026-02", "Mill Lane", 2],
        ["2026-02", "Mill Lane", 1],
    ]
    problem = rl.read(
        write("h.csv", [["Month", "Shop", "Qty"], *rows]), history="Month", distances=write("d.csv", WIDE)
    )
    assert problem.scenarios.tolist() == [[5, 1], [3, 0]] and np.array_equal(problem.distances, D[[0, 2]])


def test_a_square_table_keeps_its_direction_and_the_customers_places(write):
    forward, points = np.array([row[1:] for row in SQUARE[1:]]), rl.read(write("p.csv", PLACED)).points
    problem = rl.read("p.csv", distances=write("d.csv", SQUARE))
    assert np.array_equal(problem.distances, forward.T) and np.array_equal(problem.region[0].points, points)
    assert np.array_equal(rl.read("p.csv", distances=write("d.csv", [["to", *"ABC"], *SQUARE[1:]])).distances, forward)
    chart = write("d.csv", "from,to,km\nA,B,9\nA,C,14\nB,C,17\n")
    assert rl.read("p.csv", distances=chart).distances.tolist() == [[0, 9, 14], [9, 0, 17], [14, 17, 0]]


def test_units(write, read):
    write("p.csv", PLACED)
    plain = rl.read("p.csv", distances=write("d.csv", SQUARE)).distances
    metres = [[name, *(1000 * d for d in row)] for name, *row in SQUARE[1:]]
    assert rl.read("p.csv", distances=write("m.csv", [["from (m)", *"ABC"], *metres])).distances == pytest.approx(plain)
    assert "name it with --unit" in read("p.csv", distances=write("m.csv", [SQUARE[0], *metres])).warnings[0]
    assert np.array_equal(rl.read("p.csv", distances="m.csv", unit="m").distances, 1000 * plain)
    write("m.toml", 'format = 1\ntable = "p.csv"\ndistances = "m.csv"\nunit = "m"\n')
    assert rl.read("m.toml", unit="km").distances == pytest.approx(plain)
    timed = rl.read("p.csv", distances="d.csv", unit="minutes", radius=2)
    assert (matrix_of(timed).unit, timed.unit) == ("min", "km") and timed.radius == pytest.approx(2 * 1.33, rel=0.03)


def test_existing_facilities_and_suppliers(write, read):
    supply = [["Port", "East", 100], ["Old shed", "Port", 1]]
    sides = {"existing": write("e.csv", "name\nOld shed\n"), "suppliers": write("s.csv", "name\nPort\n")}
    loaded = read("c.csv", distances=write("d.csv", [["from", "to", "km"], *LONG, *supply]), **sides)
    assert loaded.problem.region[0].names == ("East",)
    design = rl.design(loaded.problem, 1, existing=loaded.existing, suppliers=loaded.suppliers)
    assert design.value == pytest.approx(1 * (9.5 + 1) + 2 * (8 + 100) + 3 * (5 + 1))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([*WIDE[:3], ["007", "far", 5]], {}, "line 4, column 'East': 'far' is not a distance"),
        ([*WIDE[:3], ["007", -1, 5]], {}, "'-1' is not a distance"),
        ([*WIDE[:3], ["007", "", ""]], {}, "no site has a route to 007"),
        ([*WIDE, ["", 1, 1]], {}, "without a name on line 5"),
        ([["a", "b", "km"], *LONG, ["East", "007", 7]], {}, "'East' and '007' is listed twice, as 6 and 7"),
        ([["a", "b", "p", "q"], *([*row, 1.5] for row in LONG)], {}, "any of the columns 'p', 'q'"),
        (LONG, {}, "no header row above"),
        ([["a", "b"], ["c", 1]], {}, "none of the customers' names"),
        (WIDE, {"candidates": "c.csv"}, "lacks 3 sites"),
        (WIDE, {"candidates": "bare.csv"}, "no header row above 'East'"),
        (WIDE, {"on_land": True}, "need coordinates"),
        (WIDE, {"unit": "kn"}, "km, mi, m, h, min or s"),
        (WIDE, {"roads": "r.pbf"}, "one source of distances"),
        (WIDE, {"save_distances": "d.csv"}, "it is an input"),
    ],
)
def test_faults(rows, options, message, write):
    write("bare.csv", "East\nOld shed\n")
    with pytest.raises(rl.InputError, match=message):
        rl.read("c.csv", distances=write("d.csv", rows), **options)


def test_options_that_would_do_nothing_are_refused(write):
    for options in ({"travel": "time"}, {"save_distances": "s.csv"}, {"existing": "p.csv"}):
        with pytest.raises(rl.InputError, match="goe?s? with"):
            rl.read(write("p.csv", PLACED), **options)
    with pytest.raises(rl.InputError, match="model's own folder"):
        rl.read(write("m.toml", 'format = 1\ntable = "c.csv"\ndistances = "d.csv"\nsave_distances = "../s.csv"\n'))


def test_the_commands_work_without_coordinates(write, folder):
    def run(*arguments, status=0):
        result = CliRunner().invoke(app, [*arguments, "c.csv", "--distances", write("d.csv", WIDE)])
        assert result.exit_code == status, result.output
        return result

    assert json.loads(run("solve", "--json").stdout)["value"] == 4 + 2 * 8 + 3 * 6
    assert "East" in run("compare", "--at", "east").stdout
    assert "did you mean 'East'" in " ".join(run("compare", "--at", "Eats", status=2).output.split())
    assert "Old shed" in run("locate", "--count", "1", "--existing", write("e.csv", "name\nOld shed\n")).stdout
    run("report")
    assert "East" in (folder / "report.html").read_text(encoding="utf-8")
    assert "is an input" in run("solve", "--save-distances", "s.csv", "-o", "s.csv", status=2).output
