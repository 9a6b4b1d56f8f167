"""What the kinds of workbook share: a sheet that is read when it is needed, and the names of cells."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from xml.etree.ElementTree import ParseError

from robustloc.errors import InputError
from robustloc.files.tables.grid import Grid, MergedRange
from robustloc.files.tables.sparse import FAILED, extract_failures

UNCALCULATED = f"{FAILED}the cell is a formula without a saved value; open the workbook in a spreadsheet and save it"
SUMMING = re.compile(r"(?:\w+:)?=?\s*(?:SUM|SUBTOTAL|AVERAGE|COUNTA?)\(", re.IGNORECASE)
"""A formula of a total row, which loses nothing by having no value."""


@dataclass(frozen=True)
class Sheet:
    """`read` gives all of the sheet. `read_text`, where that is quicker, gives it without its stored numbers."""

    name: str
    visible: bool
    read: Callable[[], Grid]
    read_text: Callable[[], Grid] | None = None

    @cached_property
    def grid(self) -> Grid:
        with report_damage():
            return extract_failures(self.read())

    @cached_property
    def preview(self) -> Grid:
        with report_damage():
            return extract_failures(self.read_text()) if self.read_text else self.grid


@contextmanager
def report_damage() -> Iterator[None]:
    from fastexcel import FastExcelError

    try:
        yield
    except InputError:
        raise
    except (
        FastExcelError,
        ParseError,
        struct.error,
        RuntimeError,
        EOFError,
        ValueError,
        LookupError,
        OSError,
    ) as error:
        raise describe_damage(error) from None


def describe_damage(error: BaseException) -> InputError:
    cause = str(error).splitlines()[0] if str(error) else type(error).__name__
    return InputError(f"cannot be opened as a workbook: it may be damaged, or protected by a password ({cause})")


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
