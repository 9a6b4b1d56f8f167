"""`locate`: the multi-source Weber problem under uncertainty."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import status_of, validate_controls
from robustloc.analyses.network import request
from robustloc.analyses.network.assignment import Layout, assigned
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.local_search import allowed_near
from robustloc.analyses.network.planner import Planner
from robustloc.analyses.network.polish import polished
from robustloc.analyses.network.result import Network, Step
from robustloc.analyses.results import interval
from robustloc.arrays import Array, number, summed
from robustloc.errors import InputError, InputWarning
from robustloc.geometry.regions import Sites
from robustloc.model.criteria import mix_of
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import gap_scale, measure_gap
from robustloc.solvers.minimiser import Minimiser

Progress = Callable[[int, float, float], None]
_SEARCH_TIME = 0.94
"""The rest of the time is for the exact last step."""
_MARGIN = 0.99
"""The search aims a little inside the tolerance, since its own distances may be quick ones."""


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
    space, counts, t = space_of(problem), request.counts_of(count), request.optimism_of(criterion, optimism)
    if fixed_cost is not None and not (isinstance(count, range) and 0 <= number("fixed_cost", fixed_cost) < np.inf):
        raise InputError("fixed_cost chooses among a range of counts, and must be finite and not negative")
    solver, tol, context = validate_controls(solver, tol, time_limit)
    backends.require_fit(solver, space.cone)
    context = context.with_default_limit()
    costed = space.certain(problem.weight) if t is None else space
    job = _Job(
        space,
        costed,
        mix_of(t or 0.0),
        request.existing_of(problem, existing),
        solver,
        tol,
        request.seed_of(seed),
        progress,
    )
    if counts[-1] > job.useful and not isinstance(count, range):
        what = "candidate sites" if job.useful < job.distinct else "distinct places with demand"
        idle = f"{counts[-1] - job.useful:,} of the {counts[-1]:,} new facilities serve no one"
        warnings.warn(f"There are only {job.useful:,} {what}, so {idle}", InputWarning, stacklevel=2)

    networks: list[Network] = []
    for done, each in enumerate(counts):
        start = networks[-1].x[len(job.existing) :] if networks else job.existing[:0]
        networks.append(job.network(each, start, context.share(1 / (len(counts) - done))))
    networks = _with_shared_bounds(networks, tol)
    chosen = networks[_picked(counts, [network.value for network in networks], fixed_cost)]
    worst = max(networks, key=lambda network: network.gap)
    shortfall = (
        f"with {len(worst.x) - worst.existing:,} new facilities the gap is {worst.gap:.2g}, and tol is {tol:.2g}"
    )
    status = status_of(worst.gap <= tol, Context(0.0) if worst.status == "time_limit" else context, shortfall)
    if not isinstance(count, range):
        return replace(chosen, status=status, seconds=context.elapsed)
    curve = tuple(Step(each, network.value, network.bound) for each, network in zip(counts, networks, strict=True))
    return replace(chosen, status=status, seconds=context.elapsed, curve=curve, _each=tuple(networks))


def _with_shared_bounds(networks: list[Network], tol: float) -> list[Network]:
    """Fewer facilities never cost less, so the bound of each count holds for those below it."""
    shared, bound = [], -np.inf
    for network in reversed(networks):
        bound = min(max(bound, network.bound), network.value)
        gap = measure_gap(network.value, bound, network.cost_interval[1])
        shared.append(replace(network, bound=bound, gap=gap, status="optimal" if gap <= tol else network.status))
    return shared[::-1]


def below_chord(counts: list[int], values: list[float]) -> Array:
    """How far each value lies below the line between the curve's ends."""
    return np.interp(counts, [counts[0], counts[-1]], [values[0], values[-1]]) - values


def _picked(counts: list[int], values: list[float], fixed_cost: float | None) -> int:
    """The knee is the count farthest below the curve's chord. If none is below, it is the last."""
    if fixed_cost is not None:
        return int(np.argmin(np.array(values) + float(fixed_cost) * np.array(counts)))
    below = below_chord(counts, values)
    return int(below.argmax()) if below.max() > 1e-9 * values[0] else int(np.argmin(values))


@dataclass(frozen=True, eq=False)
class _Job:
    """What all counts share. The cost of `mix` in `costed` is minimised, and ranges are reported from `space`."""

    space: Space
    costed: Space
    mix: Array
    existing: Array
    solver: str
    tol: float
    seed: int
    progress: Progress | None

    @cached_property
    def customers(self) -> Customers:
        served = assigned(self.space, self.existing)[1] if len(self.existing) else None
        return Customers.of(self.costed, self.mix, served)

    @cached_property
    def distinct(self) -> int:
        return len(np.unique(self.customers.places, axis=0))

    @property
    def useful(self) -> int:
        """More facilities than this lower no cost."""
        candidates = self.space.region.candidates
        return max(min(self.distinct, len(candidates.points) if candidates else self.distinct), 1)

    @property
    def _constant(self) -> float:
        return float(self.mix[1] * self.costed.demand.allowances[1])

    def network(self, count: int, start: Array, context: Context) -> Network:
        search, useful = context.share(_SEARCH_TIME), min(count, self.useful)
        sites, bound = self._sites(useful, self.space.inward(start[:useful]), count, search, context)
        sites = np.array([self.space.outward(site) for site in sites])
        return self._measured(np.vstack([sites, np.repeat(sites[:1], count - useful, axis=0)]), bound, search)

    def _sites(self, count: int, start: Array, asked: int, search: Context, context: Context) -> tuple[Array, float]:
        """The new sites in inner coordinates, and the bound."""
        customers = self.customers
        if not len(customers):
            return allowed_near(customers, self.space.places[:1]), 0.0
        if count == 1 and not len(self.existing):
            found = Minimiser(self.costed, self.solver, context, finish=True).minimise(
                self.mix, min(self.tol, 1e-8), polish=True
            )
            return self.space.inward(found.x)[None], found.bound
        progress, constant = self.progress, self._constant
        tell = (lambda value, bound: progress(asked, value + constant, bound + constant)) if progress else None
        planner = Planner(
            customers, count, self._allowance, self.solver, np.random.default_rng([self.seed, count]), search, tell
        )
        planner.run(start)
        return polished(customers, planner.layout, self.solver, context).sites, planner.bound + constant

    def _allowance(self, layout: Layout) -> float:
        """The worst case is not at hand during the search, but it is at least its own constant."""
        return _MARGIN * self.tol * gap_scale(layout.value + self._constant, float(self.costed.demand.allowances[1]))

    def _measured(self, new: Array, bound: float, context: Context) -> Network:
        demand, old = self.space.demand, len(self.existing)
        rows, d = assigned(self.space, np.vstack([self.existing, new]))
        load = np.column_stack([summed(rows, side, old + len(new)) for side in (demand.low, demand.high)])
        order = np.append(np.arange(old), old + np.lexsort((*new.T[::-1], -load[old:, 1])))
        costs, value = demand.costs(d), float(self.mix @ self.costed.demand.costs(d))
        gap = measure_gap(value, bound := min(bound, value), float(costs[1]))
        return Network(
            x=np.vstack([self.existing, new])[order],
            existing=old,
            assignment=np.argsort(order)[rows],
            load=load[order],
            value=value,
            bound=float(bound),
            gap=float(gap),
            cost_interval=interval(costs),
            status=status_of(gap <= self.tol, context, None),
            seconds=context.elapsed,
            projection=self.space.projection,
        )
