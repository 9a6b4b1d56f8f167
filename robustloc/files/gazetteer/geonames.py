"""Parses GeoNames' postal files, such as US.zip or the US.txt in it.

They are UTF-8 text with no header and no quoting. Their twelve columns are parted by tabs: country, postcode, place,
the name and code of three levels of division, latitude, longitude and accuracy. Older files lack the third code.
"""

from __future__ import annotations

import re
from pathlib import PurePosixPath

import polars as pl

from robustloc.errors import InputError
from robustloc.files.archives import SIGNATURE, Archive
from robustloc.files.gazetteer.entries import TEXTS

CREDIT = "Postcodes and towns are from GeoNames (www.geonames.org), under the licence CC BY 4.0"
_FIRST_LINE = re.compile(rb"(?:\xef\xbb\xbf)?[A-Z]{2}(?:\t[^\t\n]*){7,8}(?:\t[-0-9.]*){2}\t[0-9]?\r?(?:\n|$)")
_POSITIONS = {"country": 0, "postcode": 1, "town": 2, "region": 3, "region_code": 4, "county": 5, "community": 7}


def parse_postal_file(data: bytes) -> pl.DataFrame | None:
    """The entries that have coordinates, with the columns `TEXTS`, lon and lat. None if it is another kind of file."""
    members = [data]
    if data.startswith(SIGNATURE):
        archive = Archive(data)
        names = [name for name in archive.names if PurePosixPath(name).suffix.lower() in (".txt", ".csv")]
        members = [archive.read(name, copies=4) for name in names]
    tables = [_parse_text(member) for member in members if _FIRST_LINE.match(member)]
    return pl.concat(tables) if tables else None


def _parse_text(data: bytes) -> pl.DataFrame:
    try:
        table = pl.read_csv(
            data, has_header=False, separator="\t", quote_char=None, infer_schema=False, encoding="utf8-lossy"
        )
    except pl.exceptions.PolarsError:
        raise InputError("this starts as a postal file of GeoNames, but its lines differ in their columns") from None
    texts = {column: pl.nth(_POSITIONS[column]).fill_null("") for column in TEXTS}
    lat, lon = (pl.nth(table.width - back).cast(pl.Float64, strict=False) for back in (3, 2))
    return table.select(**texts, lon=lon, lat=lat).filter(pl.col("lat").abs() <= 90, pl.col("lon").abs() <= 180)
