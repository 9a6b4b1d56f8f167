"""Says which spellings mean the same postcode, town or country."""

from __future__ import annotations

import re
import tomllib
from functools import cache
from importlib.resources import files

import polars as pl

from robustloc.files.languages import words

_PREFIX = r"^([A-Z]{1,3}) ?- ?([0-9])"
"""A country before its postcode, as in D-10115."""
_DISTRICTS = tuple(
    re.compile(pattern)
    for pattern in (
        r"([0-9]{3,5})[- +]+[0-9]{4}",  # ZIP+4
        r"([0-9]{4,5})[0-9]{4}",  # ZIP+4 as one number
        r"([A-Z]{1,2}[0-9][A-Z0-9]?) ?[0-9] ?[A-Z]{2}",  # Britain: SW1A 1AA
        r"([0-9]{4}) ?[A-Z]{2}",  # the Netherlands: 1012 AB
        r"([A-Z][0-9][A-Z])[- ]?[0-9][A-Z][0-9]",  # Canada: K1A 0B1
        r"([A-Z][0-9][0-9W]) ?[A-Z][A-Z0-9]{3}",  # Ireland: D02 X285
        r"([A-Z]{3}) ?[0-9]{4}",  # Malta: VLT 1117
    )
)
"""Full codes, whose first group is the district that a shorter list has."""
_SECTOR = re.compile(r"([A-Z]{1,2}[0-9][A-Z0-9]?) [0-9]")
"""The British sector E1 4 lies in the district E1, and must not be taken for the district E14."""
_LETTERS = {"ß": "ss", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"}
"""The letters that Unicode does not part into a plain letter and an accent."""
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}
_ABBREVIATIONS = {"saint|sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}


def tidy_postcodes(cells: pl.Series) -> pl.Series:
    """In capitals, and without what a spreadsheet adds: the quotes of ="01002" and the marks of 10,001.0."""
    cells = cells.str.normalize("NFKC").str.to_uppercase().str.replace_all(r"\p{Pd}", "-").str.strip_chars("='\" ")
    return cells.str.replace(r"^([0-9]+|[0-9]{1,3}[.,][0-9]{3})[.,]00?$", "${1}").str.replace_all(r"\s+", " ")


def fold_postcodes(cells: pl.Series, *, keep_zeros: bool) -> pl.Series:
    """A gazetteer's codes in the form of `list_spellings`."""
    codes = tidy_postcodes(cells).str.replace(_PREFIX, "${2}").str.replace_all(r"[^\pL\pN]", "")
    return codes if keep_zeros else codes.str.replace(r"^0+([0-9]+)$", "${1}")


def shorten_postcodes(cells: pl.Series, longest: int) -> pl.Series:
    """A key that the codes of one district share if they are too long for a list whose `longest` has that length."""
    distinct = cells.unique()
    codes = keys = tidy_postcodes(distinct)
    for kind, pattern in enumerate(_DISTRICTS):
        keys = keys.str.replace(f"^{pattern.pattern}$", f"${{1}} district {kind}")
    too_long = codes.str.count_matches(r"[\pL\pN]") > longest
    return cells.replace_strict(distinct, keys.zip_with(too_long, codes), return_dtype=pl.String)


def split_country(code: str) -> tuple[str, str]:
    """The country that a tidy code starts with, if any, and the rest."""
    found = re.match(_PREFIX, code)
    return (identify_country(found[1]), code[found.start(2) :]) if found else ("", code)


def list_spellings(code: str, *, keep_zeros: bool) -> list[str]:
    """How a gazetteer may list a tidy code, best first: whole or as its district, each with up to two lost zeros."""
    if sector := _SECTOR.fullmatch(code):
        return [sector[1]]
    districts = [found[1] for pattern in _DISTRICTS if (found := pattern.fullmatch(code))] if len(code) > 4 else []
    spellings = []
    for form in filter(None, (re.sub(r"[\W_]", "", code), *districts)):
        # Only a spreadsheet's number loses its zeros. The Dutch 1067 AB is not the German 01067.
        if not form.isdecimal() or (keep_zeros and code[-1].isalpha()):
            spellings.append(form)
        else:
            spellings += [form, f"0{form}", f"00{form}"] if keep_zeros else [form.lstrip("0") or "0"]
    return spellings


def fold_names(cells: pl.Series, *, umlauts: bool = False) -> pl.Series:
    """Names without case, accents and punctuation, and with "Saint" as "St". With `umlauts`, Köln is koeln."""
    distinct = cells.unique()
    names = distinct.str.normalize("NFC").str.to_lowercase()
    for letter, plain in (_LETTERS | _UMLAUTS if umlauts else _LETTERS).items():
        names = names.str.replace_all(letter, plain, literal=True)
    names = names.str.normalize("NFKD").str.replace_all(r"\p{Mn}", "")
    for long, short in _ABBREVIATIONS.items():
        names = names.str.replace_all(rf"\b(?:{long})\b", short)
    return cells.replace_strict(distinct, names.str.replace_all(r"[^\pL\pN\p{Mc}]", ""), return_dtype=pl.String)


def fold_regions(cells: pl.Series) -> pl.Series:
    """Like `fold_names`, and without the country of a code such as US-OR."""
    return fold_names(cells.str.replace(r"^[A-Z]{2}-([A-Z0-9]{1,3})$", "${1}"))


@cache
def _load_countries() -> dict[str, str]:
    table = tomllib.loads(files(__package__).joinpath("countries.toml").read_text(encoding="utf-8"))
    return {"".join(words(name)): code for code, names in table.items() for name in (code, *names.split(","))}


@cache
def identify_country(name: str) -> str:
    """A country's code of two letters. One that is not known keeps its name, and so equals only itself."""
    key = "".join(words(name.strip().removeprefix("The ").removeprefix("the ")))
    return _load_countries().get(key, key.upper())
