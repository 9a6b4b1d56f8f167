"""Reads dates as exports write them, and names of weeks, months, quarters and years.

A cell is a day as it is written, whatever time and zone follow. Where its numbers could come in several orders, the
whole column must settle which.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from robustloc.files.languages import months, terms, words
from robustloc.files.messages import option, quoted
from robustloc.files.settings import DATE_ORDERS

GRAINS = ("day", "week", "month", "quarter", "year")
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_TIME = (
    r"(?i)(?:T|[\s,_:]+(?:at\s+|-\s+)?|^)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,:][0-9]+)?)?(?:\s*[ap]\.?m\b\.?)?"
    r"(?:\s*(?:Z\b|(?:UTC|GMT)?[+-][0-9]{1,2}(?::?[0-9]{2})?\b))?(?:\s*\(.*\)|\[.*\])?"
    r"|\s[0-9]{1,2}\.[0-9]{2}\.[0-9]{2}$|\s[0-9]{1,2}\s?[ap]m$"
)
_SERIALS = range(18_264, 73_051)
"""A spreadsheet's numbers for the days from 1950 to 2099."""
YEARS = range(1800, 2201)


class Moment(NamedTuple):
    """A day, or a longer period by its first day."""

    start: date
    grain: str = "day"

    @property
    def end(self) -> date:
        """Its last day."""
        if self.grain not in MONTHS_IN:
            return self.start + timedelta(6 if self.grain == "week" else 0)
        year, month = divmod(12 * self.start.year + self.start.month - 1 + MONTHS_IN[self.grain], 12)
        return date(year, month + 1, 1) - timedelta(1)


class DateError(ValueError):
    """The `cell` at fault, and what is wrong with it."""

    def __init__(self, cell: str, reason: str) -> None:
        super().__init__(f"{quoted(cell)} {reason}")
        self.cell = cell


DateReadings = dict[str, Moment]
"""A cell's meaning under each order of its numbers in which it has one."""


