"""The `Gazetteer`: postcodes and towns with their coordinates, whatever file they came from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from robustloc.arrays import Array
from robustloc.files.gazetteer import spelling

DIVISIONS = ("region", "region_code", "county", "community")
"""The columns that say where in its country an entry lies. A table's region may be any of them."""
TEXTS = ("country", "postcode", "town", *DIVISIONS)


@dataclass(frozen=True, eq=False)
class Gazetteer:
    """Entries with the columns `TEXTS` as the source spells them, in which "" is unknown. A place may have several.

    `points` are longitude and latitude if they are `geographic`. `radii` are those that the source gives, in km or in
    the plane's unit. In a `published` list, unlike one that has been through a spreadsheet, codes keep their zeros.
    """

    name: str
    texts: pl.DataFrame
    points: Array
    geographic: bool = True
    radii: Array | None = None
    published: bool = True

    def has(self, column: str) -> bool:
        return bool((self.texts[column] != "").any())

    @cached_property
    def countries(self) -> list[str]:
        """Each entry's country, as its code of two letters if that is known."""
        written = self.texts["country"]
        codes = {name: spelling.identify_country(name) for name in written.unique()}
        return [codes[name] for name in written.to_list()]

    @cached_property
    def postcodes(self) -> pl.Series:
        """Each entry's postcode in the form in which codes are compared."""
        return spelling.fold_postcodes(self.texts["postcode"], keep_zeros=self.published)

    @cached_property
    def divisions(self) -> pl.DataFrame:
        """Each entry's `DIVISIONS` in the form in which names are compared."""
        return pl.DataFrame({column: spelling.fold_names(self.texts[column]) for column in DIVISIONS})
