"""The sites of all criteria side by side, each measured by all of them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import status_of, validate_controls
from robustloc.analyses.regret.calls import DEFAULT_TOL, least_regret, regret_at, result_of, result_of_least
from robustloc.analyses.regret.least import Progress
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.results import Interval, ReadOnly, Result, Status
from robustloc.arrays import Array
from robustloc.model.criteria import WORST, mix_of
from robustloc.model.problem import Problem, as_site, nominal_cost, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome

_SITE_TOL = 1e-8
_LEAST_REGRET_TIME = 0.55
"""The share of the time that is kept for the least regret. It also gets what the other sites leave."""
_TIE_BREAK = 1e-7
"""The share of one cost that picks among sites that tie in the other."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Row(ReadOnly):
    """One site of a `Comparison`, which describes the fields."""

    criterion: str
    x: Array
    nominal_cost: float
    cost_interval: Interval
    regret: float
    regret_bound: float
    regret_percent: float | None
    status: Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Result):
    """Sites side by side.

    Attributes:
        rows: One for each site. It has the `criterion` ("nominal", "minimax", "best-case", "regret" or "given"), the
            site `x`, its `nominal_cost` and `cost_interval`, a proven ceiling on its `regret`, a `regret_bound` that
            it reaches, and a `status`. `regret_percent` is of the least nominal cost, and None if that is 0.

    >>> table = rl.compare(rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3]))
    >>> [row.criterion for row in table.rows], table.rows[0].x.tolist(), round(table.rows[0].regret_percent)
    (['nominal', 'minimax', 'best-case', 'regret'], [0.0], 200)
    """

    rows: tuple[Row, ...]
    _least: Regret = field(repr=False)


def compare(
    problem: Problem,
    at: ArrayLike | None = None,
    *,
    solver: str = "auto",
    tol: float = DEFAULT_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """The nominal, minimax, best-case and least-regret sites, each with its nominal cost, cost range and regret R(x).

    Args:
        problem: As for `regret`.
        at: A site of your own, which gets the row "given". It need not lie in the region.
        solver: "auto", or the name of a CVXPY solver.
        tol: The gap to which each regret is proven, as in `regret`. The other criteria are proven to 1e-8.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the ceiling and the bound of the regret that is being proven.

    Returns:
        A `Comparison`.

    >>> table = rl.compare(rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3]), at=[5])
    >>> {row.criterion: round(row.regret, 1) for row in table.rows if row.criterion != "best-case"}
    {'nominal': 20.0, 'minimax': 10.0, 'regret': 6.7, 'given': 10.0}
    """
    space, given = space_of(problem), {} if at is None else {"given": as_site(problem, at)}
    solver, tol, context = validate_controls(solver, tol, time_limit)
    context = context.with_default_limit()
    solved = _criteria(problem, space, solver, context)
    sites, regrets = {name: found.x for name, found in solved.items()} | given, {}
    others = context.share(1 - _LEAST_REGRET_TIME)
    for done, site in enumerate(distinct := list({site.tobytes(): site for site in sites.values()}.values())):
        own_context = others.share(1 / (len(distinct) - done))
        judged = regret_at(space, site, tol, own_context, progress)
        regrets[site.tobytes()] = result_of(space, site, *judged, tol, own_context, warn=False)
    least = result_of_least(least_regret(space, solver, tol, context, progress), warn=False)
    regrets[least.x.tobytes()] = least

    base, rows = nominal_cost(problem, sites["nominal"]), []
    for name, site in [*((name, sites[name]) for name in solved), ("regret", least.x), *given.items()]:
        found = regrets[site.tobytes()]
        unsolved = name in solved and solved[name].gap > _SITE_TOL
        rows.append(
            Row(
                criterion=name,
                x=site,
                nominal_cost=nominal_cost(problem, site),
                cost_interval=found.cost_interval,
                regret=found.value,
                regret_bound=found.bound,
                regret_percent=100 * found.value / base if base else None,
                status=status_of(False, context, None) if unsolved else found.status,
            )
        )
    open_ = [row for row in rows if row.status != "optimal"]
    shortfall = "; ".join(
        f"in the row {r.criterion!r} the regret is from {r.regret_bound:.7g} to {r.regret:.7g}" for r in open_
    )
    late = Context(0.0) if any(row.status == "time_limit" for row in rows) else context
    status = status_of(not open_, late, shortfall)
    return Comparison(
        rows=tuple(rows), status=status, seconds=context.elapsed, projection=space.projection, _least=least
    )


def _criteria(problem: Problem, space: Space, solver: str, context: Context) -> dict[str, Outcome]:
    minimiser = Minimiser(space, solver, context, finish=True)
    cautious = minimiser.minimise(WORST, _SITE_TOL, polish=True)
    optimistic = minimiser.minimise(mix_of(1.0), _SITE_TOL, polish=True)
    cautious = _untied(cautious, minimiser.minimise(mix_of(_TIE_BREAK), 0.0, (cautious.x,) * 2, polish=True))
    optimistic = _untied(optimistic, minimiser.minimise(mix_of(1 - _TIE_BREAK), 0.0, (optimistic.x,) * 2, polish=True))
    optimistic = _untied(optimistic, cautious)
    nominal = cautious
    if problem.weight.any() and not in_proportion(problem):
        nominal = Minimiser(space.certain(problem.weight), solver, context, finish=True).minimise(
            WORST, _SITE_TOL, polish=True
        )
    return {"nominal": nominal, "minimax": cautious, "best-case": optimistic}


def _untied(found: Outcome, rival: Outcome) -> Outcome:
    """The rival's site, if it is as good in the cost that was minimised and better in the other."""
    tied = replace(rival, mix=found.mix, bound=found.bound)
    return tied if tied.gap <= _SITE_TOL and tied.costs.sum() < found.costs.sum() * (1 - 10 * _TIE_BREAK) else found


def in_proportion(problem: Problem) -> bool:
    """Whether each highest weight is the same multiple of the stated one. The minimax site is then the nominal one."""
    weight, high = problem.weight, problem.weight_high
    return bool(weight.any() and np.allclose(high / high.sum(), weight / weight.sum(), rtol=1e-12, atol=0.0))
