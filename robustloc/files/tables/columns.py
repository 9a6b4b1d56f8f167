"""Decides which column plays which role, and refuses where that would be a guess."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.languages import any_of, terms
from robustloc.files.limits import require_within
from robustloc.files.messages import Journal, listed, option, quoted, suggest_nearest
from robustloc.files.settings import Settings
from robustloc.files.tables import numbers
from robustloc.files.tables.grid import Grid
from robustloc.files.tables.header import explain_no_coordinates

_MAY_BE_EMPTY = ("name", "z", "weight_low", "weight_high", "radius")
_AMOUNTS = (*roles.WEIGHTS, "radius")
_RIVALS = 50
"""No more columns than this are weighed against each other for one role."""


def assign_roles(grid: Grid, settings: Settings, journal: Journal) -> tuple[list[str], dict[str, int]]:
    """The coordinates' roles in order, and the column of every role in use."""
    candidates, chosen = _find_candidates(grid, settings, journal)
    axes = _choose_axes(grid, candidates, chosen, settings)
    if len(axes) > 1:
        _pair_axes(grid, axes[:2], candidates, chosen, journal)
    return axes, _choose_columns(grid, ("name", *axes, *roles.WEIGHTS, "radius"), candidates, settings, journal)


def _pair_axes(
    grid: Grid, axes: Sequence[str], candidates: dict[str, list[int]], chosen: Mapping[str, int], journal: Journal
) -> None:
    """Narrows the `candidates`, so that a chosen "Destination Longitude" gets "Destination Latitude" as its partner."""
    word = any_of(terms("lat") | terms("lon") if "lat" in axes else {*axes, *terms("x"), *terms("y")})
    subjects = [re.sub(word, "", roles.key(header)) for header in grid.headers]
    for given, other in permutations(axes):
        if given in chosen and (subject := subjects[chosen[given]]):
            partners = [j for j, text in enumerate(subjects) if text == subject and j != chosen[given]]
            if fitting := [j for j in candidates[other] if j in partners]:
                candidates[other] = fitting
            elif len(partners) == 1 and numbers.is_numeric(grid, partners[0]):
                journal.warn(
                    f"The column {grid.label(chosen[given])} seems to belong with {grid.label(partners[0])}, which is "
                    f"not the one used as {other}. Check that the two coordinates are of the same places"
                )


def assign_weights(grid: Grid, settings: Settings, journal: Journal) -> dict[str, int]:
    """The columns of the weights, in a table that has no places."""
    return _choose_columns(grid, roles.WEIGHTS, _find_candidates(grid, settings, journal)[0], settings, journal)


def _find_candidates(grid: Grid, settings: Settings, journal: Journal) -> tuple[dict[str, list[int]], dict[str, int]]:
    """The columns that could have each role, and those that were given one."""
    given = {role: header for role, header in settings.columns.items() if header and role not in roles.PACKED}
    chosen = {role: require_column(grid, role, header) for role, header in given.items()}
    numeric = [j for role, j in chosen.items() if role != "name"]
    if twice := [j for role, j in chosen.items() if roles.family(role) and numeric.count(j) > 1]:
        raise InputError(
            f"the column {grid.label(twice[0])} is given two roles. If it holds both coordinates, use "
            f"{settings.column_option(lat_lon=grid.option_name(twice[0]))}, or likewise lon_lat or x_y"
        )
    candidates = defaultdict(list, {role: [j] for role, j in chosen.items()})
    taken = {*chosen.values(), *grid.reserved}
    for j, role in enumerate(roles.roles_of(grid.headers)):
        if not role or role in settings.columns or j in taken or len(candidates.get(role, ())) > _RIVALS:
            continue
        if roles.may_count(grid.headers[j]) and numbers.is_numeric(grid, j):
            continue
        if role in _AMOUNTS and _rank(grid, j) > roles.PLAIN and grid.is_filled(j) and not numbers.is_numeric(grid, j):
            continue
        if role not in _MAY_BE_EMPTY or grid.is_filled(j):
            candidates[role].append(j)
        elif role != "name":
            journal.warn(f"The column {grid.label(j)} is not used, since every cell is empty or has no value")
    return candidates, chosen


def _choose_columns(
    grid: Grid, wanted: Sequence[str], candidates: Mapping[str, list[int]], settings: Settings, journal: Journal
) -> dict[str, int]:
    overrides = {"radius": "The radius that was given"} if settings.radius is not None else {}
    if settings.history is not None:
        overrides |= dict.fromkeys(roles.WEIGHTS[1:], "The history")
    elif settings.weight_spread is not None and "weight" in candidates:
        overrides |= dict.fromkeys(roles.WEIGHTS[1:], "The weight spread that was given")
    used = {}
    for role in wanted:
        if role in candidates and role in overrides:
            report = journal.note if role == "radius" else journal.warn
            report(f"{overrides[role]} overrides the column {grid.label(candidates[role][0])}")
        elif role in candidates:
            used[role] = _choose_column(grid, role, candidates[role], settings, journal)
    return used


def _rank(grid: Grid, column: int) -> int:
    return found.rank if (found := roles.match(grid.headers[column])) else roles.PLAIN


def find_columns(grid: Grid, wanted: str) -> list[int]:
    """The columns with this header: exactly, up to case and punctuation, or before a unit. Or that with this number."""
    headers, key = [(j, h) for j, h in enumerate(grid.headers) if grid.position(j) < 0], roles.key(wanted)
    headers = [pair for pair in headers if pair[1] == wanted] or list(enumerate(grid.headers))
    return (
        [j for j, header in headers if header == wanted.strip()]
        or [j for j, header in headers if roles.key(header) == key]
        or [j for j, h in headers if h.startswith(f"{wanted} ") and roles.qualifies_header(h[len(wanted) + 1 :])]
        or [j for j, _ in headers if str(grid.position(j) + 1) == wanted.strip() != "0"]
    )


