import csv
import json
from pathlib import Path


def test_families(run):
    answer = json.loads(
        run("bench --sizes 20,200 --dimensions 1,2 --norms l2 --json -o runs.csv --plot runs.png").stdout
    )
    runs = [row for row in answer["runs"] if row["solver"] in ("auto", "CLARABEL", "SCS", "HIGHS")]
    assert len(runs) == 2 * 4 + 2 * 3, "HiGHS fits only the line"
    assert all(row["status"] == "optimal" and row["error"] <= 1e-8 for row in runs)
    assert {(row["n"], row["reference"]) for row in runs} == {(1, "oracle"), (2, "best")}
    with open("runs.csv", encoding="utf-8-sig") as file:
        assert {row["cvxpy"] for row in csv.DictReader(file)} == {answer["machine"]["cvxpy"]}
    assert Path("runs.png").read_bytes().startswith(b"\x89PNG")


def test_a_slow_or_unfit_solver_is_a_row(run):
    text = run("bench @germany --solver scs,highs --time-limit 1e-6").stdout
    assert "time_limit" in text and "unfit" in text
