"""Keeps names in a CSV file as text, by the spreadsheet convention of a leading apostrophe.

The patterns are written so that both `re` and Polars understand them.
"""

from __future__ import annotations

import re

from robustloc.files.languages import written

TOTAL, MEAN = ("|".join(written(topic)) for topic in ("total", "mean"))
SUMMARY = rf"(?:{TOTAL}|{MEAN}) ?:?"
"""The whole label of a row that sums up others."""

_SPECIAL = rf"'*(?:\s*[=+\-@＝＋－＠]|[\t\r]|\s*{SUMMARY}\s*$)"
ESCAPED = rf"(?i)^'({_SPECIAL})"
"""Matches the start of an escaped name. Its group is what stood there before."""

_NEEDS_ESCAPE = re.compile(_SPECIAL, re.IGNORECASE)


def escaped(text: str) -> str:
    """`text` such that a spreadsheet does not run it, and the reader does not take its row for a total."""
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text
