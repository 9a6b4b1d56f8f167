"""The values of a model file: how each type is checked when it is read, and how it is written without loss."""

from __future__ import annotations

import base64
import json
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from robustloc.arrays import Array, copy_floats
from robustloc.errors import InputError
from robustloc.files.messages import quoted, suggest_nearest

_MOST_SPELT_OUT = 20_000
"""A larger array is packed as base64, which is read much faster than its digits."""


def require_known(
    table: Mapping[str, Any], known: Collection[str], where: str = "", above: Collection[str] = ()
) -> None:
    """`above` are the keys that belong at the top of the file."""
    for key in table:
        if key not in known:
            if key in above:
                raise InputError(f"unknown key {key!r}{where}; move it above the first line in square brackets")
            raise InputError(f"unknown key {quoted(key)}{where}; {suggest_nearest(key, known)}")


def get_typed(table: Mapping[str, Any], key: str, kind: Any, expected: str) -> Any:
    value = table.get(key)
    if value is not None and (isinstance(value, bool) != (kind is bool) or not isinstance(value, kind)):
        raise InputError(f"{key} must be {expected}, not {quoted(value)}")
    return value


def read_names(table: Mapping[str, Any], key: str) -> list[str] | None:
    names = get_typed(table, key, list, "a list")
    for name in names or ():
        get_typed({"each name": name}, "each name", str | int, "text")
    return names and list(map(str, names))


def is_packed(value: Any) -> bool:
    return isinstance(value, dict) and value.keys() == {"shape", "base64"}


def read_numbers(key: str, value: Any) -> Array:
    """A number, lists of them, or a packed array. NumPy alone would take true and "1" for numbers."""
    if is_packed(value):
        try:
            return copy_floats(key, np.frombuffer(base64.b64decode(value["base64"]), "<f8").reshape(value["shape"]))
        except (TypeError, ValueError) as error:
            raise InputError(f"the packed numbers of {key} are damaged: {error}") from None
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        elif isinstance(item, bool) or not isinstance(item, int | float):
            raise InputError(f"{key} must hold only numbers, not {quoted(item)}")
    return copy_floats(key, value)


def format_table(table: Mapping[str, Any], header: str = "") -> str:
    """The lines of TOML for the keys that have a value, under a `header` such as "[[region]]"."""
    lines = [f"{key} = {_format_value(value)}\n" for key, value in table.items() if value is not None]
    return "".join([f"\n{header}\n" if header else "", *lines])


def _format_value(value: Any) -> str:
    if isinstance(value, str):
        return _format_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, np.ndarray):
        if value.size > _MOST_SPELT_OUT:
            packed = base64.b64encode(value.astype("<f8", copy=False).tobytes()).decode()
            return f"{{ shape = {list(value.shape)}, base64 = '{packed}' }}"
        if value.ndim == 2:
            return "[\n" + "".join(f"  {row},\n" for row in value.tolist()) + "]"
        return repr(value.tolist())
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_format_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_format_value, value))}]"
    return repr(float(value) if isinstance(value, float) else value)


def _format_text(text: str) -> str:
    """Between single quotation marks if nothing needs an escape, since long texts are read much faster so."""
    if text.isprintable() and "'" not in text:
        return f"'{text}'"
    if any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"a model file cannot hold {quoted(text)}, which is not valid Unicode")
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(text, ensure_ascii=False))
