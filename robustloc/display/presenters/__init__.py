"""What there is to say, write and draw about a result, as plain data. Nothing here solves, prints or draws.

Each kind of result has one file in `kinds`, with a subclass of `Presenter`. The file is found without a registry.
"""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from robustloc.display.presenters import kinds
from robustloc.display.presenters.base import Presenter
from robustloc.errors import InputError


@cache
def _presenters() -> dict[type, type[Presenter]]:
    for _, name, _ in pkgutil.iter_modules(kinds.__path__):
        importlib.import_module(f"{kinds.__name__}.{name}")
    return {presenter.presents: presenter for presenter in Presenter.__subclasses__()}


def list_kinds() -> dict[str, type]:
    """The class of the result for each `kind` in JSON."""
    return {presenter.kind: result for result, presenter in _presenters().items()}


def find_presenter(result: object) -> type[Presenter]:
    if type(result) not in _presenters():
        names = ", ".join(sorted(kind.__name__ for kind in _presenters()))
        raise InputError(f"result must be one of {names}, not {type(result).__name__}")
    return _presenters()[type(result)]
