"""`locate`: checks its arguments, solves for each count, picks one and warns if it is not proven."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.network.result import Network
from robustloc.analyses.network.solve import NETWORK_TOL, count_useful_sites, pick_network, solve_networks
from robustloc.analyses.question import record_question
from robustloc.arrays import Array, validate_finite, validate_number
from robustloc.errors import InputError, InputWarning
from robustloc.geometry.regions import Sites
from robustloc.geometry.regions.sites import list_site_figures
from robustloc.model.criteria import Criterion, parse_criterion
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.solvers.convex import backends

Progress = Callable[[int, float, float], None]
_MOST_FACILITIES, _MOST_COUNTS = 100_000, 1000


def locate(
    problem: Problem,
    count: int | range,
    *,
    criterion: str = "minimax",
    optimism: float | None = None,
    existing: ArrayLike | Sites | None = None,
    fixed_cost: float | None = None,
    seed: int = 0,
    solver: str = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Network:
    """Sites for several facilities, where each customer goes to the nearest:  min Σ_i min_k c_i(x_k),

        c_i(y) = t lo_i max(‖y − a_i‖ − r_i, 0) + (1 − t) hi_i (‖y − a_i‖ + r_i).

    Args:
        problem: Its region confines the new facilities.
        count: How many are new. Given a `range`, it solves for each count and picks one.
        criterion: "minimax" (t = 0), "best-case" (t = 1), or "nominal" for the stated weights and places.
        optimism: t, in place of a criterion.
        existing: Facilities that stay where they are, as rows or as `Sites`.
        fixed_cost: With a range, the count is picked by its value plus this for each new facility. Without it, the
            count at the curve's knee is picked.
        seed: The same seed gives the same answer, unless the time limit cuts in.
        solver: "auto", or the name of a CVXPY solver, which then places each facility for its own customers.
        tol: The relative gap to prove.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the count, and its value and bound so far.

    Returns:
        A `Network`, with a proven lower bound.

    >>> problem = rl.Problem([0, 1, 2, 50, 51, 52, 100])
    >>> rl.locate(problem, 2, existing=[100]).x.ravel().round(6).tolist()
    [100.0, 1.0, 51.0]
    >>> [round(step.value, 6) for step in rl.locate(problem, range(2, 5)).curve]
    [53.0, 4.0, 3.0]
    """
    aim = parse_criterion(criterion, optimism)
    return locate_each_count(problem, count, aim, existing, fixed_cost, seed, solver, tol, time_limit, progress)[0]


def locate_each_count(
    problem: Problem,
    count: int | range,
    criterion: Criterion,
    existing: ArrayLike | Sites | None = None,
    fixed_cost: float | None = None,
    seed: int = 0,
    solver: str = "auto",
    tol: float = NETWORK_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> tuple[Network, list[Network]]:
    """What `locate` returns, with the same checks and warnings, and beside it the network of every count."""
    space, counts = space_of(problem), _parse_counts(count)
    if fixed_cost is not None and not (
        isinstance(count, range) and 0 <= validate_number("fixed_cost", fixed_cost) < np.inf
    ):
        raise InputError("fixed_cost chooses among a range of counts, and must be finite and not negative")
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    backends.require_fit(solver, space.cone)
    standing = _parse_existing(problem, existing)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    if not isinstance(count, range):
        useful, what = count_useful_sites(criterion.build_objective(problem))
        if counts[0] > useful:
            idle = f"{counts[0] - useful:,} of the {counts[0]:,} new facilities serve no one"
            warnings.warn(f"There are only {useful:,} {what}, so {idle}", InputWarning, stacklevel=3)
    if unused := " and ".join(list_site_figures([*problem.region, existing])):
        warnings.warn(f"locate leaves the sites' own {unused} unused; design uses them", InputWarning, stacklevel=3)

    networks = solve_networks(problem, counts, criterion, context, standing, solver, tol, seed)
    worst = max(networks, key=lambda network: network.gap)
    shortfall = f"the gap is {worst.gap:.2g}, and tol is {tol:.2g}"
    warn_unless_proven(worst.status, f"with {len(worst.x) - worst.existing:,} new facilities {shortfall}")
    chosen = pick_network(networks, fixed_cost) if isinstance(count, range) else worst
    asked = {"count": count, "existing": existing, "fixed_cost": fixed_cost, "seed": seed, "solver": solver, "tol": tol}
    return record_question(replace(chosen, seconds=context.elapsed), problem, criterion, **asked), networks


def _parse_counts(count: Any) -> list[int]:
    if isinstance(count, range):
        if not count or count[_MOST_COUNTS:]:  # len() overflows on a huge range
            raise InputError(f"a range for count must hold from 1 to {_MOST_COUNTS:,} counts, not {count!r}")
        counts = sorted(count)
    else:
        try:
            counts = [operator.index(int(count) if isinstance(count, float) and count.is_integer() else count)]
        except TypeError:
            raise InputError(f"count must be a whole number of new facilities, or a range, not {count!r}") from None
    if counts[0] < 1 or counts[-1] > _MOST_FACILITIES or isinstance(count, bool):
        raise InputError(f"count must be from 1 to {_MOST_FACILITIES:,}, not {count!r}")
    return counts


def _parse_existing(problem: Problem, existing: Any) -> Array:
    """(k, n), where k may be 0."""
    n = problem.points.shape[1]
    sites = validate_finite(
        "existing", () if existing is None else existing.points if isinstance(existing, Sites) else existing
    )
    if sites.size and (sites.ndim > 2 or (sites.shape[-1:] != (n,) and not (n == 1 and sites.ndim < 2))):
        raise InputError(f"existing must be rows of {n} coordinates, one for each facility, not of shape {sites.shape}")
    return np.array([as_site(problem, site) for site in sites.reshape(-1, n)]).reshape(-1, n)
