"""Definition 5.1 for one given site."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.frontier.trace import FINE, Trace, normal
from robustloc.analyses.frontier.verdict import Assessment, Verdict
from robustloc.analyses.results import interval
from robustloc.errors import InputError
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.solvers.minimiser import Minimiser

_ONE_SIDED = 100
"""A gain in one cost alone counts above this many tolerances. At the end of a curved frontier one cost is flat to
first order, so a site that is right to rounding can still give up a little in the other."""
_MOST_SPLITS = 200


def assess(
    problem: Problem, x: ArrayLike, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Assessment:
    """Whether the site x is efficient, only weakly efficient, or dominated, and which efficient site beats it.

    The site is dominated if both costs can fall by more than `tol` times its worst case. `better` is then the
    efficient site at which the smaller of the two savings is largest.
    """
    space, site = space_of(problem), as_site(problem, x)
    solver, tol, clock = checked(solver, tol, time_limit)
    costs = space.costs(site)
    outside = space.violation(site)
    if outside > 1e-7 * costs[1] / space.weights[1] + 1e-14 * np.abs(site).max():
        raise InputError(
            f"the site {site.tolist()} is outside the region, by {outside:.6g} {problem.unit or 'or more'}; "
            "only feasible sites can be assessed, but cost_interval prices any site"
        )

    trace = Trace(Minimiser(space, solver, clock, finish=True), min(FINE, tol))
    margin = max(tol * costs[1], trace.zero)
    rival = _best_rival(trace, costs, margin)
    rival_costs = space.costs(rival)
    gain = costs - rival_costs
    # The largest saving in both costs is  min over t of  t·f^L(x) + (1 − t)·f^R(x) − φ(t).
    most = min(s.mix @ costs - s.bound for s in trace.solved)

    verdict: Verdict = "efficient"
    if gain.min() > margin:
        verdict = "dominated"
    elif gain.min() >= -margin and gain.max() > _ONE_SIDED * margin:
        verdict = "weakly_efficient"
    proven = most <= gain.min() + margin and not clock.expired
    shortfall = f"both costs may fall by as much as {most:.6g}, and a saving of {max(gain.min(), 0):.6g} was found"
    return Assessment(
        x=site,
        cost_interval=interval(costs),
        verdict=verdict,
        better=None if verdict == "efficient" else rival,
        better_cost_interval=None if verdict == "efficient" else interval(rival_costs),
        status=status_of(proven, clock, shortfall, convex=trace.minimiser.convex),
        seconds=clock.elapsed,
        projection=space.projection,
    )


def _best_rival(trace: Trace, costs: Array, margin: float) -> Array:
    """The efficient site that saves the same in both costs, or the end that comes nearest to doing so."""

    def lean(other: Array) -> float:
        """How much more the best case is saved than the worst case. It falls along the frontier."""
        return float((costs - other) @ [1, -1])

    p, q = trace.points[0], trace.points[-1]
    if lean(p.costs) <= 0:
        return p.x
    if lean(q.costs) >= 0:
        return q.x
    for _ in range(_MOST_SPLITS):
        if trace.minimiser.clock.expired or np.abs(p.costs - q.costs).min() == 0:
            break
        found = trace.split(p, q)
        if normal(p, q) @ p.costs - found.value <= max(margin / 100, trace.zero / 4):
            break
        p, q = (found, q) if lean(found.costs) > 0 else (p, found)
    return trace.minimiser.space.between(p.x, q.x, lean(p.costs) / (lean(p.costs) - lean(q.costs)))
