"""Fetches a source's bytes, tells its format from them, and decodes text."""

from __future__ import annotations

import codecs
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal

from robustloc.errors import InputError
from robustloc.files.limits import LIMITS, require_within
from robustloc.files.messages import Journal, option, quoted

Format = Literal["workbook", "parquet", "geojson", "model", "delimited"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY: dict[bytes, Format] = {b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"PAR1": "parquet"}
_FOREIGN = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF": "a PDF document, not a table",
    b"\x89PNG": "a picture, not a table",
    b"\x00\x00\x27\x0a": "a shapefile; export it as GeoJSON or CSV",
    b"SQLite format": "a database; export its table as GeoJSON or CSV",
}
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


@dataclass(frozen=True)
class Content:
    """A source's format, with its `data` if that is binary and its `text` if not."""

    format: Format
    data: bytes = b""
    text: str = ""


def path_of(source: Any) -> Path | None:
    if isinstance(source, str) and source == "-":
        return None
    return Path(os.path.expanduser(os.fsdecode(source))) if isinstance(source, str | os.PathLike) else None


def is_frame(source: Any) -> bool:
    libraries = (sys.modules.get(name) for name in ("pandas", "polars"))
    return any(library and isinstance(source, library.DataFrame) for library in libraries)


def name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return str(path_of(source) or "standard input")
    if is_frame(source):
        return "data frame"
    if not hasattr(source, "read"):
        raise InputError(
            f"cannot read {type(source).__name__}: give a path, an open file or a data frame, or pass arrays to Problem"
        )
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "input"


def fetch(source: Any, encoding: str | None, journal: Journal) -> Content:
    """The content decides the format, since files are often saved under the wrong suffix."""
    raw = _raw(source)
    if isinstance(raw, bytes):
        for start, kind in _BINARY.items():
            if raw.startswith(start) and (kind != "parquet" or b"\0" in raw[:4096]):
                return Content(kind, data=raw)
        for start, what in _FOREIGN.items():
            if raw.startswith(start):
                raise InputError(f"this is {what}")
        raw = _decoded(raw, encoding, journal)
    text = raw.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return Content(_text_format(text[:10_000].lstrip(), Path(name_of(source)).suffix.lower()), text=text)


def _raw(source: Any) -> bytes | str:
    try:
        if path := path_of(source):
            if path.is_dir():
                raise InputError("this is a folder, not a file")
            require_within("bytes", path.stat().st_size)
            with path.open("rb") as file:
                return _drained(file)
        return _drained(getattr(sys.stdin, "buffer", sys.stdin) if isinstance(source, str) else source)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except UnicodeDecodeError as error:
        raise InputError(f"the file is not {error.encoding} text; open it in binary mode, or pass its path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _drained(file: IO[Any]) -> bytes | str:
    blocks, size = [], 0
    while block := file.read(min(1 << 26, LIMITS["bytes"] + 1)):
        blocks.append(block)
        size += len(block)
        require_within("bytes", size)
    return blocks[0][:0].join(blocks) if blocks else b""


def _decoded(data: bytes, encoding: str | None, journal: Journal) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2], data[1:400:2]
    if not encoding and abs(even.count(0) - odd.count(0)) > 0.6 * len(even):
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
        journal.note(f"Read the text as {encoding}")
    if not encoding and len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > 0.02 * len(data[:4096]) + 1:
        raise InputError("this is not text, a workbook or a Parquet file; save the table as CSV")
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {quoted(encoding)}; an example is {option('encoding', 'cp1251')}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    remedy = f"name the encoding, as in {option('encoding', 'cp1251')}"
    if encoding:
        raise InputError(f"line {line} is not {encoding} text; {remedy}")
    # Only the bytes that are not UTF-8 change, which also serves a file that was edited in both encodings.
    text = re.sub("[\udc80-\udcff]", lambda byte: _WINDOWS[ord(byte[0])], data.decode("utf-8", "surrogateescape"))
    # Western European words have accents here and there. Long runs of them betray another script.
    report = journal.warn if re.search("[^\0-\x7f]{3}|\ufffd", text[:100_000]) else journal.note
    report(f"Line {line} is not UTF-8, so Windows-1252 is assumed. If names look wrong, {remedy}")
    return text


def _text_format(start: str, suffix: str) -> Format:
    if suffix == ".toml" or re.search(r"^format *= *\d+ *(#.*)?$", start, re.MULTILINE):
        return "model"
    if suffix in (".json", ".geojson") or re.match(r'\{\s*"|\[\s*[{\[]', start):
        return "geojson"
    if re.match(r"<(\?xml|!doctype|html|table|kml)", start, re.IGNORECASE):
        raise InputError("this is HTML or XML; open it in a spreadsheet and save it as .xlsx or CSV")
    return "delimited"
