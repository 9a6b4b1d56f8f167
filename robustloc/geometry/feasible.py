"""An intersection of half-spaces and Euclidean balls: the one form in which solvers see a region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustloc.arrays import EPS, Array, Mask

_ROWS_PER_STEP = 256
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Feasible:
    """{x : normals x ≤ offsets, ‖x − centres_k‖₂ ≤ radii_k}. The normals have length 1."""

    normals: Array
    offsets: Array
    centres: Array
    radii: Array

    @classmethod
    def of_halfspaces(cls, normals: Array, offsets: Array) -> Feasible:
        return cls(normals, offsets, normals[:0], offsets[:0])

    @classmethod
    def of_box(cls, low: Array, high: Array) -> Feasible:
        axes = np.eye(len(low))
        return cls.of_halfspaces(np.vstack([axes, -axes]), np.concatenate([high, -low]))

    @classmethod
    def of_balls(cls, centres: Array, radii: Array) -> Feasible:
        return cls(centres[:0], radii[:0], centres, radii)

    @classmethod
    def intersection(cls, parts: Sequence[Feasible], n: int) -> Feasible:
        parts = [cls.of_balls(np.empty((0, n)), np.empty(0)), *parts]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__dataclass_fields__))

    def __len__(self) -> int:
        return len(self.offsets) + len(self.radii)

    def select(self, keep: Mask) -> Feasible:
        """Keeps only the constraints marked in `keep`, which counts the half-spaces first."""
        flat, round_ = keep[: len(self.offsets)], keep[len(self.offsets) :]
        return Feasible(self.normals[flat], self.offsets[flat], self.centres[round_], self.radii[round_])

    def without_balls(self) -> Feasible:
        return Feasible.of_halfspaces(self.normals, self.offsets)

    def shrink_by(self, margin: float) -> Feasible:
        """Returns the set of the points that lie at least `margin` inside every constraint."""
        return Feasible(self.normals, self.offsets - margin, self.centres, self.radii - margin)

    def shift_origin(self, origin: Array, length: float = 1.0) -> Feasible:
        """Returns the same set in the coordinates (x − origin) / length."""
        offsets = (self.offsets - self.normals @ origin) / length
        return Feasible(self.normals, offsets, (self.centres - origin) / length, self.radii / length)

    def slack(self, x: Array) -> Array:
        """Returns how far inside each constraint x lies."""
        return np.concatenate([self.offsets - self.normals @ x, self.radii - np.linalg.norm(x - self.centres, axis=1)])

    def outward(self, x: Array) -> Array:
        """Returns each constraint's outward unit normal at the boundary point nearest to x."""
        spokes = x - self.centres
        return np.vstack([self.normals, spokes / (np.linalg.norm(spokes, axis=1, keepdims=True) + 1e-300)])

    def rounding(self, x: Array) -> Array:
        """Returns the rounding error of `slack`."""
        return 4 * EPS * (np.abs(x).sum() + np.abs(np.concatenate([self.offsets, self.radii])))

    def violation(self, x: Array) -> float:
        return float(-self.slack(x).min(initial=0.0))

    def contains(self, x: Array) -> bool:
        return not len(self) or bool((self.slack(x) >= -self.rounding(x)).all())

    def find_point_near(self, x: Array) -> Array | None:
        """Returns x if it is feasible, else a feasible point near it, or None if there is none.

        Each step goes to the nearest point of the constraints linearised at x, which hold the whole set.
        """
        if not len(self):
            return x
        blur = 0.0
        for _ in range(_MOST_STEPS):
            x = x.clip(*self.bounds)
            slack, give = self.slack(x), self.rounding(x) + blur
            if (slack >= -give).all():
                return x
            tight = np.argsort(slack)[:_ROWS_PER_STEP]
            outward = self.outward(x)[tight]
            step = _find_shortest_step(outward, slack[tight])
            if step is None:  # a flat set's two sides can miss each other by rounding
                step = _find_shortest_step(outward, (slack + give / 2)[tight])
            if step is None:
                break
            x, blur = x + step, 4 * EPS * float(np.abs(step).sum())
        return x if (self.slack(x) >= -1e3 * self.rounding(x)).all() else None

    def measure_pinch(self, x: Array, blur: float = 0.0) -> float:
        """Measures how far from x rounding blurs the set, if a ball only touches the other constraints there.

        It is 0 otherwise. Two rims that touch stay within a `blur` g of each other for a length of √(2Rg).
        """
        margin = 16 * (self.rounding(x).max(initial=0.0) + blur)
        if not len(self.radii) or self.slack(x)[len(self.offsets) :].min() > margin:
            return 0.0
        inner = Feasible(self.normals, self.offsets, self.centres, np.maximum(self.radii - margin, 0.0))
        site = inner.find_point_near(x)
        return (
            0.0
            if site is not None and inner.violation(site) < margin / 2
            else float(np.sqrt(2 * self.radii.max() * margin))
        )

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The limits that bind one coordinate alone. Clipping meets these without any rounding."""
        offsets, upright = self.offsets[:, None], np.count_nonzero(self.normals, axis=1, keepdims=True) == 1
        low = np.where(upright & (self.normals == -1), -offsets, -np.inf).max(axis=0, initial=-np.inf)
        return low, np.where(upright & (self.normals == 1), offsets, np.inf).min(axis=0, initial=np.inf)


def _find_shortest_step(normals: Array, slack: Array) -> Array | None:
    """Finds argmin ‖s‖₂ with normals s ≤ slack, by Lawson and Hanson's reduction to non-negative least squares."""
    from scipy.optimize import nnls

    size = -slack.min()
    if size <= 0:
        return None
    system = -np.vstack([normals.T, np.minimum(slack, 1e12 * size) / size])
    system /= np.linalg.norm(system, axis=0)
    target = np.eye(len(system))[-1]
    residual = system @ nnls(system, target, maxiter=30 * system.shape[1] + 100)[0] - target
    length = residual @ residual  # equals −residual[-1], without its cancellation
    return size * residual[:-1] / length if length > 1e-15 else None
