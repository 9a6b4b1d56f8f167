"""The page on a design, with a step for the proposal and one for today's network."""

from __future__ import annotations

import numpy as np

from robustloc.display import money
from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.display.report import analysis, topics, words
from robustloc.display.report.content import Figure, Listing, Page, Part, Row, Step, Topic, Verdict
from robustloc.display.report.webmap import Frame

_PARTS = {"outbound": "Delivery to customers", "inbound": "Supply to facilities", "fixed": "Fixed costs"}


def compose_design_page(own: DesignPresenter, today: DesignPresenter | None) -> Page:
    """`today` is the network to compare with, if there is one."""
    problem, today = own.problem, None if own.words.is_today else today
    shown = {"Today": own} if own.words.is_today else {"Proposal": own} | ({"Today": today} if today else {})
    frames = [Frame(Scene(problem, each.overlay()), label, each.result.x[0]) for label, each in shown.items()]
    found = [
        Topic("costs", "What it costs", [_tabulate_costs(shown)]),
        Topic("facilities", "The facilities", by_step=[_describe_layout(*pair) for pair in shown.items()]),
        _describe_service(own),
    ]
    if past := own.findings.past:
        found.append(topics.describe_past(problem, past, dict(zip(shown, past.replays, strict=False))))
    return Page(
        title="Which facilities to open, keep and close",
        doubt=max((words.describe_doubt(each.result.status) for each in shown.values()), key=len),
        warnings=topics.list_warnings(problem, own.sites()),
        verdict=_conclude(own, today),
        frames=frames,
        topics=[topic for topic in found if any(topic.parts) or topic.by_step],
        assumptions="The one-off cost of opening or closing a facility is not counted.",
        analysis=analysis.analyse_design(own),
        steps=[
            Step(label, _name_step(label), words.say_cost(problem, each.result.value)) for label, each in shown.items()
        ],
        steps_label="Show on the map",
    )


def _name_step(label: str) -> str:
    return "today's network" if label == "Today" else "the proposal"


def _conclude(own: DesignPresenter, today: DesignPresenter | None) -> Verdict:
    problem, design, service, limits = own.problem, own.result, own.service, own.result.limits
    fixed = limits.count is not None and limits.count[0] == limits.count[1]
    given = fixed and limits.close[0] == limits.close[1]
    rivals = "design with as many facilities" if given or design.fewest is not None else "design within the limits"
    reasons = [] if given and own.words.is_today else [words.describe_gap(design.gap, rivals)]
    if today and (past := own.findings.past):
        reasons += topics.weigh_replays(problem, past.replays[0], past.replays[1], "today's network")
    if today and design.baseline is None:
        reasons.append("Today's network misses the service distance, which the proposal meets.")
    elif design.today_shortfall:
        reasons.append(f"Today's network has no cost to compare: {design.today_shortfall.rstrip('.')}.")
    if design.fewest == len(own.words.opened) > 0:
        reasons.append("No fewer new facilities can meet the limits.")
    elif limits.count and not fixed and len(own.words.opened) == limits.count[1] > 1:
        reasons.append("It opens as many facilities as were allowed. More may pay, so widen the range.")
    elif fixed and own.words.opened:
        reasons.append("The number of new facilities was given, not chosen.")
    if own.words.opened and not design.fixed_cost[design.existing :].any():
        reasons.append("What a new facility itself costs is not counted.")
    opened = dict(zip(own.words.opened, design.x[design.existing :], strict=True))
    asked = "As it stands" if own.words.is_today else "The best design for the numbers that were asked for"
    return Verdict(
        caption=asked if given else "Recommended",
        headline=own.words.heading,
        places=topics.list_changes(problem, opened, service.names[: design.existing], service.closed),
        figures=_list_figures(own, today),
        reasons=reasons,
    )


def _list_figures(own: DesignPresenter, today: DesignPresenter | None) -> list[Figure]:
    problem, design = own.problem, own.result
    label = "Worst-case cost" if design.limits.criterion == "minimax" else "Cost"
    figures = [words.show_cost(problem, label, design.value, "with fixed costs" * bool(design.costs["fixed"]))]
    if today:
        figures.insert(0, words.show_saving(problem, design.value, today.result.value, "today"))
    if design.load.any():
        trips = [
            np.average(np.nan_to_num(each.service.mean), weights=each.result.load)
            for each in filter(None, (own, today))
        ]
        figures.append(words.show_distance(problem, trips[0], trips[1] if today else None, "today"))
    return figures


def _tabulate_costs(shown: dict[str, DesignPresenter]) -> Listing:
    designs = {label: each.result for label, each in reversed(shown.items())}
    problem = next(iter(shown.values())).problem
    lines = {label: [each.costs[part] for each in designs.values()] for part, label in _PARTS.items()}
    lines = {label: costs for label, costs in lines.items() if any(costs)}
    lines["Total"] = [each.value for each in designs.values()]
    if year := money.count_periods_a_year(problem):
        lines["Total in a year"] = [year * cost for cost in lines["Total"]]
    rows = []
    for label, costs in lines.items():
        saving = [costs[0] - costs[1]] if len(costs) == 2 else []
        cells = [words.round_figure(cost * (abs(cost) > 1e-9 * max(costs))) for cost in (*costs, *saving)]
        rows.append(Row(label, cells, chosen=label == "Total"))
    legend = f"{words.explain_costs(problem)} Each figure is rounded on its own."
    return Listing(["", *designs, *["Saving"] * (len(designs) == 2)], rows, legend)


def _describe_layout(label: str, step: DesignPresenter) -> list[Part]:
    problem, design, service = step.problem, step.result, step.service
    loads = []
    for load, peak, most in zip(design.load[: topics.MOST_ROWS], design.peak, design.capacity, strict=False):
        full = f"\n{peak / most:.0%} full{' at its peak' * bool(peak > load * (1 + 1e-9))}" if 0 < most < np.inf else ""
        loads.append(words.round_figure(load) + full)
    columns = {
        "Customers": [f"{count:,}" for count in service.customers],
        "Demand": loads,
        "Average trip": topics.tabulate_trips(problem, service.mean, service.greatest),
    }
    listing = topics.tabulate_facilities(problem, service.names, design.x, design.existing, columns)
    closed = [Row(words.shorten_name(name), [""] * len(columns), tag="closes") for name in service.closed]
    header = [f"In {_name_step(label)}", *columns]
    return [listing._replace(header=header, rows=[*listing.rows, *closed[: topics.MOST_ROWS]])]


def _describe_service(own: DesignPresenter) -> Topic:
    parts: list[Part] = [own.words.describe_limits()]
    if own.service.within:
        header, rows, _ = own.words.tabulate_coverage()
        parts.insert(0, Listing(header, [Row(name, cells) for name, *cells in rows]))
    return Topic("service", "Service and limits", parts)
