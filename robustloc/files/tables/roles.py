"""The words by which a header gives its column a role, and perhaps a unit of length."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from robustloc.model.geodesy import METRES

WEIGHTS = ("weight", "weight_low", "weight_high")
ROLES = ("name", "x", "y", "z", "lat", "lon", *WEIGHTS, "radius")

_LENGTHS = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), METRES["km"]),
    **dict.fromkeys(("mi", "mile", "miles"), METRES["mi"]),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), METRES["m"]),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("yd", "yard", "yards"), 0.9144),
    "nmi": 1852.0,
    "cm": 0.01,
    "mm": 0.001,
}
_UNIT = re.compile(
    "|".join(_LENGTHS) + r"|deg|degrees?|decimal|dd|wgs|wgs84|84|kg|t|tons?|tonnes?|lbs?|m3|l|pcs|pieces|units?|pallets"
    r"|people|persons|eur|usd|gbp|in|per|a|yr|year|month|week|day|(19|20)\d\d"
)
_NUMBER = re.compile(r"(?!(19|20)\d\d$)[+-]?\d[\d.,]*")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")

_LOW = "(low|lower|lowest|lo|min|minimum|minimal|lowerbound)"
_HIGH = "(high|higher|highest|hi|upper|max|maximum|maximal|upperbound)"
_KIND = (
    "(annual|yearly|monthly|weekly|daily|total|sum|of|nominal|expected|forecast|estimated|mean|average|avg|base"
    "|most|likely|mid|typical|customer)*"
)
_AMOUNT = (
    f"{_KIND}(weights?|w|wt|demands?|volumes?|population|pop|inhabitants|quantity|qty|amount|orders|sales|shipments"
    f"|deliveries|trips|tonnage|tonnes|tons|pallets|units|gewicht|bedarf|menge|einwohner|poids|demande|demanda|peso){_KIND}"
)
_AXIS = "(point|pos|position|coord|coordinate|utm|loc|location)?{}(coord|coordinate|koordinate|pos|position)?"
_PATTERNS = {
    "lat": "(geo|gps)?(lat|latitud|latitudine|breite|breitengrad)|.*latitude",
    "lon": "(geo|gps)?(lon|lng|long|longitud|longitudine|lange|laenge|langengrad|laengengrad)|.*longitude",
    "x": _AXIS.format("(x|eastings?|east|rechtswert)"),
    "y": _AXIS.format("(y|northings?|north|hochwert)"),
    "z": _AXIS.format("z"),
    "weight": _AMOUNT,
    "weight_low": f"(?!low$){_LOW}{_AMOUNT}|{_AMOUNT}{_LOW}",
    "weight_high": f"{_HIGH}{_AMOUNT}|{_AMOUNT}{_HIGH}",
    "radius": "(location|position)?(uncertainty|error)?(radius|radii)|r|rayon|(location|position)(uncertainty|error)",
}
_PLACE = "(customer|client|store|shop|site|facility|company|location|place|point|city|town|kunde|ort|stadt|ville)"
_AFTER_DEGREES = f"{_PLACE}|[xynsew]|north|south|east|west|geo|gps|value|coord|coordinate"
_NAMES = (
    "names?|nom|nombre",
    f"{_PLACE}name|label|rowlabels",
    _PLACE + "s?",
    f"{_PLACE}?(id|code|no|number)",
    ".*name",
)
"""Any of these columns can name the points. The first kind that a table has is used."""


def words(header: str) -> list[str]:
    """A header's words, without case, accents or punctuation."""
    letters = (char for char in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


def key(header: str) -> str:
    """What two spellings of one header have in common."""
    return "".join(words(header)) or header.strip()


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """The role that a header suggests. Brackets count when they hold part of the name, as in "Demand (min)"."""
    every = words(header)
    if len(every) > 1:
        for role, marks in (("lat", {"lat", "latitude"}), ("lon", {"lon", "lng", "long", "longitude"})):
            # Any words may lead up to it, as in "Ship to lat", but few may follow.
            telling = [w for w in every if not (_UNIT.fullmatch(w) or re.fullmatch(_AFTER_DEGREES, w))]
            if telling and telling[-1] in marks:
                return role
    for parts in (every, words(_BRACKETS.sub(" ", header))):
        for text in ("".join(parts), "".join(word for word in parts if not _UNIT.fullmatch(word))):
            if re.fullmatch(r"x(0|[1-9][0-9]{0,5})", text) and not re.fullmatch(r"x20\d\d", text):
                return text
            for role, pattern in _PATTERNS.items():
                if re.fullmatch(pattern, text):
                    return role
    return "name" if name_rank(header) < len(_NAMES) else None


def name_rank(header: str) -> int:
    text = key(_BRACKETS.sub(" ", header))
    return next((rank for rank, pattern in enumerate(_NAMES) if re.fullmatch(pattern, text)), len(_NAMES))


def family(role: str) -> str | None:
    """The kind of coordinates that a role belongs to, if any."""
    if role in ("lat", "lon"):
        return "lat, lon"
    if role in ("x", "y", "z"):
        return "x, y, z"
    return "x1 … xn" if re.fullmatch(r"x(0|[1-9][0-9]*)", role) else None


def header_score(cells: Sequence[str], columns: Mapping[str, str]) -> int:
    """How many roles a row would give as the header; 0 if none of them is a coordinate.

    Among numbers other than years, one coordinate is not enough: that is a customer in the region "East".
    """
    chosen = {key(header): role for role, header in columns.items() if header}
    found = {role for cell in cells if cell and (role := chosen.get(key(cell)) or role_of(cell))}
    numbers = any(_NUMBER.fullmatch(cell) and key(cell) not in chosen for cell in cells)
    return len(found) if sum(map(bool, map(family, found))) > numbers else 0


def may_count(header: str) -> bool:
    """Whether a header such as "Stores" may stand over counts as well as over names."""
    return bool(re.fullmatch(f"{_PLACE}s", key(header)))


def hints_at_uncertainty(header: str) -> bool:
    return any(re.fullmatch(rf"{_LOW}|{_HIGH}|best|worst|p\d\d?|radius|uncertainty", word) for word in words(header))


def counts_backwards(role: str, header: str) -> bool:
    """Whether a header says that its degrees run west or south."""
    sides = {"lon": ("w", "west", "e", "east"), "lat": ("s", "south", "n", "north")}[role]
    found = set(words(header))
    return bool(found & set(sides[:2])) and not found & set(sides[2:])


def stated_unit(header: str) -> str:
    """What a header's brackets hold, unless that only says which bound it is."""
    inside = (word for part in _BRACKETS.findall(header) for word in words(part) or [part[1:-1].strip()])
    return " ".join(word for word in inside if not re.fullmatch(f"{_LOW}|{_HIGH}|{_KIND}", word))


def metres(text: str) -> float | None:
    """The length of the unit that a header or an option names."""
    return next((_LENGTHS[word] for word in reversed(words(text)) if word in _LENGTHS), None)


def qualifies_header(cell: str) -> bool:
    """Whether a cell under a header only adds to it: a unit, "min" or "max", or a ruled line."""
    if _BRACKETS.fullmatch(cell) and not cell[1:2].isdigit():
        return True
    return all(
        not word.isdigit() and (_UNIT.fullmatch(word) or re.fullmatch(f"{_LOW}|{_HIGH}|{_KIND}", word))
        for word in words(cell)
    )
