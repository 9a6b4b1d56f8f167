"""Traces a convex frontier by weighted sums, between chords above it and proven bounds below it.

Let φ(t) be the least of t·f^L + (1 − t)·f^R. It is concave, so between two solved values of t it is above the line
through their bounds. If a chord between two known points has the normal (t, 1 − t) and the level c, no part of the
frontier is more than c − φ(t) below that chord. Solving at that t either confirms the chord or splits it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from robustloc.analyses.frontier import chords
from robustloc.analyses.frontier.chords import COARSE, Resolution
from robustloc.arrays import Array
from robustloc.model.criteria import mix_of
from robustloc.model.spaces import Space
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome

Progress = Callable[[int, float], None]
"""Is told how many weighted sums have been solved, and the error so far."""

_NUDGES = (1e-3, 1e-5, 1e-7)
"""Shares of the other cost that break a tie at an end. A large one can leave the end, and a small one drowns."""
_VERTEX_NUDGE = 0.1
"""A solve fixes the other cost only to its own rounding over the share, so a vertex is first tried with a large one."""
_FADING = 50
"""A gain that falls by this factor, of the hundredfold fall in the nudge, comes from a round bottom and not a tie."""
_LARGEST_FADED_GAIN = 100 * COARSE
"""Above this share of the worst case even such a gain is worth taking."""
_SOLVE_SHARE = 0.1
"""A solve's gap may take up this much of the resolution."""


