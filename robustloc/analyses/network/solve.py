"""The best network of each count of facilities, and the rule that picks one count. Nothing here warns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.network.assignment import assign_customers
from robustloc.analyses.network.candidates import CandidateTable, fits_table
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.local_search import alternate_exactly
from robustloc.analyses.network.multilevel import MultilevelSearch
from robustloc.analyses.network.result import Network, Step
from robustloc.analyses.network.search import BranchAndPrice
from robustloc.analyses.network.tuning import TUNING
from robustloc.analyses.results import interval
from robustloc.arrays import Array, sum_groups
from robustloc.model.criteria import Criterion, Objective
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Matrix, Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.gap import gap_scale, measure_gap, trim_bound
from robustloc.solvers.minimiser import Minimiser

NETWORK_TOL = 1e-3
"""The default gap for the cost of a network."""


def solve_networks(
    problem: Problem,
    counts: Sequence[int],
    criterion: Criterion,
    context: Context,
    existing: Array | None = None,
    solver: str = AUTO,
    tol: float = NETWORK_TOL,
    seed: int = 0,
) -> list[Network]:
    """A network for each of the rising `counts` of new facilities. `existing` is (k, n).

    The counts share the time, and each starts from the sites of the one before. Those that the time does not reach
    keep these sites, with idle facilities added. The context is told the count, and its value and bound so far.
    """
    existing = problem.points[:0] if existing is None else existing
    job = _Job(
        space_of(problem),
        (problem.weight_low, problem.weight_high),
        criterion.build_objective(problem),
        existing,
        solver,
        tol,
        seed,
    )
    context, networks, start = context.with_default_limit(), list[Network](), existing[:0]
    for done, count in enumerate(counts):
        if networks and context.expired:
            unreached = replace(networks[-1], bound=job.constant, status="time_limit")
            networks += _add_idle_facilities(unreached, counts[done:])
            break
        share = context.share(1 / (len(counts) - done))
        network = job.solve(count, start, share.with_progress(context.progress and partial(context.report, count)))
        start = network.x[len(existing) :]
        networks += _add_idle_facilities(network, [count])
    return job.share_bounds(networks)


def pick_network(networks: Sequence[Network], fixed_cost: float | None = None) -> Network:
    """The network whose count is best, with the curve of all counts and the status of the least proven.

    With a fixed cost for each new facility, the best count has the least total. Without one it is the curve's knee, the
    count farthest below the line between the curve's ends, or the cheapest count if none is below that line.
    """
    counts, values = [len(each.x) - each.existing for each in networks], [each.value for each in networks]
    if fixed_cost is None and (depths := measure_knee(counts, values)).max() > 1e-9 * values[0]:
        best = depths.argmax()
    else:
        best = np.argmin(values + float(fixed_cost or 0.0) * np.array(counts))
    curve = tuple(Step(count, each.value, each.bound) for count, each in zip(counts, networks, strict=True))
    return replace(networks[int(best)], curve=curve, status=max(networks, key=lambda each: each.gap).status)


def measure_knee(counts: Sequence[int], values: Sequence[float]) -> Array:
    """How far each value lies below the line between the curve's ends."""
    return np.interp(counts, [counts[0], counts[-1]], [values[0], values[-1]]) - values


def count_useful_sites(objective: Objective) -> tuple[int, str]:
    """The number of new facilities beyond which no cost falls, and what it is the number of."""
    (space, mix), region = objective, objective.space.region
    places = space.places[mix[0] * space.demand.low + mix[1] * space.demand.high > 0]
    distinct = 1 + int(np.diff(places[np.lexsort(places.T)], axis=0).any(axis=1).sum())
    if region.finite and (len(region.listed) < distinct or isinstance(space, Matrix)):
        return len(region.listed), "candidate sites"
    return distinct, "distinct places with demand"


def _add_idle_facilities(network: Network, counts: Sequence[int]) -> list[Network]:
    """The network filled up to each count with facilities that repeat its first new site and so serve no one."""
    old, idle = network.existing, network.existing + counts[-1] - len(network.x)
    x = np.vstack([network.x, np.repeat(network.x[old : old + 1], idle, axis=0)])
    load = np.vstack([network.load, np.zeros((idle, 2))])
    return [replace(network, x=x[: old + count], load=load[: old + count]) for count in counts]


