"""Where output may go, and how it gets there whole."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from robustloc.errors import InputError

PathLike = str | os.PathLike[str]


def check_destination(path: PathLike, inputs: Iterable[PathLike | int], suffixes: Sequence[str]) -> None:
    """Refuses, before any long solve, a path that cannot be written or that would replace an input."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.suffix.lower() not in suffixes:
            reason = f"its name must end in {' or '.join(suffixes)}"
            if path.suffix.lower() == ".geojson" and ".json" in suffixes:
                reason = f"GeoJSON holds only latitude and longitude, which these points do not have, so {reason}"
            raise InputError(f"cannot write {path}: {reason}")
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {folder}")
        if path.exists() and any(os.path.exists(source) and os.path.samefile(path, source) for source in inputs):
            raise InputError(f"cannot write {path}: it is an input, and would be overwritten")
        if not (_is_stream(path) or os.access(folder, os.W_OK)) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: permission denied")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_atomically(path: PathLike, data: bytes) -> None:
    """Afterwards the file has either its old content or all of `data`. A symbolic link is written through.

    A named pipe or a device has no content to keep, and replacing it would cut off its reader, so it is written to.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".robustloc-{secrets.token_hex(8)}.tmp"
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()
