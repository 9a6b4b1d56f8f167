"""What a planner reads off a design: each facility's catchment, who is served from too far, and today's service."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.design.result import Design
from robustloc.arrays import Array, Index, Mask
from robustloc.errors import InputError, SolverError
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context
from robustloc.studies.service import choose_round_distances, make_names_unique

_SLACK = 1 + 1e-9
"""A distance that exceeds a limit only by rounding is within it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignService:
    """Means and shares go by the stated weights."""

    today: Design | None
    """The network to compare with. If the design has no `baseline`, this one misses the service distance."""
    names: list[str]
    """The open facilities' names. No two are alike, nor like one in `closed`, since files refer to them by name."""
    closed: list[str]
    customers: Array
    """How many customers each facility serves, in whole or in part."""
    mean: Array
    """The mean distance from each facility to its customers, and NaN if it has none. Likewise the `greatest`."""
    greatest: Array
    main: Index
    """For each customer, the facility that has its largest share."""
    too_far: Mask
    """For each pair in the design's `shares`, whether it is beyond the service distance."""
    outside: list[int]
    """The customers with demand who are served from beyond it, in whole or in part, with the largest first."""
    within: list[tuple[float, float, float | None]]
    """The service distance and a few round ones, each with the share of demand within it, and that share today."""


def solve_today_without_service(problem: Problem, design: Design, context: Context) -> Design | None:
    """Today's network has a cost even if it misses the service distance. It has none if it lacks capacity or routes."""
    from robustloc.analyses.design.arguments import parse_brief
    from robustloc.analyses.design.solve import CANDIDATES_TOL, solve_design

    if design.baseline is not None or not design.standing or design.limits.within is None or context.expired:
        return None
    limits = replace(design.limits, count=(0, 0), close=(0, 0), within=None, cover=1.0)
    try:
        brief = parse_brief(problem, limits, design.standing, 0, None, design.suppliers, 0)
        return solve_design(brief, CANDIDATES_TOL, context.with_progress(None))
    except (InputError, SolverError):
        return None


def measure_design_service(problem: Problem, design: Design, today: Design | None) -> DesignService:
    pairs, count, limit = design.shares.tocoo(), len(design.x), design.limits.within
    carried = _weigh_pairs(problem, design)
    demand, greatest = np.bincount(pairs.col, carried, count), np.full(count, np.nan)
    np.fmax.at(greatest, pairs.col, design.distances)
    too_far = design.distances > (np.inf if limit is None else limit * _SLACK)
    outside = np.unique(pairs.row[too_far & (carried > 0)])
    standing = (design.standing and design.standing.names) or ()
    names = make_names_unique([*design.names, *(standing[row] for row in design.closed)])
    limits = sorted({*choose_round_distances(design.distances, carried), *([] if limit is None else [limit])})
    travelled = np.bincount(pairs.col, carried * np.where(carried > 0, design.distances, 0), count)
    return DesignService(
        today=today,
        names=names[:count],
        closed=names[count:],
        customers=np.asarray(np.bincount(pairs.col, minlength=count)),
        mean=travelled / np.where(demand > 0, demand, np.nan),
        greatest=greatest,
        main=np.asarray(design.shares.argmax(axis=1)).ravel(),
        too_far=too_far,
        outside=outside[np.argsort(-problem.weight[outside], kind="stable")].tolist(),
        within=[
            (d, _measure_share(problem, design, d), _measure_share(problem, today, d) if today else None)
            for d in limits
        ],
    )


def _weigh_pairs(problem: Problem, design: Design) -> Array:
    """The demand that each pair in `shares` carries."""
    pairs = design.shares.tocoo()
    return np.asarray((problem.weight if problem.weight.any() else problem.weight_high)[pairs.row] * pairs.data)


def _measure_share(problem: Problem, design: Design, distance: float) -> float:
    carried = _weigh_pairs(problem, design)
    return float(carried[design.distances <= distance * _SLACK].sum() / carried.sum())
