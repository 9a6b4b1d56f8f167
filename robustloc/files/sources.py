"""Fetches a source's content, and decodes it if it is text."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

from robustloc.errors import InputError
from robustloc.files import languages
from robustloc.files.limits import LIMITS, require_memory, require_within
from robustloc.files.messages import Journal, option, quoted

STANDARD_INPUT = 0
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF": "a PDF document, not a table",
    b"\x89PNG": "a picture, not a table",
}
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_START = 10_000
_COPIES = 3
"""A text is held this many times on its way to the parser."""


@dataclass
class Content:
    """What a source holds: a file's `data`, or a `value` of Python such as a data frame.

    `companion` gives the data of the file beside it that differs only in its suffix, if there is one.
    `depth` counts the zip files around it.
    """

    name: str
    journal: Journal
    data: bytes = b""
    value: Any = None
    path: Path | None = None
    encoding: str | None = None
    companion: Callable[[str], bytes | None] = lambda suffix: None
    depth: int = 0

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def is_model(self) -> bool:
        """Whether this is a model file: by its suffix, or by a line that gives the format in a text like TOML."""
        if self.suffix == ".toml" and not self.data.startswith((b"PK\3\4", b"PAR1", b"\xd0\xcf")):
            return True
        if not re.search(r"^format *= *\d+ *(#.*)?$", self.start, re.MULTILINE):
            return False
        lines = [line for line in self.start.splitlines() if line.strip() and not line.lstrip().startswith("#")]
        # Under a title that reads format = 1, the next line has a separator where a key would be.
        tabular = lines[0].startswith("format") and len(lines) > 1 and re.match(r"[^=\[]*\w[,;|]", lines[1])
        return bool(re.match(r"""\s*[\w."'-]+ *=""", lines[0])) and not tabular

    def is_unicode(self) -> bool:
        return bool(_detect_wide_encoding(self.data)) or "\ufffd" not in self.data.decode(errors="replace")

    @cached_property
    def start(self) -> str:
        """The first few thousand characters, roughly decoded, by which a format of text knows its own."""
        data = self.data[: 4 * _START]
        text = data.decode(_detect_wide_encoding(data) or "utf-8", "replace")[:_START]
        return text.replace("\r", "\n").lstrip("\ufeff").lstrip()

    @cached_property
    def text(self) -> str:
        """The data as text, with each line ended by one line feed. The data are given up, to save their memory."""
        for start, what in _FOREIGN.items():
            if self.data.startswith(start):
                raise InputError(f"this is {what}")
        require_memory(_COPIES * len(self.data), f"{len(self.data):,} bytes")
        text = _decode_text(self.data, self.encoding, self.journal).lstrip("\ufeff").rstrip("\x1a").replace("\0", "")
        self.data = b""
        if "\r\r\n" in text:
            text = re.sub(r"\r+\n", "\n", text)
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text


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
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return name if isinstance(name, str) else "input"
    if hasattr(type(source), "__geo_interface__") or (isinstance(source, dict) and "type" in source):
        return "geometry"
    raise InputError(
        f"cannot read {type(source).__name__}: give a path, an open file or a data frame, or pass arrays to Problem"
    )


def fetch(source: Any, encoding: str | None, journal: Journal) -> Content:
    """Enters each file that it reads in the journal's `inputs`."""
    name, path = name_of(source), path_of(source)
    if is_frame(source) or not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        return Content(name, journal, value=source)
    raw = _read_bytes(source)
    if path is None and hasattr(source, "fileno") and os.path.isfile(name):
        path = Path(name)
    if path or isinstance(source, str):
        journal.inputs.append(path or STANDARD_INPUT)
    if isinstance(raw, str):
        raw, encoding = raw.encode(errors="replace"), "utf-8"
    return Content(name, journal, raw, path=path, encoding=encoding, companion=partial(_read_companion, path, journal))


def _read_companion(path: Path | None, journal: Journal, suffix: str) -> bytes | None:
    for other in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if path else ():
        if other.is_file():
            return fetch(other, None, journal).data
    return None


def _read_bytes(source: Any) -> bytes | str:
    try:
        if path := path_of(source):
            if path.is_dir():
                raise InputError("this is a folder, not a file")
            require_within("bytes", size := path.stat().st_size)
            require_memory(2 * size, f"{size:,} bytes")
            with path.open("rb") as file:
                return _read_to_end(file)
        return _read_to_end(getattr(sys.stdin, "buffer", sys.stdin) if isinstance(source, str) else source)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except UnicodeDecodeError as error:
        raise InputError(f"the file is not {error.encoding} text; open it in binary mode, or pass its path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _read_to_end(file: IO[Any]) -> bytes | str:
    blocks, size = [], 0
    while block := file.read(min(1 << 26, LIMITS["bytes"] + 1)):
        blocks.append(block)
        size += len(block)
        require_within("bytes", size)
        require_memory(size, f"{size:,} bytes")
    return blocks[0][:0].join(blocks) if blocks else b""


def _detect_wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from every other byte being zero."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[:400:2], data[1:400:2]
    if abs(even.count(0) - odd.count(0)) > 0.6 * len(even):
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    return None


def _decode_text(data: bytes, encoding: str | None, journal: Journal) -> str:
    if not encoding and (encoding := _detect_wide_encoding(data)) and encoding.endswith("e"):
        journal.note(f"Read the text as {encoding}")
    if not encoding and len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > 0.02 * len(data[:4096]) + 1:
        raise InputError("this is not text, or any other format that is read; save the table as CSV")
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {quoted(encoding)}; an example is {option('encoding', 'cp1251')}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    remedy = f"name the encoding, as in {option('encoding', 'cp1251')}"
    if encoding:
        raise InputError(f"line {line} is not {encoding} text; {remedy}")
    if page := _guess_code_page(data[:_START]):
        journal.note(f"Read the text as {page}, in which its headers are known words")
        return data.decode(page, "replace")
    text = _decode_western(data)
    # Western European words have accents here and there. Long runs of them betray another script.
    report = journal.warn if re.search("[^\0-\x7f]{3}|\ufffd", text[:100_000]) else journal.note
    report(f"Line {line} is not UTF-8, so Windows-1252 is assumed. If names look wrong, {remedy}")
    return text


def _decode_western(data: bytes) -> str:
    """Only the bytes that are not UTF-8 change, which also serves a file that was edited in both encodings."""
    return re.sub("[\udc80-\udcff]", lambda byte: _WINDOWS[ord(byte[0])], data.decode("utf-8", "surrogateescape"))


def _guess_code_page(data: bytes) -> str | None:
    """The code page under which the first lines have more headers of its language than under Windows-1252."""

    def known(text: str, language: str) -> int:
        found = {word for line in text.splitlines()[:20] for word in languages.words(line)}
        topics = ("lat", "lon", "axis", "pair", "weight", "name", "place", "address")
        return sum(len(found & languages.terms(topic, language)) for topic in topics)

    gains = {
        page: known(data.decode(page, "replace"), language) - known(_decode_western(data), language)
        for language in languages.languages()
        for page in languages.written("encodings", language)
    }
    best = max(gains, key=gains.__getitem__)
    return best if gains[best] > 0 else None
