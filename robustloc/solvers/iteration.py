"""What every loop has in common: a named reason for stopping, and a line in the log for each step."""

from __future__ import annotations

import logging
from enum import Enum

_LOG = logging.getLogger("robustloc")


class Stop(Enum):
    """Why a loop ended. Only the gap decides a result's status; the reason explains it."""

    PROVEN = "the gap is within the tolerance"
    INFEASIBLE = "it is proven that no design meets the limits"
    GOOD_START = "the site is close enough to start from"
    KINK = "the cost is not smooth here, or the region is in the way"
    NOT_CONVEX = "the site is a local minimum, but the cost is not convex around it"
    TIME_LIMIT = "the time limit was reached"
    STALLED = "further steps gained nothing"
    STEP_LIMIT = "the limit on steps was reached"
    MEMORY_LIMIT = "the limit on open cells was reached"


def log_step(loop: str, step: int, value: float, bound: float, remark: str = "") -> None:
    if _LOG.isEnabledFor(logging.DEBUG):
        gap = abs(float(value) - float(bound)) / max(abs(float(value)), abs(float(bound)), 1e-300)
        _LOG.debug(
            "%s %d: value %.12g, bound %.12g, gap %.1e%s", loop, step, value, bound, gap, remark and f", {remark}"
        )


def log_stop(loop: str, reason: Stop) -> None:
    _LOG.debug("%s stopped: %s", loop, reason.value)
