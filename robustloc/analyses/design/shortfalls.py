"""The words for a limit that cannot be met: which it is, and the nearest value that could be."""

from __future__ import annotations

import decimal
import math
from dataclasses import replace

import numpy as np

from robustloc.analyses.design.brief import Brief
from robustloc.arrays import Index
from robustloc.errors import FAULTS_SHOWN
from robustloc.model.problem import matrix_of, scenarios_of
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.diagnosis import Limit, Shortfall, diagnose
from robustloc.solvers.discrete.model import Model
from robustloc.solvers.discrete.solve import solve_discrete

NO_DESIGN_YET = (
    "the search ended before it found a design, though one may well exist; "
    "give it a longer time limit, or loosen a capacity or the service distance"
)


_SECONDS = 10.0
"""The search for remedies takes no longer than this."""


def explain_shortfall(brief: Brief, model: Model, context: Context) -> str:
    """Why the brief's `model` has no design: the cause, followed by each change that is known to remove it."""
    context = context.at_most(_SECONDS).with_progress(None)
    found = diagnose(model, context.share(0.6))
    cause, remedies = _name_cause(brief, found)
    if found.limit in (Limit.REACH, Limit.COVER) and (within := _find_least_within(brief, model, context)):
        remedies.insert(0, f"raise within to {round_up(within)}")
    if found.split_helps:
        remedies.append("split customers between facilities")
    if found.fewest is not None:
        remedies.append(f"open {_count_facilities(found.fewest)}")
    return cause + (f"; {', or '.join(remedies)}" if remedies else "")


def _name_cause(brief: Brief, found: Shortfall) -> tuple[str, list[str]]:
    asked, nearest, who = found.asked, found.nearest, name_customers(brief, found.customers)
    known, total = not math.isnan(nearest), float(brief.problem.weight.sum())
    match found.limit:
        case Limit.COUNT:
            return f"count asks for {_count_facilities(int(asked))}, and the nearest possible is {nearest:,.0f}", []
        case Limit.CLOSE:
            return f"close is {asked:,.0f}, but at most {nearest:,.0f} of the existing facilities can close", []
        case Limit.ROUTE:
            supplied = " that a supplier can reach" if brief.suppliers else ""
            return f"no site{supplied} has a route to {who}", []
        case Limit.REACH:
            cause = f"no site is within {_write_reach(brief)} of {who}"
            return f"{cause}, so no design covers more than a share of {round_down(nearest / total)}", []
        case Limit.SIZE:
            first = name_customers(brief, found.customers[:1])
            others = f" (nor is there room for {name_customers(brief, found.customers[1:])})" * (who != first)
            cause = f"{first} needs a capacity of {round_up(asked)}, and the largest is {nearest:,.6g}{others}"
            return cause, []
        case Limit.CAPACITY:
            cause = f"the capacities come to at most {nearest:,.6g}, and the demand{_name_peak(brief)} is {asked:,.6g}"
            return cause, [f"add a capacity of {round_up(asked - nearest)}"]
        case Limit.CONNECTION:
            return f"with {_count_facilities(int(asked))}, some customer has no route", []
        case Limit.PACKING:
            remedies = [f"multiply every capacity by {round_up(nearest, 3)}"] if known else []
            return f"the {'' if brief.limits.split else 'whole '}customers do not fit into the capacities", remedies
        case Limit.COVER:
            cause = f"{100 * brief.limits.cover:.6g}% of the demand cannot be served from within {_write_reach(brief)}"
            remedies = [f"lower cover to {round_down(nearest / total)}"] if known and nearest > 0 else []
            return f"{cause} under the other limits", remedies


def name_customers(brief: Brief, rows: Index) -> str:
    names = brief.problem.names
    listed = ", ".join((names and names[row]) or f"customer {row}" for row in rows[:FAULTS_SHOWN])
    return listed + (f" and {len(rows) - FAULTS_SHOWN:,} more" if len(rows) > FAULTS_SHOWN else "")


def round_up(value: float, digits: int = 4) -> str:
    """A remedy is rounded to the side on which it still works."""
    return f"{float(decimal.Context(digits, decimal.ROUND_CEILING).create_decimal(f'{value:.13g}')):,.12g}"


def round_down(value: float, digits: int = 4) -> str:
    return f"{float(decimal.Context(digits, decimal.ROUND_FLOOR).create_decimal(f'{value:.13g}')):,.12g}"


def _count_facilities(count: int) -> str:
    return f"{count:,} new {'facility' if count == 1 else 'facilities'}"


def _write_reach(brief: Brief) -> str:
    travel = matrix_of(brief.problem)
    unit = (travel and travel.unit) or brief.problem.unit
    return f"{brief.limits.within:,.6g}{f' {unit}' if unit else ''}"


def _name_peak(brief: Brief) -> str:
    scenarios = scenarios_of(brief.problem)
    if not scenarios:
        return ""
    return f" in {'period' if scenarios.history else 'scenario'} {scenarios.names[scenarios.totals.argmax()]}"


def _find_least_within(brief: Brief, model: Model, context: Context) -> float | None:
    """The least service distance at which a design is found in time, by bisection over the distances that occur."""
    assert model.cover
    table = brief.space.tabulate(brief.standing.extend(brief.offered).points).T
    options = np.unique(table[(table > brief.reach) & np.isfinite(table)])
    free = replace(model, costs=np.where(np.isfinite(model.costs), 0.0, np.inf), fixed=np.zeros(len(model.fixed)))
    low, high = 0, len(options)
    while low < high and not context.expired:
        middle = (low + high) // 2
        trial = replace(free, cover=model.cover._replace(within=table <= options[middle]))
        met = len(solve_discrete(trial, 1, context.share(0.3)).sites)
        low, high = (low, middle) if met else (middle + 1, high)
    return brief.problem.detour * float(options[high]) if high < len(options) else None
