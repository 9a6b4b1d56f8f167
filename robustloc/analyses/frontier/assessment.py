"""Definition 5.1 for one given site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import status_of, validate_controls
from robustloc.analyses.frontier.chords import FINE, normal
from robustloc.analyses.frontier.rivals import Rival
from robustloc.analyses.frontier.trace import Trace
from robustloc.analyses.frontier.verdict import Assessment, Verdict
from robustloc.analyses.results import interval
from robustloc.arrays import EPS, Array
from robustloc.errors import InputError
from robustloc.geometry.cells import Boxes
from robustloc.model.criteria import WORST
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.engine import Search

_ONE_SIDED = 100
"""A gain in one cost alone counts above this many tolerances. At the end of a curved frontier one cost is flat to
first order, so a site that is right to rounding can still give up a little in the other."""
_MAX_SPLITS = 200
_TYPED = 1e-7
"""A site may be outside the region by this share of the mean distance, as one that was printed and typed in is."""


class _Challenge(NamedTuple):
    """The best rival found, and a ceiling on what any allowed site saves in both costs."""

    rival: Array
    ceiling: float
    complete: bool = True


def assess(
    problem: Problem, x: ArrayLike, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Assessment:
    """Whether a site is efficient, only weakly efficient, or dominated, and which efficient site beats it.

    It finds  max over allowed y of  min(f^L(x) − f^L(y), f^R(x) − f^R(y)),  the most that can be saved in both costs.

    Args:
        problem: Any region will do.
        x: The site, which the region must allow.
        solver: "auto", or the name of a CVXPY solver.
        tol: The site is dominated if that saving is above this share of its worst case.
        time_limit: Seconds for the whole call. Without it, a search of a region that is not convex stops after 60.

    Returns:
        An `Assessment`.

    >>> verdict = rl.assess(rl.Problem([0, 4, 10], radius=1), [12])
    >>> verdict.verdict, verdict.better.round(6).tolist()
    ('dominated', [4.0])
    """
    space, site = space_of(problem), as_site(problem, x)
    solver, tol, context = validate_controls(solver, tol, time_limit)
    costs = space.costs(site)
    if is_outside(space, site, costs[1]):
        raise InputError(
            f"the site is outside the region, by {space.violation(site):.6g} {problem.unit or 'or more'}; "
            "only allowed sites can be assessed, but compare --at (in Python, cost_interval too) prices any site"
        )

    margin, challenge, convex = tol * costs[1], None, True
    if not space.region.candidates:
        trace = Trace.begun(Minimiser(space.relaxed, solver, context, finish=True), min(FINE, tol))
        margin = max(margin, trace.zero)
        challenge = _on_the_frontier(trace, costs, margin) if trace.minimiser.convex else None
        convex = trace.minimiser.convex
    if not (challenge and convex and _settles(space, challenge.rival, costs, margin)):
        challenge = _searched(space, site, costs, margin, convex, context)

    rival_costs = space.costs(challenge.rival)
    verdict, saving = _verdict(costs - rival_costs, margin), float((costs - rival_costs).min())
    proven = challenge.ceiling <= saving + margin and challenge.complete and not context.expired
    shortfall = (
        f"both costs may fall by as much as {challenge.ceiling:.6g}, and a saving of {max(saving, 0):.6g} was found"
    )
    return Assessment(
        x=site,
        cost_interval=interval(costs),
        verdict=verdict,
        better=None if verdict == "efficient" else challenge.rival,
        better_cost_interval=None if verdict == "efficient" else interval(rival_costs),
        status=status_of(proven, context, shortfall),
        seconds=context.elapsed,
        projection=space.projection,
    )


def _verdict(savings: Array, margin: float) -> Verdict:
    if savings.min() > margin:
        return "dominated"
    return "weakly_efficient" if savings.min() >= -margin and savings.max() > _ONE_SIDED * margin else "efficient"


def _settles(space: Space, rival: Array, costs: Array, margin: float) -> bool:
    """Whether the best rival within the region's convex parts is the answer for the whole region."""
    return (
        space.region.convex
        or bool(space.region.allows(rival)[0])
        or _verdict(costs - space.costs(rival), margin) == "efficient"
    )


def _on_the_frontier(trace: Trace, costs: Array, margin: float) -> _Challenge:
    """The efficient site that saves the same in both costs, or the end that comes nearest to doing so."""

    def lean(other: Array) -> float:
        """How much more the best case is saved than the worst case. It falls along the frontier."""
        return float((costs - other) @ [1, -1])

    p, q = trace.points[0], trace.points[-1]
    rival = p.x if lean(p.costs) <= 0 else q.x if lean(q.costs) >= 0 else None
    for _ in range(_MAX_SPLITS if rival is None else 0):
        if trace.minimiser.context.expired or np.abs(p.costs - q.costs).min() == 0 or not trace.minimiser.convex:
            break
        found = trace.split(p, q)
        if normal(p.costs, q.costs) @ p.costs - found.value <= max(margin / 100, trace.zero / 4):
            break
        p, q = (found, q) if lean(found.costs) > 0 else (p, found)
    if rival is None:
        rival = trace.minimiser.space.between(p.x, q.x, lean(p.costs) / (lean(p.costs) - lean(q.costs)))
    # The largest saving in both costs is  min over t of  t·f^L(x) + (1 − t)·f^R(x) − φ(t).
    return _Challenge(rival, min(float(found.mix @ costs) - found.bound for found in trace.solved))


def _searched(space: Space, site: Array, costs: Array, margin: float, convex: bool, context: Context) -> _Challenge:
    """Searches for the largest saving in both costs, and then from there for a saving in each cost alone.

    Under a convex cost the best rival without the obstacles is forbidden, so the best allowed one is on a rim.
    """
    context = context.with_default_limit()
    region, x, reach = space.region, space.inward(site), space.demand.reach(WORST, costs[1])
    convex = convex and (bool(region.candidates) or space.convex_near(x, reach))
    covers = region.rims(every=not convex)
    if not convex:
        covers.append(Boxes.around(space.surface, x, reach).refined(64))
    noise = 16 * EPS * costs[1] + float(space.weights[1] * space.surface.resolution(x)) / 8
    within = region.relaxed if region.candidates else region

    both = goal = Rival(space, x, costs, margin / 2, noise)
    searches = [Search(both, within, context).run(covers)]
    if -both.value <= margin:
        goal = Rival(space, x, costs, margin, noise)
    for own in (1, 0):
        narrower = Rival(space, goal.site, goal.costs, _ONE_SIDED * margin / 2, noise, own)
        searches.append(Search(narrower, within, context).run(covers))
        goal = narrower if -narrower.value > _ONE_SIDED * margin else goal
    complete = all(search.stop is Stop.PROVEN for search in searches)
    ceiling = -searches[0].bound if -both.value > margin else -searches[0].bound + both.value
    return _Challenge(space.outward(goal.site), ceiling, complete)


def is_outside(space: Space, site: Array, worst_case: float) -> bool:
    """Whether a site is farther outside the region than typing its coordinates would explain."""
    return bool(space.violation(site) > _TYPED * worst_case / space.weights[1] + 1e-14 * np.abs(site).max())
