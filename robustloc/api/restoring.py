"""Makes a result again from its JSON. The type hints of its dataclass say what each field becomes."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from contextlib import suppress
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from robustloc.analyses.results import Result
from robustloc.errors import InputError
from robustloc.files.messages import quoted

_SPARSE = {"shape", "rows", "columns", "values"}


class Unsaved:
    """Stands for a field that files do not hold, such as a frontier's problem. It is false, and any use is an error."""

    def __init__(self, owner: str) -> None:
        self._owner = owner

    def __bool__(self) -> bool:
        return False

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            f"this {self._owner} was loaded from a file, which holds its fields but not the problem behind them. "
            "What was asked of it needs more, so solve the problem again"
        )


def restore_dataclass(kind: type, document: Any) -> Any:
    """A field that an earlier release did not write gets its default. A result keeps further keys as attributes."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected the fields of a {kind.__name__}, not {quoted(document)}")
    hints, arguments = get_type_hints(kind), {}
    for field in dataclasses.fields(kind):
        if field.name in document and not field.name.startswith("_"):
            try:
                arguments[field.name] = _restore_value(hints[field.name], document[field.name], field.name)
            except (TypeError, ValueError, OverflowError) as error:
                raise InputError(f"in the field {field.name!r}: {error}") from None
        elif field.default is field.default_factory is dataclasses.MISSING:
            if field.repr:
                raise InputError(f"the field {field.name!r} is missing")
            arguments[field.name] = Unsaved(kind.__name__)
    item = kind(**arguments)
    if isinstance(item, Result):
        vars(item).update({key: value for key, value in document.items() if key[:1] != "_" and not hasattr(item, key)})
    return item


def _restore_value(hint: Any, value: Any, name: str) -> Any:
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        if value is None and NoneType in arguments:
            return None
        *first, last = (argument for argument in arguments if argument is not NoneType)
        for argument in first:
            with suppress(TypeError, ValueError):
                return _restore_value(argument, value, name)
        return _restore_value(last, value, name)
    if isinstance(origin, type) and dataclasses.is_dataclass(origin):
        return restore_dataclass(origin, value)
    if isinstance(value, dict) and value.keys() == _SPARSE:
        from scipy.sparse import csr_array

        return csr_array((value["values"], (value["rows"], value["columns"])), tuple(value["shape"]), dtype=float)
    if origin is float:  # JSON has null for a number that is not finite
        return (
            (-math.inf if name.endswith("bound") else math.inf) if value is None else float(_check(value, int | float))
        )
    if origin is np.ndarray:
        array = np.array(_check(value, list), dtype=get_args(arguments[1])[0] if arguments else float)
        return np.where(np.isnan(array), math.inf, array) if array.dtype.kind == "f" else array
    if origin in (tuple, list) and arguments:
        hints = arguments[:1] * len(_check(value, list)) if origin is list or arguments[-1] is ... else arguments
        return origin(_restore_value(each, item, name) for each, item in zip(hints, _check(value, list), strict=True))
    if origin is dict and arguments:
        return {key: _restore_value(arguments[1], item, key) for key, item in _check(value, dict).items()}
    return _check(value, str if origin is Literal else origin) if origin in (str, int, bool, Literal) else value


def _check(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"expected {getattr(kind, '__name__', 'a number')}, not {quoted(value)}")
    return value
