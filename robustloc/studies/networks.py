"""All that the report on several facilities shows, beyond the network that was asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.assignment import assign_customers
from robustloc.analyses.network.result import Network
from robustloc.analyses.network.solve import solve_networks
from robustloc.analyses.results import Status, interval
from robustloc.arrays import Index
from robustloc.model.criteria import MINIMAX
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.context import Context
from robustloc.studies.findings import Findings, check_ranges, measure_result, price_restriction
from robustloc.studies.landmarks import SPARE_SECONDS
from robustloc.studies.past import Overstatement
from robustloc.studies.service import make_names_unique, name_candidate

_FEWER = 5
"""A single count is shown with so many counts below it."""
_MOST_STEPS = 15
_MOST_MATCHED = 1000
"""Among more new facilities, none is followed from count to count."""


class Layout(NamedTuple):
    """The network of one count, and what is known of it."""

    network: Network
    findings: Findings


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkStudy:
    """`layouts` have the counts nearest the chosen one, after today's network if there is one.

    The page opens with `layouts[start]`, which is today's if no count pays. `findings` are of the chosen count,
    and `idle` counts those of its facilities that are left out because they serve no one.
    """

    problem: Problem
    findings: Findings
    status: Status
    overstatement: Overstatement | None
    layouts: list[Layout]
    start: int
    idle: int


def study_networks(
    problem: Problem, chosen: Network, each: Sequence[Network], found: Findings, context: Context
) -> NetworkStudy:
    """`each` has the network of every count that was asked for, and `found` is what is known of the chosen one."""
    assert found.service
    standing, before = found.service.names[: chosen.existing], found.service.before
    context, old, criterion = context.at_most(SPARE_SECONDS), chosen.existing, found.criterion or MINIMAX
    if problem.region and not context.expired:
        found = replace(found, restriction=price_restriction(problem, chosen, criterion, context.share(0.5)))
    shown = _drop_idle(chosen)
    if not chosen.curve and (count := len(shown.x) - old) > 1 and not context.expired:
        each = solve_networks(problem, range(max(count - _FEWER, 1), count), criterion, context, chosen.x[:old])
    by_size = {len(one.x): one for one in (*map(_drop_idle, reversed(each)), shown)}
    sizes = sorted(by_size)
    first = max(min(sizes.index(len(shown.x)) - _MOST_STEPS // 2, len(sizes) - _MOST_STEPS), 0)
    networks = [by_size[size] for size in sizes[first : first + _MOST_STEPS]]
    if np.isfinite(before) and len(networks[0].x) > old:
        networks.insert(0, _keep_existing(problem, chosen, before))
    own, layouts = networks.index(shown), []
    for network, numbers in zip(networks, _number_facilities(problem, networks, own), strict=True):
        findings = measure_result(problem, replace(network, curve=None), found, standing)
        new = [name_candidate(problem, x) or f"New {k}" for k, x in zip(numbers, network.x[old:], strict=True)]
        assert findings.service
        service = replace(findings.service, names=make_names_unique([*standing, *new]))
        layouts.append(Layout(network, replace(findings, service=service)))
    return NetworkStudy(
        problem=problem,
        findings=found,
        status=chosen.status,
        overstatement=check_ranges(problem, chosen, criterion),
        layouts=layouts,
        idle=len(chosen.x) - len(shown.x),
        start=0 if found.count_rule == "loss" else own,
    )


def _drop_idle(network: Network) -> Network:
    """The network without the new facilities that serve no one, as when there are more of them than candidates."""
    kept = np.bincount(network.assignment, minlength=len(network.x)) > 0
    kept[: network.existing] = True
    return replace(
        network, x=network.x[kept], load=network.load[kept], assignment=kept.cumsum()[network.assignment] - 1
    )


def _keep_existing(problem: Problem, network: Network, cost: float) -> Network:
    """Today's network, which has this `cost`."""
    space, x = space_of(problem), network.x[: network.existing]
    served, distances = assign_customers(space, x)
    load = np.column_stack([np.bincount(served, w, len(x)) for w in (problem.weight_low, problem.weight_high)])
    costs = interval(space.demand.costs(distances))
    today = replace(network, x=x, assignment=served, load=load.astype(float), cost_interval=costs)
    return replace(today, value=cost, bound=cost, gap=0.0, status="optimal", curve=None)


def _number_facilities(problem: Problem, networks: Sequence[Network], own: int) -> list[Index]:
    """A number for each new facility of each network, which stays with it from count to count.

    Those of `networks[own]` count from 1. From there outwards, the facilities of neighbouring counts are paired so that
    they share the most demand, which is an assignment problem. One without a partner gets the next free number.
    """
    from scipy.optimize import linear_sum_assignment

    old = networks[own].existing
    numbers = [np.arange(1, len(network.x) - old + 1) for network in networks]
    if len(numbers[-1]) > _MOST_MATCHED:
        return numbers
    for k in (*range(own + 1, len(networks)), *reversed(range(own))):
        known = k - 1 if k > own else k + 1
        shared = np.zeros((len(networks[known].x), len(networks[k].x)))
        np.add.at(shared, (networks[known].assignment, networks[k].assignment), problem.weight_high)
        rows, columns = linear_sum_assignment(shared[old:, old:], maximize=True)
        unpaired = np.setdiff1d(np.arange(len(numbers[k])), columns)
        numbers[k][columns] = numbers[known][rows]
        numbers[k][unpaired] = len(numbers[known]) + 1 + np.arange(len(unpaired))
    return numbers
