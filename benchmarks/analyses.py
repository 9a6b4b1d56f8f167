"""How long the frontier, the efficient sets, maximin, reading and drawing take, on made-up towns."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from common import describe, duration, table, timed

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.api.results import build_scene, present_result
from robustloc.bench.families import draw_arguments
from robustloc.display.plots.render import draw_picture
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context


def draw_result(problem, result):
    presenter = present_result(problem, result)
    return draw_picture(presenter, build_scene(problem, presenter.overlay(), Context()), ".png")


def with_dominant(problem: rl.Problem) -> rl.Problem:
    """The first customer is 10% heavier than it must be to hold the site. Outweighing all others would be easier."""
    norm, points, weight = space_of(problem).instance.norm, problem.points, problem.weight_high.copy()
    z = (points[0] - points).T
    weight[0] = 1.1 * norm.dual(norm.subgradient(z, norm.value(z)) @ weight[:, None])[0]
    return rl.Problem(points, weight, radius=np.append(40, problem.radius[1:]), norm=problem.norm)


def analysis_rows() -> Iterator[list[str]]:
    for n in (2, 3):
        for norm in ("l2", "l1", "linf", "block"):
            problem = rl.random_problem(200, n, norm=norm)
            calls = {rl.frontier: problem, rl.efficient_set: problem, rl.maximin: with_dominant(problem)}
            seconds, results = zip(*(timed(partial(call, given)) for call, given in calls.items()), strict=True)
            assert all(result.status == "optimal" for result in results) and not results[2].theorem_applies
            yield [f"{norm}, {n}-D", str(len(results[0].x)), *map(duration, seconds)]


def other_rows() -> Iterator[list[str]]:
    data = draw_arguments(1_000_000, 2, 0)
    x, y = data.pop("points").T
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "towns.csv")
        names = [f"Shop {k}" for k in range(len(x))]
        pl.DataFrame({"name": names, "x": x, "y": y, **data}).write_csv(path, float_precision=4)
        seconds, plain = timed(partial(rl.read, path), budget=5)[0], timed(partial(pl.read_csv, path))[0]
        yield ["Reading a CSV of 1,000,000 named rows", duration(seconds), f"{seconds / plain:.1f}× Polars alone"]

    data = draw_arguments(100_000, 2, 0)
    flat = rl.Problem(**data, norm="l2")
    lon, lat = (data.pop("points") / 50 + [0, 35]).T
    for label, problem in (("in the plane", flat), ("on the globe", rl.Problem.from_lonlat(lon, lat, **data))):
        yield [f"Minimax, 100,000 points {label}", duration(timed(partial(rl.minimax, problem))[0]), ""]
        yield [
            f"Map, 100,000 points {label}",
            duration(timed(partial(draw_result, problem, rl.minimax(problem)))[0]),
            "",
        ]
        seconds, page = timed(partial(report_site, problem))
        yield [f"Report, 100,000 points {label}", duration(seconds), f"{len(page.html) / 1e6:.1f} MB"]


if __name__ == "__main__":
    describe()
    header = ["Norm", "Frontier's points", "Frontier", "Efficient sets", "Maximin, one dominant customer"]
    table("200 demand points", header, analysis_rows())
    table("Files and pictures", ["Work", "Time", "Remark"], other_rows())
