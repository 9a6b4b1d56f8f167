"""The design command, the sites' own figures and their periods, and money in every summary."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import robustloc as rl

SITES = "--existing have.csv --candidates plots.csv --rate 2 --currency EUR"
WEEKS = 365.25 / 7


@pytest.fixture(autouse=True)
def files(run):
    Path("t.csv").write_text("name,x,y,demand\na,0,0,10\nb,0,2,10\nc,50,0,10\nd,50,2,10\n")
    Path("weeks.csv").write_text("name,x,y,2026-W01,2026-W02\na,0,0,5,15\nc,50,0,10,10\n")
    Path("have.csv").write_text("Name;X;Y;Fixed cost;Capacity\nOld;0;1;100;\n")
    Path("plots.csv").write_text("name,x,y,fixed cost,capacity\nSmall,50,1,20,15\nLarge,50,3,60,25\n")


def said(result):
    return " ".join(result.output.split())


def test_today_comes_first(run):
    today = 100 + 2 * (20 + 20 * np.hypot(50, 1))
    text = said(run(f"design t.csv {SITES} --count 1 --demand-per month"))
    assert f"Today {today:,.1f} EUR per month ({12 * today:,.0f} EUR per year) Proposal 280 EUR per month" in text
    assert f"Saving {today - 280:,.0f} EUR per month" in text and "Open Large Keep Old" in text
    assert "Today's network" in said(run(f"design t.csv {SITES} --count 0"))
    assert f"Today {today:,.1f} EUR, but it misses" in said(run(f"design t.csv {SITES} --within 5 --cover 90%"))


def test_the_files_add_up_to_the_cost(run):
    Path("plant.csv").write_text("name,x,y\nMill,25,1\n")
    options = f"{SITES} --split --close any --suppliers plant.csv --inbound 0.1 --within 2 --cover 0.5"
    found = json.loads(run(f"design t.csv {options} --json -o out.csv").stdout)
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    served, sites = ([row for row in rows if row["role"] == role] for role in ("customer", "facility"))
    cost = sum(2 * float(row["demand"]) * float(row["distance"]) for row in served)
    cost += sum(float(row["fixed_cost"]) + 0.2 * float(row["load"]) * float(row["supply_distance"]) for row in sites)
    assert cost == pytest.approx(found["value"]) and sum(float(row["share"]) for row in served) == pytest.approx(4)
    assert all((row["outside"] == "true") == (float(row["distance"]) > 2) for row in served)


@pytest.mark.parametrize(
    ("header", "option", "weekly", "words"),
    [
        ("Annual fixed cost", "", 1200 / WEEKS, "per year"),
        ("Rent per month (EUR)", "--fixed-per year", 12 * 1200 / WEEKS, "per month"),
        ("Fixed cost", "--fixed-per quarter", 4 * 1200 / WEEKS, "per quarter"),
        ("Fixed cost", "", 1200, "warning: plots.csv: Took the column 'Fixed cost' to be per week"),
        ("Owner", "--fixed-cost 1200 --fixed-per year", 1200 / WEEKS, "per week"),
    ],
)
def test_fixed_costs_are_for_the_period_of_the_demand(run, header, option, weekly, words):
    Path("plots.csv").write_text(f"name,x,y,{header}\nOnly,0,0,1200\n")
    result = run(f"design weeks.csv --history 2026-W01:2026-W02 --candidates plots.csv --json {option}")
    assert json.loads(result.stdout)["costs"]["fixed"] == pytest.approx(weekly) and words in result.stderr


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [("Rent per month", "5", "--demand-per"), ("Fixed cost (k€)", "5", "in full"), ("Capacity", "big", "'big'")],
)
def test_only_design_needs_the_figures(run, header, cell, cause):
    Path("plots.csv").write_text(f"name,x,y,{header}\nOnly,0,0,{cell}\n", encoding="utf-8")
    assert cause in said(run("design t.csv --candidates plots.csv --count 1", 2))
    assert "matters only to design" in said(run("solve t.csv --candidates plots.csv"))


def test_locate_points_to_design_and_converts_its_fixed_cost(run):
    text = said(run(f"locate t.csv {SITES} --count 1-2 --demand-per month --fixed-cost 120 --fixed-per year"))
    assert "fixed costs and capacities unused; design uses them" in text
    assert "Fixed cost 10 EUR per month (120 EUR per year)" in text


@pytest.mark.parametrize("command", ["solve", "compare", "frontier", "maximin", "assess --at 1,1", "locate --count 2"])
def test_every_summary_is_in_money(run, command):
    text = said(run(f"{command} t.csv --weight-spread 0.2 --currency EUR --demand-per week"))
    assert "costs in EUR per week" in text and "per year" in text.lower()


def test_the_map_and_a_saved_design():
    problem = rl.Problem([[0, 0], [50, 0], [60, 0]], [1, 9, 1], region=rl.Sites([[50, 0]]))
    found = rl.design(problem, 1, existing=[[0, 0], [0, 90]], close=1, suppliers=[[9, 9]], within=5, cover=0.9)
    rl.save("found.json", problem, found)
    assert rl.records(problem, rl.load("found.json")) == rl.records(problem, found)
    drawn = {line.get_gid(): line.get_xydata().tolist() for line in rl.plot_map(problem, found).lines}
    marks = [drawn[kind] for kind in ("facility", "existing", "closed", "supplier", "ringed")]
    assert marks == [[[50, 0]], [[0, 0]], [[0, 90]], [[9, 9]], [[60, 0]]]


def test_customers_without_coordinates_have_no_site():
    problem = rl.Problem.from_distances([[1, 5], [6, 2]], site_names=["A", "B"])
    for found in (rl.design(problem, 2), rl.locate(problem, 2)):
        assert [row["site"] for row in rl.records(problem, found) if row["role"] == "customer"] == [None, None]


def test_without_coordinates_a_site_is_written_with_its_name(run):
    Path("shops.csv").write_text("Shop,Demand\nMill,1\nQuay,5\n")
    Path("ways.csv").write_text(",North,South\nMill,4,9\nQuay,8,2\n")
    run("solve shops.csv --distances ways.csv -o site.csv")
    assert Path("site.csv").read_text().splitlines()[1].startswith("site,1,South,19.0,")
    run("locate shops.csv --distances ways.csv --count 1 -o network.csv")
    assert "Keep South" in said(run("design shops.csv --distances ways.csv --existing network.csv --count 0"))
    problem = rl.Problem.from_distances([[4, 9], [8, 2]], site_names=["North", "South"], scenarios=[[1, 5]])
    rows = rl.records(problem, rl.replay(problem, [0]))
    assert [(row["role"], row["site"], row["name"]) for row in rows] == [
        ("site", 0, "North"),
        ("hindsight", 1, "South"),
    ]


def test_a_plot_that_cannot_be_drawn_is_refused_before_solving(run):
    Path("shops.csv").write_text("Shop,Demand\nMill,1\nQuay,5\n")
    Path("ways.csv").write_text(",North,South\nMill,4,9\nQuay,8,2\n")
    table = "shops.csv --distances ways.csv --plot p.svg"
    for line in (f"solve {table}", f"locate {table} --count 2", f"assess {table} --at North"):
        result = run(line, 2)
        assert "a map needs coordinates" in said(result) and not result.stdout
    run(f"locate {table} --count 1-2")
    assert Path("p.svg").exists()


def test_a_period_for_fixed_costs_needs_fixed_costs():
    with pytest.raises(rl.InputError, match="no file of sites has one"):
        rl.read("t.csv", candidates="t.csv", fixed_per="year")
    problem = rl.read("t.csv", candidates="plots.csv", demand_per="month", fixed_per="year")
    assert problem.region[0].fixed_cost == pytest.approx([20 / 12, 5])


def test_closing_is_said_to_save_nothing_without_fixed_costs(run):
    Path("bare.csv").write_text("name,x,y\nOld,0,1\n")
    line = "design t.csv --candidates plots.csv --count 1 --close 0-1 --existing"
    assert "Closing saves nothing here" in said(run(f"{line} bare.csv"))
    assert "saves nothing" not in said(run(f"{line} have.csv"))


def test_a_written_design_can_be_todays_network(run):
    run(f"design t.csv {SITES} --count 1 -o first.csv")
    first = json.loads(run(f"design t.csv {SITES} --count 1 --json").stdout)
    again = json.loads(run("design t.csv --existing first.csv --count 0 --rate 2 --json").stdout)
    assert (again["names"], again["capacity"]) == (first["names"], first["capacity"])
    assert again["value"] == pytest.approx(first["value"])
