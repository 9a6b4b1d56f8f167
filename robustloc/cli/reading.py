"""The options that say how a file is read and what model is made of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from robustloc import files
from robustloc.cli.flags import flag
from robustloc.errors import InputError


@dataclass(frozen=True)
class Reading:
    norm: Annotated[str | None, flag("Model", "NAME", "l2 (the default), l1 or linf.", "--norm")] = None
    radius: Annotated[
        float | None, flag("Model", "R", "Each customer may be anywhere within R of its place.", "--radius")
    ] = None
    weight_spread: Annotated[
        float | None, flag("Model", "SHARE", "Each weight may be off by this share: 0.2 is ±20%.")
    ] = None
    unit: Annotated[
        str | None, flag("Model", "NAME", "For latitude and longitude: km (the default), mi or m.", "--unit")
    ] = None
    column: Annotated[
        list[str] | None, flag("Reading", "ROLE=HEADER", "Which column to use, as in weight=Pallets. Repeatable.")
    ] = None
    sheet: Annotated[str | None, flag("Reading", "NAME", "The workbook's sheet.", "--sheet")] = None
    decimal: Annotated[str | None, flag("Reading", "MARK", "The decimal mark: . or ,", "--decimal")] = None
    encoding: Annotated[str | None, flag("Reading", "NAME", "The text encoding, as in cp1250.", "--encoding")] = None

    def load(self, file: str) -> files.Loaded:
        columns: dict[str, str] = {}
        for pair in self.column or ():
            role, equals, header = pair.partition("=")
            if not equals or columns.setdefault(role.strip(), header) != header:
                raise InputError(f"--column takes ROLE=HEADER, once for each role, as in weight=Pallets; got {pair!r}")
        options = {name: value for name, value in vars(self).items() if name != "column"}
        return files.load(file, columns=columns, **options)