def strip_times(cells: pl.Series, serial_shift: int = 0) -> pl.Series:
    """Leaves few distinct cells, which can then be read one by one. Numbers of days are moved by `serial_shift`."""
    cells = cells.str.replace(_TIME, " ").str.replace(r"^([0-9]{5})[.,][0-9]+$", "${1}")
    cells = cells.str.replace(
        r"^((?:19|20)[0-9]{6})(?:[0-9]{6}|[T_ ][0-9]{4,6}\b.*|T[0-9]{6}Z)$", "${1}"
    ).str.strip_chars()
    if serial_shift:
        serials = cells.str.extract(r"^([0-9]{5})$").cast(pl.Int64) + serial_shift
        cells = serials.cast(pl.String).fill_null(cells)
    if (stamps := cells.str.contains(r"^1[0-9]{9}(?:[0-9]{3}){0,3}(?:\.[0-9]+)?$|^9[0-9]{8}$")).any():
        seconds = cells.str.head(10).cast(pl.Int64, strict=False).set(~stamps, None)
        cells = (seconds // 86_400).cast(pl.Int32).cast(pl.Date).cast(pl.String).fill_null(cells)
    return cells


def parse_dates(cells: Sequence[str], order: str | None, period: Callable[[Moment], object]) -> list[Moment] | None:
    """The moment of each distinct cell, or None if the cells are mere labels such as "Period 1".

    Orders under which every cell falls into the same `period` need no choice.
    """
    if _are_fiscal_years(cells):
        return None
    weeks = any(re.fullmatch(r"(19|20)\d\d[-/.]?(1[3-9]|[2-4]\d|5[0-3])", cell) for cell in cells)
    weeks = weeks and len({cell[-2:] for cell in cells if cell[-2:] > "12"}) > 1
    found = [_parse_date(cell, weeks) for cell in cells]
    if not any(found) and not any(map(_resembles_a_date, cells)):
        return None
    _require_years(cells)
    for cell, readings in zip(cells, found, strict=True):
        if not readings:
            raise DateError(cell, "is not a date that can be read; write it as 2026-01-31")
    wanted = [DATE_ORDERS[order]] if order else list(DATE_ORDERS.values())
    fitting = {name: [readings[name] for readings in found] for name in wanted if all(name in r for r in found)}
    if not fitting:
        usual = max(wanted, key=lambda name: sum(name in readings for readings in found))
        odd = next(cell for cell, readings in zip(cells, found, strict=True) if usual not in readings)
        label = next(label for label, name in DATE_ORDERS.items() if name == usual)
        raise DateError(odd, f"is not a {label} date, as {'was asked for' if order else 'the others are'}")
    # With years of two digits, the wrong end of 05-01-26 makes a month of days into decades.
    spans = {name: (max(moments).start - min(moments).start).days for name, moments in fitting.items()}
    fitting = {name: moments for name, moments in fitting.items() if spans[name] <= 2 * min(spans.values()) + 730}
    first, *others = fitting.values()
    for other in others:
        for cell, one, two in zip(cells, first, other, strict=True):
            if period(one) != period(two):
                labels = [label for label, name in DATE_ORDERS.items() if name in fitting]
                raise DateError(
                    cell,
                    f"could be {one.start} or {two.start}, and no other date shows whether the day or the month comes "
                    f"first. Choose with {option('dates', labels[0])}, or {' or '.join(labels[1:])}",
                )
    return first


def parse_moment(text: str, order: str | None) -> Moment | None:
    """The moment of one date or period, or None if it cannot be read, or can be read in several ways."""
    readings = _parse_date(re.sub(_TIME, " ", text))
    moments = {moment for name, moment in readings.items() if not order or name == DATE_ORDERS[order]}
    return moments.pop() if len(moments) == 1 else None


def are_dates(cells: Iterable[str]) -> bool:
    """Whether some cells are all evidently dates, as plain numbers are not."""
    texts = [re.sub(_TIME, " ", cell).strip() for cell in cells]
    return bool(texts) and all(len(text) < 40 and len(_tokens(text)) > 2 and _parse_date(text) for text in texts)


def names_a_period(header: str) -> bool:
    return grain_of(header) is not None or bool(re.fullmatch(r"(?i)(period|month|week|wk|[pmwq]) ?_?\d{1,2}", header))


def grain_of(header: str) -> str | None:
    """The length of the period that a header names, with or without its year."""
    if month_of(header):
        return "month"
    tokens = _tokens(header)
    if len(tokens) == 2 and tokens[0] in terms("quarter") and tokens[1] in "1234":
        return "quarter"
    return next((moment.grain for moment in _parse_date(header).values()), None)


def month_of(cell: str) -> int | None:
    """The number of a month that is named without a year."""
    tokens = _tokens(cell)
    if len(tokens) == 2 and tokens[0].isdecimal() and tokens[1] == "月":
        return int(tokens[0]) if 1 <= int(tokens[0]) <= 12 else None
    return months().get(tokens[0]) if len(tokens) == 1 else None


def month_start(cell: str) -> date | None:
    """The first day of the month of a cell that can be read in only one way."""
    starts = {moment.start.replace(day=1) for moment in _parse_date(cell).values() if moment.grain in ("day", "month")}
    return starts.pop() if len(starts) == 1 else None


def _tokens(cell: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W\d_]+", " ".join(words(cell)))


def _split_date(cell: str) -> tuple[list[str], list[str], int | None]:
    """A cell's numbers, its other words, and the month that it names."""
    tokens = _tokens(cell)
    others = [token for token in tokens if not token.isdecimal()]
    month = next((months()[word] for word in reversed(others) if word in months()), None)
    return [token for token in tokens if token.isdecimal()], others, month


def _resembles_a_date(cell: str) -> bool:
    numbers, others, month = _split_date(cell)
    return len(numbers) > 2 or bool(numbers and month) or (len(numbers) == 2 and not others)


def _are_fiscal_years(cells: Sequence[str]) -> bool:
    spans = [re.fullmatch(r"(?:FY ?)?(\d{4})[-/](?:\d\d)?(\d\d)", cell) for cell in cells]
    return all(span and (int(span[1]) + 1) % 100 == int(span[2]) for span in spans)


def _require_years(cells: Sequence[str]) -> None:
    """In "Jan-26" the number is a year, unless the column has so many such numbers that they must be days."""
    short = {cell: int(n[0]) for cell in cells for n, _, month in [_split_date(cell)] if month and len("".join(n)) < 3}
    numbers = set(short.values())
    if (
        numbers
        and max(numbers) <= 31
        and (max(numbers) - min(numbers) >= len(numbers) or min(numbers) < 10 < len(numbers))
    ):
        raise DateError(next(iter(short)), "has no year; write it as 2026-01-31")


def _parse_date(cell: str, weeks: bool = False) -> DateReadings:
    numbers, others, month = _split_date(cell)
    if not numbers or max(map(len, numbers)) > 8:
        return {}
    if len(numbers) == 1 and not month:
        if others:
            return {}
        digits = numbers[0]
        if len(digits) == 5 and int(digits) in _SERIALS:
            return _in_every_order(Moment(date(1899, 12, 30) + timedelta(int(digits))))
        if len(digits) == 4:
            return _in_every_order(_moment(digits, "1", "1", "year"))
        if len(digits) == 6 and (found := _parse_year_and_part([digits[:4], digits[4:]], [], weeks)):
            return found
        if len(digits) == 8 and (found := _in_every_order(_moment(digits[:4], digits[4:6], digits[6:]))):
            return found
        if len(digits) not in (6, 7, 8):
            return {}
        digits = digits.zfill(8) if len(digits) == 7 else digits
        numbers = [digits[:2], digits[2:4], digits[4:]]
    if month:
        return _parse_named_month(numbers, month)
    if len(numbers) == 2:
        return _parse_year_and_part(numbers, others, weeks)
    if len(numbers) != 3:
        return {}
    a, b, c = numbers
    if len(a) == 4:
        return _in_every_order(_moment(a, b, c))
    return _keep_valid({"dmy": _moment(c, b, a), "mdy": _moment(c, a, b), "ymd": _moment(a, b, c)})


def _parse_named_month(numbers: list[str], month: int) -> DateReadings:
    if len(numbers) == 1:
        return _in_every_order(_moment(numbers[0], str(month), "1", "month"))
    if len(numbers) != 2:
        return {}
    last, first = _moment(numbers[1], str(month), numbers[0]), _moment(numbers[0], str(month), numbers[1])
    return _in_every_order(first) if len(numbers[0]) == 4 else _in_every_order(last or first)


def _parse_year_and_part(numbers: list[str], others: list[str], weeks: bool) -> DateReadings:
    """2026-03, 3/2026, Q1 26, 2026-W09."""
    named = {grain for grain in ("week", "quarter") if set(others) & terms(grain)}
    if not named and not set(others) <= {"m", *terms("month"), *terms("year")}:
        return {}
    year, part = sorted(numbers, key=len, reverse=True)
    if len(part) > 2 or len(year) != (2 if "quarter" in named and len(part) == 1 and len(year) == 2 else 4):
        return {}
    if "quarter" in named:
        return _in_every_order(_moment(year, str(3 * int(part) - 2), "1", "quarter"))
    if not (named or weeks):
        return _in_every_order(_moment(year, part, "1", "month"))
    if int(year) not in YEARS or int(part) > 53:
        return {}
    return _in_every_order(Moment(date.fromisocalendar(int(year), 1, 1) + timedelta(weeks=int(part) - 1), "week"))


def _moment(year: str, month: str, day: str, grain: str = "day") -> Moment | None:
    full = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    try:
        return Moment(date(full, int(month), int(day)), grain) if full in YEARS and len(day) < 3 else None
    except ValueError:
        return None


def _in_every_order(moment: Moment | None) -> DateReadings:
    return dict.fromkeys(DATE_ORDERS.values(), moment) if moment else {}


def _keep_valid(readings: dict[str, Moment | None]) -> DateReadings:
    return {order: moment for order, moment in readings.items() if moment}
