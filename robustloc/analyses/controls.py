"""The keywords that every solving call shares, and the one rule that turns a gap into a status."""

from __future__ import annotations

import inspect
import math
import warnings
from pathlib import Path
from types import FrameType

from robustloc.analyses.results import Status
from robustloc.errors import AccuracyWarning, InputError
from robustloc.model.arrays import number
from robustloc.model.spaces import Space
from robustloc.solvers.convex import backends
from robustloc.solvers.outcome import Clock

_PACKAGE = str(Path(__file__).parent.parent)


def checked(solver: str, tol: float, time_limit: float | None, *, zero_tol: bool = False) -> tuple[str, float, Clock]:
    """The solver's proper name, the tolerance, and a clock that has just been started."""
    tol = number("tol", tol)
    if not 0 <= tol < math.inf or (tol == 0 and not zero_tol):
        raise InputError(f"tol must be a finite number above 0{', or 0' if zero_tol else ''}, not {tol}")
    if time_limit is not None and not (time_limit := number("time_limit", time_limit)) > 0:
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit}")
    return backends.canonical(solver), tol, Clock(time_limit)


def require_convex(space: Space, call: str, remedy: str) -> None:
    if not space.region.convex:
        part = next(part for part in space.region.parts if part not in space.region.relaxed.parts)
        kinds = "a Polytope, or a Ball within a hemisphere" if space.surface.unit else "a Box, Ball or Polytope"
        where = part.describe(space.surface.unit)
        raise InputError(f"{call} needs a convex region ({kinds}), but here the site must lie {where}; {remedy}")


def status_of(proven: bool, clock: Clock, shortfall: str | None, *, convex: bool = True) -> Status:
    """Warns unless the answer is `proven`. `shortfall` says what was reached instead; without it, nothing is said."""
    if proven:
        return "optimal"
    if clock.expired:
        cause = "The time limit was reached"
    elif not convex:
        cause = "The data span a quarter of the globe or more, where this is not proven"
    else:
        cause = "The answer is not proven to the tolerance"
    if shortfall is not None:
        warnings.warn(f"{cause}: {shortfall}.", AccuracyWarning, stacklevel=_callers_level())
    return "time_limit" if clock.expired else "inaccurate"


def _callers_level() -> int:
    """The stack level of the first frame outside the package, so that a warning points at the user's line."""
    frame: FrameType | None = inspect.currentframe()
    level = 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
