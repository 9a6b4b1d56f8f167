"""Decides which column plays which role, and refuses where that would be a guess."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from robustloc.errors import InputError
from robustloc.files.limits import require_within
from robustloc.files.messages import Journal, column_option, listed, nearest, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import numbers, roles
from robustloc.files.tables.grid import Grid, no_coordinates

_MAY_BE_EMPTY = ("name", "z", "weight_low", "weight_high", "radius")


def assign(grid: Grid, settings: Settings, journal: Journal) -> tuple[list[str], dict[str, int]]:
    """The coordinates' roles in order, and the column of every role in use."""
    chosen = {role: _named(grid, role, header) for role, header in settings.columns.items() if header}
    numeric = [j for role, j in chosen.items() if role != "name"]
    if twice := [j for role, j in chosen.items() if roles.family(role) and numeric.count(j) > 1]:
        raise InputError(f"the column {grid.label(twice[0])} is given two roles")
    candidates = defaultdict(list, {role: [j] for role, j in chosen.items()})
    for j, header in enumerate(grid.headers):
        role = roles.role_of(header)
        if not role or role in settings.columns or j in chosen.values():
            continue
        if roles.may_count(header) and numbers.is_numeric(grid, j):
            continue
        if role not in _MAY_BE_EMPTY or _is_filled(grid, j):
            candidates[role].append(j)
        elif role != "name":
            journal.warn(f"The column {grid.label(j)} is not used, since every cell is {grid.nothing}")

    axes = _axes(grid, candidates, chosen)
    overridden = ["radius"] if settings.radius is not None else []
    if settings.weight_spread is not None and "weight" in candidates:
        overridden += ["weight_low", "weight_high"]
    used = {}
    for role in ("name", *axes, *roles.WEIGHTS, "radius"):
        if role in candidates and role in overridden:
            setting = "radius" if role == "radius" else "weight spread"
            journal.note(f"The {setting} that was given overrides the column {grid.label(candidates[role][0])}")
        elif role in candidates:
            used[role] = _one(grid, role, candidates[role], journal)
    _report(grid, used, {j for role in overridden for j in candidates.get(role, ())}, settings, journal)
    return axes, used


def _is_filled(grid: Grid, column: int) -> bool:
    cells = grid.text.to_series(column)
    return any((part.str.strip_chars() != "").any() for part in (cells.head(numbers.SAMPLE), cells))


def _named(grid: Grid, role: str, wanted: str) -> int:
    """The column with this header: exactly, or up to case and punctuation, or before the unit that was added to it."""
    headers = list(enumerate(grid.headers))
    found = (
        [j for j, header in headers if header == wanted.strip()]
        or [j for j, header in headers if roles.key(header) == roles.key(wanted)]
        or [j for j, h in headers if h.startswith(f"{wanted} ") and roles.qualifies_header(h[len(wanted) + 1 :])]
    )
    if not found:
        raise InputError(
            f"there is no column {quoted(wanted)} for {role}; {nearest(wanted, filter(None, grid.headers))}"
        )
    if len(found) > 1:
        raise InputError(
            f"columns {listed([j + 1 for j in found])} are each headed {quoted(wanted)}; rename all but one"
        )
    return found[0]


def _axes(grid: Grid, candidates: Mapping[str, list[int]], chosen: Mapping[str, int]) -> list[str]:
    families = defaultdict(list)
    for role in candidates:
        if family := roles.family(role):
            families[family].append(role)
    if not families:
        raise no_coordinates(grid.headers)
    needed = {family: _needed(present) for family, present in families.items()}
    fitting = (
        [family for family, present in families.items() if set(present) & set(chosen)]
        or [family for family, present in families.items() if len(present) == len(needed[family])]
        or [max(families, key=lambda family: len(families[family]))]
    )
    if len(fitting) > 1:
        choices = [
            column_option(**{role: grid.headers[candidates[role][0]] for role in families[family][:2]})
            for family in fitting
        ]
        raise InputError(f"there are coordinates of several kinds; choose one with {' or with '.join(choices)}")
    axes = needed[fitting[0]]
    if missing := [role for role in axes if role not in candidates]:
        headers = listed([quoted(header) for header in grid.headers if header])
        raise InputError(
            f"there is a column for {listed(families[fitting[0]])} but none for {listed(missing)}, among {headers}; "
            f"choose it with {column_option(**{missing[0]: 'HEADER'})}"
        )
    return axes


