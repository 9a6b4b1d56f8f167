"""What the commands say about made-up histories and futures."""

import json
from pathlib import Path

import pytest

import robustloc as rl
from robustloc.display.export.output import write_result
from robustloc.display.plots.render import draw_picture
from robustloc.display.presenters import find_presenter
from robustloc.solvers.context import Context
from robustloc.studies.findings import Findings, explain_result

HISTORY = "t.csv --history date"


def write_orders(demand):
    """Four shops on a line of latitude, over 24 months."""
    rows = [
        f"{2024 + month // 12}-{month % 12 + 1:02},Shop,{5 + shop},50,{demand(month, shop)}"
        for month in range(24)
        for shop in range(4)
    ]
    Path("t.csv").write_text("\n".join(["date,name,lon,lat,demand", *rows]))


def join_lines(result):
    return " ".join(result.output.split())


def test_lumpy_orders_are_called_out_unless_the_remedy_is_taken(run):
    write_orders(lambda month, shop: 100 * (month % 4 == shop))
    for command in ("solve", "compare", "locate --count 2", "solve --json"):
        assert "4 times the demand of the busiest month" in run(f"{command} {HISTORY}").stderr
    for remedy in ("--criterion nominal", "--over scenarios", "--over cvar:0.5", "--criterion regret --over scenarios"):
        text = join_lines(run(f"solve {HISTORY} {remedy}"))
        assert "in the mean month" in text and not any(word in text for word in ("mislead", "Trend", "Drift"))


def test_a_trend_a_drift_and_twins_are_named(run):
    write_orders(lambda month, shop: 10 + month * shop**2)
    text = join_lines(run(f"compare {HISTORY} --at lat=50,lon=5 --at lat=50,lon=6"))
    assert all(words in text for words in ("demand grows", "km east", "Shop (lat 50.00000, lon 8.00000)", "Yours 2"))


def test_the_report_follows_the_advice_and_costs_networks_by_the_mean(run):
    write_orders(lambda month, shop: 100 * (month % 4 == shop) + (shop == 1))
    reason = json.loads(run(f"compare {HISTORY} --json").stdout)["recommended"]["reason"]
    assert "lon 6.00000" in run(f"report {HISTORY}").stdout and reason in Path("report.html").read_text("utf-8")
    assert "Open 1 facility" in run(f"report {HISTORY} --count 1-4 --fixed-cost 5000").stdout
    assert "4 facilities" in run(f"locate {HISTORY} --count 1-4 --fixed-cost 5000").stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("1-2 --fixed-cost 1", "still falling"),
        ("1-4 --fixed-cost 1", "the cheapest with"),
        ("2-3 --fixed-cost 999", "fewer"),
    ],
)
def test_a_count_at_the_end_of_its_range(run, options, words):
    Path("t.csv").write_text("x\n0\n100\n200\n300\n")
    assert words in join_lines(run(f"locate t.csv --count {options}"))


@pytest.mark.parametrize("call", [rl.backtest, rl.recommend, lambda problem: rl.replay(problem, [6, 50])])
def test_each_result_has_a_summary_files_and_a_picture(run, call):
    write_orders(lambda month, shop: 10 + month * shop)
    with pytest.warns(rl.InputWarning, match="several places"):
        problem = rl.read("t.csv", history="date")
    result = call(problem)
    presenter = find_presenter(result)(problem, result, explain_result(problem, result, Findings(), Context()))
    for suffix in ("json", "csv", "geojson"):
        write_result(f"out.{suffix}", presenter)
    features = json.loads(Path("out.geojson").read_text())["features"]
    assert len(features) == len(Path("out.csv").read_text().splitlines()) - 1 > 0
    assert json.loads(Path("out.json").read_text())["kind"] == presenter.kind and "month" in str(presenter.summary())
    assert b"Cost (per month)" in draw_picture(presenter, None, ".svg")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--over scenarios --criterion nominal", "goes with minimax or regret"),
        ("--over cvar:0.8 --criterion regret", "regret is offered over"),
        ("--over scenarios --budget 1", "needs over='ranges'"),
    ],
)
def test_what_over_does_not_go_with(run, options, cause):
    write_orders(lambda month, shop: 1)
    assert cause in run(f"solve {HISTORY} {options}", 2).stderr


def test_a_summary_says_when_it_leaves_hindsight_out(run, monkeypatch):
    write_orders(lambda month, shop: 1 + 9 * (month % 4 == shop))
    assert "left out" not in join_lines(run(f"solve {HISTORY}"))
    monkeypatch.setattr("robustloc.studies.past._MOST_CELLS", 50)
    for command in ("solve", "compare"):
        assert "Hindsight is left out, because the history is so large" in join_lines(run(f"{command} {HISTORY}"))