@dataclass(frozen=True, eq=False)
class _Job:
    """What all counts share. The `objective` is minimised, and loads and cost ranges are reported from `space`."""

    space: Space
    weights: tuple[Array, Array]
    """The lowest and highest demand, which unlike those of `space` are not in units of cost."""
    objective: Objective
    existing: Array
    solver: str
    tol: float
    seed: int

    @cached_property
    def costs(self) -> ServiceCosts:
        served = assign_customers(self.space, self.existing)[1] if len(self.existing) else None
        return ServiceCosts.build(*self.objective, served)

    @cached_property
    def table(self) -> CandidateTable | None:
        return CandidateTable(self.objective, self.existing) if fits_table(self.space) else None

    @cached_property
    def useful(self) -> int:
        return count_useful_sites(self.objective)[0]

    @property
    def constant(self) -> float:
        """The part of the cost that no site changes, (1 − t) Σ hi_i r_i. The search leaves it out."""
        return float(self.objective.mix[1] * self.objective.space.demand.radius_costs[1])

    def solve(self, count: int, start: Array, context: Context) -> Network:
        """The network of up to `count` new facilities, with its raw bound. `start` holds some sites to begin with."""
        count, limited, quiet = min(count, self.useful), context.share(TUNING.search_time), context.with_progress(None)
        if self.table:
            sites, bound, by_highs = self.table.solve(count, self.tol, self.seed, limited)
            return replace(self._measure_network(sites, bound, limited), by_highs=by_highs)
        if not len(self.costs):
            sites, bound = self.costs.move_into_region(self.space.places[:1]), 0.0
        elif count == 1 and not len(self.existing):
            minimiser = Minimiser(self.objective.space, self.solver, quiet, finish=True)
            found = minimiser.minimise(self.objective.mix, min(self.tol, 1e-8), polish=True)
            sites, bound = self.space.inward(found.x)[None], found.bound
        else:
            random = np.random.default_rng([self.seed, count])
            limited = limited.with_progress(partial(self._report, context))
            search = BranchAndPrice(self.costs, count, self._allow_gap, self.solver, random, limited)
            placement, bound = MultilevelSearch(search).run(self.space.inward(start))
            if count < len(self.costs) or self.space.region:  # Otherwise each site is a customer's own place.
                placement = alternate_exactly(placement, self.solver, quiet)
            sites, bound = placement.sites, bound + self.constant
        return self._measure_network(self.space.outward(sites), float(bound), limited)

    def _report(self, context: Context, value: float, bound: float) -> None:
        value, bound = value + self.constant, bound + self.constant
        context.report(value, trim_bound(value, bound, value, self.costs.surface.error[0] * value))

    def share_bounds(self, networks: list[Network]) -> list[Network]:
        """Gives each network its final bound, gap and status.

        Fewer facilities never cost less, so the bound of each count holds for the counts below it too.
        """
        surface, shared = self.space.surface, []
        slope = float(self.objective.mix @ self.objective.space.weights) * surface.norm.stretch(surface.n)
        # Rounding a site to the user's coordinates can change its cost by this much.
        noise = slope * float(surface.resolution(np.abs(self.space.inward(networks[0].x)).max(axis=0)))
        bounds = np.maximum.accumulate([network.bound for network in networks[::-1]])[::-1]
        for network, raw in zip(networks, bounds.tolist(), strict=True):
            bound = trim_bound(network.value, raw, network.cost_interval[1], noise)
            gap = measure_gap(network.value, bound, network.cost_interval[1])
            by_highs = any(other.by_highs for other in networks if other.bound == raw)
            status = "optimal" if gap <= self.tol else network.status
            shared.append(replace(network, bound=bound, gap=gap, status=status, by_highs=by_highs))
        return shared

    def _allow_gap(self, value: float) -> float:
        """An absolute gap just within `tol`. The constant part of the worst case stands in for the whole of it."""
        worst_case = float(self.objective.space.demand.radius_costs[1])
        return 0.99 * self.tol * gap_scale(value + self.constant, worst_case)

    def _measure_network(self, new: Array, bound: float, context: Context) -> Network:
        """Recomputes all figures from the sites with true distances. It counts as unproven until `share_bounds`."""
        demand, old, sites = self.space.demand, len(self.existing), np.vstack([self.existing, new])
        rows, d = assign_customers(self.space, sites)
        load = np.column_stack([sum_groups(rows, side, len(sites)) for side in self.weights])
        order = np.append(np.arange(old), old + np.lexsort((*new.T[::-1], -load[old:, 1])))
        return Network(
            x=sites[order],
            existing=old,
            assignment=np.argsort(order)[rows],
            load=load[order],
            value=float(self.objective.mix @ self.objective.space.demand.costs(d)),
            bound=bound,
            gap=np.inf,
            cost_interval=interval(demand.costs(d)),
            status=decide_status(False, context),
            seconds=context.elapsed,
            projection=self.space.projection,
        )
