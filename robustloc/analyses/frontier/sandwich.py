"""The sandwich algorithm, which encloses a convex frontier between chords above it and proven bounds below it.

Let φ(t) be the least weighted sum t·f^L + (1 − t)·f^R, which is the Hurwicz criterion with the `mix` (t, 1 − t). It is
concave, so between two solved values of t it is above the line through their bounds. If a chord between two known
points has the normal (t, 1 − t) and the level c, no part of the frontier is more than c − φ(t) below that chord.
Solving at that t either confirms the chord or splits it. The model is seen only through an `Oracle`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from robustloc.analyses.frontier.chords import COARSE, Resolution, find_corners, find_normal
from robustloc.arrays import Array
from robustloc.model.criteria import build_mix
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome


class Oracle(Protocol):
    """A model with two costs of the rough relative sizes `scales`. If `polyhedral`, each sum is a linear program."""

    scales: Array
    polyhedral: bool

    @property
    def context(self) -> Context:
        """The progress callback and the deadline. A solve that has to search may set the default deadline."""

    @property
    def convex(self) -> bool:
        """It is False once a solve has shown that the costs are not convex."""

    def minimise(
        self, mix: Array, tol: float, between: tuple[Array, Array] | None = None, *, polish: bool = False
    ) -> Outcome:
        """Minimises mix·costs.

        It may ignore the hints that the optimum lies `between` two sites, and to `polish` the site as well as the cost.
        """

    def measure_leeway(self, x: Array) -> float:
        """Returns how much a cost can fall near x by breaking the constraints too little to be noticed."""


@dataclass(frozen=True)
class SandwichTuning:
    gap_share: float = 0.1
    """The gap of one solve may take up this share of the resolution."""
    tie_weights: tuple[float, ...] = (1e-3, 1e-5, 1e-7)
    """Weights of the other cost that break a tie at an end. A large one can leave the end, and a small one be lost."""
    vertex_tie_weight: float = 0.1
    """A polyhedral model tries this weight first, since a solve fixes the other cost only to rounding / weight."""
    smooth_ratio: float = 50
    """A gain that falls by this factor from one tie weight to the next comes from a smooth minimum, not a tie."""
    smooth_gain: float = 100 * COARSE
    """Above this share of the worst case, even such a gain is taken."""


TUNING = SandwichTuning()


class Sandwich:
    """What is known of a frontier: its `points` by rising best case, and every weighted sum `solved`.

    It begins by solving the two ends. `optimistic` and `cautious` minimise one cost alone, and need not be efficient.
    Cost differences below `share` of the worst case count as zero.
    """

    def __init__(self, oracle: Oracle, share: float) -> None:
        self.oracle = oracle
        # The optimistic end goes first, since the model that it compiles holds both costs and serves every later solve.
        self.optimistic, self.cautious = ends = [oracle.minimise(build_mix(t), 0.0, polish=True) for t in (1.0, 0.0)]
        self.solved = list(ends)
        self._tried: set[tuple[Outcome, Outcome]] = set()
        first = last = self.cautious
        leeway = max(oracle.measure_leeway(end.x) for end in ends)
        self.resolution = Resolution(share, float(last.costs[1]), max(end.noise for end in ends), leeway)
        if oracle.scales[0]:
            last, first = self._break_tie(self.cautious, 1), self._break_tie(self.optimistic, 0)
        self.resolution = replace(self.resolution, size=float(max(first.costs[1], last.costs[1])))
        rise, fall = (last.costs - first.costs) * [1, -1]
        self.points = [last] if rise <= self.zero else [first] if fall <= self.zero else [first, last]

    @property
    def zero(self) -> float:
        return self.resolution.zero

    @property
    def costs(self) -> Array:
        return np.array([point.costs for point in self.points])

    @property
    def sites(self) -> Array:
        return np.array([point.x for point in self.points])

    @property
    def error(self) -> float:
        """The largest of `measure_errors`. It is infinite if a bound lies above the points, and so is false."""
        return np.inf if self._measure_depths()[2].min() < -self.zero else float(self.measure_errors().max())

    def add_optimism(self, optimism: list[float]) -> None:
        """Adds the minimiser for each of these values of t, as far as there is time."""
        found = [
            self._solve(build_mix(t), COARSE / 10, polish=True) for t in optimism if not self.oracle.context.expired
        ]
        if len(self.points) > 1:
            self.points = find_corners(self.points, found, self.resolution)

    def solve_chord(self, p: Outcome, q: Outcome, *, polish: bool = False) -> Outcome:
        """Minimises the weighted sum that is level along the chord from p to q."""
        tol = TUNING.gap_share * self.resolution.share
        return self._solve(find_normal(p.costs, q.costs), tol, (p.x, q.x), polish=polish)

    def measure_errors(self, ranges: Array | None = None) -> Array:
        """Returns the depth of each chord and then of the two ends, with costs scaled by `ranges` or their own."""
        mixes, _, depths = self._measure_depths()
        if ranges is None:
            ranges = np.ptp(self.costs, axis=0) if len(self.points) > 1 else np.full(2, self.resolution.size)
        return np.divide(depths, np.hypot(*(mixes * ranges).T), out=np.zeros_like(depths), where=depths > self.zero)

    def refine(self, tol: float, *, polish: bool = False) -> None:
        """Splits chords until none is more than `tol` above the frontier."""
        while not (stop := self.split_chords(self.measure_errors()[:-2], tol, polish=polish)):
            pass
        log_stop("frontier", stop)

    def split_chords(self, errors: Array, tol: float, *, polish: bool = False) -> Stop | None:
        """Splits each chord whose entry in `errors` is above `tol`, the worst first."""
        if errors.max(initial=0.0) <= tol:
            return Stop.PROVEN
        _, levels, depths = self._measure_depths()
        found = []
        for k in np.argsort(-errors)[: np.count_nonzero(errors > tol)]:
            chord = self.points[k], self.points[k + 1]
            if chord not in self._tried and not (context := self.oracle.context).expired:
                self._tried.add(chord)
                log_step("frontier", len(self.solved), levels[k], levels[k] - depths[k], f"error {errors[k]:.1e}")
                found.append(self.solve_chord(*chord, polish=polish))
                context.report(len(self.solved), float(errors.max()))
        if not found:
            return Stop.TIME_LIMIT if self.oracle.context.expired else Stop.STALLED
        self.points = find_corners(self.points, found, self.resolution)
        return None

    def _solve(self, mix: Array, tol: float, between: tuple[Array, Array] | None = None, *, polish: bool) -> Outcome:
        self.solved.append(self.oracle.minimise(mix, 0.0 if self.oracle.polyhedral else tol, between, polish=polish))
        return self.solved[-1]

    def _measure_depths(self) -> tuple[Array, Array, Array]:
        """Returns the normal, level c and depth c − φ(t) of each chord, and then of the two axes at the ends."""
        costs = self.costs
        mixes = np.array([*(find_normal(p, q) for p, q in pairwise(costs)), [1.0, 0.0], [0.0, 1.0]])
        levels = (mixes * np.vstack([costs[:-1], costs[[0, -1]]])).sum(axis=1)
        known = sorted((float(found.mix[0]), found.bound) for found in self.solved)
        return mixes, levels, levels - np.interp(mixes[:, 0], *np.array(known).T)

    def _break_tie(self, pure: Outcome, own: int) -> Outcome:
        """Returns the lexicographic optimum: among the minimisers of the cost `own`, the best in the other cost.

        Any positive weight on the other cost gives an efficient site. The weight is cut until that site either
        minimises the first cost too, or gains nothing in the other cost over `pure`. At a smooth minimum the gain
        never quite ends, but it falls in proportion to the weight.
        """
        oracle, other, end = self.oracle, 1 - own, pure
        gains: list[float] = []
        for weight in (TUNING.vertex_tie_weight, *TUNING.tie_weights) if oracle.polyhedral else TUNING.tie_weights:
            if oracle.context.expired or not oracle.convex:
                return pure
            mix = np.zeros(2)
            mix[own], mix[other] = oracle.scales[other], weight * oracle.scales[own]
            end = self._solve(mix / mix.sum(), 0.0, (end.x, end.x), polish=True)
            gains.append(pure.costs[other] - end.costs[other])
            if gains[-1] <= self.zero:
                return pure
            if end.costs[own] - pure.costs[own] <= self.resolution.noise:
                break
        small = TUNING.smooth_gain * self.resolution.size
        smooth = not oracle.polyhedral and len(gains) > 1 and gains[-1] <= min(gains[-2] / TUNING.smooth_ratio, small)
        return pure if smooth else replace(end, mix=pure.mix)
