"""Reads the members of a zip file within the limits. Nothing is unpacked to disk."""

from __future__ import annotations

import io
import zipfile
import zlib

from robustloc.errors import InputError
from robustloc.files.limits import require_memory, require_within

SIGNATURE = b"PK\x03\x04"
_DAMAGED = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError, NotImplementedError)


class Archive:
    def __init__(self, data: bytes) -> None:
        try:
            self._file = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGED as error:
            raise describe_damage(error) from None
        self.names = [member.filename for member in self._file.infolist() if not member.is_dir()]
        self._folded = {name.replace("\\", "/").lower(): name for name in self.names}
        require_within("bytes", sum(member.file_size for member in self._file.infolist()), " when unpacked")

    def find(self, name: str) -> str | None:
        """A member's own spelling of its name."""
        return self._folded.get(name.replace("\\", "/").lower())

    def read(self, name: str, copies: int = 1) -> bytes:
        """A member, of which there must be room for some `copies`. One that is not there is empty."""
        if not (found := self.find(name)):
            return b""
        size = self._file.getinfo(found).file_size
        require_memory(copies * size, f"{size:,} unpacked bytes")
        try:
            with self._file.open(found) as member:
                return member.read(size + 1)
        except _DAMAGED as error:
            raise describe_damage(error) from None


def describe_damage(error: BaseException) -> InputError:
    cause = str(error).partition("\n")[0] or type(error).__name__
    return InputError(
        f"cannot be opened as a workbook or a zip file: it may be damaged, or protected by a password ({cause})"
    )
