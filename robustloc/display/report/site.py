"""The page on one facility: its verdict, its map and its slider. `site_topics.py` has the sections below them."""

from __future__ import annotations

import numpy as np

from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.drawing import Mark, Overlay, mark
from robustloc.display.presenters.summary import Facts, name_period
from robustloc.display.report import analysis, site_topics, topics, words
from robustloc.display.report.content import Figure, Page, Stop, Verdict
from robustloc.display.report.webmap import Frame
from robustloc.display.wording import nearest, percent, place
from robustloc.files.settings import CustomerExtent
from robustloc.model.criteria import Hurwicz
from robustloc.model.problem import has_coordinates, has_history, space_of
from robustloc.studies.decision import Option, SiteStudy
from robustloc.studies.findings import clean_regret
from robustloc.studies.landmarks import split_at_jumps
from robustloc.studies.recommendation import is_certain
from robustloc.studies.service import name_candidate

_SYMBOLS = {"given": "given", "nominal": "nominal", "minimax": "minimax", "best-case": "best_case"}
_SLIGHT = 0.01
_ASKED = {
    "nominal": "the cheapest site if every estimate is right",
    "minimax": "the cautious site, whose worst case is the lowest",
    "best-case": "the optimistic site, whose best case is the lowest",
    "regret": "the site that can turn out least wrong",
}


def compose_site_page(study: SiteStudy) -> Page:
    problem, x = study.problem, study.advice.x
    verdict = Verdict(
        caption="The site for the criterion that was asked for" if study.asked else "Recommended site",
        headline=f"Put the facility {words.name_site(problem, x)}",
        places=_list_places(study),
        figures=_list_figures(study),
        reasons=_list_reasons(study),
    )
    return Page(
        title="Where to put the facility",
        doubt=words.describe_doubt(study.status),
        warnings=topics.list_warnings(problem, [("The recommended site", x)], study.overstatement),
        verdict=verdict,
        frames=[_frame_map(study)],
        topics=site_topics.list_topics(study),
        assumptions="One facility serves every customer directly. Land prices and capacity are not counted.",
        analysis=analysis.analyse_site(study),
        stops=_describe_stops(study) if len(study.stops) > 1 else (),
        start=study.start,
    )


def _list_places(study: SiteStudy) -> Facts:
    problem, x, facts = study.problem, study.advice.x, []
    if has_coordinates(problem) and (name_candidate(problem, x) or words.locate_site(problem, x)):
        near = nearest(problem, x, candidates=False) if problem.geographic else ""
        facts.append(("Place", place(problem, x) + f", {words.shorten_name(near)}" * near.startswith("at ")))
    if study.zones and (zone := study.zones.zones[0]).parts[0] == 2:
        width, height = (words.round_figure(side, 2) for side in zone.size)
        extent = f"{width} by {height} {zone.unit or 'units'}"
        facts.append(("Leeway", f"sites that cost at most {zone.percent}% more span about {extent}"))
    return facts


def _list_figures(study: SiteStudy) -> list[Figure]:
    problem, own, given, past = study.problem, study.options[0], _find_rival(study), study.findings.past
    costs = site_topics.list_costs(study)
    if past:
        label, (low, high) = f"Cost in the {site_topics.name_average(study)}", np.sort(past.replays[0].costs)[[0, -1]]
    else:
        label, (low, high) = "Cost" if is_certain(problem) else "Cost as estimated", own.cost_interval
    ends = [words.say_figure(end * (end > 1e-11 * high)) for end in (low, high)]
    figures = [words.show_cost(problem, label, costs[0], f"from {ends[0]} to {ends[1]}" * (ends[0] != ends[1]))]
    if given:
        remark = "" if past or is_certain(problem) else "if the estimates hold"
        figures.insert(0, words.show_saving(problem, costs[0], costs[1], "your site", remark))
    if problem.weight.any():
        trips = [
            problem.detour * problem.weight @ space_of(problem).distances(each.x) / problem.weight.sum()
            for each in filter(None, (own, given))
        ]
        figures.append(words.show_distance(problem, trips[0], trips[1] if given else None, "from your site"))
    return figures


def _find_rival(study: SiteStudy) -> Option | None:
    """The user's own site, unless it has no route or looks mistyped. A saving against it would then mean nothing."""
    problem, given = study.problem, study.given
    if not given or not np.isfinite(given.estimated):
        return None
    return None if CustomerExtent.at(problem.points, problem.geographic).swapped(given.x[None]).any() else given


