"""Where to look for the frontier of a problem that is not convex.

Let the cost be convex, and y an efficient site on no obstacle's rim. Then y is efficient without the obstacles too, so
some site z on that frontier's path is as good, to within its error. If z is forbidden, the way from y to z crosses a
rim at a site that is as good again. So the path and the rims are all that must be searched. If the cost is not convex,
all the space within reach is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.frontier import chords
from robustloc.analyses.frontier.archive import Archive
from robustloc.analyses.frontier.chords import COARSE, Resolution
from robustloc.analyses.frontier.nonconvex import Branching
from robustloc.analyses.frontier.trace import Progress, Trace
from robustloc.arrays import Array, Mask
from robustloc.geometry.cells import Arcs, Boxes, Cover
from robustloc.model.criteria import WORST, mix_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser

_PATH_SHARE, _CELL_SHARE, _THINNING_SHARE = 0.25, 0.5, 0.15
"""How the tolerance is shared out: to the path's own error, to the cells, and to dropping points."""
_BULGE_SHARE = 0.5
"""Joined points have allowed sites between them that are at most this share of the tolerance above their chord."""
_ATTEMPTS = 3
"""The ranges that scale the error shrink if an end was tied, and the path must then be traced more finely."""
_UNREFINED_TOL = 1e-4


class Traced(NamedTuple):
    """The fields of a `Frontier`, and whether every weighted sum was `solved` to the full."""

    x: Array
    costs: Array
    optimism: Array
    joined: Mask
    error: float
    solved: bool


def restricted(
    space: Space,
    trace: Trace | None,
    solver: str,
    context: Context,
    tol: float | None,
    own: list[float],
    progress: Progress | None,
) -> Traced:
    """`trace` is the frontier within the convex parts. A `tol` of None asks for the `own` weighted sums alone."""
    context = context.with_default_limit()
    minimiser = Minimiser(space, solver, context, finish=True)
    found = [trace.optimistic, trace.cautious] if trace and space.region.convex else []
    found += [minimiser.minimise(mix_of(t), COARSE / 10, polish=True) for t in [*([] if found else [1.0, 0.0]), *own]]
    optimistic, cautious = found[:2]
    size, least = float(optimistic.costs[1]), np.array([optimistic.bound, cautious.bound])
    resolution = Resolution(0.0 if space.region.candidates else COARSE, size, max(optimistic.noise, cautious.noise))
    archive = Archive(space, resolution, _BULGE_SHARE * (tol or _UNREFINED_TOL))
    archive.add(space.inward(np.array([site.x for site in found])), np.array([site.costs for site in found]))

    centre, reach = space.inward(cautious.x), space.demand.reach(WORST, size)
    convex = not trace or (trace.minimiser.convex and space.convex_near(centre, reach))
    for _ in range(_ATTEMPTS):
        covers = space.region.rims(every=not convex)
        if trace and trace.minimiser.convex and tol is not None:
            covers += _path(space, trace, archive, least, _PATH_SHARE * tol)
        if not convex:
            covers.append(Boxes.around(space.surface, centre, reach).refined(64))
        branching = Branching(space, archive, covers, least, resolution.zero, context)
        if tol is not None:
            branching.refine(0.0 if space.region.candidates else _CELL_SHARE * tol, progress)
        rows = archive.thinned(0.0 if own or not tol else _THINNING_SHARE * tol)
        staircase = archive.staircase(rows)
        # A dropped cell lies above some point of the archive, but that point may have been thinned away.
        error = max(
            branching.error(staircase), float(staircase.depths(archive.costs[:, None] + resolution.zero).max()), 0.0
        )
        error += (
            float(_path_errors(trace, archive, least).max(initial=0.0)) if trace and convex and tol is not None else 0.0
        )
        if tol is None or error <= tol or context.expired or not convex:
            break
    sites = np.array([space.outward(site) for site in archive.sites[rows]])
    solved = all(site.meets(COARSE) for site in found)
    return Traced(sites, staircase.costs, _optimism(staircase.costs), staircase.joined, error, solved)


def _path_errors(trace: Trace, archive: Archive, least: Array) -> Array:
    """The errors of the trace's chords and ends. Those that reach no allowed costs do not count."""
    costs, errors = trace.costs + trace.zero, trace.errors(archive.ranges)
    errors[:-2] *= (costs[1:, 0] >= least[0]) & (costs[:-1, 1] >= least[1])
    return errors * np.sqrt(2)  # along the diagonal


def _path(space: Space, trace: Trace, archive: Archive, least: Array, tol: float) -> list[Cover]:
    while not trace.step(_path_errors(trace, archive, least)[:-2], tol):
        pass
    sites = space.inward(trace.sites)
    archive.add(sites, trace.costs)
    return [Arcs.geodesics(space.surface, sites[:-1], sites[1:])] if len(sites) > 1 else []


def _optimism(costs: Array) -> Array:
    """At each inner point, the t at which its two neighbours are level."""
    inner = [chords.normal(p, q)[0] for p, q in zip(costs[:-2], costs[2:], strict=True)]
    return np.array([1.0, *inner, 0.0])[-len(costs) :]