@dataclass(eq=False)
class Trace:
    """What is known of a frontier: its `points` by rising best case, and every weighted sum `solved`.

    `optimistic` and `cautious` minimise one cost alone, and need not be efficient. `begun` makes the first state.
    """

    minimiser: Minimiser
    resolution: Resolution
    optimistic: Outcome
    cautious: Outcome
    solved: list[Outcome]
    progress: Progress | None = None
    points: list[Outcome] = field(default_factory=list)
    _tried: set[tuple[Outcome, Outcome]] = field(default_factory=set)

    @classmethod
    def begun(cls, minimiser: Minimiser, share: float, progress: Progress | None = None) -> Trace:
        """Solves the two ends. Cost differences below `share` of the worst case will count as zero."""
        # This end goes first, since the model that it compiles holds both costs and serves every later solve.
        optimistic, cautious = (minimiser.minimise(mix_of(t), 0.0, polish=True) for t in (1.0, 0.0))
        slip = max(_blur(minimiser.space, end.x) for end in (optimistic, cautious))
        resolution = Resolution(share, float(cautious.costs[1]), max(optimistic.noise, cautious.noise), slip)
        trace = cls(minimiser, resolution, optimistic, cautious, [optimistic, cautious], progress)
        first = last = cautious
        if minimiser.space.weights[0]:
            last, first = trace._untied(cautious, 1), trace._untied(optimistic, 0)
        trace.resolution = replace(resolution, size=float(max(first.costs[1], last.costs[1])))
        rise, fall = (last.costs - first.costs) * [1, -1]
        trace.points = [last] if rise <= trace.zero else [first] if fall <= trace.zero else [first, last]
        return trace

    @property
    def zero(self) -> float:
        return self.resolution.zero

    @property
    def costs(self) -> Array:
        return np.array([point.costs for point in self.points])

    @property
    def sites(self) -> Array:
        return np.array([point.x for point in self.points])

    def solve(
        self, mix: Array, between: tuple[Outcome, Outcome] | None = None, tol: float = 0.0, *, polish: bool = False
    ) -> Outcome:
        sites = (between[0].x, between[1].x) if between else None
        tol = 0.0 if self.minimiser.space.polyhedral else tol
        self.solved.append(self.minimiser.minimise(mix, tol, sites, polish=polish))
        return self.solved[-1]

    def split(self, p: Outcome, q: Outcome, *, polish: bool = False) -> Outcome:
        """Solves at the normal of the chord from p to q."""
        return self.solve(chords.normal(p.costs, q.costs), (p, q), _SOLVE_SHARE * self.resolution.share, polish=polish)

    def add(self, found: list[Outcome]) -> None:
        self.points = chords.corners(self.points, found, self.resolution)

    def depths(self) -> tuple[Array, Array, Array]:
        """The normal, the level c and the depth c − φ(t) of each chord, and then of the two axes at the ends."""
        costs = self.costs
        mixes = np.array([*(chords.normal(p, q) for p, q in pairwise(costs)), [1.0, 0.0], [0.0, 1.0]])
        levels = (mixes * np.vstack([costs[:-1], costs[[0, -1]]])).sum(axis=1)
        known = sorted((float(found.mix[0]), found.bound) for found in self.solved)
        return mixes, levels, levels - np.interp(mixes[:, 0], *np.array(known).T)

    def errors(self, ranges: Array | None = None) -> Array:
        """The depths as distances, with the costs scaled by `ranges`, or else by their own."""
        mixes, _, depths = self.depths()
        if ranges is None:
            ranges = np.ptp(self.costs, axis=0) if len(self.points) > 1 else np.full(2, self.resolution.size)
        return np.divide(depths, np.hypot(*(mixes * ranges).T), out=np.zeros_like(depths), where=depths > self.zero)

    def refine(self, tol: float, *, polish: bool = False) -> Stop:
        """Splits chords until none is more than `tol` above the frontier."""
        while not (stop := self.step(self.errors()[:-2], tol, polish=polish)):
            pass
        log_stop("frontier", stop)
        return stop

    def step(self, errors: Array, tol: float, *, polish: bool = False) -> Stop | None:
        """Splits each chord whose entry in `errors` is above `tol`, the worst first."""
        if errors.max(initial=0.0) <= tol:
            return Stop.PROVEN
        _, levels, depths = self.depths()
        found = []
        for k in np.argsort(-errors)[: np.count_nonzero(errors > tol)]:
            chord = self.points[k], self.points[k + 1]
            if chord not in self._tried and not self.minimiser.context.expired:
                self._tried.add(chord)
                log_step("frontier", len(self.solved), levels[k], levels[k] - depths[k], f"error {errors[k]:.1e}")
                found.append(self.split(*chord, polish=polish))
                if self.progress:
                    self.progress(len(self.solved), float(errors.max()))
        if not found:
            return Stop.TIME_LIMIT if self.minimiser.context.expired else Stop.STALLED
        self.add(found)
        return None

    def _untied(self, pure: Outcome, own: int) -> Outcome:
        """Breaks the tie among one cost's minimisers by the other cost.

        Any positive share of the other cost gives an efficient site. The share is cut until that site either
        minimises the first cost too, or gains nothing in the other cost over the site that we had. At the round
        bottom of a curved cost the gain never quite ends, but it falls in proportion to the share.
        """
        space, other, end = self.minimiser.space, 1 - own, pure
        gains: list[float] = []
        for nudge in (_VERTEX_NUDGE, *_NUDGES) if space.polyhedral else _NUDGES:
            if self.minimiser.context.expired or not self.minimiser.convex:
                return pure
            mix = np.zeros(2)
            mix[own], mix[other] = space.weights[other], nudge * space.weights[own]
            end = self.solve(mix / mix.sum(), (end, end), polish=True)
            gains.append(pure.costs[other] - end.costs[other])
            if gains[-1] <= self.zero:
                return pure
            if end.costs[own] - pure.costs[own] <= self.resolution.noise:
                break
        faded = len(gains) > 1 and gains[-1] <= min(gains[-2] / _FADING, _LARGEST_FADED_GAIN * self.resolution.size)
        return pure if faded and not space.polyhedral else replace(end, mix=pure.mix)


def _blur(space: Space, x: Array) -> float:
    """What a cost can gain within rounding of the region, where a ball only touches the rest of it."""
    if not space.region:
        return 0.0
    plane = space.with_demand(space.demand.subset(slice(1)), space.places[:1]).flat(x)
    pinch = plane.region.feasible.pinch(plane.inward(x), float(space.surface.resolution(space.inward(x))))
    return pinch * float(space.weights[1]) * space.surface.norm.stretch(len(x))
