"""Sizes beyond which input is refused before it can exhaust memory."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

from robustloc.errors import InputError

LIMITS = {"bytes": 2_000_000_000, "cells": 200_000_000, "columns": 16_384, "dimensions": 1_000}
HEADER_WITHIN = 200
"""The header is looked for in this many rows."""
CELL_BYTES = 18
"""The memory that a cell takes while it is read, besides its text."""
_USED_BYTES, _USED = 60, 4
"""What a cell takes on its way into a problem, and how many of a row's cells usually go there."""
OBJECT_BYTES = 150
"""The memory of a cell that passes through Python."""
_THREAD_BYTES = 500_000_000
"""The address space that the threads of Polars reserve."""
_NEGLIGIBLE_BYTES = 50_000_000
"""Less memory than this is not worth asking about."""


def require_within(what: str, count: int, advice: str = "") -> None:
    if count > LIMITS[what]:
        raise InputError(f"too many {what}: the limit is {LIMITS[what]:,}, and there are at least {count:,}{advice}")


def require_shape(rows: int, columns: int, cell_bytes: int = 2 * CELL_BYTES, text: int = 0) -> None:
    """By default, a cell is held as text and as a number. `text` is the length of what is still to be parsed."""
    require_within("columns", columns)
    require_within("cells", rows * columns)
    row = columns * cell_bytes + min(columns, _USED) * _USED_BYTES
    require_memory(rows * row + 3 * text, f"{rows * columns:,} cells")


def require_memory(needed: int, what: str) -> None:
    """The parsers are native code, which ends the process when it runs out of memory."""
    if needed > _NEGLIGIBLE_BYTES and needed > (room := memory_left()):
        raise InputError(
            f"too large for the memory limit: {what} need about {needed / 1e9:.1f} GB, and {max(room, 0) / 1e9:.1f} GB "
            "are left. Delete the columns that are not used, or sum the rows of each customer first"
        )


def memory_left() -> float:
    """The least of the machine's memory, its container's, and what remains of the process's address space."""
    bounds = [float("inf")]
    if sys.platform != "win32":
        import resource

        page = os.sysconf("SC_PAGE_SIZE")
        bounds.append(page * os.sysconf("SC_PHYS_PAGES"))
        with suppress(OSError, ValueError):
            bounds.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
        if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            with suppress(OSError):
                cap -= page * int(Path("/proc/self/statm").read_text().split()[0])
            bounds.append(cap - _THREAD_BYTES)
    return min(bounds)
