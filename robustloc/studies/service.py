"""What a planner reads off a network: each facility's name and catchment, and how near the demand is served."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robustloc.analyses.network import service
from robustloc.analyses.network.assignment import assign_customers
from robustloc.analyses.network.result import Network
from robustloc.arrays import Array, Mask
from robustloc.model.criteria import Criterion
from robustloc.model.problem import Problem, space_of

_QUANTILES = (0.4, 0.75, 0.97)
"""Round distances are taken near those within which these shares of the demand lie."""
_ROUND = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


@dataclass(frozen=True, eq=False, kw_only=True)
class Service:
    """Means and shares go by the stated weights."""

    names: list[str]
    """Each facility's name. No two are alike, since a customer's facility is given by name."""
    customers: Array
    """How many customers each facility serves."""
    mean: Array
    """The mean distance from each facility to its customers, and NaN if it has none. Likewise the `greatest`."""
    greatest: Array
    distance: Array
    """From each customer to its facility."""
    borderline: Mask
    """The customers who may be nearer another facility, somewhere within their radius."""
    within: list[tuple[float, float]]
    """A few round distances, each with the share of the demand that is no farther from its facility."""
    before: float
    """The cost with the existing facilities alone, which is infinite if there are none or they lack a route."""


def measure_service(problem: Problem, network: Network, criterion: Criterion, given: Sequence[str] = ()) -> Service:
    """`given` are the names of the existing facilities."""
    space, served, count = space_of(problem), network.assignment, len(network.x)
    distance = problem.detour * service.measure_distances(space, network)
    weight = problem.weight if problem.weight.any() else problem.weight_high
    demand, greatest = np.bincount(served, weight, count), np.full(count, np.nan)
    np.fmax.at(greatest, served, distance)
    before = np.inf
    if network.existing:
        costed, mix = criterion.build_objective(problem)
        if np.isfinite(today := assign_customers(space, network.x[: network.existing])[1]).all():
            before = float(mix @ costed.demand.costs(today))
    return Service(
        names=_name_facilities(problem, network, given),
        customers=np.asarray(np.bincount(served, minlength=count)),
        mean=np.bincount(served, weight * distance, count) / np.where(demand > 0, demand, np.nan),
        greatest=greatest,
        distance=distance,
        borderline=service.find_borderline(space, network),
        within=_measure_coverage(distance, weight),
        before=before,
    )


def name_candidate(problem: Problem, x: Array) -> str:
    """The name of the candidate site at x, or "" if there is none or it has no name."""
    space = space_of(problem)
    sites, row = space.region.candidates, space.find_candidate(x)
    return sites.names[row] if sites and sites.names and row is not None else ""


def _name_facilities(problem: Problem, network: Network, given: Sequence[str]) -> list[str]:
    old = network.existing
    wanted = [name or f"Existing {k + 1}" for k, name in enumerate(given or [""] * old)]
    wanted += [name_candidate(problem, x) or f"New {k + 1}" for k, x in enumerate(network.x[old:])]
    return make_names_unique(wanted)


def make_names_unique(wanted: Sequence[str]) -> list[str]:
    """A name that is taken gets its row number, counted from 1."""
    names: dict[str, None] = {}
    for row, name in enumerate(wanted, 1):
        while name in names:
            name = f"{name} ({row})"
        names[name] = None
    return list(names)


def choose_round_distances(distance: Array, weight: Array) -> list[float]:
    """A few round distances, near those within which some, most and nearly all of the weight lies."""
    order = np.argsort(distance)
    distance, share = distance[order], weight[order].cumsum() / weight.sum()
    reached = distance[np.searchsorted(share, _QUANTILES)]
    reached = reached[reached > 1e-9 * distance[-1]] if reached.any() else distance[-1:][distance[-1:] > 0]
    powers = 10.0 ** np.floor(np.log10(reached))
    limits = powers * _ROUND[np.searchsorted(_ROUND, np.minimum(reached / powers * (1 - 1e-9), 10))]
    return list(np.unique(limits).tolist())


def _measure_coverage(distance: Array, weight: Array) -> list[tuple[float, float]]:
    limits = choose_round_distances(distance, weight)
    return [(limit, float(weight[distance <= limit * (1 + 1e-9)].sum() / weight.sum())) for limit in limits]
