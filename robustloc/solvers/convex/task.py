"""What the package's own method is asked to do. Its stages, Newton's method and the trust region, share this."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from robustloc.arrays import Array
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.outcome import Outcome

NAME = "cuts"
"""How results name the method."""


class Aim(Enum):
    """It says what a solve must deliver before it may stop."""

    START = "a site to start from: it stops once a round gains less than the tolerance"
    PROOF = "a proven gap within the tolerance"
    SITE = "the same, and a site that has settled too"


class Start(NamedTuple):
    """A site, and how far from it the optimum is thought to be in any coordinate."""

    x: Array
    trust_radius: float


@dataclass(frozen=True, eq=False)
class Task:
    instance: Instance
    mix: Array
    tol: float
    context: Context
    aim: Aim = Aim.PROOF

    def length(self, at: Outcome) -> float:
        """Returns the mean distance from a site to the demand, in coordinates."""
        instance = self.instance
        return instance.reach(self.mix, at.value) / (2 * instance.norm.stretch(instance.n)) * instance.n**0.5

    def has_settled(self, step: float, length: float) -> bool:
        """Tells whether a step is negligible beside `length`, the mean distance to the demand."""
        return step <= TUNING.site_tol * (min(length, self.instance.extent) if len(self.instance.feasible) else length)

    def label(self, stage: str) -> str:
        return f"{stage} on {self.instance.m:,} points"
