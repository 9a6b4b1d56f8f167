"""A history's periods in order of time, and the choice among them by `since`, `until` and `skip_periods`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from robustloc.errors import InputError
from robustloc.files.messages import Journal, counted, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import dates

LEFT_OUT = -1
_LAST_OF_A_YEAR = (12, 13, 52, 53)
"""The numbers of months, four-week periods and weeks after which the count starts again at 1."""
_OPTIONS = {
    "since": "--since (since=)",
    "until": "--until (until=)",
    "skip_periods": "--skip-period (skip_periods=)",
}


@dataclass(frozen=True)
class Timeline:
    """Periods with their `names`, in order of time. `of_cell` is the index of each cell's period, or `LEFT_OUT`.

    `length` is such as "month", if it is known. Periods that have dates have their first and last day in `spans`.
    """

    cells: Sequence[str]
    of_cell: Sequence[int]
    names: Sequence[str]
    length: str | None = None
    spans: Sequence[tuple[date, date]] = ()

    def describe(self) -> str:
        count = counted(len(self.names), self.length or "period")
        if self.spans:
            return f"{count}, from {self.names[0]} to {self.names[-1]}"
        return f"{count} ({listed([quoted(name) for name in self.names], 6)})"

    def keep(self, periods: Sequence[int]) -> Timeline:
        """Only these periods, in this order."""
        index = {old: new for new, old in enumerate(periods)}
        return Timeline(
            self.cells,
            [index.get(period, LEFT_OUT) for period in self.of_cell],
            [self.names[period] for period in periods],
            self.length,
            [self.spans[period] for period in periods] if self.spans else (),
        )


def normalise_label(label: str) -> str:
    """A label without the case, spacing and leading zeros in which two spellings of it may differ."""
    return re.sub(r"\b0+(?=\d)", "", " ".join(label.casefold().split()))


def order_labels(labels: Sequence[str]) -> list[int]:
    """The indices, in order of time, of labels that are no dates. They are given in order of appearance.

    Years come first. Labels that differ only in their numbers, as "Period 2" and "Period 10" do, are sorted by those,
    unless they already count on across the turn of a year: 11, 12, 1. Any others stay as they are.
    """
    numbers = [[int(digits) for digits in re.findall(r"[0-9]{1,18}", label)] for label in labels]
    if all(len(found) == 1 for found in numbers) and all(
        later == earlier + 1 or (later == 1 and earlier in _LAST_OF_A_YEAR) for [earlier], [later] in pairwise(numbers)
    ):
        return list(range(len(labels)))
    years = [[number for number in found if number in dates.YEARS][:1] for found in numbers]
    dated, alike = all(years), len({re.sub(r"[0-9]+|\W", "", label) for label in labels}) == 1
    return sorted(range(len(labels)), key=lambda at: (years[at] if dated else [], numbers[at] if alike else []))


def choose_periods(timeline: Timeline, settings: Settings, journal: Journal) -> Timeline:
    """The periods that the settings ask for. As in a table without the others, the first and last have a row."""
    if not (asked := [flag for key, flag in _OPTIONS.items() if getattr(settings, key) not in (None, ())]):
        return timeline
    first, last = 0, len(timeline.names) - 1
    skipped: set[int] = set()
    if settings.since is not None:
        first = _find_periods(timeline, settings.since, "since", settings.dates).start
    if settings.until is not None:
        last = _find_periods(timeline, settings.until, "until", settings.dates).stop - 1
    for text in settings.skip_periods or ():
        if not (found := _find_periods(timeline, text, "skip_periods", settings.dates)):
            raise InputError(_explain_no_period(timeline, text, "skip_periods"))
        skipped.update(found)
    if not (filled := [at for at in set(timeline.of_cell) - skipped if first <= at <= last]):
        raise InputError(f"no row is left after {' and '.join(asked)}; the history has {timeline.describe()}")
    kept = [at for at in range(min(filled), max(filled) + 1) if at not in skipped]
    names = [timeline.names[at] for at in sorted({*timeline.of_cell, *skipped} - set(kept))]
    journal.note(
        f"Left out {counted(len(names), timeline.length or 'period')} of the history"
        + f": {listed(names, 6)}" * bool(names)
    )
    return timeline.keep(kept)


def _find_periods(timeline: Timeline, text: str, key: str, order: str | None) -> range:
    """The periods that a name, a cell or a date stands for: all that overlap it. The range is empty if none does."""
    named = [*enumerate(timeline.names), *zip(timeline.of_cell, timeline.cells, strict=True)]
    wanted = normalise_label(text)
    if (at := next((at for at, label in named if normalise_label(label) == wanted), None)) is not None:
        return range(at, at + 1)
    if not timeline.spans or not (moment := dates.parse_moment(text, order)):
        raise InputError(_explain_no_period(timeline, text, key))
    before = sum(last < moment.start for _, last in timeline.spans)
    return range(before, sum(first <= moment.end for first, _ in timeline.spans))


def _explain_no_period(timeline: Timeline, text: str, key: str) -> str:
    forms = ". Write one as 2026-01-31, 2026-W05, 2026-01, 2026-Q1 or 2026" if timeline.spans else ""
    return f"{_OPTIONS[key]} is {quoted(text)}, which is no period of the history. It has {timeline.describe()}{forms}"
