"""`design` on made-up instances, beside the textbook MILP on HiGHS and spopt's model of it. spopt is optional.

    python benchmarks/candidates.py [SECONDS]

SECONDS is the time limit for each run, and 60 by default.
"""

import sys
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
import scipy.sparse as sp
from common import describe, duration, table
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import robustloc as rl
from robustloc.arrays import Array

TOL = 1e-4


def draw_instances() -> Iterator[tuple[str, Array, Array, dict[str, Any]]]:
    """A name, the (m, k) distances, the weights, and the keywords of `design`."""
    random = np.random.default_rng(0)
    for m, k, keywords in (
        (300, 300, {"count": 10}),
        (900, 900, {"count": 30}),
        (1000, 100, {"fixed_cost": 8000, "capacity": 900, "split": True}),
        (200, 200, {"count": 15, "capacity": 80}),
    ):
        points = random.uniform(0, 100, (m, 2))
        name = f"{m:,} × {k:,}, " + ", ".join(f"{key}={value}" for key, value in keywords.items())
        yield name, cdist(points, points[:k]), random.uniform(1, 9, m), keywords


def solve_textbook(d: Array, weight: Array, keywords: dict[str, Any], seconds: float) -> float:
    """The strong formulation, with a variable for each pair and each site. Only those that must be are integers."""
    (m, k), capacity = d.shape, keywords.get("capacity")
    rows = [
        LinearConstraint(sp.hstack([sp.kron(sp.eye(m), np.ones((1, k))), sp.csr_array((m, k))]), 1, 1),
        LinearConstraint(sp.hstack([sp.eye(m * k), -sp.kron(np.ones((m, 1)), sp.eye(k))]), ub=0),
        LinearConstraint(np.r_[np.zeros(m * k), np.ones(k)], keywords.get("count", 1), keywords.get("count", k)),
    ]
    if capacity:
        rows.append(LinearConstraint(sp.hstack([sp.kron(weight[None], sp.eye(k)), -capacity * sp.eye(k)]), ub=0))
    found = milp(
        np.r_[(weight[:, None] * d).ravel(), np.full(k, keywords.get("fixed_cost", 0))],
        constraints=rows,
        bounds=Bounds(0, 1),
        integrality=np.r_[np.full(m * k, bool(capacity) and not keywords.get("split")), np.ones(k)],
        options={"mip_rel_gap": TOL, "time_limit": seconds},
    )
    return np.inf if found.x is None else found.fun


def solve_spopt(d: Array, weight: Array, keywords: dict[str, Any], seconds: float) -> float:
    import pulp
    from spopt.locate import PMedian

    capacities = np.full(d.shape[1], keywords["capacity"]) if "capacity" in keywords else None
    model = PMedian.from_cost_matrix(d, weight, keywords["count"], facility_capacities=capacities)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=TOL))
    solved = model.problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    return pulp.value(model.problem.objective) if solved else np.inf


def compare_rows(seconds: float) -> Iterator[list[str]]:
    for name, d, weight, keywords in draw_instances():
        ours = rl.design(rl.Problem.from_distances(d, weight), **keywords, tol=TOL, time_limit=seconds)
        cells = [name, duration(ours.seconds), f"{ours.gap:.4%}"]
        for peer in (solve_textbook, solve_spopt):
            if peer is solve_spopt and not (find_spec("spopt") and "count" in keywords and d.size <= 100_000):
                cells.append("not run")
                continue
            start, cost = time.perf_counter(), peer(d, weight, keywords, seconds)
            excess = f"{cost / ours.value - 1:+.2%}" if cost < np.inf else "no design"
            cells.append(f"{excess} after {duration(time.perf_counter() - start)}")
        yield cells


def make_large_rows(seconds: float) -> Iterator[list[str]]:
    """Each capacity is 1.25 times an even share of the busiest period."""
    random = np.random.default_rng(0)
    for name, m, periods, k, count in (("Anywhere", 1000, 1, 0, 10), ("500 candidates", 10_000, 52, 500, 20)):
        history = random.uniform(1, 9, m) * random.lognormal(0, 0.3, (periods, m))
        region = [rl.Sites(random.uniform(0, 1000, (k, 2)))] if k else []
        problem = rl.Problem(rl.random_problem(m).points, scenarios=history, region=region)
        found = rl.design(problem, count, capacity=1.25 * history.sum(axis=1).max() / count, time_limit=seconds)
        yield [name, f"{m:,}", str(periods), str(count), duration(found.seconds), f"{found.gap:.2%}"]


if __name__ == "__main__":
    describe()
    warnings.simplefilter("ignore")
    limit = float(sys.argv[1]) if len(sys.argv) > 1 else 60.0
    header = ["Customers × candidates", "Time", "Proven gap", "Textbook MILP", "spopt"]
    table("design, and how far above its cost the peers end", header, compare_rows(limit))
    header = ["Sites", "Customers", "Periods", "Count", "Time", "Proven gap"]
    table("Whole customers under capacities", header, make_large_rows(limit))
