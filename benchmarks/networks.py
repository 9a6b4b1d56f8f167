"""Several facilities, beside the tools that a user would otherwise pick. Each of those is optional.

    python benchmarks/networks.py [FOLDER]

FOLDER holds TSPLIB files such as p654.tsp. Without it, the shipped cities stand in, on a flat map.
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from common import describe, duration, table, timed
from pyproj import Transformer
from scipy.spatial.distance import cdist

import robustloc as rl
from robustloc.arrays import Array

MODELS = Path(__file__).parent.parent / "models"
COUNTS = {"p654": (2, 5, 10, 30, 50), "u1060": (20, 50, 100), "pcb3038": (10, 50)}
MOMENTS = (0.1, 1.0)
_MILP_SECONDS = 60


def with_kmeans(points: Array, weight: Array, count: int) -> Array:
    from sklearn.cluster import KMeans

    return KMeans(count, n_init=10, random_state=0).fit(points, sample_weight=weight).cluster_centers_


def with_fasterpam(points: Array, weight: Array, count: int) -> Array:
    """The best of five starts. Weights scale each customer's row of the distances."""
    import kmedoids

    costs = cdist(points, points) * weight[:, None]
    runs = (kmedoids.fasterpam(costs, count, random_state=seed, n_cpu=1) for seed in range(5))
    return points[min(runs, key=lambda run: run.loss).medoids]


def with_spopt(points: Array, weight: Array, count: int) -> Array:
    """The exact p-median among the customers' places, on HiGHS."""
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(cdist(points, points), weight, count)
    model.solve(pulp.HiGHS(msg=False, timeLimit=_MILP_SECONDS), results=False)
    return points[[variable.value() > 0.5 for variable in model.fac_vars]]


PEERS: dict[str, tuple[Callable[[Array, Array, int], Array], str, int]] = {  # the call, its module, the most points
    "KMeans": (with_kmeans, "sklearn", 10**6),
    "FasterPAM": (with_fasterpam, "kmedoids", 10_000),
    "spopt": (with_spopt, "spopt", 300),
}


def instances(folder: str | None) -> Iterator[tuple[str, rl.Problem, tuple[int, ...]]]:
    if folder:
        if not (paths := sorted(Path(folder).glob("*.tsp"), key=lambda path: path.stat().st_size)):
            sys.exit(f"There is no .tsp file in {folder}")
        yield from ((path.stem, rl.read(path), COUNTS.get(path.stem, (10, 50))) for path in paths)
        return
    yield "200 German cities", rl.read(MODELS / "germany.toml"), (3, 10, 25)
    cities = rl.read(MODELS / "united_states.toml")
    albers = Transformer.from_crs(4326, 5070, always_xy=True).transform(*cities.points.T)
    yield "1,000 US cities", rl.Problem(np.transpose(albers) / 1000, cities.weight), (3, 10, 25)


def row(name: str, problem: rl.Problem, count: int) -> list[str]:
    course, start = [], time.perf_counter()

    def note(_: int, value: float, __: float) -> None:
        course.append((time.perf_counter() - start, value))

    found = rl.locate(problem, count, criterion="nominal", tol=1e-4, progress=note)
    course.append((found.seconds, found.value))
    cells = [name, str(count), f"{found.value:,.2f}", f"{found.gap:.4%}", duration(found.seconds)]
    for moment in MOMENTS:
        known = [value for seconds, value in course if seconds <= moment]
        cells.append(f"+{max(min(known) / found.value - 1, 0):.2%}" if known else "none yet")
    for peer, module, most in PEERS.values():
        if not find_spec(module) or len(problem.points) > most:
            cells.append("not run")
            continue
        seconds, sites = timed(
            partial(peer, np.array(problem.points, order="C"), problem.weight.copy(), count), budget=5
        )
        cost = problem.weight @ cdist(problem.points, sites).min(axis=1)
        cells.append(f"{cost / found.value - 1:+.2%} ({duration(seconds)})")
    return cells


if __name__ == "__main__":
    describe()
    warnings.simplefilter("ignore")
    rows = (
        row(name, problem, count) for name, problem, counts in instances(*sys.argv[1:2] or [None]) for count in counts
    )
    header = ["Data", "Count", "Cost", "Proven gap", "Time", *(f"After {moment:g} s" for moment in MOMENTS), *PEERS]
    table("The nominal cost, and how far above it robustloc's earlier answers and the peers' are", header, rows)
