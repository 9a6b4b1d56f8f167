"""The places are real, and their demand is made up."""

import numpy as np
import pytest

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.display.presenters.water import describe_open_water

ITALY = rl.Problem.from_lonlat([12.48, 9.12, 13.36], [41.89, 39.22, 38.12])
SEA = np.array([11.6, 39.7])


def said(problem, *sites):
    return describe_open_water(problem, [(f"Site {k + 1}", np.array(x, dtype=float)) for k, x in enumerate(sites)])


def test_a_site_at_sea_is_named_with_the_remedy():
    sentence = said(ITALY, [12.48, 41.89], SEA, SEA)
    assert sentence.startswith("Site 2 lies in open water, about 160 km from land, and so does 1 other site.")
    assert "--on-land" in sentence


@pytest.mark.filterwarnings("error")
def test_the_report_says_it_and_python_does_not_warn():
    assert "The recommended site lies in open water" in report_site(ITALY).html


def test_no_alarm_on_land_near_a_shore_or_in_the_plane():
    assert said(ITALY, [12.48, 41.89], [13.36, 38.24]) == said(rl.Problem(ITALY.points), SEA) == ""


def test_no_alarm_on_an_island_that_the_outline_lacks():
    funafuti = [179.2, -8.52]
    assert said(ITALY, funafuti) and not said(rl.Problem.from_lonlat([179.2, 179.21], [-8.53, -8.5]), funafuti)


def test_no_alarm_at_a_candidate():
    assert not said(ITALY.replace(region=rl.Sites([SEA, [12.48, 41.89]])), SEA)


def test_no_alarm_if_only_water_is_allowed():
    def within(radius):
        return rl.Problem.from_lonlat(*ITALY.points.T, region=rl.Ball(SEA, radius))

    assert said(within(400), SEA) and not said(within(50), SEA)
