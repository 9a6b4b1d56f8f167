"""Sorts dates or labels into periods, and warns of periods that the data do not cover."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from robustloc.errors import InputError
from robustloc.files.messages import Journal, counted, listed, option, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import dates
from robustloc.files.tables.dates import GRAINS, DateError, Moment

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_ANY_YEAR = 2001
"""For months that are named without a year."""
_STRAY_DAYS = 730
_MANY_LABELS = 200


@dataclass(frozen=True)
class Periods:
    """A number for the period of each cell, how many periods there are with the empty ones, and those in words."""

    of_cell: Sequence[int]
    count: int
    words: str


def assign_periods(cells: Sequence[str], settings: Settings, journal: Journal) -> Periods:
    """`cells` are distinct, and without times of day. Raises `DateError`."""
    moments = dates.parse_dates(cells, settings.dates, lambda moment: _number(moment.start, settings.per or "month"))
    if moments is None:
        months = [dates.month_of(cell) for cell in cells]
        if all(months):
            starts = [date(_ANY_YEAR, month or 1, 1) for month in months]
            if settings.per == "week":
                raise InputError("the history is by month, so it cannot be split into weeks (--per, per=)")
            numbers = [_number(start, settings.per or "month") for start in starts]
            return Periods(numbers, len(set(numbers)), counted(len(set(numbers)), settings.per or "month"))
        return _number_labels(cells, settings, journal)
    grain = max((moment.grain for moment in moments), key=GRAINS.index)
    if odd := [cell for cell, moment in zip(cells, moments, strict=True) if moment.grain != moments[0].grain]:
        raise DateError(odd[0], f"is not a {moments[0].grain}, as {quoted(cells[0])} is")
    days = sorted({moment.start for moment in moments})
    if grain == "day":
        _require_no_stray(cells, moments, days)
        _warn_of_swapped_dates(cells, moments, journal)
        grain = _detect_grain(days)
    per = settings.per or ("month" if grain == "day" else grain)
    if GRAINS.index(per) < GRAINS.index(grain):
        raise InputError(f"the history is by {grain}, so it cannot be split into {per}s (--per, per=)")
    numbers = [_number(moment.start, per) for moment in moments]
    first, last, present = min(numbers), max(numbers), set(numbers)
    # Years may be those of a census. Any shorter period without a row had no demand.
    empty = [] if grain == "year" else [number for number in range(first, last + 1) if number not in present]
    if empty:
        journal.warn(
            f"No customer has a row in {counted(len(empty), per)} ({listed([_name(n, per) for n in empty], 6)}). "
            "Such a period counts as 0, and so makes every lowest weight 0"
        )
    if grain != per:
        _warn_of_partial_periods(days, grain, per, journal)
    count = len(present) + len(empty)
    return Periods(numbers, count, f"{counted(count, per)}, from {_name(first, per)} to {_name(last, per)}")


def _number_labels(cells: Sequence[str], settings: Settings, journal: Journal) -> Periods:
    if settings.per:
        raise DateError(cells[0], "is not a date, so --per (per=) cannot apply; without it, each label is a period")
    keys = [re.sub(r"\b0+(?=\d)", "", " ".join(cell.casefold().split())) for cell in cells]
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    if len(numbers) > _MANY_LABELS:
        journal.warn(f"The history has no dates, so each of its {len(numbers):,} values is taken for a period")
    words = f"{counted(len(numbers), 'period')} ({listed([quoted(cell) for cell in cells], 4)})"
    return Periods([numbers[key] for key in keys], len(numbers), words)


def _number(day: date, per: str) -> int:
    """Periods in a row have numbers in a row. A week starts on Monday."""
    return (day.toordinal() - 1) // 7 if per == "week" else (12 * day.year + day.month - 1) // _MONTHS[per]


def _start(number: int, per: str) -> date:
    if per == "week":
        return date.fromordinal(7 * number + 1)
    year, month = divmod(number * _MONTHS[per], 12)
    return date(year, month + 1, 1)


def _name(number: int, per: str) -> str:
    day = _start(number, per)
    year, week, _ = day.isocalendar()
    names = {"week": f"{year}-W{week:02}", "month": f"{day:%Y-%m}", "quarter": f"{day.year}-Q{(day.month + 2) // 3}"}
    return names.get(per, str(day.year))


def _detect_grain(days: Sequence[date]) -> str:
    """The period for which dates stand if they are all firsts, lasts or 15ths of months, as in a table of totals."""
    ends = all((day + timedelta(1)).day == 1 for day in days)
    if len(days) < 2 or not (ends or {day.day for day in days} in ({1}, {15})):
        return "day"
    steps = [_number(later, "month") - _number(earlier, "month") for earlier, later in pairwise(days)]
    return next(grain for grain in ("year", "quarter", "month") if not any(step % _MONTHS[grain] for step in steps))


def _require_no_stray(cells: Sequence[str], moments: Sequence[Moment], days: Sequence[date]) -> None:
    """A date such as 1900-01-01 or 2062-03-04 would add hundreds of empty periods."""
    for lone, rest in ((days[0], days[1:]), (days[-1], days[:-1])) if len(days) > 2 else ():
        if (gap := min(abs((lone - day).days) for day in rest)) > max(_STRAY_DAYS, 2 * (rest[-1] - rest[0]).days):
            cell = cells[moments.index(Moment(lone))]
            raise DateError(
                cell, f"is {gap / 365.25:.0f} years from all the other dates; correct it, or delete its row"
            )


def _warn_of_swapped_dates(cells: Sequence[str], moments: Sequence[Moment], journal: Journal) -> None:
    """A spreadsheet that expects the other order makes dates of the days up to 12, wrongly, and leaves the rest."""
    typed = [moment.start.day for cell, moment in zip(cells, moments, strict=True) if re.match(r"\d{4}-|\d{5}$", cell)]
    text = [moment.start.day for cell, moment in zip(cells, moments, strict=True) if re.match(r"\d\d?\D\d", cell)]
    if typed and text and max(typed) <= 12 < min(text):
        journal.warn(
            "Only the dates with a day up to 12 are stored as dates, and the others as text. A spreadsheet has "
            "probably swapped their day and month; export the history again"
        )


def _warn_of_partial_periods(days: Sequence[date], grain: str, per: str, journal: Journal) -> None:
    """Warns if the data start or end well inside a period, for how often they have a date."""
    first, last = days[0], days[-1]
    if grain != "day":
        first, last = _start(_number(first, grain), grain), _start(_number(last, grain) + 1, grain) - timedelta(1)
    usual = median((later - earlier).days for earlier, later in pairwise(days)) if len(days) > 1 else 1
    # A business that never has an order on Sundays misses nothing on a Sunday.
    working = {day.weekday() for day in days} if grain == "day" and usual < 3 and len(days) > 9 else set(range(7))
    for end, day, verb in (("first", first, "start"), ("last", last, "end")):
        number = _number(day, per)
        start, stop = _start(number, per).toordinal(), _start(number + 1, per).toordinal()
        outside = range(start, day.toordinal()) if end == "first" else range(day.toordinal() + 1, stop)
        missed = sum(date.fromordinal(ordinal).weekday() in working for ordinal in outside)
        if per == "week" and usual >= 7 and len({day.weekday() for day in days}) == 1:
            return  # one date stands for each week
        if missed >= min(max(usual, 0.07 * (stop - start)), 0.2 * (stop - start)):
            journal.warn(
                f"The {end} {per}, {_name(number, per)}, is only partly covered: the dates {verb} on {day}. "
                "That lowers the least and the mean weights; delete its rows if it is incomplete"
                + (
                    f", or try {option('per', 'week')}"
                    if _number(first, per) == _number(last, per) and per == "month"
                    else ""
                )
            )
