"""Decides where to search for the frontier of a problem that is not convex, and adds up the error of the search.

Let the costs be convex, and y an efficient site on no obstacle's rim. Then y is efficient without the obstacles too, so
some site z on that frontier's path is as good, to within its error. If z is forbidden, the way from y to z crosses a
rim at a site that is as good again. So the path and the rims are all that must be searched. If the costs are not
convex, all the space within reach is.
"""

from __future__ import annotations

import numpy as np

from robustloc.analyses.frontier.archive import Archive
from robustloc.analyses.frontier.branching import TUNING, Branching
from robustloc.analyses.frontier.chords import COARSE, Resolution
from robustloc.analyses.frontier.oracle import SpaceOracle
from robustloc.analyses.frontier.result import Curve
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.arrays import Array
from robustloc.geometry.cells import Arcs, Boxes, Cover
from robustloc.model.criteria import WORST, build_mix
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.outcome import Outcome


def solve_sums(
    space: Space, solver: str, context: Context, ends: list[Outcome], optimism: list[float]
) -> list[Outcome]:
    """Solves the two `ends` if they are missing, and then as many other sums as there is time for."""
    minimise = SpaceOracle(space, solver, context).minimise
    ends = ends or [minimise(build_mix(t), COARSE / 10, polish=True) for t in (1.0, 0.0)]
    return ends + [minimise(build_mix(t), COARSE / 10, polish=True) for t in optimism if not context.expired]


def search_frontier(
    space: Space, relaxed: Sandwich, solver: str, context: Context, tol: float | None, optimism: list[float]
) -> Curve:
    """Finds the frontier by branch and bound, from `relaxed`, the frontier for the region's convex parts.

    A `tol` of None asks for the weighted sums alone.
    """
    sums = solve_sums(space, solver, context, relaxed.solved[:2] if space.region.convex else [], optimism)
    optimistic, cautious = sums[:2]
    size, ideal = float(optimistic.costs[1]), np.array([optimistic.bound, cautious.bound])
    resolution = Resolution(COARSE, size, max(optimistic.noise, cautious.noise))
    bulge = TUNING.bulge_share * (tol or TUNING.unrefined_tol)
    archive = Archive(space, resolution, bulge, Context(context.left + TUNING.grace_seconds))
    archive.add(space.inward(np.array([found.x for found in sums])), np.array([found.costs for found in sums]))

    centre, reach = space.inward(cautious.x), space.demand.reach(WORST, size)
    convex = relaxed.oracle.convex and space.convex_near(centre, reach)
    for _ in range(TUNING.attempts):
        covers = space.region.rims(every=not convex)
        if relaxed.oracle.convex and tol is not None:
            covers += _cover_path(space, relaxed, archive, ideal, TUNING.path_share * tol, context)
        if not convex:
            covers.append(Boxes.around(space.surface, centre, reach).split_roots(TUNING.first_boxes))
        branching = Branching(space, archive, covers, ideal, resolution.zero, context)
        if tol is not None:
            branching.refine(TUNING.cell_share * tol)
        rows = archive.select_rows(0.0 if optimism or not tol else TUNING.thinning_share * tol)
        staircase = archive.build_staircase(rows)
        # A dropped cell lies above some point of the archive, but that point may not be among the rows.
        omitted = staircase.measure_depths(archive.costs[:, None] + resolution.zero)
        error = float(omitted.max(initial=branching.measure_error(staircase)))
        if convex and tol is not None:
            error += float(_measure_path_errors(relaxed, archive, ideal).max(initial=0.0))
        if tol is None or error <= tol or context.expired or not convex:
            break
    sites = np.array([space.outward(site) for site in archive.sites[rows]])
    return Curve(sites, staircase.costs, staircase.optimism, staircase.joined, error, sums)


def _measure_path_errors(relaxed: Sandwich, archive: Archive, ideal: Array) -> Array:
    """Returns the errors of the relaxed frontier's chords and ends.

    A chord that is all below an `ideal` cost has none.
    """
    costs, errors = relaxed.costs + relaxed.zero, relaxed.measure_errors(archive.ranges)
    errors[:-2] *= (costs[1:, 0] >= ideal[0]) & (costs[:-1, 1] >= ideal[1])
    return errors * np.sqrt(2)  # The staircase measures along the diagonal.


def _cover_path(
    space: Space, relaxed: Sandwich, archive: Archive, ideal: Array, tol: float, context: Context
) -> list[Cover]:
    """Refines the relaxed frontier, archives its allowed sites, and returns the arcs between its sites."""
    while not context.expired and not relaxed.split_chords(_measure_path_errors(relaxed, archive, ideal)[:-2], tol):
        pass
    sites = space.inward(relaxed.sites)
    archive.add(sites, relaxed.costs)
    return [Arcs.geodesics(space.surface, sites[:-1], sites[1:])] if len(sites) > 1 else []
