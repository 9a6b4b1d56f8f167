"""One class is enough for a kind of result. All data are made up."""

import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot

import robustloc as rl
from robustloc.api.results import present_result
from robustloc.cli import summaries, terminal
from robustloc.display import presenters
from robustloc.display.export import output
from robustloc.display.plots.render import draw_picture
from robustloc.display.presenters.kinds.frontier import FrontierPresenter
from tests import support
from tests.stand_ins import DepotsPresenter, depots


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_new_kind_is_printed_written_and_drawn(n, tmp_path, capsys):
    presenters._presenters.cache_clear()
    problem = support.made_up(0, 30, n)
    presenter = present_result(problem, result := depots(problem, [0, 2, 4]))
    assert type(presenter) is DepotsPresenter
    terminal.show(summaries.lay_out_summary(presenter))
    assert "3 in all" in capsys.readouterr().out
    for suffix in ("json", "csv"):
        output.write_result(tmp_path / f"d.{suffix}", presenter)
    assert json.loads((tmp_path / "d.json").read_text())["served_by"] == result.served_by.tolist()
    assert (tmp_path / "d.csv").read_text().count("depot,") == 3
    assert b'id="bars"' in draw_picture(presenter, None, ".svg")

    ax = rl.plot_map(problem, result)
    dots = next(artist for artist in ax.get_children() if artist.get_gid() == "demand")
    assert len(np.unique(dots.get_facecolor()[:, :3], axis=0)) == 3
    assert {"Depot", "Watched"} <= {text.get_text() for text in ax.get_legend().get_texts()}
    pyplot.close("all")


def test_nothing_joins_the_two_sides_of_a_jump():
    problem = support.made_up(11, 15)
    whole = rl.frontier(problem, 1e-2)
    joined = np.arange(len(whole.x) - 1) != 2
    presenter = FrontierPresenter(problem, replace(whole, joined=joined))
    sides = [whole.x[:3].tolist(), whole.x[3:].tolist()]
    assert [path.tolist() for path in presenter.overlay().paths] == sides
    assert [record.vertices.tolist() for record in presenter.features() if record.path] == sides
    curve, jump = presenter.panels()[0].lines
    assert np.isnan(curve.points[3]).all() and jump.points[[0, 2]].tolist() == whole.costs[2:4].tolist()
