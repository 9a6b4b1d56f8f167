"""compare, regret, budgets, regions and several facilities on the command line. All data are made up."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import robustloc as rl
from tests import brute

SHOPS = "name,x,y,weight,weight_low,weight_high\nMill,0,0,2,1,2\nQuay,10,0,1,1,3\n"
PAIRS = "name,x,y,radius\n=a,0,0,0\nb,0,2,0\nc,50,0,30\nd,50,2,0\ne,100,0,0\nf,100,2,0\n"
ITALY = "name,lat,lon\nRome,41.89,12.48\nCagliari,39.22,9.12\nPalermo,38.12,13.36\nMilan,45.46,9.19\n"


def said(result):
    return " ".join(result.stdout.split())


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


@pytest.fixture(autouse=True)
def tables(run):
    for name, text in {"shops": SHOPS, "pairs": PAIRS, "italy": ITALY, "have": "name,x,y\nOld,0,1\nOld,0,9\n"}.items():
        Path(f"{name}.csv").write_text(text)


def test_compare(run):
    """At x, the regret is the larger of x and 2 (10 − x)."""
    text = said(run("compare shops.csv --at 2,0 -o out.csv --plot out.svg"))
    assert "Nominal 10 10 30 20 200%" in text and "Yours 12 10 28 16 160%" in text and "Least regret 16.66" in text
    regrets = {row["criterion"]: float(row["regret"]) for row in rows("out.csv")}
    assert regrets["regret"] == pytest.approx(20 / 3, rel=2e-4) and regrets["minimax"] == pytest.approx(10, rel=2e-4)
    assert Path("out.svg").read_text(encoding="utf-8").count('id="bars"') >= 2
    document = json.loads(run("compare shops.csv --json").stdout)
    assert document["kind"] == "comparison" and document["rows"][0]["cost_interval"] == [10, 30]


def test_the_least_regret(run):
    document = json.loads(run("solve shops.csv --criterion regret --json -o out.csv").stdout)
    assert document["kind"] == "regret" and document["x"] == pytest.approx([20 / 3, 0], abs=1e-2)
    assert [row["role"] for row in rows("out.csv")] == ["site", "hindsight", "scenario", "scenario"]


def test_the_drivers_are_the_uncertain_customers(run):
    Path("t.csv").write_text("name,x,y,weight,weight_low,weight_high\nA,0,0,3,3,3\nB,9,0,3,3,3\nWild,4,9,3,1,9\n")
    assert "Drivers Wild, with 100% of the regret" in said(run("compare t.csv"))


def test_ranges_in_proportion_point_to_compare(run):
    assert "robustloc compare" in said(run("solve italy.csv --radius 20 --weight-spread 0.2"))
    assert "robustloc compare" not in said(run("solve shops.csv"))


def test_a_budget_names_who_departs(run):
    assert "Departing Quay" in said(run("solve shops.csv --budget 0.25"))
    assert json.loads(run("solve shops.csv --budget 0.25 --json").stdout)["value"] == pytest.approx(15)


@pytest.mark.parametrize("criterion", ["minimax", "nominal", "regret"])
def test_candidates_are_ranked_and_the_restriction_priced(run, criterion):
    points = np.random.default_rng(0).uniform(-5, 15, (30, 2)).round(1)
    Path("plots.csv").write_text("name,x,y\n" + "".join(f"P{k},{x},{y}\n" for k, (x, y) in enumerate(points)))
    problem, t = rl.read("shops.csv", candidates="plots.csv"), None if criterion == "nominal" else 0
    costs = brute.cost(problem, points, t)
    values = np.array([brute.gain(problem, x, points).max() for x in points]) if criterion == "regret" else costs
    text = said(run(f"solve shops.csv --candidates plots.csv --criterion {criterion}"))
    ranked = re.findall(r"P(\d+) ([\d.]+)", text.partition("Best 5 of 30 candidates")[2])
    assert [int(row) for row, _ in ranked] == np.argsort(values)[:5].tolist()
    assert [float(value) for _, value in ranked] == pytest.approx(np.sort(values)[:5], rel=1e-4)
    assert f"adds {costs.min() - (10 if t is None else 20):.4g} " in text


def test_a_region_that_does_not_bind_costs_nothing(run):
    assert "Restriction costs nothing" in said(run("frontier @united_states --on-land --tol 0.1"))


def test_locate(run):
    text = said(run("locate pairs.csv --count 2 --existing have.csv -o out.csv --plot out.png"))
    assert "2 new facilities beside 2 existing" in text and "Borderline c may be nearer" in text
    assert "worst case 296 less" in text
    found = rows("out.csv")
    assert [row["name"] for row in found[:5]] == ["Old", "Old (2)", "New 1", "New 2", "'=a"]
    assert [row["facility"] for row in found[4:]] == ["Old", "Old", "New 1", "New 1", "New 2", "New 2"]
    assert sum(float(row["distance"]) for row in found[4:]) == pytest.approx(6)
    assert [row["customers"] for row in found[:4]] == ["2", "0", "2", "2"]


def test_the_count_is_picked_by_the_fixed_cost(run):
    document = json.loads(run("locate pairs.csv --count 1-5 --fixed-cost 10 --criterion nominal --json").stdout)
    assert len(document["x"]) == 3 and [step["count"] for step in document["curve"]] == [1, 2, 3, 4, 5]
    assert "3 (picked) 6 6 94% 36" in said(run("locate pairs.csv --count 1-5 --fixed-cost 10 --criterion nominal"))


def test_the_share_of_demand_within_a_distance(run):
    Path("t.csv").write_text("x,weight\n0,6\n10,3\n-95,1\n")
    assert "Demand 90% within 10, 100% within 100" in said(run("locate t.csv --count 1"))


def test_geojson_has_a_line_from_each_customer_to_its_facility(run):
    run("locate italy.csv --count 2 -o out.geojson")
    features = json.loads(Path("out.geojson").read_text())["features"]
    places = {(f["properties"]["role"], f["properties"]["name"]): f["geometry"]["coordinates"] for f in features}
    lines = [f for f in features if f["properties"]["role"] == "link" and f["properties"]["distance"]]
    assert len(lines) >= 2
    for line in lines:
        about, (start, *_, end) = line["properties"], line["geometry"]["coordinates"]
        assert [start, end] == [places["customer", about["name"]], places["facility", about["facility"]]]
        assert about["distance"] == pytest.approx(brute.geodesics(start, end))


def test_reports(run):
    assert re.search(r"Place +\(6\.66\d*, -?0", run("report shops.csv --at 2,0").stdout)
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.index("Put the facility") < page.index("Your site") < page.index("For analysts")
    assert "(0, 0)" in run("report shops.csv --criterion nominal").stdout
    assert "3 facilities" in run("report pairs.csv --count 3").stdout
    assert Path("report.html").read_text(encoding="utf-8").count('type="radio"') == 3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("locate pairs.csv", "--count 3"),
        ("locate pairs.csv --count 5-2", "upwards"),
        ("locate pairs.csv --count many", "whole number"),
        ("locate pairs.csv --count 2 --fixed-cost 1", "range of counts"),
        ("locate pairs.csv --count 2 --criterion regret", "one facility only"),
        ("locate pairs.csv --count 2 --existing italy.csv", "existing: italy.csv"),
        ("locate pairs.csv --count 2 --existing have.csv -o have.csv", "input"),
        ("solve shops.csv --budget 1 --criterion regret", "goes with minimax"),
        ("report shops.csv --existing have.csv", "go with --count"),
        ("solve shops.csv --candidates have.csv --candidates pairs.csv", "only once"),
        ("assess shops.csv --at 1,1 --at 2,2", "only once"),
        ("report shops.csv --count 2 --at 1,1", "--existing"),
    ],
)
def test_bad_input(run, line, cause):
    assert cause in run(line, 2).stderr


def test_drivers_come_from_all_the_scenarios_that_tie(run):
    Path("t.csv").write_text("name,x,weight,weight_low,weight_high\nWest,0,1,1,3\nMiddle,5,1,1,1\nEast,10,1,1,3\n")
    assert re.search("Drivers (West and East|East and West), with 100%", said(run("compare t.csv")))


def test_a_forbidden_site_of_ones_own_is_pointed_out(run):
    assert "not an allowed site" in said(run("compare shops.csv --candidates have.csv --at 5,0"))
    assert "not an allowed site" not in said(run("compare shops.csv --candidates have.csv --at 0,1"))


def test_a_facility_that_does_not_pay_is_not_recommended(run):
    """The existing ones alone cost 302.03, and with one more 102.08."""
    line = "pairs.csv --count 1-2 --existing have.csv --criterion nominal --fixed-cost"
    assert "build nothing" in said(run(f"locate {line} 201")) and "nothing" not in said(run(f"locate {line} 199"))
    assert "Open no new facility" in run(f"report {line} 201").stdout


def test_a_straight_curve_has_no_knee(run):
    Path("t.csv").write_text("x,y\n0,0\n1,0\n100,0\n101,0\n200,0\n201,0\n")
    assert "no clear knee" in said(run("locate t.csv --count 3-5"))
    assert "the knee of the curve" in said(run("locate t.csv --count 1-5"))


@pytest.mark.parametrize("name", ["out.csv", "out.geojson"])
def test_a_written_network_serves_as_the_existing_one(run, name):
    first = json.loads(run(f"locate italy.csv --count 2 --json -o {name}").stdout)
    second = json.loads(run(f"locate italy.csv --count 1 --json --existing {name}").stdout)
    assert sorted(second["x"][:-1]) == sorted(first["x"])


def test_sites_with_latitude_and_longitude_swapped_get_a_warning(run):
    Path("plots.csv").write_text("Plot,lat,lon\nA,12.5,41.9\n")
    result = run("solve italy.csv --candidates plots.csv")
    assert "swapped" in result.stderr and "at A" in said(result)
    assert "swapped" in run("assess italy.csv --at lat=12.5,lon=41.9").stderr
    assert "swapped" not in run("assess italy.csv --at lat=52.5,lon=13.4").stderr
