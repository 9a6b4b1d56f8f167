"""All that the report on several facilities shows, beyond the network that was asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from robustloc.analyses.network.result import Network, Step
from robustloc.analyses.network.solve import solve_networks
from robustloc.model.criteria import MINIMAX
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context
from robustloc.studies.findings import Findings, measure_result, price_restriction
from robustloc.studies.landmarks import SPARE_SECONDS

_FEWER = 5
"""A single count is shown with so many counts below it."""
_MOST_STEPS = 15


@dataclass(frozen=True, eq=False)
class NetworkStudy:
    """The `chosen` network has a curve of counts, and `steps` are the networks of the counts nearest its own."""

    problem: Problem
    chosen: Network
    findings: Findings
    steps: list[tuple[Network, Findings]]


def study_networks(
    problem: Problem, chosen: Network, each: Sequence[Network], found: Findings, context: Context
) -> NetworkStudy:
    """`each` has the network of every count that was asked for, and `found` is what is known of the chosen one."""
    context, old, criterion = context.at_most(SPARE_SECONDS), chosen.existing, found.criterion or MINIMAX
    if problem.region and not context.expired:
        found = replace(found, restriction=price_restriction(problem, chosen, criterion, context.share(0.5)))
    count = len(chosen.x) - old
    if not chosen.curve and count > 1 and not context.expired:
        fewer = range(max(count - _FEWER, 1), count)
        each = [*solve_networks(problem, fewer, criterion, context, chosen.x[:old]), chosen]
        chosen = replace(chosen, curve=tuple(Step(len(one.x) - old, one.value, one.bound) for one in each))
    own = [len(one.x) for one in each].index(len(chosen.x))
    first = max(min(own - _MOST_STEPS // 2, len(each) - _MOST_STEPS), 0)
    names = found.service.names[:old] if found.service else ()
    steps = [(one, measure_result(problem, one, found, names)) for one in each[first : first + _MOST_STEPS]]
    return NetworkStudy(problem, chosen, found, steps)
