"""What the search has found and proven so far.

The designs are divided into parts. A part is set aside only together with a bound on its designs, and the bound on the
whole problem is the least over all parts, set aside or not. The best design's cost never enters it, so a false bound
would show as one above that cost.
"""

from __future__ import annotations

import math

from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import Model, Plan
from robustloc.solvers.iteration import log_step

_HAIR = 0.01
"""Where costs are whole numbers, a bound is rounded up only if it is about this far above the one below."""


class Record:
    """The best `plan`, the `bound`, and whether that rests on HiGHS."""

    def __init__(self, model: Model, tol: float, context: Context) -> None:
        self.model, self.tol, self.context = model, tol, context
        self.plan: Plan | None = None
        self.bound, self.least_set_aside, self.by_highs = 0.0, math.inf, False

    @property
    def upper(self) -> float:
        """The best design's cost, or more than any can cost."""
        return self.plan.value if self.plan else self.model.ceiling

    @property
    def gap(self) -> float:
        """The share of `upper` that the bound leaves open. It steers effort, and proves nothing."""
        return 1 - self.bound / self.upper if self.upper else 0.0

    @property
    def cutoff(self) -> float:
        """A part with this bound needs no more search."""
        if not self.plan:
            return self.upper
        enough = self.upper * (1 - 0.999 * self.tol)
        return math.ceil(enough - _HAIR / 10) - 1 + _HAIR if self.model.integral else enough

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff or self.context.expired

    def offer(self, plan: Plan | None) -> bool:
        """Keeps the design if it is the best so far, and says whether it was."""
        if plan is None or plan.value >= self.upper * (1 - 1e-13):
            return False
        self.plan = plan
        log_step("better design", 0, plan.value, self.bound)
        self.context.report(plan.value, self.bound)
        return True

    def set_aside(self, bound: float) -> None:
        self.least_set_aside = min(self.least_set_aside, bound)

    def raise_bound(self, least_open: float) -> None:
        """Takes in the least bound of the parts that are not set aside."""
        bound = min(least_open, self.least_set_aside)
        if self.model.integral and math.isfinite(bound):
            bound = float(math.ceil(bound - _HAIR / 2))
        if bound > self.bound:
            self.bound = bound
            if self.plan:
                self.context.report(self.plan.value, bound)
