"""Sorts dates or labels into periods, and warns of periods that the data do not cover."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from robustloc.errors import InputError
from robustloc.files.messages import Journal, counted, listed, option, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import dates
from robustloc.files.tables.dates import GRAINS, MONTHS_IN, DateError, Moment
from robustloc.files.tables.timeline import LEFT_OUT, Timeline, choose_periods, normalise_label, order_labels

_STRAY_DAYS = 730
_MANY_LABELS = 200


def assign_periods(cells: Sequence[str], settings: Settings, journal: Journal) -> Timeline:
    """`cells` are distinct, in order of appearance, and without times of day. Raises `DateError`."""
    moments = dates.parse_dates(cells, settings.dates, lambda moment: _number(moment.start, settings.per or "month"))
    if moments is None:
        return choose_periods(_arrange_labels(cells, settings.per, journal), settings, journal)
    grain = max((moment.grain for moment in moments), key=GRAINS.index)
    if odd := [cell for cell, moment in zip(cells, moments, strict=True) if moment.grain != moments[0].grain]:
        raise DateError(odd[0], f"is not a {moments[0].grain}, as {quoted(cells[0])} is")
    days = sorted({moment.start for moment in moments})
    if grain == "day":
        _warn_of_swapped_dates(cells, moments, journal)
        grain = _detect_grain(days)
    per = settings.per or ("month" if grain == "day" else grain)
    if GRAINS.index(per) < GRAINS.index(grain):
        raise InputError(f"the history is by {grain}, so it cannot be split into {per}s (--per, per=)")
    # Years may be those of a census. Any shorter period without a row had no demand.
    timeline = choose_periods(_arrange_dates(cells, moments, per, gaps=grain != "year"), settings, journal)
    kept = sorted({moment.start for moment, at in zip(moments, timeline.of_cell, strict=True) if at != LEFT_OUT})
    if moments[0].grain == "day":
        _require_no_stray(cells, moments, kept)
    if empty := [timeline.names[at] for at in sorted(set(range(len(timeline.names))) - set(timeline.of_cell))]:
        journal.warn(
            f"No customer has a row in {counted(len(empty), per)} ({listed(empty, 6)}). Such a period counts as 0, "
            f"and so makes every lowest weight 0; if its data are missing, leave it out with {skip_option(empty[0])}"
        )
    if grain != per:
        _warn_of_partial_periods(days, grain, per, timeline.names, journal)
    if per == "month":
        _warn_of_uneven_months(kept, journal)
    return timeline


def arrange_headers(headers: Sequence[str], order: str | None) -> Timeline:
    """A period for each header. They stay in the table's order, unless they are dates."""
    with suppress(DateError):
        moments = dates.parse_dates(headers, order, lambda moment: moment) or []
        if len(set(moments)) == len(headers) and len({moment.grain for moment in moments}) == 1:
            days, grain = sorted(moment.start for moment in moments), moments[0].grain
            if grain == "day":
                grain = "week" if _are_weekly(days) else _detect_grain(days)
            if grain != "day":
                return _arrange_dates(headers, moments, grain, gaps=False)
            index = {day: at for at, day in enumerate(days)}
            of_cell = [index[moment.start] for moment in moments]
            return Timeline(headers, of_cell, list(map(str, days)), None, [(day, day) for day in days])
    seen: Counter[str] = Counter()
    names = []
    for header in headers:
        seen[header] += 1
        names.append(header if seen[header] == 1 else f"{header} ({seen[header]})")
    grains = {dates.grain_of(header) for header in headers} - {"day"}
    return Timeline(headers, range(len(headers)), names, grains.pop() if len(grains) == 1 else None)


def skip_option(name: str) -> str:
    """How to leave out a period."""
    return f"{option('skip_period', name).partition(' (in Python')[0]} (in Python, skip_periods={[name]!r})"


def _arrange_dates(cells: Sequence[str], moments: Sequence[Moment], per: str, *, gaps: bool) -> Timeline:
    """With `gaps`, the periods without a cell between the first and the last count too."""
    numbers = [_number(moment.start, per) for moment in moments]
    every = range(min(numbers), max(numbers) + 1) if gaps else sorted(set(numbers))
    index = {number: at for at, number in enumerate(every)}
    spans = [(_start(number, per), _start(number + 1, per) - timedelta(1)) for number in every]
    return Timeline(cells, [index[number] for number in numbers], [_name(number, per) for number in every], per, spans)


