"""The report on several facilities."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from robustloc.analyses.network.calls import locate
from robustloc.analyses.network.result import Step
from robustloc.display.presenters import asides
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.presenters.summary import is_certain
from robustloc.display.report import inputs, sections
from robustloc.display.report.page import Section
from robustloc.display.report.proofs import OUTCOMES
from robustloc.display.wording import amount, change, percent
from robustloc.errors import AccuracyWarning
from robustloc.solvers.context import Context

_FEWER = 5
"""A single count is shown with so many counts below it."""
_MOST_STEPS = 15


def of_network(chosen: NetworkPresenter, description: str, notes: Sequence[str], context: Context) -> list[Section]:
    """The recommendation, the counts to step through, the inputs and the proofs. `context` is for what is added."""
    problem, asked, spare = chosen.problem, bool(chosen.result.curve), Context(min(context.left, asides.SECONDS))
    restriction = chosen.restriction(spare.share(0.5)) if problem.region and not spare.expired else []
    whole = chosen if asked else _with_fewer(chosen, spare)
    each = [replace(chosen, result=network) for network in whole.result._each] or [chosen]
    start = [step.count for step in each].index(chosen.count)
    first = max(min(start - _MOST_STEPS // 2, len(each) - _MOST_STEPS), 0)
    steps = {str(step.count): step for step in each[first : first + _MOST_STEPS]}
    result, certain = chosen.result, is_certain(problem)
    decision = {
        "heading": chosen.heading,
        "costs": [amount(cost) for cost in result.cost_interval],
        "certain": certain,
        "unit": problem.unit,
        "cost": chosen.cost,
        "gap": percent(result.gap) if result.gap > 1e-8 else "",
        "rule": chosen.rule,
        "fixed": amount(chosen.fixed_cost or 0.0),
        "saving": change(result.value, chosen.service.before(chosen.optimism)) if result.existing else "",
        "parts": [*whole.counts(), *restriction],
    }
    heading = "Where they go, for each count of new facilities" if len(steps) > 1 else "Where they go"
    return [
        Section("network", decision),
        sections.of_results("counts", heading, steps, start - first, whole.panels()),
        inputs.section(problem, description, notes, several=True),
        Section("proof", {"proofs": [_proof(step) for step in steps.values()]}),
    ]


def _with_fewer(chosen: NetworkPresenter, context: Context) -> NetworkPresenter:
    """The same network, with a curve of the counts just below its own."""
    result, counts = chosen.result, range(max(chosen.count - _FEWER, 1), chosen.count)
    if not counts or context.expired:
        return chosen
    aim: dict[str, Any] = chosen.aim | {"existing": result.x[: result.existing], "time_limit": max(context.left, 1e-3)}
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # the page says so
        fewer = locate(chosen.problem, counts, **aim)
    curve = (*(fewer.curve or ()), Step(chosen.count, result.value, result.bound))
    return replace(chosen, result=replace(result, curve=curve, _each=(*fewer._each, result)))


def _proof(step: NetworkPresenter) -> tuple[str, str, str]:
    result = step.result
    evidence = f"Its {step.cost} is {amount(result.value, 8)}, and none can be below {amount(result.bound, 8)}"
    return step.heading, OUTCOMES[result.status], f"{evidence}: a relative gap of {result.gap:.1g}."
