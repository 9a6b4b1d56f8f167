"""The words for a limit that cannot be met: which it is, and the nearest value that could be."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from robustloc.analyses.design.brief import Brief
from robustloc.arrays import Index
from robustloc.errors import FAULTS_SHOWN
from robustloc.model.problem import matrix_of, scenarios_of
from robustloc.solvers.discrete.diagnosis import Limit, Shortfall

NO_DESIGN_YET = (
    "the search ended before it found a design, though one may well exist; "
    "give it a longer time limit, or loosen a capacity or the service distance"
)


def explain_shortfall(brief: Brief, found: Shortfall) -> str:
    """One sentence with the cause, followed by each change that is known to remove it."""
    cause, remedies = _name_cause(brief, found)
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
            remedies = [f"lower cover to {round_down(nearest / total)}"] if nearest else []
            return cause, [f"raise within to {round_up(_find_least_reach(brief))}", *remedies]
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
    return f"{float(Context(digits, ROUND_CEILING).create_decimal(f'{value:.13g}')):,.12g}"


def round_down(value: float, digits: int = 4) -> str:
    return f"{float(Context(digits, ROUND_FLOOR).create_decimal(f'{value:.13g}')):,.12g}"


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


def _find_least_reach(brief: Brief) -> float:
    """The least service distance at which all sites together cover enough demand."""
    sites = brief.standing.extend(brief.offered).points
    nearest = brief.space.tabulate(sites[np.isfinite(brief.measure_supply(sites).min(axis=1))]).min(axis=0)
    order = np.argsort(nearest)
    last = np.searchsorted(brief.problem.weight[order].cumsum(), brief.need * (1 - 1e-12))
    return brief.problem.detour * float(nearest[order[last]])