def _arrange_labels(cells: Sequence[str], per: str | None, journal: Journal) -> Timeline:
    """The periods of months without a year, or of labels such as "Period 3"."""
    months = [month for cell in cells if (month := dates.month_of(cell))]
    if len(months) == len(cells):
        if (per := per or "month") == "week":
            raise InputError("the history is by month, so it cannot be split into weeks (--per, per=)")
        keys = [str((month - 1) // MONTHS_IN[per] + 1) for month in months]
        names = cells if per == "month" else [f"Q{key}" if per == "quarter" else "the year" for key in keys]
    elif per:
        raise DateError(cells[0], "is not a date, so --per (per=) cannot apply; without it, each label is a period")
    else:
        keys, names = [normalise_label(cell) for cell in cells], cells
    index = {key: at for at, key in enumerate(dict.fromkeys(keys))}
    if len(index) > _MANY_LABELS:
        journal.warn(f"The history has no dates, so each of its {len(index):,} values is taken for a period")
    first_names = dict(zip(reversed(keys), reversed(names), strict=True))
    timeline = Timeline(cells, [index[key] for key in keys], [first_names[key] for key in index], per)
    return timeline.keep(order_labels(list(index)))


def _number(day: date, per: str) -> int:
    """Periods in a row have numbers in a row. A week starts on Monday."""
    return (day.toordinal() - 1) // 7 if per == "week" else (12 * day.year + day.month - 1) // MONTHS_IN[per]


def _start(number: int, per: str) -> date:
    if per == "week":
        return date.fromordinal(7 * number + 1)
    year, month = divmod(number * MONTHS_IN[per], 12)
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
    return next(grain for grain in ("year", "quarter", "month") if not any(step % MONTHS_IN[grain] for step in steps))


def _are_weekly(days: Sequence[date]) -> bool:
    """Whether one date stands for each week."""
    steps = [(later - earlier).days for earlier, later in pairwise(days)]
    return bool(steps) and median(steps) == 7 and not any(step % 7 for step in steps)


def _warn_of_uneven_months(days: Sequence[date], journal: Journal) -> None:
    if _are_weekly(days) and {4, 5} <= set(Counter(_number(day, "month") for day in days).values()):
        journal.warn(
            "The rows are weekly, so some months have four weeks and others five. That alone makes the months differ "
            f"by a quarter; use {option('per', 'week')}"
        )


def _require_no_stray(cells: Sequence[str], moments: Sequence[Moment], days: Sequence[date]) -> None:
    """A date such as 1900-01-01 or 2062-03-04 would add hundreds of empty periods."""
    for lone, rest in ((days[0], days[1:]), (days[-1], days[:-1])) if len(days) > 2 else ():
        if (gap := min(abs((lone - day).days) for day in rest)) > max(_STRAY_DAYS, 2 * (rest[-1] - rest[0]).days):
            cell = cells[moments.index(Moment(lone))]
            remedy = option("since", str(rest[0])) if lone < rest[0] else option("until", str(rest[-1]))
            raise DateError(
                cell, f"is {gap / 365.25:.0f} years from all the other dates; correct it, or leave it out with {remedy}"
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


def _warn_of_partial_periods(days: Sequence[date], grain: str, per: str, kept: Sequence[str], journal: Journal) -> None:
    """Warns if the data start or end well inside a period that is `kept`, for how often they have a date."""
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
        if (name := _name(number, per)) in kept and missed >= min(
            max(usual, 0.07 * (stop - start)), 0.2 * (stop - start)
        ):
            remedy = f"if it is incomplete, leave it out with {skip_option(name)}"
            if _number(first, per) == _number(last, per):
                remedy = f"try {option('per', 'week')}" if per != "week" else "there is no other period"
            journal.warn(
                f"The {end} {per}, {name}, is only partly covered: the dates {verb} on {day}. "
                f"That lowers the least and the mean weights; {remedy}"
            )
