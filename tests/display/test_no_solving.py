"""Once the studies have run, everything can be shown without a solver. All data are made up."""

from dataclasses import replace

import pytest

import robustloc as rl
from robustloc.api.results import build_scene, present_result
from robustloc.cli import summaries
from robustloc.display import report
from robustloc.display.export import output
from robustloc.display.plots.render import draw_picture
from robustloc.solvers.context import Context
from robustloc.studies.decision import study_site
from robustloc.studies.findings import explain_result
from robustloc.studies.networks import study_networks

PROBLEM = rl.Problem(
    [[0, 0], [4, 3], [9, 1], [2, 8]],
    weight_low=1,
    weight_high=[3, 2, 2, 4],
    radius=0.5,
    region=rl.Sites([[1, 1], [6, 2], [3, 7]]),
)


def forbid_solving(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("the display solved")

    monkeypatch.setattr("robustloc.solvers.minimiser.Minimiser.__init__", refuse)
    monkeypatch.setattr("robustloc.solvers.spatial.engine.Search.__init__", refuse)
    with pytest.raises(AssertionError, match="solved"):
        rl.minimax(PROBLEM)


@pytest.mark.parametrize(
    "call", [rl.minimax, rl.minimax_regret, rl.compare, rl.frontier, lambda problem: rl.locate(problem, range(1, 3))]
)
def test_a_result_is_summed_up_written_and_drawn(call, monkeypatch):
    presenter = present_result(PROBLEM, result := call(PROBLEM))
    presenter = replace(presenter, findings=explain_result(PROBLEM, result, presenter.findings, Context()))
    scene = build_scene(PROBLEM, presenter.overlay(), Context())
    forbid_solving(monkeypatch)
    assert presenter.findings.restriction and summaries.lay_out_summary(presenter).renderables
    assert output.as_json(presenter)["status"] == "optimal" and list(presenter.rows().cells)
    assert b"<svg" in draw_picture(presenter, scene, ".svg")


def test_the_reports_are_rendered(monkeypatch):
    site, network = study_site(PROBLEM, None, False, None, "auto", 1e-3, Context()), rl.locate(PROBLEM, 2)
    networks = study_networks(PROBLEM, network, [network], present_result(PROBLEM, network).findings, Context())
    forbid_solving(monkeypatch)
    assert "The limits on where to build" in report.render_site(site, report.About()).html
    assert "The limits on where to build" in report.render_networks(networks, report.About()).html
