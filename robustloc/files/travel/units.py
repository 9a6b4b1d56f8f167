"""The units of a matrix of distances: lengths and times, as options and headers name them."""

from __future__ import annotations

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.languages import words
from robustloc.files.messages import quoted

METRES = {"km": 1000.0, "mi": 1609.344, "m": 1.0}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
ANY_TIME = "time units"
"""The unit of a table that holds times, and does not say of what length."""

_TIMES = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
}
_MEASURES = {
    **dict.fromkeys(("distance", "distances", "dist", "length", "mileage", "entfernung", "distancia"), "distance"),
    **dict.fromkeys(("time", "times", "duration", "durations", "traveltime", "drivetime", "fahrzeit"), "time"),
    **dict.fromkeys(("cost", "impedance"), "cost"),
}


def read_unit(header: str) -> str | None:
    """The unit that a header names, as in "Distance (m)" or "Total_Minutes"."""
    length = next((unit for unit, metres in METRES.items() if metres == roles.metres(header)), None)
    return length or next((_TIMES[word] for word in words(header) if word in _TIMES), None)


def read_measure(header: str) -> str | None:
    """Whether a header speaks of a "distance", a "time" or a "cost"."""
    if unit := read_unit(header):
        return "time" if is_time(unit) else "distance"
    return next((_MEASURES[word] for word in words(header) if word in _MEASURES), None)


def parse_unit(given: str | None) -> str | None:
    if given is not None and not read_unit(str(given)):
        raise InputError(f"the unit of a table of distances is km, mi, m, h, min or s, not {quoted(given)}")
    return given and read_unit(str(given))


def is_time(unit: str | None) -> bool:
    return unit in SECONDS or unit == ANY_TIME


def find_factor(unit: str, wanted: str) -> float:
    """What a number in one unit is multiplied by to be in another."""
    for sizes in (METRES, SECONDS):
        if unit in sizes and wanted in sizes:
            return sizes[unit] / sizes[wanted]
    raise InputError(f"the table is in {unit}, which cannot be converted to {wanted} (--unit, unit=)")
