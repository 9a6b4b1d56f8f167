"""Sizes beyond which input is refused before it can exhaust memory."""

from __future__ import annotations

from robustloc.errors import InputError

LIMITS = {"bytes": 2_000_000_000, "cells": 200_000_000, "columns": 16_384, "dimensions": 1_000}
HEADER_WITHIN = 200
"""The header is looked for in this many rows."""


def require_within(what: str, count: int, advice: str = "") -> None:
    if count > LIMITS[what]:
        raise InputError(f"too many {what}: the limit is {LIMITS[what]:,}, and there are at least {count:,}{advice}")


def require_shape(rows: int, columns: int, advice: str = "") -> None:
    require_within("columns", columns, advice)
    require_within("cells", rows * columns, advice)
