"""From a source's content to cells. A file or folder here is an input format, and has:

- `recognises(content)`, which goes by the content, since files are often saved under the wrong suffix;
- `ORDER`, its turn to be asked: values of Python first, then binary files, then text, with delimited text last;
- `parse(content, settings, journal)`, which gives a `Grid` with its headers;
- `HAS_PARTS = True` if it has sheets or layers to choose from.
"""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache
from types import ModuleType

from robustloc.errors import InputError
from robustloc.files import model_file
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid


@cache
def _formats() -> list[ModuleType]:
    found = [importlib.import_module(f"{__name__}.{name}") for _, name, _ in pkgutil.iter_modules(__path__)]
    return sorted(found, key=lambda module: module.ORDER)


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    if model_file.recognises(content):
        raise InputError("this is a model file, where a table is needed")
    chosen = next(module for module in _formats() if module.recognises(content))
    if settings.part is not None and not getattr(chosen, "HAS_PARTS", False):
        raise InputError("a sheet or layer was given (--sheet, --layer), but this is not a workbook or a GIS file")
    return chosen.parse(content, settings, journal)
