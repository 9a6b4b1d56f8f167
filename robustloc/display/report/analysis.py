"""The closing section for analysts: exact figures, the field's terms, and what was proven to which gap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.results import Status
from robustloc.display.presenters.drawing import mark
from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.display.presenters.kinds.frontier import frontier_curve
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.presenters.summary import Facts, cost_range
from robustloc.display.report.content import Listing, Part, Row, Topic
from robustloc.display.report.pictures import draw_chart
from robustloc.display.report.topics import MOST_ROWS
from robustloc.display.report.words import shorten_name
from robustloc.display.wording import amount, digits_to_tell, percent, place, rough
from robustloc.model.problem import has_coordinates
from robustloc.studies.decision import SiteStudy
from robustloc.studies.findings import clean_regret
from robustloc.studies.recommendation import is_certain
from robustloc.studies.zones import Zone, ZoneMap

_HEADING = "For analysts"
_OUTCOMES: dict[Status, str] = {
    "optimal": "Proven",
    "unverified": "Not verified",
    "time_limit": "Not proven: time ran out, and --time-limit allows more",
    "inaccurate": "Not proven",
}
_TERMS = {"recommended": "recommended", "given": "given with --at", "minimax": "minimax (cautious)"}


def analyse_site(study: SiteStudy) -> Topic:
    problem, advice, frontier = study.problem, study.advice, study.frontier
    facts = [("Criterion", f"{advice.criterion.capitalize()}. {advice.reason}")]
    if is_certain(problem):
        facts.append(("Uncertainty", "None is given. Add some with --history, --radius or --weight-spread."))
    if least := study.least_regret:
        value, bound = (amount(clean_regret(v, least.cost_interval)) for v in (least.value, least.bound))
        evidence = f"Its regret is at most {value}, and no allowed site's is below {bound}."
        facts.append(("Least-regret site", f"{_OUTCOMES[least.status]}. {evidence}"))
    solved = {study.criterion.words: study.solved, "nominal cost": study.nominal}
    facts += [(f"Lowest {cost}", _describe_proof(found)) for cost, found in solved.items()]
    error = "exact" if frontier.exact else f"within {percent(frontier.error)} of each cost's range along it"
    facts.append(("Efficient frontier", f"{_OUTCOMES[frontier.status]}. Points: {len(frontier.x):,}; {error}."))
    if projection := study.solved.projection:
        stretch = f"which stretches lengths by at most {percent(projection.distortion)}"
        facts.append(("Projection", f"Every figure rests on one map, {projection.name}, {stretch}."))
    if study.zones:
        facts.append(("Zones", _describe_zones(study.zones)))
    chart = None
    if len(frontier.x) > 1 and not study.findings.past:
        curve = frontier_curve(frontier, study.nominal, problem)
        own = mark("regret", np.array(study.options[0].cost_interval), label="Recommended site")
        stops = [np.array(stop.cost_interval) for stop in study.stops] if len(study.stops) > 1 else []
        chart = draw_chart("frontier", replace(curve, marks=[*curve.marks, own]), stops)
    return Topic("analysts", _HEADING, [_tabulate_options(study), facts], chart)


def analyse_networks(steps: Sequence[NetworkPresenter], own: NetworkPresenter) -> Topic:
    rows = []
    for step in (step for step in steps if step.count):
        found = step.result
        cells = [amount(found.value, 8), amount(found.bound, 8), f"{found.gap:.1g}"]
        rows.append(Row(f"{step.count:,}", cells, tag=_OUTCOMES[found.status].partition(",")[0].lower()))
    ranges = cost_range(own.problem, own.result.cost_interval, 6)
    facts = [("Ranges", f"{ranges}, with every customer at its extreme at once")] * (not is_certain(own.problem))
    if own.findings.fixed_cost is None:
        facts.append(("Count", "A range such as --count 1-10, with --fixed-cost, weighs each facility's own cost."))
    listing = Listing(["New facilities", own.cost.capitalize(), "Lower bound", "Gap"], rows)
    return Topic("analysts", _HEADING, [listing, facts + _list_coordinates(own)])


def analyse_design(own: DesignPresenter) -> Topic:
    parts: list[Part] = [[*own.words.compare_with_today(), *own.words.describe_proof(), *_list_coordinates(own)]]
    return Topic("analysts", _HEADING, parts)


def _list_coordinates(own: NetworkPresenter | DesignPresenter) -> Facts:
    old = own.result.existing
    new = zip(own.service.names[old : old + MOST_ROWS], own.result.x[old:], strict=False)
    return [(shorten_name(name), place(own.problem, x)) for name, x in new if has_coordinates(own.problem)]


def _tabulate_options(study: SiteStudy) -> Listing:
    costs = np.array([[option.estimated, *option.cost_interval] for option in study.options])
    costs[costs <= 1e-11 * costs[0, 2]] = 0.0
    digits, rows = min(max(digits_to_tell(*column[np.isfinite(column)]) for column in costs.T), 7), []
    for option, own in zip(study.options, costs, strict=True):
        name = ", ".join(_TERMS.get(role, role) for role in option.roles).capitalize()
        rows.append(Row(name, [amount(cost, digits) for cost in own], place(study.problem, option.x)))
    return Listing(["Site", "Nominal cost", "Best case", "Worst case"], rows)


def _describe_proof(found: Solution) -> str:
    bound = amount(found.bound, 10) if found.bound > 0 else "0"
    gap = f"{found.gap:.1g}" if math.isfinite(found.gap) else "unknown"
    evidence = f"It is {amount(found.value, 10)}, and no allowed site's is below {bound}: a relative gap of {gap}."
    return f"{_OUTCOMES[found.status]}. {evidence}"


def _describe_zones(zones: ZoneMap) -> str:
    sizes = "; ".join(f"{zone.percent}% in {_describe_size(zone)}" for zone in zones.zones)
    return f"The {zones.cost} is higher by at most {sizes}."


def _describe_size(zone: Zone) -> str:
    (dimension, count), unit = zone.parts, f" {zone.unit}" if zone.unit else ""
    extent = f"{' by '.join(map(rough, zone.size))}{unit}"
    if dimension == 2:
        return f"{extent} (area {rough(zone.area)}{unit and unit + '²'}{f', in {count:,} parts' * (count > 1)})"
    return f"{count:,} {'line' if dimension else 'site'}{'s' * (count > 1)}"
