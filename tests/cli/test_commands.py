"""The tables in these tests are made up."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import robustloc as rl

SHOPS = "name,lat,lon,demand\n[red]Nord[/red],53.5,10,9\n=Süd,48.1,11.6,2\nOst,52.5,13.4,3\n"


def words(result):
    return " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("options", "value"),
    [("", 48), ("--criterion nominal", 18), ("--criterion best-case", 3), ("--optimism 0.5", 26), ("--radius 0", 32)],
)
def test_solve_section_7(options, value, run):
    answer = json.loads(run(f"solve @section_7 --json {options}").stdout)
    assert (answer["format"], answer["status"], answer["value"]) == (1, "optimal", pytest.approx(value))


def test_the_summary_compares_with_the_nominal_site(run):
    Path("line.csv").write_text("x,weight,weight_high\n0,2,2\n10,1,4\n")
    text = words(run("solve line.csv"))
    for fact in ("Site 10", "20 at best, 20 at worst", "proven", "Nominal site 0", "worst case 20 less (-50%)"):
        assert fact in text


def test_latitude_and_longitude_from_standard_input(run):
    result = run("solve - --radius 20 --weight-spread 0.2", input=SHOPS.encode())
    assert "lat 53.50000, lon 10.00000, at [red]Nord[/red]" in words(result)
    assert "weight = 'demand'" in result.stderr


def test_efficient_set(run):
    text = words(run("efficient-set @section_7"))
    assert all(fact in text for fact in ("Efficient [4, 5]", "efficient [4, 8]", "best case {4}", "worst case [5, 8]"))


def test_frontier(run):
    assert "Knee 4.5 0.89 3.5 52" in words(run("frontier @section_7 --tol 0 -o front.csv --plot front.svg"))
    assert len(Path("front.csv").read_text().splitlines()) == 3
    assert "<svg" in Path("front.svg").read_text()


def test_assess_takes_labelled_degrees_in_any_order(run):
    Path("shops.csv").write_text(SHOPS, encoding="utf-8")
    answer = json.loads(run("assess shops.csv --at lat=50,lon=8 --json").stdout)
    assert (answer["x"], answer["verdict"], answer["better"]) == ([8, 50], "dominated", [10, 53.5])
    assert "Better site lat 53.50000" in words(run("assess shops.csv --at lon=8,lat=50"))
    assert "lat=…,lon=…" in run("assess shops.csv --at 50,8", 2).stderr


def test_the_maximin_scenario_replays(run):
    text = words(run("maximin @example_4_2 -o scenario.csv"))
    assert all(fact in text for fact in ("Maximin 6", "Minimax 7", "Difference 1", "found by search"))
    assert json.loads(run("solve scenario.csv --json").stdout)["value"] == 6


def test_report(run):
    assert "Put the facility at 5" in run("report @section_7 --criterion minimax").stdout
    assert "4 to 48" in Path("report.html").read_text(encoding="utf-8")


def test_an_unproven_answer_exits_with_3(run):
    result = run("solve @germany --time-limit 1e-9 --json", 3)
    assert json.loads(result.stdout)["status"] == "time_limit"
    assert "time limit" in result.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.csv", "missing.csv"),
        ("solve own.csv -o own.csv", "input"),
        ("solve own.csv -o site.txt", ".json"),
        ("solve own.csv --plot map.gif", ".png"),
        ("solve own.csv --solver highs", "CLARABEL"),
        ("solve own.csv --column weight", "ROLE=HEADER"),
        ("solve own.csv --criterion nominal --optimism 1", "not both"),
        ("frontier own.csv --optimism 0.2,high", "--optimism"),
        ("assess own.csv --at 1,2,3", "dimension 2"),
        ("assess @block_norm --at 0,0", "outside the region"),
        ("report own.csv -o page.pdf", ".html"),
        ("solve own.csv --zones", "FILE.geojson"),
        ("bench --sizes 0", "sizes"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(line, cause, run):
    Path("own.csv").write_text(table := "x,y\n0,0\n1,2\n")
    result = run(line, 2)
    assert cause in result.stderr and not result.stdout
    assert [path.read_text() for path in Path().iterdir()] == [table]


def test_a_solver_without_an_answer_exits_with_1(run, monkeypatch):
    def fail(*args):
        raise rl.SolverError("SCS failed")

    monkeypatch.setattr("robustloc.solvers.convex.backends.run", fail)
    assert "SCS failed" in run("solve @section_7 --solver scs", 1).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_search(tmp_path):
    (tmp_path / "hard.csv").write_text("x,radius\n" + "0,1\n" * 41)
    command = [sys.executable, "-m", "robustloc", "maximin", "hard.csv", "-o", "scenario.csv", "--verbose"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (background jobs ignore it)
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=restore) as process:
        assert any(line.startswith("debug:") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert not (tmp_path / "scenario.csv").exists()


def test_a_redirected_input_is_not_overwritten(tmp_path):
    (path := tmp_path / "own.csv").write_text(table := "x,y\n0,0\n")
    with path.open() as file:
        done = subprocess.run([sys.executable, "-m", "robustloc", "solve", "-", "-o", path], stdin=file)
    assert (done.returncode, path.read_text()) == (2, table)


def test_the_report_repeats_warnings_about_the_input(run):
    Path("own.csv").write_text("x,crates\n0,5\n4,7\n")
    run("report own.csv")
    assert "Check this.</strong> Every weight is 1" in Path("report.html").read_text(encoding="utf-8")


def test_a_site_in_open_water_gets_a_warning_and_zones_come_on_request(run):
    Path("isles.csv").write_text("name,lat,lon\nRome,41.89,12.48\nCagliari,39.22,9.12\nPalermo,38.12,13.36\n")
    assert "open water" in run("solve isles.csv --json -o site.geojson").stderr
    assert "open water" not in run("solve @united_states").stderr
    run("solve isles.csv --criterion nominal --zones -o zones.geojson")
    site, zones = (json.loads(Path(f"{name}.geojson").read_text())["features"] for name in ("site", "zones"))
    assert len(site) == 1 and [zone["properties"].get("cost") for zone in zones] == [*["nominal cost"] * 3, None]
