"""Numbers and places in words, the same in the terminal, in plots and in the report."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from robustloc.arrays import Array
from robustloc.model.problem import Problem, has_coordinates, matrix_of, space_of
from robustloc.studies.service import name_candidate


def amount(value: float, digits: int = 6) -> str:
    """`digits` significant digits, with thousands separators and no trailing zeros."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 <= magnitude < 15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - magnitude, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def rough(value: float) -> str:
    """Rounded to two significant digits, for what is only known or only wanted that well."""
    return amount(float(f"{value:.2g}"))


def digits_to_tell(*values: float) -> int:
    """Enough digits, from 6 to 10, to show two of the smallest real difference between these values."""
    shares = [abs(a - b) / max(abs(a), abs(b)) for a, b in combinations(values, 2) if a != b]
    least = min((share for share in shares if share > 1e-9), default=1.0)
    return min(max(6, 2 - math.floor(math.log10(least))), 10)


def percent(share: float, digits: int = 2) -> str:
    return f"{amount(100 * share, digits)}%"


def span(low: float, high: float) -> str:
    return amount(low, 4) if low == high else f"{amount(low, 4)} to {amount(high, 4)}"


def change(new: float, old: float) -> str:
    """Such as "1,250 more (+0.8%)", "3 less (-25%)" or "the same"."""
    if abs(new - old) <= 1e-9 * max(abs(new), abs(old)):
        return "the same"
    words = f"{amount(abs(new - old), 4)} {'more' if new > old else 'less'}"
    return f"{words} ({'+' if new > old else '-'}{amount(abs(new / old - 1) * 100, 2)}%)" if old else words


def place(problem: Problem, x: Array) -> str:
    """Labelled degrees on the globe. Otherwise coordinates, to about a millionth of the data's extent."""
    if problem.geographic:
        return f"lat {round(x[1], 5) + 0.0:.5f}, lon {round(x[0], 5) + 0.0:.5f}"
    if not has_coordinates(problem):
        return name_candidate(problem, x) or f"site {x[0]:.0f}"
    extent = max(np.ptp(problem.points, axis=0).max(), problem.radius.max()) or np.abs(x).max() or 1.0
    decimals = 6 - math.floor(math.log10(extent))
    texts = [np.format_float_positional(round(float(value), decimals) + 0.0, trim="-") for value in x]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def nearest(problem: Problem, x: Array, *, candidates: bool = True) -> str:
    """Such as "at Kassel" or "12.5 km from Kassel"; empty if no demand point has a name, and no candidate at x."""
    if not has_coordinates(problem):
        return ""
    if candidates and (name := name_candidate(problem, x)):
        return f"at {name}"
    if not problem.names or not any(problem.names):
        return ""
    distances = space_of(problem.replace(distances=None) if matrix_of(problem) else problem).distances(x)
    row = next(int(row) for row in np.argsort(distances) if problem.names[row])
    if distances[row] == 0:
        return f"at {problem.names[row]}"
    return f"{amount(distances[row], 3)}{f' {problem.unit}' if problem.geographic else ''} from {problem.names[row]}"


def distance_unit(problem: Problem) -> str:
    """What distances are measured in, such as "km" or "min", or "" if that is not known."""
    travel = matrix_of(problem)
    return (travel and travel.unit) or problem.unit or ""


def length(problem: Problem, distance: float) -> str:
    """Such as "400 km"."""
    return f"{amount(distance)} {distance_unit(problem)}".rstrip()


def share_reached(share: float, decimals: int = 0) -> str:
    """A percentage that is rounded down, so that 100% means all."""
    return f"{amount(math.floor(share * 10 ** (2 + decimals) + 1e-6) / 10**decimals)}%"
