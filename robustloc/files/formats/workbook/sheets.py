"""What the kinds of workbook share: a sheet that is read when it is needed, and the names of cells."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from xml.etree.ElementTree import ParseError

from fastexcel import FastExcelError

from robustloc.errors import InputError
from robustloc.files.archives import describe_damage
from robustloc.files.tables.grid import Grid, MergedRange
from robustloc.files.tables.sparse import FAILED, extract_failures

UNCALCULATED = f"{FAILED}the cell is a formula without a saved value; open the workbook in a spreadsheet and save it"
SUMMING = re.compile(r"(?:\w+:)?=?\s*(?:SUM|SUBTOTAL|AVERAGE|COUNTA?)\(", re.IGNORECASE)
"""A formula of a total row, which loses nothing by having no value."""
SHIFT_1904 = 1462
"""The `serial_shift` of a workbook that counts its days from 1904, as Excel for the Mac used to."""
_DAMAGE = (ParseError, struct.error, RuntimeError, EOFError, ValueError, LookupError, OSError)


@dataclass(frozen=True)
class Sheet:
    """`read` gives all of the sheet. `read_text`, where that is quicker, gives it without its stored numbers."""

    name: str
    visible: bool
    serial_shift: int
    read: Callable[[], Grid]
    read_text: Callable[[], Grid] | None = None

    @cached_property
    def grid(self) -> Grid:
        with report_damage():
            return replace(extract_failures(self.read()), sheet=self.name, serial_shift=self.serial_shift)

    @cached_property
    def preview(self) -> Grid:
        with report_damage():
            return extract_failures(self.read_text()) if self.read_text else self.grid


@contextmanager
def report_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (FastExcelError, *_DAMAGE) as error:
        raise describe_damage(error) from None


def mark_error(error: str) -> str:
    """The text of a cell that shows an error."""
    return f"{FAILED}the cell holds the error {error}".rstrip()


def number_text(number: float) -> str:
    return repr(number).removesuffix(".0")


@lru_cache(maxsize=16_384)
def position_of(letters: str) -> int:
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper()))) - 1


def name_range(top: int, bottom: int, left: int, right: int) -> MergedRange:
    def letters(position: int) -> str:
        return (letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)

    return MergedRange(top, bottom, left, right, f"{letters(left)}{top}:{letters(right)}{bottom}")
