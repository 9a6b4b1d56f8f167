"""A budget of departures, after D. Bertsimas and M. Sim, *The price of robustness*."""

from __future__ import annotations

import math

import numpy as np

from robustloc.errors import InputError
from robustloc.model.arrays import Array, Index, number
from robustloc.model.couplings import Budget
from robustloc.model.demand import Demand
from robustloc.model.problem import Problem, space_of


def _coupling(problem: Problem, count: float) -> Budget:
    high = problem.weight_high
    return Budget(problem.weight, high - problem.weight, high * problem.radius, count)


def budgeted(problem: Problem, budget: float) -> Demand:
    """The demand whose worst case is that of at most `budget` departures."""
    demand = space_of(problem).demand
    if (count := number("budget", budget)) < 0:
        raise InputError(f"budget is how many customers may depart, so it must not be negative; got {count:g}")
    coupling = _coupling(problem, count)
    if count >= np.count_nonzero(coupling.extra + coupling.fixed):
        return demand
    return Demand.coupled(coupling) if count else Demand.certain(problem.weight)


def departures(problem: Problem, count: float, x: Array) -> Index:
    """The rows of the customers who depart in the worst case at x, the dearest first."""
    coupling = _coupling(problem, count)
    added = coupling.extra * space_of(problem).distances(x) + coupling.fixed
    taken = min(math.ceil(min(count, len(added))), int(np.count_nonzero(added)))
    rows = np.argpartition(-added, taken - 1)[:taken] if taken else np.zeros(0, dtype=np.intp)
    return rows[np.lexsort((rows, -added[rows]))]
