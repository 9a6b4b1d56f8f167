"""Readings that may be wrong give a warning, and ordinary ones give none. Places are rounded, and amounts made up."""

import io

import numpy as np
import pytest

import robustloc as rl

AMERICA = [(-74.01, 40.71), (-118.24, 34.05), (-87.63, 41.88), (-95.37, 29.76), (-80.19, 25.76)]
EUROPE = [(-9.14, 38.72), (13.4, 52.52), (12.5, 41.9), (24.94, 60.17), (23.73, 37.98)]
WORLD = [(-0.1, 51.5), (139.7, 35.7), (151.2, -33.9), (-43.2, -22.9), (-74.0, 40.7)]
ENGLAND = [(-1.5492, 53.7997), (-1.0815, 53.9591), (-1.4746, 52.9226), (-2.359, 51.3811), (0.2624, 52.3995)]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).lstrip()


@pytest.mark.parametrize("places", [AMERICA, EUROPE, WORLD, ENGLAND])
def test_degrees_on_a_plane_in_either_order(places, doubted):
    assert "--column lon=x --column lat=y" in doubted(table("x,y", places))[1]
    assert "--column lon=y --column lat=x" in doubted(table("x,y,z", [(y, x, 9) for x, y in places]))[1]
    assert "--column lon=1 --column lat=2" in doubted(table("", places), columns={"x": 1, "y": 2})[1]


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 10), (0, 100), (-50, 50)])
def test_drawings_are_seldom_taken_for_degrees(low, high, doubted):
    drawings = np.random.default_rng(0).uniform(low, high, (20, 8, 2)).round(2)
    assert sum("look like" in doubted(table("x,y", points))[1] for points in drawings) <= 1


def test_radians_on_a_plane(doubted, loaded):
    rows = np.radians(ENGLAND)
    assert "'lon (rad)' and 'lat (rad)'" in doubted(table("x,y", rows))[1]
    assert loaded(table("lon (rad),lat (rad)", rows)).problem.points == pytest.approx(np.array(ENGLAND))


def test_a_swap_that_puts_the_places_at_sea(doubted):
    assert "swapped" in doubted(table("lat,lon", ENGLAND))[1]
    assert not doubted(table("lon,lat", ENGLAND))[1]


def test_stray_places(doubted):
    assert "line 5 is 5," in doubted(table("lon,lat", [*ENGLAND[:3], (-71.06, 42.36)]))[1]
    grid = [(430_000 + 900 * k, 5_120_000 + 700 * k * k) for k in range(6)]
    assert "line 8 is far from all" in doubted(table("x,y", [*grid, (0, 0)]))[1]
    assert not doubted(table("x,y", grid))[1] and not doubted(table("lon,lat", WORLD))[1]


def test_sales_regions(doubted, loaded, refusal):
    assert "sales regions" in doubted("Product,East,North\nA,10,20\nB,15,12\n")[1]
    assert loaded("lat,lon,weight,East,North\n1,2,3,4,5\n").problem.points.tolist() == [[2, 1]]
    assert loaded("Easting,North,West,weight\n1,2,3,4\n").problem.points.tolist() == [[1, 2]]
    assert "geocoding" in refusal("Store,Region,Zone,Address\nA,East,North,1 High St\nB,West,South,2 Low St\n")


def test_coordinates_that_are_still_to_be_filled_in(refusal):
    assert "need geocoding first" in refusal("Shop,Street,Lat,Lon\nA,1 High St,,\nB,2 Low St,,\n")


@pytest.mark.parametrize(("header", "offered"), [("bikes", "bikes"), ("TOTPOP", "TOTPOP"), ("Kiosk", "HEADER")])
def test_a_column_is_offered_only_if_its_header_suggests_an_amount(header, offered, doubted):
    assert f"--column weight={offered} " in doubted(f"x,y,{header}\n0,0,12\n4,0,310\n0,3,7\n")[1]


@pytest.mark.parametrize(("header", "times"), [("Census", (2000, 2010)), ("FY", ("FY23", "FY24"))])
def test_places_that_recur_over_time(header, times, doubted):
    rows = [(name, lat + k / 100, 1, time, 5) for name, lat in (("A", 52), ("B", 53)) for k, time in enumerate(times)]
    assert f"--history {header}" in doubted(table(f"City,lat,lon,{header},Demand", rows))[1]


def test_a_header_merged_over_two_columns(workbook, doubted, refusal):
    data = workbook(S=[["x", "Demand", None], [1, 5, 9]], merged=["B1:C1"])
    assert "merged cells B1:C1" in doubted(data)[1]
    assert "merged cells A1:B1" in refusal(workbook(S=[["Lat / Lon", None], [52.5, 1.5]], merged=["A1:B1"]))


def test_spaces_in_a_header_between_spaces(doubted):
    aligned = "CUST NO.  XCOORD.  YCOORD.  DEMAND  DUE DATE\n  1   40   50   7   900\n  2   45   68   9   800\n"
    problem = rl.read(io.StringIO(aligned))
    assert (problem.points.tolist(), problem.weight.tolist()) == ([[40, 50], [45, 68]], [7, 9])
    assert "quotation marks" in doubted("shop no x y due\n1 40 50 900\n")[1]
