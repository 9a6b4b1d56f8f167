"""Makes the data of the map and the table small. assets/scripts/packing.js undoes it."""

from __future__ import annotations

import base64
import gzip
import json
import math
from typing import Any

import numpy as np

from robustloc.arrays import Array


def pack_data(data: Any) -> str:
    """JSON, gzipped, in base 64. No letter of a user's text is left to end the element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    return base64.b64encode(gzip.compress(text.encode(errors="replace"), compresslevel=4, mtime=0)).decode()


def pack_wholes(numbers: Any) -> list[str]:
    """Whole numbers from 0, as all their lowest bytes in base 64, then all their next bytes, as far as needed.

    Each byte is given as its difference from the one before, which is small if neighbours are alike.
    """
    planes = np.diff(np.asarray(numbers, dtype="<u8")[:, None].view(np.uint8).T, prepend=np.uint8(0))
    count = max((int(np.max(numbers, initial=0)).bit_length() + 7) // 8, 1)
    return [base64.b64encode(plane.tobytes()).decode() for plane in planes[:count]]


def pack_numbers(numbers: Array) -> dict[str, Any]:
    """The distinct values, with None for infinity, and which of them each number is."""
    distinct, which = np.unique(numbers, return_inverse=True)
    values = [float(f"{value:.12g}") if math.isfinite(value) else None for value in distinct.tolist()]
    return {"values": values, "which": pack_wholes(which)}


def round_digits(numbers: Array, digits: int) -> Array:
    """Numbers from 0 to infinity, to so many significant digits. That leaves few distinct ones."""
    ordinary = (numbers > 1e-290) & np.isfinite(numbers)
    step = 10.0 ** (np.floor(np.log10(numbers, out=np.zeros(numbers.shape), where=ordinary)) + 1 - digits)
    return np.asarray(np.rint(numbers / step) * step)
