"""Makes the map's data small. `unpacked` and `wholes` in assets/scripts/map.js undo it."""

from __future__ import annotations

import base64
import gzip
import json
from typing import Any

import numpy as np


def pack_data(data: Any) -> str:
    """JSON, gzipped, in base 64. No letter of a user's text is left to end the element that holds it."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    return base64.b64encode(gzip.compress(text.encode(errors="replace"), compresslevel=4, mtime=0)).decode()


def wholes(numbers: Any) -> list[str]:
    """Whole numbers from 0, as all their lowest bytes in base 64, then all their next bytes, as far as needed."""
    planes = np.asarray(numbers, dtype="<u8")[:, None].view(np.uint8).T
    count = max((int(np.max(numbers)).bit_length() + 7) // 8, 1)
    return [base64.b64encode(plane.tobytes()).decode() for plane in planes[:count]]
