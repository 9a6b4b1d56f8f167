"""The real periods of a history, or the named futures, in words and as a chart."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from robustloc.analyses.replay.result import Replay
from robustloc.analyses.results import Interval
from robustloc.arrays import Array
from robustloc.display.money import count_periods_a_year, format_money, label_cost
from robustloc.display.presenters.drawing import Bars, Curve, Line, Look, Panel
from robustloc.display.presenters.summary import Facts, cost_range, name_period
from robustloc.display.wording import amount, percent, rough, span
from robustloc.model.problem import Problem, require_scenarios
from robustloc.studies.past import Overstatement, Past

_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_LOOKS: tuple[Look, ...] = ("main", "other", "jump")
_MOST_BARS = 20


def describe_costs(problem: Problem, past: Past | None, costs: Interval, digits: int) -> Facts:
    """A result's costs. The real ones lead if there are any, and the ranges' best and worst case follow."""
    if not past:
        facts, periods = [("Cost", cost_range(problem, costs, digits))], count_periods_a_year(problem)
        return facts + (
            [("Per year", cost_range(problem, (periods * costs[0], periods * costs[1]), 4))] if periods else []
        )
    ranges = ("Ranges", f"{cost_range(problem, costs, digits)}, with every customer at its extreme at once")
    real = describe_replay(problem, past.replays[0]) + excuse_hindsight(past)
    return [*real, *describe_changes(problem, past), ranges]


def describe_replay(problem: Problem, replay: Replay) -> Facts:
    period, costs, names = name_period(problem), replay.costs, replay.names
    text = f"{format_money(problem, costs.mean(), 4)} in the mean {period}"
    if costs.min() < costs.max() * (1 - 1e-9):
        low, high = (f"{amount(costs[row], 4)} ({names[row]})" for row in (costs.argmin(), costs.argmax()))
        text += f"; from {low} to {high}"
    facts = [("Cost", text), *describe_year(problem, costs.mean())]
    if replay.regrets is not None and 0 < costs.sum() < math.inf and replay.regrets.max() > 1e-6 * costs.max():
        row, saved = replay.regrets.argmax(), percent(replay.regrets.sum() / costs.sum())
        most = f"{format_money(problem, replay.regrets[row], 4)} ({names[row]})"
        facts.append(
            ("Hindsight", f"the best site for each {period} would have saved {saved} in all, and at most {most}")
        )
    return facts


def excuse_hindsight(past: Past) -> Facts:
    """Says so if the regret in each period was left out."""
    if not past.no_hindsight:
        return []
    why = {"size": "the history is so large", "time": "it would have taken too long"}[past.no_hindsight]
    return [("Hindsight", f"is left out, because {why}; robustloc.replay in Python gives it")]


def describe_year(problem: Problem, cost: float, whose: str = "") -> Facts:
    """A period's cost as a yearly amount, if the period is known and shorter."""
    periods = count_periods_a_year(problem)
    return [("Per year", f"{format_money(problem, periods * cost, 4)} {whose}".rstrip())] if periods else []


def describe_changes(problem: Problem, past: Past) -> Facts:
    """A trend in volume and a drift in place."""
    period, facts = name_period(problem), []
    if past.trend:
        verb, side = ("grows", "more") if past.trend > 0 else ("shrinks", "less")
        rate = f"by about {percent(abs(past.trend))} of its mean each {period}"
        facts.append(("Trend", f"demand {verb} {rate}; if that lasts, later {period}s will cost {side} than these"))
    if past.drift is not None:
        facts.append(
            ("Drift", f"the centre of demand has moved {_describe_step(problem, past.drift)} over the history")
        )
    return facts


def describe_overstatement(problem: Problem, found: Overstatement, remedy: str) -> str:
    period, (stated, real), (worst, costliest) = name_period(problem), found.demand, found.cost
    text = (
        f"The ranges mislead here: their worst case has every customer peak at once, which is "
        f"{amount(stated / real, 2)} times the demand of the busiest {period}"
    )
    if worst > costliest:
        text += (
            f" and costs {format_money(problem, worst, 4)}, where the costliest {period} cost {amount(costliest, 4)}"
        )
    return f"{text}. {remedy}"


def describe_loads(replay: Replay) -> list[str]:
    """For each site, the least and the most that it carried."""
    return [span(load.min(), load.max()) for load in replay.loads.T]


def chart_replays(problem: Problem, replays: Mapping[str, Replay]) -> Panel:
    """Up to three replays under their labels, with hindsight's cost as a floor. Futures get bars for the first."""
    first = next(iter(replays.values()))
    floor = None if first.regrets is None else first.costs - first.regrets
    label = f"Best site for each {name_period(problem)}"
    if not require_scenarios(problem, "replay").history and len(first.names) <= _MOST_BARS:
        axis = label_cost(problem, f"Cost in each scenario ({next(iter(replays)).lower()})")
        costs = np.nan_to_num(first.costs, posinf=0.0)
        ticks = [] if floor is None else floor.tolist()
        return Bars(axis=axis, labels=first.names, high=costs.tolist(), ticks=ticks, ticks_label=label * bool(ticks))
    costs_by_label = {name: replay.costs for name, replay in replays.items()}
    return chart_periods(problem, first.names, costs_by_label, None if floor is None else (label, floor))


def chart_periods(
    problem: Problem, names: tuple[str, ...], costs: Mapping[str, Array], floor: tuple[str, Array] | None = None
) -> Curve:
    times, period = np.arange(len(names)), name_period(problem)
    lines = [Line(np.c_[times, own], label, look) for (label, own), look in zip(costs.items(), _LOOKS, strict=False)]
    lines += [Line(np.c_[times, floor[1]], floor[0], "bound")] if floor else []
    return Curve(x_axis=period.capitalize(), y_axis=label_cost(problem), lines=lines, counts=True, x_names=names)


def _describe_step(problem: Problem, step: Array) -> str:
    if not problem.geographic:
        return f"by about ({', '.join(map(rough, step))})"
    heading = _COMPASS[round(math.atan2(step[1], step[0]) / (math.pi / 4)) % 8]
    return f"about {rough(float(np.linalg.norm(step)))} {problem.unit} {heading}"
