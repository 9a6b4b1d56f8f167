"""How a header gives its column a role, and perhaps a unit of length. The words are in `files/languages`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from robustloc.files.languages import FIRST, any_of, mentions, terms, words
from robustloc.geometry.geodesy import METRES

WEIGHTS = ("weight", "weight_low", "weight_high")
PACKED = ("geometry", "lat_lon", "lon_lat", "x_y")
"""The roles of a column that holds a whole place in each cell."""
ADDRESS = ("postcode", "town", "region", "country")
"""The roles of the columns by which a gazetteer finds a place. `tables/addresses.py` knows their headers."""
ROLES = ("name", "x", "y", "z", "lat", "lon", *PACKED, *WEIGHTS, "radius", *ADDRESS)
PERIOD = "period "
"""With a number, the role of a column that holds the weights of one period."""
PLACEHOLDER = "(number of the name)"
"""The header of the column that stands in for coordinates where a table has only names."""

PLAIN, TRANSLATED, DECORATED = range(3)
"""How directly a header names its role: in English, in another language, or as "POP2000" does. The lowest wins."""

_LENGTHS = {
    **{word: METRES[unit] for unit in ("km", "mi", "m") for word in terms(unit)},
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("yd", "yard", "yards"), 0.9144),
    "nmi": 1852.0,
    "cm": 0.01,
    "mm": 0.001,
}
_SIDES = {"x": "east", "y": "north"}
_RADIANS = {"rad", "radian", "radians"}
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_YEAR = r"(?:19|20)\d\d"
_NUMBERED = re.compile(r"x(0|[1-9][0-9]{0,5})")
_LOW, _HIGH, _KIND, _PLACE, _NAME, _ID = map(any_of, map(terms, ("low", "high", "kind", "place", "name", "id")))
_AFTER_DEGREES = terms("place") | set(words("x y n s e w north south east west geo gps value coord coordinate"))


class RoleMatch(NamedTuple):
    role: str
    rank: int


@cache
def _compile_role_pattern(language: str | None) -> re.Pattern[str]:
    """One pattern with a group for each role, in one language or in any mixture of them."""
    lat, lon, axis, kind, low, high, weight, radius = (
        any_of(terms(topic, language)) for topic in ("lat", "lon", "axis", "kind", "low", "high", "weight", "radius")
    )
    x, y = (any_of({name, *terms(name, language), *terms(side, language)}) for name, side in _SIDES.items())
    amount, where, doubt = f"{kind}*{weight}{kind}*", "(?:location|position)", "(?:uncertainty|error)"
    patterns = {
        "lat": f"(?:geo|gps)?{lat}|.*latitude",
        "lon": f"(?:geo|gps)?{lon}|.*longitude",
        **{name: f"{axis}?{letter}{axis}?" for name, letter in (("x", x), ("y", y), ("z", "z"))},
        "weight": amount,
        "weight_low": f"(?!low$){low}{amount}|{amount}{low}",
        "weight_high": f"{high}{amount}|{amount}{high}",
        "radius": f"{where}?{doubt}?{radius}|r|{where}{doubt}",
    }
    return re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in patterns.items()))


@cache
def _compile_name_patterns() -> list[re.Pattern[str]]:
    """Any of these columns can name the points. The first kind that a table has is used."""
    kinds = (_NAME, f"{_PLACE}{_NAME}|{_NAME}{_PLACE}|label|rowlabels", f"{_PLACE}s?", f"{_PLACE}?{_ID}|{_ID}{_PLACE}")
    return [re.compile(pattern) for pattern in (*kinds, ".*name")]


def key(header: str) -> str:
    """What two spellings of one header have in common."""
    return "".join(words(header)) or header.strip()


def _is_unit(word: str) -> bool:
    return word in _LENGTHS or word in terms("unit") or (len(word) == 4 and bool(re.fullmatch(_YEAR, word)))


@lru_cache(maxsize=32_768)
def match(header: str) -> RoleMatch | None:
    """The role that a header suggests. Brackets count when they hold part of the name, as in "Demand (min)"."""
    every = words(header)
    if not every or all(map(str.isdigit, every)):
        return None
    if found := _match_words(every, words(_BRACKETS.sub(" ", header))):
        return found
    bare = [re.sub(rf"^{_YEAR}(?=\D)|(?<=\D){_YEAR}$|(?<=pop)\d\d$", "", w) for w in every if w not in _RADIANS]
    if bare != every and (found := _match_words(bare, bare)) and found.role in (*WEIGHTS, "lat", "lon"):
        return RoleMatch(found.role, DECORATED)
    return RoleMatch("name", PLAIN) if name_rank(header) < len(_compile_name_patterns()) else None


def _match_words(every: list[str], outside: list[str]) -> RoleMatch | None:
    """The role of a header, given `every` word of it and those that are `outside` its brackets."""
    # Any words may come before a latitude, as in "Ship to lat", but only a unit or a word like "value" after it.
    essential = [word for word in every if not (_is_unit(word) or word in _AFTER_DEGREES)] if len(every) > 1 else []
    for role in ("lat", "lon"):
        if essential and essential[-1] in terms(role, FIRST):
            return RoleMatch(role, PLAIN)
    spellings = [text for part in (every, outside) for text in (part, [word for word in part if not _is_unit(word)])]
    for text in dict.fromkeys(map("".join, spellings)):
        if _NUMBERED.fullmatch(text) and not re.fullmatch(r"x20\d\d", text):
            return RoleMatch(text, PLAIN)
        if found := _compile_role_pattern(None).fullmatch(text):
            return RoleMatch(
                str(found.lastgroup), PLAIN if _compile_role_pattern(FIRST).fullmatch(text) else TRANSLATED
            )
    return None


def role_of(header: str) -> str | None:
    return found.role if (found := match(header)) else None


def roles_of(headers: Sequence[str]) -> list[str | None]:
    """The roles of a whole row, in which "East" by itself, or beside "West" or a latitude, is a sales region."""
    found = [role_of(header) if header else None for header in headers]
    sides = [j for j, role in enumerate(found) if role in _SIDES and key(headers[j]) in terms(_SIDES[role])]
    only_planar = {"x", "y"} <= set(found) and not {"lat", "lon"} <= set(found)
    if sides and (not only_planar or (len(sides) > 1 and any(key(header) in terms("compass") for header in headers))):
        for j in sides:
            found[j] = None
    return found


def packed_role_of(header: str) -> str | None:
    """The role of a header over whole places, or "pair" if it does not say in which order their coordinates are."""
    text, lat, lon = key(header), any_of(terms("lat")), any_of(terms("lon"))
    for role, pattern in (("lat_lon", f"{lat}(?:and)?{lon}"), ("lon_lat", f"{lon}(?:and)?{lat}"), ("x_y", "xy$")):
        if re.search(pattern, text):
            return role
    return "geometry" if mentions(header, "geometry") else "pair" if mentions(header, "pair") else None


def name_rank(header: str) -> int:
    text = key(_BRACKETS.sub(" ", header))
    return next(
        (rank for rank, pattern in enumerate(_compile_name_patterns()) if pattern.fullmatch(text)),
        len(_compile_name_patterns()),
    )


def names_a_customer(header: str) -> bool:
    """Whether a header of names says whose they are. A bare "ID", or "Product name", may belong to the order."""
    return name_rank(header) < 4 and key(header) not in terms("id")


def family(role: str | None) -> str | None:
    """The kind of coordinates that a role belongs to, if any."""
    if role in ("lat", "lon"):
        return "lat, lon"
    if role in ("x", "y", "z"):
        return "x, y, z"
    if role in PACKED:
        return role
    return "x1 … xn" if role and role[0] == "x" and re.fullmatch(r"x(0|[1-9][0-9]*)", role) else None


def is_weight(role: str) -> bool:
    return role in WEIGHTS or role.startswith(PERIOD)


def may_count(header: str) -> bool:
    """Whether a header such as "Stores" may stand over counts as well as over names."""
    return key(header).endswith("s") and key(header)[:-1] in terms("place")


def hints_at_uncertainty(header: str) -> bool:
    return any(re.fullmatch(rf"{_LOW}|{_HIGH}|best|worst|p\d\d?|radius|uncertainty", word) for word in words(header))


def counts_backwards(role: str, header: str) -> bool:
    """Whether a header says that its degrees run west or south."""
    sides = {"lon": ("w", "west", "e", "east"), "lat": ("s", "south", "n", "north")}[role]
    found = set(words(header))
    return bool(found & set(sides[:2])) and not found & set(sides[2:])


def in_radians(header: str) -> bool:
    return bool(_RADIANS & set(words(header)))


def year_of(header: str) -> int | None:
    return int(found[0]) if (found := re.search(rf"(?<!\d){_YEAR}(?!\d)", header)) else None


def stated_unit(header: str) -> str:
    """What a header's brackets hold, unless that only says which bound it is."""
    inside = (word for part in _BRACKETS.findall(header) for word in words(part) or [part[1:-1].strip()])
    return " ".join(word for word in inside if not _qualifies(word))


def metres(text: str) -> float | None:
    """The length of the unit that a header or an option names."""
    return next((_LENGTHS[word] for word in reversed(words(text)) if word in _LENGTHS), None)


def qualifies_header(cell: str) -> bool:
    """Whether a cell under a header only adds to it: a unit, "min" or "max", or a ruled line."""
    if _BRACKETS.fullmatch(cell) and not cell[1:2].isdigit():
        return True
    return all(not word.isdigit() and (_is_unit(word) or _qualifies(word)) for word in words(cell))


def _qualifies(word: str) -> bool:
    return bool(re.fullmatch(f"{_LOW}|{_HIGH}|{_KIND}*", word))
