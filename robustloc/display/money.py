"""Costs in words: in the problem's currency, with the period that they are for, and as a yearly amount."""

from __future__ import annotations

from robustloc.display.wording import amount
from robustloc.model.problem import Problem, has_history, period_of
from robustloc.model.scenarios import PERIODS_A_YEAR


def cost_unit(problem: Problem) -> str:
    """Such as "EUR per week", "EUR" or "per month". It is empty if neither the currency nor the period is known."""
    period = period_of(problem) or ("period" if has_history(problem) else "")
    return " ".join(filter(None, [problem.currency, period and f"per {period}"]))


def label_cost(problem: Problem, words: str = "Cost") -> str:
    """The title of an axis or a column, such as "Worst-case cost (EUR per week)"."""
    return f"{words} ({unit})" if (unit := cost_unit(problem)) else words


def format_money(problem: Problem, value: float, digits: int = 6) -> str:
    """Such as "1,250 EUR", for a sentence that names the period itself."""
    return f"{amount(value, digits)} {problem.currency or ''}".rstrip()


def format_cost(problem: Problem, value: float, digits: int = 6) -> str:
    """Such as "1,250 EUR per month"."""
    return f"{amount(value, digits)} {cost_unit(problem)}".rstrip()


def format_yearly(problem: Problem, value: float, digits: int = 4) -> str:
    """A period's cost as "15,000 EUR per year". It is empty if the period is unknown, or is a year itself."""
    periods = count_periods_a_year(problem)
    return f"{format_money(problem, value * periods, digits)} per year" if periods else ""


def describe_cost(problem: Problem, value: float, digits: int = 6) -> str:
    """Such as "1,250 EUR per month (15,000 EUR per year)", with as much of that as is known."""
    yearly = format_yearly(problem, value)
    return format_cost(problem, value, digits) + f" ({yearly})" * bool(yearly)


def count_periods_a_year(problem: Problem) -> float | None:
    """What makes a cost a yearly one, or None if the period is unknown or is a year itself."""
    period = period_of(problem)
    return PERIODS_A_YEAR[period] if period and period != "year" else None
