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
CELL_BYTES = 40
"""The memory that a cell of a table takes while it is read, besides its text."""
OBJECT_BYTES = 150
"""The same for a cell that passes through Python."""
_TRIFLE = 50_000_000
"""Less memory than this is not worth asking about."""


def require_within(what: str, count: int, advice: str = "") -> None:
    if count > LIMITS[what]:
        raise InputError(f"too many {what}: the limit is {LIMITS[what]:,}, and there are at least {count:,}{advice}")


def require_shape(rows: int, columns: int, cell_bytes: int = CELL_BYTES, text: int = 0) -> None:
    """`text` is the length of the text from which the cells are still to be parsed."""
    require_within("columns", columns)
    require_within("cells", rows * columns)
    require_memory(rows * columns * cell_bytes + 3 * text, f"{rows * columns:,} cells")


def require_memory(needed: int, what: str) -> None:
    """The parsers are native code, which ends the process when it runs out of memory."""
    if needed > _TRIFLE and needed > (room := memory_left()):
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
            bounds.append(cap)
    return min(bounds)
