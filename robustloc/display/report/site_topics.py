"""The evidence for one site: how it compares, how it would have done in the past, and what could change it."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.backtest.result import Backtest
from robustloc.analyses.regret.result import Regret
from robustloc.display.presenters.summary import customers, name_customer, name_period
from robustloc.display.report import topics, words
from robustloc.display.report.content import Listing, Part, Row, Topic
from robustloc.display.wording import place, span
from robustloc.model.problem import Problem, price_weights, space_of
from robustloc.studies.decision import Option, SiteStudy
from robustloc.studies.findings import clean_regret
from robustloc.studies.recommendation import is_certain

_NAMES = {
    "recommended": "Recommended",
    "given": "Your site",
    "nominal": "Cheapest as estimated",
    "minimax": "Cautious",
    "best-case": "Optimistic",
}
_FITS = {
    "nominal": "The average {period}",
    "recent": "Recent {period}s",
    "worst-period": "The costliest {period}",
    "minimax": "Every customer's peak",
}
_VERDICTS = {"cheaper": "clearly cheaper", "dearer": "clearly dearer", "noise": "no clear difference"}
_CUSTOMERS = 5


def list_topics(study: SiteStudy) -> list[Topic]:
    problem, past = study.problem, study.findings.past
    found = [Topic("comparison", "How it compares", [_compare_options(study)])] if len(study.options) > 1 else []
    if past:
        replays = {"Recommended site": past.replays[0]} | ({"Your site": past.replays[1]} if study.given else {})
        found.append(topics.describe_past(problem, past, replays))
    elif not is_certain(problem):
        found += _explain_uncertainty(study)
    if study.backtest:
        found.append(_describe_backtest(problem, study.backtest))
    return found + topics.describe_restriction(problem, study.findings.restriction)


def name_option(study: SiteStudy, option: Option, role: str = "") -> str:
    """Its name by its first role, unless another is given."""
    if (role := role or option.roles[0]) == "nominal" and study.findings.past:
        return "Cheapest on average"
    return _NAMES[role]


def list_costs(study: SiteStudy) -> list[float]:
    """The cost that leads for each option: the mean of the real scenarios, or else that of the estimates."""
    if past := study.findings.past:
        return [float(each.costs[-_count_recent(study) :].mean()) for each in past.replays]
    return [each.estimated for each in study.options]


def name_average(study: SiteStudy) -> str:
    """The scenario whose cost `list_costs` gives."""
    period, recent = name_period(study.problem), _count_recent(study)
    return f"average of the last {recent:,} {period}s" if recent else f"average {period}"


def _count_recent(study: SiteStudy) -> int:
    """Advice for recent demand is costed on the last third of the periods. Otherwise this is 0, which slices to all."""
    past = study.findings.past
    return len(past.replays[0].names) // 3 if past and study.advice.criterion == "recent" else 0


def _compare_options(study: SiteStudy) -> Listing:
    problem, options, past, costs = study.problem, study.options, study.findings.past, list_costs(study)
    period, certain, noise = name_period(problem), is_certain(problem), 1e-11 * options[0].cost_interval[1]
    lead = name_average(study).capitalize() if past else "Cost" if certain else "As estimated"
    figures = {lead: costs}
    if past:
        figures[f"Costliest {period}"] = [each.costs.max() for each in past.replays]
    elif not certain:
        figures["Worst case"] = [each.cost_interval[1] for each in options]
    columns = {name: words.list_against([cost * (cost > noise) for cost in own], 0) for name, own in figures.items()}
    if past and past.replays[0].regrets is not None:
        losses = [(np.max(each.regrets), (0.0, each.costs.max())) for each in past.replays if each.regrets is not None]
        columns["Most it loses"] = [words.round_figure(clean_regret(*loss)) for loss in losses]
    elif not past and sum(bool(each.regret) for each in options) > 1:
        columns["Most it can lose"] = [_describe_loss(each.regret) for each in options]
    rows = []
    for k, (option, *cells) in enumerate(zip(options, *columns.values(), strict=True)):
        also = ", ".join(name_option(study, option, role).lower() for role in option.roles[1:] if not certain)
        tag = "not allowed" if k in study.findings.forbidden else also and f"also {also}"
        rows.append(Row(name_option(study, option), cells, words.name_site(problem, option.x), tag, not k))
    legend = words.explain_costs(problem)
    if not certain and any("minimax" in each.roles for each in options):
        legend += " The cautious site is the best one if every customer peaks at once."
    if len(columns) > len(figures):
        legend += " A loss is counted against the site that hindsight would pick."
    return Listing(["Site", *columns], rows, legend)


def _describe_loss(regret: Regret | None) -> str:
    if not regret:
        return ""
    ends = [regret.value] if regret.status == "optimal" else [regret.bound, regret.value]
    return " to ".join(dict.fromkeys(words.round_figure(clean_regret(end, regret.cost_interval)) for end in ends))


def _explain_uncertainty(study: SiteStudy) -> list[Topic]:
    """The largest terms of the worst case less the best case, at the recommended site."""
    problem, drivers = study.problem, study.findings.drivers
    d, (low, high) = space_of(problem).distances(study.advice.x), (problem.weight_low, problem.weight_high)
    d = np.where(high > 0, d, 0.0)
    terms = price_weights(problem, high * (d + problem.radius) - low * np.maximum(d - problem.radius, 0))
    if not 0 < (total := float(terms.sum())) < np.inf:
        return []
    rows = []
    for row in (row for row in np.argsort(-terms, kind="stable")[:_CUSTOMERS] if terms[row] > 0):
        named = problem.names and problem.names[row]
        name = name_customer(problem, row) if named else f"No. {row + 1}, at {place(problem, problem.points[row])}"
        note = f"within {words.say_length(problem, problem.radius[row])} of its place" * bool(problem.radius[row])
        cells = [span(low[row], high[row]), words.say_length(problem, problem.detour * d[row])]
        rows.append(Row(words.shorten_name(name), [*cells, words.say_share(terms[row] / total)], note))
    text = f"The worst case is {words.say_cost(problem, total)} above the best. These customers add most to that range"
    if problem.radius.any() and (from_demand := float(price_weights(problem, high - low) @ d) / total):
        text += (
            f", of which {words.say_share(from_demand)} comes from uncertain demand and the rest from uncertain places"
        )
    parts: list[Part] = [f"{text}.", Listing(["Customer", "Demand", "Distance", "Share of range"], rows)]
    if drivers.rows:
        parts.append(f"For the choice of site, better forecasts matter most for {customers(problem, drivers.rows)}.")
    return [Topic("uncertainty", "Where the uncertainty comes from", parts)]


def _describe_backtest(problem: Problem, test: Backtest) -> Topic:
    period, costs, rows = (
        name_period(problem),
        words.list_against([row.costs.mean() for row in test.rows], 0),
        list[Row](),
    )
    for trial, cost in zip(test.rows, costs, strict=True):
        cells = [cost, _VERDICTS[trial.verdict] if rows else ""]
        rows.append(Row(_FITS[trial.criterion].format(period=period), cells, words.name_site(problem, trial.x)))
    text = (
        f"Each site below was chosen from the first {words.say_count(len(test.fitted), period)} alone, and then costed "
        f"on the last {len(test.held_out):,}, {test.held_out[0]} to {test.held_out[-1]}."
    )
    listing = Listing(["Site chosen for", f"Average later {period}", "Against the first"], rows)
    return Topic("backtest", "Would planning another way have paid?", [text, listing])