def _list_reasons(study: SiteStudy) -> list[str]:
    problem, advice, past, reasons = study.problem, study.advice, study.findings.past, []
    found = "" if study.status == "optimal" else " found"
    if is_certain(problem):
        reasons.append(f"It is the cheapest site{found} if the data are right, and they state no uncertainty.")
    elif study.asked:
        t = study.criterion.optimism if isinstance(study.criterion, Hurwicz) else 0.0
        blend = f"the site that gives {percent(t, 4)} weight to the best case and {percent(1 - t, 4)} to the worst"
        reasons.append(f"As asked, this is {_ASKED.get(advice.criterion, blend)}.")
    elif has_history(problem):
        reasons.append(
            f"Demand is moving, so it is the cheapest site{found} when recent {name_period(problem)}s count more."
            if advice.criterion == "recent"
            else f"It is the cheapest site{found} for the average {name_period(problem)}."
        )
    elif past:
        reasons.append(f"Of all sites{found}, it can turn out least wrong in these scenarios.")
    elif advice.criterion == "minimax":
        reasons.append(f"This is {_ASKED['minimax']}. Another may turn out less wrong, but none was shown to.")
    if past:
        reasons += topics.weigh_replays(problem, past.replays[0], past.replays[1] if _find_rival(study) else None)
    elif regret := study.options[0].regret:
        reasons.append(_describe_regret(study, clean_regret(regret.value, regret.cost_interval)))
    reasons += _weigh_rival(study)
    return reasons + ["Your site is not an allowed one."] * bool(study.findings.forbidden)


def _weigh_rival(study: SiteStudy) -> list[str]:
    """What speaks for or against the user's own site, beyond the saving."""
    if not (rival := _find_rival(study)):
        return ["Your site has no route to some customers."] * bool(study.given and np.isinf(study.given.estimated))
    (cost, before, *_), sentences = site_topics.list_costs(study), []
    if not study.findings.past and not is_certain(study.problem):
        worst = words.compare_costs(rival.cost_interval[1], study.options[0].cost_interval[1])
        loss = (
            rival.regret and rival.regret.status == "optimal" and clean_regret(rival.regret.value, rival.cost_interval)
        )
        risk = f"can lose {words.say_money(study.problem, loss)} to hindsight, and " if loss else ""
        sentences.append(f"Your site {risk}costs {worst} in the worst case.")
    if abs(cost - before) < _SLIGHT * before:
        sentences.append("The difference is slight, so weigh it against the cost of moving.")
    return sentences


def _describe_regret(study: SiteStudy, most: float) -> str:
    problem, least, base = study.problem, study.least_regret, study.options[0].estimated
    if not most:
        return "Whatever happens within the stated ranges, hindsight would pick no better site."
    text = f"Whatever happens within the stated ranges, it costs at most {words.say_cost(problem, most)} more than the "
    text += "best site in hindsight" + (f", which is {words.say_share(most / base)} of its cost." if base else ".")
    if not least or study.advice.criterion != "regret" or least.bound <= 0:
        return text
    floor = "" if least.gap <= 1e-3 else f" than {words.say_money(problem, least.bound)}"
    return f"{text} It is proven that no site can promise less{floor}."


def _describe_stops(study: SiteStudy) -> list[Stop]:
    problem, own, last, stops = study.problem, study.stops[study.start].cost_interval, len(study.stops) - 1, []
    for k, stop in enumerate(study.stops):
        side = "cautious" if k < study.start else "optimistic"
        which = "Recommended" if k == study.start else f"{'Most' if k in (0, last) else 'More'} {side}"
        texts = {
            "which": which,
            "place": place(problem, stop.x) * has_coordinates(problem),
            "near": words.name_site(problem, stop.x),
        }
        for case, cost, base in zip(("best", "worst"), stop.cost_interval, own, strict=True):
            texts[case] = words.say_money(problem, cost * (cost > 1e-11 * own[1]))
            texts[f"{case}_change"] = "" if k == study.start else words.compare_costs(cost, base)
        stops.append(Stop(stop.x, texts))
    return stops


def _frame_map(study: SiteStudy) -> Frame:
    """The map marks each site of the comparison, and with a slider also the path that the slider follows."""
    problem, (own, *others), traced = study.problem, study.options, study.frontier
    marks = [mark(_SYMBOLS[each.roles[0]], each.x, label=site_topics.name_option(study, each)) for each in others]
    name = name_candidate(problem, own.x)
    marks.append(Mark("regret", own.x[None] if name else own.x, "Recommended site", [name] * bool(name)))
    paths = [traced.x[rows] for rows in split_at_jumps(traced)] if len(study.stops) > 1 else []
    overlay = Overlay(marks=marks, paths=paths, paths_label="From cautious to optimistic")
    return Frame(Scene(problem, overlay, study.zones), "The recommended site", own.x)