def require_column(grid: Grid, role: str, wanted: str) -> int:
    if not (found := find_columns(grid, wanted)):
        known = [grid.option_name(j) for j in range(grid.text.width) if grid.headers[j] or not any(grid.headers)]
        raise InputError(f"there is no column {quoted(wanted)} for {role}; {suggest_nearest(wanted, known)}")
    if len(found) > 1:
        raise InputError(
            f"columns {listed([j + 1 for j in found])} are each headed {quoted(wanted)}; rename all but one"
        )
    return found[0]


def _choose_axes(
    grid: Grid, candidates: Mapping[str, list[int]], chosen: Mapping[str, int], settings: Settings
) -> list[str]:
    families = defaultdict(list)
    for role in candidates:
        if family := roles.family(role):
            families[family].append(role)
    if not families:
        raise explain_no_coordinates(grid.headers, settings)
    needed = {family: _list_needed_axes(present) for family, present in families.items()}
    fitting = (
        [family for family, present in families.items() if set(present) & set(chosen)]
        or [family for family, present in families.items() if len(present) == len(needed[family])]
        or [max(families, key=lambda family: len(families[family]))]
    )
    if len(fitting) > 1 and not any(set(families[family]) & set(chosen) for family in fitting):
        ranks = {family: min(_rank(grid, j) for j in candidates[families[family][0]]) for family in fitting}
        best = [family for family in fitting if ranks[family] == min(ranks.values())]
        fitting = best if len(families[best[0]]) > 1 else fitting
    if len(fitting) > 1:
        choices = [
            settings.column_option(**{role: grid.headers[candidates[role][0]] for role in families[family][:2]})
            for family in fitting
        ]
        raise InputError(f"there are coordinates of several kinds; choose one with {' or with '.join(choices)}")
    axes = needed[fitting[0]]
    if missing := [role for role in axes if role not in candidates]:
        headers = listed([quoted(header) for header in grid.headers if header])
        raise InputError(
            f"there is a column for {listed(families[fitting[0]])} but none for {listed(missing)}, among {headers}; "
            f"choose it with {settings.column_option(**{missing[0]: 'HEADER'})}"
        )
    return axes


def _list_needed_axes(present: list[str]) -> list[str]:
    """All the coordinates that must be there if these are."""
    if present[0] in ("lon", "lat"):
        return ["lon", "lat"]
    if present[0] in ("x", "y", "z"):
        return list("xyz"[: "xyz".index(max(present)) + 1])
    indices = [int(role[1:]) for role in present]
    first = min(1, *indices)
    require_within("dimensions", max(indices) + 1 - first)
    return [f"x{index}" for index in range(first, max(indices) + 1)]


def _choose_column(grid: Grid, role: str, candidates: list[int], settings: Settings, journal: Journal) -> int:
    if role == "name":
        return min(candidates, key=lambda j: roles.name_rank(grid.headers[j]))
    if len(candidates) > 1:
        candidates = [j for j in candidates if numbers.is_numeric(grid, j)] or candidates
    ranks = {j: _rank(grid, j) for j in candidates}
    best = [j for j in candidates if ranks[j] == min(ranks.values())]
    candidates = [j for j in candidates if ranks[j] < roles.DECORATED] or candidates
    if len(candidates) == 1:
        return candidates[0]
    exact = [j for j in candidates if roles.key(grid.headers[j]) == roles.key(role)] or best
    # A table that reads must not become ambiguous when a language is added, so such a tie is only a warning.
    if ranks[best[0]] > roles.PLAIN and (role in _AMOUNTS or ranks[best[0]] == roles.DECORATED):
        years = {j: roles.year_of(grid.headers[j]) or 0 for j in best}
        exact = [j for j in best if years[j] == max(years.values())][-1:]
    other = next((j for j in candidates if j not in exact), candidates[0])
    labels, choice = listed([grid.label(j) for j in candidates]), settings.column_option(**{role: grid.headers[other]})
    if len(exact) == 1:
        journal.warn(f"Of the columns {labels}, {grid.label(exact[0])} is used as {role}. To change that, use {choice}")
        return exact[0]
    if len({grid.headers[j] for j in candidates}) == 1:
        require_column(grid, role, grid.headers[other])
    if role == "weight" and all(roles.year_of(grid.headers[j]) for j in candidates):
        span = f"{grid.headers[candidates[0]]}:{grid.headers[candidates[-1]]}"
        choice += f", or take ranges from them all with {option('history', span)}"
    raise InputError(f"{role} is ambiguous: it could be any of the columns {labels}; choose one, as in {choice}")


def report_columns(grid: Grid, used: Mapping[str, int], journal: Journal) -> None:
    own = {role: j for role, j in used.items() if not role.startswith(roles.PERIOD)}
    own = {role: j for role, j in own.items() if grid.headers[j] != roles.PLACEHOLDER}
    journal.note(
        "Columns used: "
        + listed([role if grid.headers[j] == role else f"{role} = {grid.label(j)}" for role, j in own.items()])
    )
    taken = {*used.values(), *grid.reserved}
    rest = [j for j in range(grid.text.width) if j not in taken]
    if unused := [grid.label(j) for at, j in enumerate(rest) if at > _RIVALS or grid.is_filled(j)]:
        journal.note("Columns not used: " + listed(unused))
