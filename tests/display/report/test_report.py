"""All data are made up."""

import re

import numpy as np
import pytest

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.display import report
from robustloc.model.criteria import Hurwicz
from robustloc.solvers.context import Context
from robustloc.studies.decision import study_site
from tests import lines, support


def text_of(html):
    return " ".join(re.sub(r"<(script|style).*?</\1>|<.*?>", " ", html, flags=re.S).split())


def test_the_decision_comes_first_and_breaks_ties():
    made = report_site(lines.SECTION_7, report.About("Seven", notes=["A note."]), criterion="minimax")
    text = text_of(made.html)
    assert made.proven and made.sites[0][1] == pytest.approx(5)
    order = ["Recommended site 5", "4 to 48", "Cautious", "No. 3, at 8 1 to 8 1 3 30 68%", "A note.", "Proven."]
    assert [text.index(part) for part in order] == sorted(text.index(part) for part in order)


def test_what_robustness_costs_and_saves():
    text = text_of(report_site(rl.Problem([0, 10], [2, 1], weight_high=[2, 4]), optimism=0).html)
    assert "20 less (-50%) in the worst case, and 10 more (+100%) if the estimates hold" in text


@pytest.mark.parametrize("norm", ["l1", "l2"])
@pytest.mark.parametrize("optimism", [0, 0.4, 1])
def test_the_sliders_stops_are_priced_truly_and_in_order(norm, optimism):
    problem = support.made_up(11, 15, norm=norm)
    study = study_site(problem, Hurwicz(optimism), False, None, "auto", 1e-3, Context())
    costs = np.array([stop.cost_interval for stop in study.stops])
    np.testing.assert_allclose(costs, support.costs(problem, [stop.x for stop in study.stops]))
    assert (np.diff(costs, axis=0) * [-1, 1] > 0).all()
    t = optimism
    assert costs[study.start] @ [t, 1 - t] == pytest.approx(support.optimum(problem, t), rel=1e-8)


def test_a_large_page_is_small_and_self_contained():
    names = [f"{a:x} & {b:x}" for a, b in np.random.default_rng(0).integers(2**62, size=(100_000, 2))]
    html = report_site(support.changed(support.made_up(0, 100_000), names=names)).html
    assert len(html.encode()) < 5e6
    assert re.search(r"this page names the [\d,]+ largest customers and numbers the others", html)
    tags = re.sub(r"(?<=<script>).*?(?=</script>)", "", html, flags=re.S)
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.{6})', tags))


def test_an_unproven_report_says_so():
    with pytest.warns(rl.AccuracyWarning):
        made = report_site(support.made_up(0, 200), time_limit=1e-9)
    assert not made.proven and "Not fully proven" in made.html and "No site was shown to be less wrong" in made.html


def test_five_dimensions_have_no_map():
    html = report_site(support.made_up(11, n=5)).html
    assert 'id="frontier"' in html and 'id="map"' not in html
