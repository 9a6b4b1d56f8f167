"""Recognises the headers of postcodes, towns, regions and countries. The words are in `files/languages`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from robustloc.files import roles
from robustloc.files.languages import FIRST, any_of, terms, words

LOOK_UP = "--geocode COUNTRY, as in --geocode US, or --places FILE (in Python, geocode= or places=)"


@lru_cache(maxsize=4096)
def find_subject(header: str, role: str) -> str | None:
    """Whose postcode, town, region or country a header names: "shipto" in "Ship-to ZIP", and "" in "ZIP code".

    Any words may come before the term, but only a word for a customer or a delivery after it: "City sales" is no town.
    """
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", header[:200]))
    if role == "region" and find_subject(header, "country") is not None:  # as in "Country/Region"
        return None
    for start in range(len(parts)):
        for stop in range(len(parts), start, -1):
            if "".join(parts[start:stop]) in terms(role):
                rest = [word for word in parts[stop:] if word not in terms("name") | terms("address_suffix")]
                if all(word in terms("place") | terms("delivery") | terms("billing") for word in rest):
                    return "".join(parts[:start] + rest)
    return None


def find_columns(headers: Sequence[str], role: str) -> list[int]:
    """The columns whose headers fit a role. A plain English header comes first, since "Cap" may be a capacity."""
    found = [j for j, header in enumerate(headers) if header and find_subject(header, role) is not None]
    return sorted(found, key=lambda j: roles.key(headers[j]) not in terms(role, FIRST))


def is_delivery(subject: str) -> bool:
    return bool(re.search(any_of(terms("delivery")), subject))


def are_numbered(columns: Mapping[str, str]) -> bool:
    """Whether the column of postcodes or towns is given by its number, as in a table without a header."""
    return any(columns.get(role, "").strip().isdecimal() for role in ("postcode", "town"))


def find_header(rows: Sequence[Sequence[str]], columns: Mapping[str, str]) -> int | None:
    """The first row that names a postcode or a town, and is not far narrower than the others, as a title would be."""
    given = {roles.key(header) for role in ("postcode", "town") if (header := columns.get(role))}
    given = set() if are_numbered(columns) else given
    widest = max((sum(map(bool, cells)) for cells in rows), default=0)
    for at, cells in enumerate(rows):
        named = find_columns(cells, "postcode") or find_columns(cells, "town") or given & set(map(roles.key, cells))
        if named and 2 * sum(map(bool, cells)) > widest:
            return at
    return None
