"""`design`: checks its arguments, solves, and warns if the answer is not proven."""

from __future__ import annotations

from collections.abc import Callable

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.design.result import Design
from robustloc.analyses.question import record_question
from robustloc.errors import InputError
from robustloc.geometry.regions import Sites
from robustloc.model.problem import Problem
from robustloc.solvers.convex.backends import AUTO


def design(
    problem: Problem,
    count: int | range | None = None,
    *,
    existing: ArrayLike | Sites | None = None,
    close: int | range | None = 0,
    fixed_cost: ArrayLike = 0,
    capacity: ArrayLike | None = None,
    split: bool = False,
    within: float | None = None,
    cover: float = 1,
    suppliers: ArrayLike | Sites | None = None,
    inbound: float = 1,
    criterion: str = "nominal",
    seed: int = 0,
    solver: str = "auto",
    tol: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Design:
    """The network with the least cost of transport and facilities, within capacities and a service distance.

    Args:
        problem: New facilities are among its region's candidates, or else anywhere in its region.
        count: How many are new: a number, a `range`, or None for as many as pay. With None and no fixed costs for
            new facilities, it is the cheapest design of those with the fewest that meet the limits.
        existing: Facilities that stand, as rows or as `Sites` with their own fixed costs and capacities. If travel is
            a matrix, they are sites of that matrix.
        close: How many of those close and save their fixed cost: a number, a `range`, or None for any.
        fixed_cost: For new facilities that have none of their own: one number, or one for each candidate. It is for
            the same period as the demand.
        capacity: Likewise. Capacities hold for the criterion's weights, or if there are scenarios, in each of those.
        split: Whether several facilities may serve one customer, in fixed shares.
        within: The service distance, from a customer's stated place and with the detour.
        cover: The least share of the stated demand that is served from within it.
        suppliers: Rows or `Sites`. Each facility draws all that it ships from the nearest.
        inbound: That leg costs so many times the problem's rate.
        criterion: "nominal" costs the stated weights and places, and "minimax" the worst case of the ranges.
        seed: The same seed gives the same answer, unless the time limit cuts in.
        solver: "auto" or "HIGHS". Both mean the package's own search, which hands small parts to HiGHS.
        tol: The relative gap to prove: 1e-3 among candidates, and 1e-2 for sites anywhere.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the value and the bound so far.

    Returns:
        A `Design`, with a proven lower bound.

    Raises:
        InputError: If the limits cannot be met. It names the limit, and the nearest value that could be.
        SolverError: If the search ends before it has found any design.

    >>> problem = rl.Problem([0, 1, 2, 50], region=rl.Sites([0, 2, 50]))
    >>> rl.design(problem, within=5).x.ravel().size
    2
    >>> rl.design(problem, fixed_cost=10, capacity=2).value
    31.0
    """
    # These import SciPy and HiGHS, which the package loads on first use.
    from robustloc.analyses.design.arguments import parse_brief, parse_limits
    from robustloc.analyses.design.solve import ANYWHERE_TOL, CANDIDATES_TOL, solve_design

    solver, checked_tol, context = validate_controls(solver, 1.0 if tol is None else tol, time_limit, progress)
    if solver not in (AUTO, "HIGHS"):
        raise InputError(f"design has whole-number choices, so its solver is 'auto' or 'HIGHS', not {solver!r}")
    limits = parse_limits(count, close, split, within, cover, inbound, criterion)
    brief = parse_brief(problem, limits, existing, fixed_cost, capacity, suppliers, seed)
    tol = checked_tol if tol is not None else ANYWHERE_TOL if brief.anywhere else CANDIDATES_TOL
    found = solve_design(brief, tol, context)
    new = len(found.x) - found.existing
    fewer = (
        f", and as few as {found.fewest:,} new facilities may do in place of {new:,}"
        if found.fewest not in (None, new)
        else ""
    )
    warn_unless_proven(found.status, f"the gap is {found.gap:.2g}{fewer}")
    counts = {"count": limits.count and list(limits.count), "close": list(limits.close)}
    asked = counts | {"existing": existing, "fixed_cost": fixed_cost, "capacity": capacity}
    asked |= {"split": split, "within": within, "cover": cover, "suppliers": suppliers, "inbound": inbound}
    return record_question(found, problem, limits.criterion, **asked, seed=seed, solver=solver, tol=tol)
