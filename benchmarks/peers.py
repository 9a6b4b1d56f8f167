"""robustloc beside what a user would otherwise write, on made-up towns. Its times include building the `Problem`."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from unittest.mock import patch

import cvxpy as cp
import numpy as np
from common import Data, describe, duration, table, timed
from scipy.optimize import minimize

import robustloc as rl
from robustloc.arrays import Array
from robustloc.bench.families import draw_arguments

Peer = Callable[[Data, int, float], Array]


def with_cvxpy(data: Data, p: int, t: float) -> Array:
    x = cp.Variable((1, data["points"].shape[1]))
    d = cp.norm(x - data["points"], p, axis=1)
    cost = (1 - t) * data["weight_high"] @ d
    if t:
        cost += t * data["weight_low"] @ cp.pos(d - data["radius"])
    cp.Problem(cp.Minimize(cost)).solve(solver="CLARABEL")
    return x.value[0]


def with_scipy(data: Data, p: int, t: float) -> Array:
    """L-BFGS-B with an analytic gradient, from the centre of gravity."""
    points, low, high, radius = (data[key] for key in ("points", "weight_low", "weight_high", "radius"))

    def cost(x: Array) -> tuple[float, Array]:
        z = x - points
        d = np.sqrt(np.einsum("ij,ij->i", z, z)) if p == 2 else np.abs(z).sum(axis=1)
        weight, constant = high, 0.0
        if t:
            active = t * low * (d > radius)
            weight, constant = (1 - t) * high + active, active @ radius
        return weight @ d - constant, (weight / np.maximum(d, 1e-300)) @ z if p == 2 else weight @ np.sign(z)

    return minimize(cost, high @ points / high.sum(), jac=True, method="L-BFGS-B", options={"ftol": 1e-12}).x


def with_geom_median(data: Data, p: int, t: float) -> Array:
    """Minimax is the weighted geometric median for the highest weights."""
    from geom_median.numpy import compute_geometric_median

    return compute_geometric_median(data["points"], data["weight_high"], maxiter=1000, ftol=1e-12).median


def with_rsome(data: Data, p: int, t: float) -> Array:
    """RSOME derives the worst weights. It cannot maximise a norm, so the worst places are worked in beforehand."""
    import ecos
    import rsome
    from rsome import eco_solver, ro

    m, n = data["points"].shape
    model = ro.Model()
    x, d, weight = model.dvar(n), model.dvar(m), model.rvar(m)
    model.minmax(weight @ (d + data["radius"]), weight >= data["weight_low"], weight <= data["weight_high"])
    model.st(rsome.norm(x - point, p) <= d[i] for i, point in enumerate(data["points"]))
    with patch.object(ecos, "solve", partial(ecos.solve, verbose=False)):
        model.solve(eco_solver, display=False)
    return x.get()


PEERS: dict[str, tuple[Peer, str, int]] = {  # the call, the module that it needs, and the most points worth waiting for
    "CVXPY": (with_cvxpy, "cvxpy", 100_000),
    "SciPy": (with_scipy, "scipy", 1_000_000),
    "geom-median": (with_geom_median, "geom_median", 10_000),
    "RSOME": (with_rsome, "rsome", 1000),
}


def row(label: str, data: Data, p: int, t: float, peers: list[str]) -> list[str]:
    ours, answer = timed(lambda: rl.scalarize(rl.Problem(**data, norm=f"l{p}"), t))
    assert answer.status == "optimal"
    cells = [label, duration(ours)]
    for peer, module, most in map(PEERS.__getitem__, peers):
        if not find_spec(module) or len(data["points"]) > most:
            cells.append("not run")
            continue
        theirs, x = timed(partial(peer, data, p, t))
        excess = np.dot(rl.Problem(**data, norm=f"l{p}").cost_interval(x), [t, 1 - t]) / answer.bound - 1
        cells.append(f"{theirs / ours:,.{2 if theirs < 10 * ours else 0}f}× ({max(excess, 1e-16):.0e})")
    return cells


def minimax_rows() -> Iterator[list[str]]:
    for m in (20, 1000, 10_000, 100_000, 1_000_000):
        yield row(f"{m:,}", draw_arguments(m, 2, 0), 2, 0.0, list(PEERS))
    data = draw_arguments(1000, 2, 0)
    data["weight_high"][0] = data["weight_high"].sum()
    yield row("1,000, one dominant", data, 2, 0.0, list(PEERS))


def mixed_rows() -> Iterator[list[str]]:
    for p, n in ((2, 2), (2, 3), (1, 2)):
        yield row(f"ℓ{p}, {n}-D", draw_arguments(100_000, n, 0), p, 0.5, ["CVXPY", "SciPy"])
    data = draw_arguments(100_000, 2, 0)
    ours, front = timed(lambda: rl.frontier(rl.Problem(**data, norm="l2")))
    solves = min(len(front.x), 50)
    theirs = [solves * timed(partial(peer, data, 2, 0.5))[0] / ours for peer in (with_cvxpy, with_scipy)]
    yield [
        f"ℓ2, 2-D, frontier of {len(front.x)} points, against {solves} solves",
        duration(ours),
        *map("{:,.1f}×".format, theirs),
    ]


if __name__ == "__main__":
    describe()
    print("\nEach peer's time as a multiple of robustloc's, and (how far its cost is above the proven bound).")
    table("Euclidean minimax in the plane", ["Points", "robustloc", *PEERS], minimax_rows())
    table("Optimism 0.5 at 100,000 points", ["Model", "robustloc", "CVXPY", "SciPy"], mixed_rows())
