"""The sheets of an .xlsb workbook, whose parts are runs of records: a kind, a size and that many bytes."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from robustloc.files.formats.workbook import office
from robustloc.files.formats.workbook.sheets import SHIFT_1904, Sheet, mark_error, name_range
from robustloc.files.tables.grid import Grid

MEMBER = "xl/workbook.bin"
_ROW, _TEXT, _SIZE, _PROPERTIES, _SHEET, _MERGED = 0, 6, 148, 153, 156, 176
_BEGIN_SHEET, _END_SHEET, _BEGIN_DATA, _END_DATA = 129, 130, 145, 146
_VALUES, _ERRORS = range(2, 12), (3, 11)
_ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_PLACE_AND_STYLE = 8


def list_sheets(data: bytes, named: Sequence[str]) -> list[Sheet]:
    package, found, shift = office.Package(data, MEMBER, named), [], 0
    for kind, body in _read_records(package.archive.read(MEMBER)):
        if kind == _PROPERTIES:
            shift = SHIFT_1904 * (body[0] & 1)
        elif kind == _SHEET and (link := _read_text(body, 8)) in package.parts:
            name = _read_text(body, 12 + 2 * len(link))
            found.append(Sheet(name, body[0] == 0, shift, partial(_read, package, name, package.parts[link])))
    return found


def _read(package: office.Package, name: str, part: str) -> Grid:
    places: list[tuple[int, int]] = []
    cells, merged, line = bytearray(), [], 1
    for kind, body in _read_records(package.archive.read(part, copies=20)):
        if kind == _ROW:
            line = int.from_bytes(body[:4], "little") + 1
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            merged.append(name_range(top + 1, bottom + 1, left, right))
        elif kind in _VALUES:
            row, column = divmod(len(places), office.ACROSS)
            places.append((line, int.from_bytes(body[:4], "little")))
            if kind in _ERRORS:
                text = mark_error(_ERROR_NAMES.get(body[_PLACE_AND_STYLE], ""))
                kind, body = _TEXT, body[:_PLACE_AND_STYLE] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            if not column:
                cells += _write_record(_ROW, struct.pack("<I13x", row))
            cells += _write_record(kind, struct.pack("<I", column) + body[4:])
    size = _write_record(_SIZE, struct.pack("<4I", 0, len(places) // office.ACROSS, 0, office.ACROSS - 1))
    packed = (
        _write_record(_BEGIN_SHEET)
        + size
        + _write_record(_BEGIN_DATA)
        + cells
        + _write_record(_END_DATA)
        + _write_record(_END_SHEET)
    )
    return replace(package.read_packed(name, part, packed, places), merged=merged)


def _read_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _read_varint(data, at)
        size, at = _read_varint(data, at)
        yield kind, data[at : at + size]
        at += size


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first. The eighth says that more follow."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            break
    return value, at


def _write_record(kind: int, body: bytes = b"") -> bytes:
    head = bytearray()
    for value in (kind, len(body)):
        while value > 127:
            head.append(value & 127 | 128)
            value >>= 7
        head.append(value)
    return bytes(head) + body


def _read_text(body: bytes, at: int) -> str:
    length = int.from_bytes(body[at : at + 4], "little")
    return body[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")
