"""The report on several facilities."""

from __future__ import annotations

from collections.abc import Sequence

from robustloc.analyses.network.result import Network
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.presenters.restriction import describe_restriction
from robustloc.display.presenters.summary import name_period
from robustloc.display.report import inputs, sections
from robustloc.display.report.page import Section
from robustloc.display.report.proofs import OUTCOMES
from robustloc.display.wording import amount, change, distance_unit, percent
from robustloc.model.criteria import NOMINAL
from robustloc.model.problem import has_history
from robustloc.studies.findings import Findings
from robustloc.studies.recommendation import is_certain


def list_network_sections(
    chosen: NetworkPresenter, each: Sequence[tuple[Network, Findings]], description: str, notes: Sequence[str]
) -> list[Section]:
    """The recommendation, the network of `each` count to step through, the inputs and the proofs."""
    problem, findings = chosen.problem, chosen.findings
    steps = {str(step.count): step for step in (NetworkPresenter(problem, *pair) for pair in each)}
    result, certain = chosen.result, is_certain(problem)
    decision = {
        "heading": chosen.heading,
        "costs": [amount(cost) for cost in result.cost_interval],
        "certain": certain,
        "unit": distance_unit(problem),
        "cost": chosen.cost,
        "period": name_period(problem) if has_history(problem) and findings.criterion == NOMINAL else "",
        "gap": percent(result.gap) if result.gap > 1e-8 else "",
        "rule": findings.count_rule,
        "fixed": amount(findings.fixed_cost or 0.0),
        "saving": change(result.value, chosen.service.before) if result.existing else "",
        "parts": [*chosen.counts(), *describe_restriction(problem, findings.restriction)],
    }
    heading = "Where they go, for each count of new facilities" if len(steps) > 1 else "Where they go"
    return [
        Section("network", decision),
        sections.build_results_section("counts", heading, steps, list(steps).index(str(chosen.count)), chosen.panels()),
        inputs.section(problem, description, notes, several=True),
        Section("proof", {"proofs": [_describe_proof(step) for step in steps.values()]}),
    ]


def _describe_proof(step: NetworkPresenter) -> tuple[str, str, str]:
    result = step.result
    evidence = f"Its {step.cost} is {amount(result.value, 8)}, and none can be below {amount(result.bound, 8)}"
    return step.heading, OUTCOMES[result.status], f"{evidence}: a relative gap of {result.gap:.1g}."