def _needed(present: list[str]) -> list[str]:
    """All the coordinates that must be there if these are."""
    if present[0] in ("lon", "lat"):
        return ["lon", "lat"]
    if present[0] in ("x", "y", "z"):
        return list("xyz"[: "xyz".index(max(present)) + 1])
    indices = [int(role[1:]) for role in present]
    first = min(1, *indices)
    require_within("dimensions", max(indices) + 1 - first)
    return [f"x{index}" for index in range(first, max(indices) + 1)]


def _one(grid: Grid, role: str, candidates: list[int], journal: Journal) -> int:
    if role == "name":
        return min(candidates, key=lambda j: roles.name_rank(grid.headers[j]))
    if len(candidates) > 1:
        candidates = [j for j in candidates if numbers.is_numeric(grid, j)] or candidates
    if len(candidates) == 1:
        return candidates[0]
    exact = [j for j in candidates if roles.key(grid.headers[j]) == roles.key(role)]
    other = next((j for j in candidates if j not in exact), candidates[0])
    labels, choice = listed([grid.label(j) for j in candidates]), column_option(**{role: grid.headers[other]})
    if len(exact) == 1:
        journal.warn(f"Of the columns {labels}, {grid.label(exact[0])} is used as {role}. To change that, use {choice}")
        return exact[0]
    if len({grid.headers[j] for j in candidates}) == 1:
        _named(grid, role, grid.headers[other])
    raise InputError(f"{role} is ambiguous: it could be any of the columns {labels}; choose one, as in {choice}")


def _report(grid: Grid, used: Mapping[str, int], overridden: set[int], settings: Settings, journal: Journal) -> None:
    pairs = [role if grid.headers[j] == role else f"{role} = {grid.label(j)}" for role, j in used.items()]
    journal.note("Columns used: " + listed(pairs))
    spoken_for = {*used.values(), *overridden}
    unused = [j for j in range(grid.text.width) if j not in spoken_for and _is_filled(grid, j)]
    if unused:
        journal.note("Columns not used: " + listed([grid.label(j) for j in unused]))
    if any(role in used for role in roles.WEIGHTS):
        hints = [j for j in unused if roles.hints_at_uncertainty(grid.headers[j]) and numbers.is_numeric(grid, j)]
        if hints and not used.keys() >= {"weight_low", "weight_high"} and settings.weight_spread is None:
            journal.warn(
                f"The numbers in column {listed([grid.label(j) for j in hints])} go unused. If they are bounds or "
                "radii, give them the roles weight_low, weight_high or radius, as in "
                + column_option(weight_low=grid.headers[hints[0]])
            )
        return
    amounts = [j for j in unused if not _is_no_amount(grid.headers[j], j) and numbers.is_numeric(grid, j)]
    if amounts and "weight" not in settings.columns:
        journal.warn(
            f"Every weight is 1, while the numbers in column {listed([grid.label(j) for j in amounts])} go unused. "
            f"If they are the weights, use {column_option(weight=grid.headers[amounts[0]] or 'HEADER')}"
        )
    else:
        journal.note("There is no weight column, so every weight is 1")


def _is_no_amount(header: str, column: int) -> bool:
    """Whether a column's numbers are known to be row numbers, identifiers or other coordinates."""
    if not header:
        return column == 0
    if role := roles.role_of(header):
        return bool(roles.family(role)) or (role == "name" and not roles.may_count(header))
    return roles.key(header) in ("index", "unnamed0", "#", "nr", "row", "fid", "objectid")
