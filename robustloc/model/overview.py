"""Short views of problems and results: one line for `repr`, and a table for a notebook."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

_MOST_ITEMS, _MOST_LETTERS, _MOST_ROWS = 6, 100, 12


def abbreviate(value: Any) -> str:
    """Returns a value in a few words. Of a long array or list, it gives only the size."""
    if isinstance(value, np.ndarray) or hasattr(value, "toarray"):
        if np.prod(value.shape) > _MOST_ITEMS or not isinstance(value, np.ndarray):
            return f"<{' × '.join(f'{length:,}' for length in value.shape)} values>"
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, list | tuple):
        text = ", ".join(map(abbreviate, value[:_MOST_ITEMS]))
        if len(value) > _MOST_ITEMS or len(text) > _MOST_LETTERS:
            return f"<{len(value):,} items>"
        return f"[{text}]" if isinstance(value, list) or len(value) == 1 else f"({text})"
    if isinstance(value, Mapping):
        text = f"{{{format_fields(value)}}}"
    elif dataclasses.is_dataclass(value):
        text = f"{type(value).__name__}({format_fields(public_fields(value))})"
    else:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= _MOST_LETTERS else f"{text[: _MOST_LETTERS - 2]}…{text[-1]}"


def public_fields(item: Any) -> dict[str, Any]:
    """Returns the fields of a dataclass that are shown and saved: all but private ones and those with `repr=False`."""
    return {f.name: getattr(item, f.name) for f in dataclasses.fields(item) if f.repr and not f.name.startswith("_")}


def format_fields(fields: Mapping[str, Any]) -> str:
    """Returns the fields that have a value, as keywords."""
    return ", ".join(f"{name}={abbreviate(value)}" for name, value in fields.items() if value is not None)


def tabulate_fields(title: str, fields: Mapping[str, Any]) -> str:
    """Returns an HTML table with a row for each field that has a value. Users' text stays text."""
    rows = (
        f"<tr><th>{_escape(name)}</th>{_format_cell(value)}</tr>" for name, value in fields.items() if value is not None
    )
    return f"<table><caption>{_escape(title)}</caption>{''.join(rows)}</table>"


def _format_cell(value: Any) -> str:
    if isinstance(value, Mapping):
        content = _escape(format_fields(value))
    elif isinstance(value, np.ndarray) and value.size > _MOST_ITEMS:
        shown = list(map(abbreviate, value[:_MOST_ITEMS]))
        if len(value) > _MOST_ITEMS:
            shown[-2:] = ["…", abbreviate(value[-1])]
        content = ("<br>" if value.ndim > 1 else ", ").join(map(_escape, shown)) + f" {_escape(abbreviate(value))}"
    elif isinstance(value, tuple | list) and value and dataclasses.is_dataclass(value[0]):
        content = _tabulate_rows([public_fields(row) for row in value[:_MOST_ROWS]], len(value))
    else:
        content = _escape(value[: 4 * _MOST_LETTERS] if isinstance(value, str) else abbreviate(value))
    return f'<td style="text-align: left">{content}</td>'


def _tabulate_rows(rows: Sequence[Mapping[str, Any]], count: int) -> str:
    """Returns the first of `count` rows."""
    header = "".join(f"<th>{_escape(name)}</th>" for name in rows[0])
    body = "".join(f"<tr>{''.join(map(_format_cell, row.values()))}</tr>" for row in rows)
    rest = f"and {count - len(rows):,} more" if count > len(rows) else ""
    return f"<table><tr>{header}</tr>{body}</table>{rest}"


def _escape(text: str) -> str:
    """Notebooks typeset what stands between two dollar signs as mathematics, unless a tag parts them."""
    return escape(text).replace("$", "<span>$</span>")
