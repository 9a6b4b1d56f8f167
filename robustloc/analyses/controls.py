"""The keywords that every solving call shares, and the one rule that turns a gap into a status."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from types import FrameType

from robustloc.analyses.results import Status
from robustloc.arrays import validate_number
from robustloc.errors import AccuracyWarning, InputError
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends

_PACKAGE = str(Path(__file__).parent.parent)
NOT_CONVEX = "The data span a quarter of the globe or more, where this is not proven"


def validate_controls(
    solver: str,
    tol: float,
    time_limit: float | None,
    progress: Callable[..., None] | None = None,
    *,
    zero_tol: bool = False,
) -> tuple[str, float, Context]:
    """The solver's proper name, the tolerance, and a context whose time starts now."""
    tol = validate_number("tol", tol)
    if not 0 <= tol < math.inf or (tol == 0 and not zero_tol):
        raise InputError(f"tol must be a finite number above 0{', or 0' if zero_tol else ''}, not {tol}")
    if time_limit is not None and not (time_limit := validate_number("time_limit", time_limit)) > 0:
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit}")
    return backends.validate_solver(solver), tol, Context(time_limit, progress)


def require_convex(space: Space, call: str, remedy: str) -> None:
    if not space.region.convex:
        part = next(part for part in space.region.parts if part not in space.region.relaxed.parts)
        kinds = "a Polytope, or a Ball within a hemisphere" if space.surface.unit else "a Box, Ball or Polytope"
        where = part.describe(space.surface.unit)
        raise InputError(f"{call} needs a convex region ({kinds}), but here the site must lie {where}; {remedy}")


def decide_status(proven: bool, context: Context) -> Status:
    return "optimal" if proven else "time_limit" if context.expired else "inaccurate"


def combine_statuses(statuses: Iterable[Status]) -> Status:
    """The status of a result that rests on several others."""
    return max(statuses, key=["optimal", "unverified", "inaccurate", "time_limit"].index)


def warn_unless_proven(
    status: Status, shortfall: str, cause: str = "The answer is not proven to the tolerance"
) -> None:
    """Only a public call may warn; inner code returns the status. `shortfall` says what was reached instead."""
    if status not in ("optimal", "unverified"):
        cause = "The time limit was reached" if status == "time_limit" else cause
        warnings.warn(f"{cause}: {shortfall}.", AccuracyWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """The stack level of the first frame outside the package, so that a warning points at the user's line."""
    frame: FrameType | None = inspect.currentframe()
    level = 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
