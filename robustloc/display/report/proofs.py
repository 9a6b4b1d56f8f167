"""The report's account of what was proven."""

from __future__ import annotations

import math

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.regret.result import Comparison
from robustloc.analyses.results import Status
from robustloc.display.wording import amount, percent
from robustloc.studies.decision import SiteStudy
from robustloc.studies.findings import clean_regret

OUTCOMES: dict[Status, str] = {
    "optimal": "Proven",
    "unverified": "Not verified",
    "time_limit": "Not proven: time ran out",
    "inaccurate": "Not proven",
}


def list_proofs(study: SiteStudy) -> list[tuple[str, str, str]]:
    """For each computation: what it was, its outcome, and the evidence."""
    traced, rows = study.frontier, _list_regret_proofs(study.comparison) if study.comparison else []
    solved = {"Minimax site" if study.advice.criterion == "regret" else "Recommended site": study.solved}
    solved |= {} if study.advice.criterion == "nominal" else {"Nominal site": study.nominal}
    rows += [(name, OUTCOMES[found.status], _describe_evidence(found)) for name, found in solved.items()]
    error = "exact" if traced.exact else f"within {percent(traced.error)} of each cost's range along it"
    sites = f"{len(traced.x):,} site{'s' * (len(traced.x) > 1)}"
    rows.append(("Frontier", OUTCOMES[traced.status], f"{sites}; {error}."))
    if sets := study.sets:
        error = "exact" if sets.exact else f"within {percent(sets.error)} of the data's extent"
        rows.append(("Efficient sites on the map", "Complete", f"For the picture only; {error}."))
    if projection := study.solved.projection or (sets and sets.projection):
        scope = "Every figure rests" if study.solved.projection else "Only the drawn efficient sites rest"
        words = f"{scope} on one map, {projection.name}, which stretches lengths by at most"
        rows.append(("Map projection", "", f"{words} {percent(projection.distortion)}."))
    return rows


def _list_regret_proofs(comparison: Comparison) -> list[tuple[str, str, str]]:
    least = comparison.least_regret
    value, bound = (amount(clean_regret(v, least.cost_interval)) for v in (least.value, least.bound))
    evidence = f"Its regret is at most {value}, and no allowed site's is below {bound}."
    known = "Each is a ceiling that some scenario all but reaches."
    if comparison.status != "optimal":
        known = "Where the table gives a range, the regret lies within it."
    return [("Least-regret site", OUTCOMES[least.status], evidence), ("Regrets", OUTCOMES[comparison.status], known)]


def _describe_evidence(found: Solution) -> str:
    bound = amount(found.bound, 10) if found.bound > 0 else "0"
    gap = f"{found.gap:.1g}" if math.isfinite(found.gap) else "unknown"
    return f"It scores {amount(found.value, 10)}, and no allowed site can score below {bound}: a relative gap of {gap}."
