"""What several kinds of page share: warnings, the real periods, the price of a region, and lists of facilities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from robustloc.analyses.replay.result import Replay
from robustloc.arrays import Array
from robustloc.display.presenters.past import chart_replays, describe_changes, describe_overstatement
from robustloc.display.presenters.summary import Facts, join_words, name_period
from robustloc.display.presenters.water import describe_open_water
from robustloc.display.report import words
from robustloc.display.report.content import Listing, Part, Row, Topic
from robustloc.display.report.pictures import draw_chart
from robustloc.display.wording import place
from robustloc.model.problem import Problem, has_coordinates, has_history, replace_region, space_of
from robustloc.studies.past import Overstatement, Past
from robustloc.studies.restriction import Restriction
from robustloc.studies.service import name_candidate

MOST_ROWS = 60
"""A table lists at most so many facilities."""
_MOST_NAMED = 6
"""The first screen names at most so many facilities of each kind."""
_PLAIN = {
    "nominal cost": "cost as estimated",
    "worst regret": "most it can lose",
    "worst case": "worst-case cost",
    "best case": "best-case cost",
}


def name_cost(term: str) -> str:
    """Plain words for the field's name of a cost."""
    return _PLAIN.get(term, term)


def list_warnings(
    problem: Problem, sites: Sequence[tuple[str, Array]], found: Overstatement | None = None
) -> list[str]:
    misleading = found and describe_overstatement(
        problem, found, "With --criterion nominal, the report goes by their mean"
    )
    return list(filter(None, [describe_open_water(problem, sites), misleading]))


def weigh_replays(problem: Problem, own: Replay, rival: Replay | None, name: str = "your site") -> list[str]:
    """How often the advice beat its `rival`, and how far it was from the best in hindsight."""
    period, sentences = name_period(problem), []
    if rival:
        wins, count = (own.costs < rival.costs * (1 - 1e-9)).sum(), words.say_count(len(own.costs), period)
        verb = "would have been" if has_history(problem) else "is"
        sentences.append(f"It {verb} cheaper than {name} in {wins:,} of {count}.")
    if own.regrets is not None and 0 < own.costs.sum() < np.inf:
        saved = max(float(own.regrets.sum() / own.costs.sum()), 0.0)
        share = words.say_share(saved) if saved > 1e-6 else "nothing"
        sentences.append(f"Moving to the best site for each {period}, known in advance, would save {share}.")
    return sentences


def describe_past(problem: Problem, past: Past, replays: Mapping[str, Replay]) -> Topic:
    """The cost in each period or named future. The first of the `replays` is the advice."""
    period, own = name_period(problem), next(iter(replays.values()))
    rows = {"Cheapest": own.costs.argmin(), "Costliest": own.costs.argmax()}
    facts = [("Average", words.say_cost(problem, own.costs.mean()))]
    facts += [(label, f"{words.say_money(problem, own.costs[row])} ({own.names[row]})") for label, row in rows.items()]
    count = words.say_count(len(own.names), period)
    text = f"What it would have cost in {count}, {own.names[0]} to {own.names[-1]}."
    parts: list[Part] = [
        text if has_history(problem) else f"What it costs in {count}.",
        facts + describe_changes(problem, past),
    ]
    return Topic(
        "past", f"{period.capitalize()} by {period}", parts, draw_chart("replay", chart_replays(problem, replays))
    )


def describe_restriction(problem: Problem, restriction: Restriction | None) -> list[Topic]:
    """What the limits on the site cost, and the best candidates."""
    if not restriction:
        return []
    allowed, free, ranking, parts = restriction.allowed, restriction.free, restriction.ranking, list[Part]()
    if free and free.status == allowed.status == "optimal":
        cost, extra = name_cost(restriction.criterion.words), allowed.value - free.value
        text = f"The limits on where to build add nothing to the lowest {cost}."
        if extra > 1e-7 * allowed.value:
            share = f", or {words.say_share(extra / free.value)}" if free.value > 1e-7 * allowed.value else ""
            text = f"The limits on where to build add {words.say_cost(problem, extra)} to the lowest {cost}{share}."
            if free.x.ndim == 1:
                text += f" Without them, it would be lowest {words.name_site(replace_region(problem, ()), free.x)}."
        parts.append(text)
    if ranking and len(ranking.rows) > 1 and (sites := space_of(problem).region.candidates):
        costs, rows = words.list_against([value for _, value in ranking.rows], 0), []
        for x, cost in zip(sites.points[[row for row, _ in ranking.rows]], costs, strict=True):
            name = words.shorten_name(name_candidate(problem, x)) or place(problem, x)
            rows.append(Row(name, [cost], words.locate_site(problem, x)))
        first = f"Best {len(rows)} of {len(sites.points):,}" if len(rows) < len(sites.points) else "Candidate"
        parts.append(Listing([first, name_cost(ranking.cost).capitalize()], rows))
    return [Topic("restriction", "What the choice of sites costs", parts)] if parts else []


def list_changes(
    problem: Problem, opened: Mapping[str, Array], kept: Sequence[str], closed: Sequence[str] = ()
) -> Facts:
    """For the first screen: where each new facility goes, and which stay and close."""
    facts: Facts = []
    for name, x in list(opened.items())[:_MOST_NAMED]:
        where = words.locate_site(problem, x) or ("" if name_candidate(problem, x) else f"at {place(problem, x)}")
        facts.append(("" if facts else "Open", ", ".join(filter(None, [words.shorten_name(name), where]))))
    if len(opened) > _MOST_NAMED:
        facts.append(("", f"and {len(opened) - _MOST_NAMED:,} more, listed below"))
    for label, names in (("Keep", kept), ("Close", closed)):
        more = [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
        facts += [(label, join_words([*map(words.shorten_name, names[:_MOST_NAMED]), *more]))] * bool(names)
    return facts


def tabulate_facilities(
    problem: Problem, names: Sequence[str], sites: Array, existing: int, columns: Mapping[str, Sequence[str]]
) -> Listing:
    """The first `existing` of the facilities stand today."""
    rows = []
    for k, (name, x, *cells) in enumerate(zip(names[:MOST_ROWS], sites, *columns.values(), strict=False)):
        where = (words.locate_site(problem, x) or place(problem, x)) * has_coordinates(problem)
        rows.append(Row(words.shorten_name(name), cells, where, "existing" if k < existing else "new"))
    hidden = len(names) - MOST_ROWS
    return Listing(["Facility", *columns], rows, f"{hidden:,} more are not listed." * (hidden > 0))


def tabulate_trips(problem: Problem, mean: Array, greatest: Array) -> list[str]:
    """A column with each facility's average trip, and its longest on a second line."""
    cells = []
    for pair in zip(mean[:MOST_ROWS], greatest, strict=False):
        lengths = dict.fromkeys(words.say_length(problem, distance) for distance in pair if not np.isnan(distance))
        cells.append("\nup to ".join(lengths))
    return cells
