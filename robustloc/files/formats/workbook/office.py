"""What .xlsx and .xlsb share: a package of parts, whose cells fastexcel decodes.

fastexcel reserves memory for the whole rectangle around a sheet's cells. So a sheet whose cells are scattered is handed
to it repacked, with the cells in rows of `ACROSS`, and each value is then put back in its place.
"""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

import fastexcel
import numpy as np
import polars as pl

from robustloc.files.archives import Archive
from robustloc.files.limits import require_memory
from robustloc.files.tables import sparse
from robustloc.files.tables.grid import Grid

ACROSS = 256
CELL_BYTES = 120
"""The memory that a cell takes in fastexcel and in the three frames that it fills."""


class Package:
    """A workbook's zip file. `parts` gives the member for each link from its main part, `book`, to a sheet."""

    def __init__(self, data: bytes, book: str, named: Sequence[str]) -> None:
        self.data, self.archive, self._named = data, Archive(data), named
        self.parts = {
            link.get("Id", ""): posixpath.normpath(posixpath.join("/xl", link.get("Target", "").removeprefix("xl/")))[
                1:
            ]
            for link in ElementTree.fromstring(self.archive.read(f"xl/_rels/{posixpath.basename(book)}.rels"))
            if link.get("Type", "").lower().endswith("worksheet")
        }

    def replace_sheet(self, part: str, data: bytes) -> fastexcel.ExcelReader:
        """The workbook with one sheet replaced, and without the others and its pictures."""
        file, left_out = io.BytesIO(), {self.archive.find(sheet) for sheet in self.parts.values()}
        with zipfile.ZipFile(file, "w") as copy:
            for name in dict.fromkeys(self.archive.names):
                if name not in left_out and name.lower().endswith((".xml", ".bin", ".rels")):
                    copy.writestr(name, self.archive.read(name, copies=4))
            copy.writestr(part, data)
        return fastexcel.read_excel(file.getvalue())

    def read_packed(self, name: str, part: str, data: bytes, places: Sequence[tuple[int, int]]) -> Grid:
        """A sheet from its repacked `data`, in which cell k belongs at line and position `places[k]`."""
        require_memory(len(places) * CELL_BYTES, f"{len(places):,} cells")
        packed = decode_sheet(self.replace_sheet(part, data), name)
        lines, positions = np.array(places, dtype=np.int64).reshape(-1, 2).T
        row, column = np.divmod(np.arange(len(places)), ACROSS)
        column -= packed.position(0)
        held = (row < packed.text.height) & (column >= 0) & (column < packed.text.width)
        if packed.stored is None or not held.any():
            return sparse.from_cells((), "row")
        index = (column * packed.text.height + row)[held]
        text, stored = (
            pl.concat(frame.get_columns(), rechunk=True).gather(index) for frame in (packed.text, packed.stored)
        )
        cells = pl.DataFrame({"line": lines[held], "position": positions[held], "text": text, "stored": stored})
        return sparse.from_listing(cells, "row", self._named)


def decode_sheet(book: fastexcel.ExcelReader, name: str, *, numbers: bool = True) -> Grid:
    def read(kind: fastexcel.DType) -> fastexcel.ExcelSheet:
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind)

    sheet = read("string")
    if not sheet.width:
        return Grid(pl.DataFrame(), np.arange(0), "row")
    first = sheet.available_columns()[0].absolute_index
    text = sheet.to_polars().select(pl.all().str.strip_suffix(" 00:00:00"))
    del sheet
    stored = None
    if numbers:
        # The text lacks digits. Read as floats, text such as "1.234" would pass for a number. Read as booleans, only
        # text is null.
        floats, flags = read("float").to_polars(), read("boolean").to_polars()
        truths = pl.concat(text.get_columns()).is_in(["true", "false"]).fill_null(False).to_numpy()
        truths = truths.reshape(text.width, text.height).T
        kept = flags.select(pl.all().is_not_null()).to_numpy() & ~truths
        stored = pl.DataFrame(
            np.where(kept, floats.to_numpy(), np.nan), schema=text.columns, orient="row", nan_to_null=True
        )
    return Grid(text, np.arange(1, text.height + 1), "row", stored=stored, positions=range(first, first + text.width))
