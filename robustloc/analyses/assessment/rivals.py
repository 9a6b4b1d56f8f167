"""Three ways to find the rival of a site: the allowed site that saves most in both costs, and is itself efficient.

A saving counts if it is above the `margin`. `noise` is the rounding error of a cost.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robustloc.analyses.frontier.archive import count_batch, price_sites
from robustloc.analyses.frontier.chords import find_normal
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.analyses.frontier.staircase import find_undominated
from robustloc.arrays import Array
from robustloc.geometry.cells import Boxes, Cells
from robustloc.model.criteria import WORST
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop
from robustloc.solvers.spatial.engine import Goal, Search, bound_under_cuts
from robustloc.solvers.spatial.tangents import Distances


@dataclass(frozen=True)
class RivalTuning:
    one_sided_margins: float = 100
    """A saving in one cost alone counts above this many margins. At the end of a curved frontier one cost is flat to
    first order, so a site that is right to rounding can still give up a little in the other."""
    max_splits: int = 200
    first_boxes: int = 64


TUNING = RivalTuning()


class Rival(NamedTuple):
    """`x` is the best rival found, and no allowed site saves more than `ceiling` in both costs.

    The search is not `complete` if it stopped early.
    """

    x: Array
    ceiling: float
    complete: bool = True


def choose_rival(savings: Array, margin: float, noise: float) -> int:
    """Returns the efficient row of (k, 2) savings that saves most in both costs, or else most in one at no loss."""
    rows = find_undominated(-savings, noise)
    both, one = savings[rows].min(axis=1), savings[rows].max(axis=1)
    return int(rows[both.argmax() if both.max() > margin else np.where(both >= -2 * noise, one, -np.inf).argmax()])


def trace_rival(space: Space, sandwich: Sandwich, costs: Array, margin: float) -> Rival:
    """Bisects a convex frontier for the site that saves the same in both costs, or the end that is nearest to that."""

    def measure_lean(other: Array) -> float:
        """Returns how much more of the best case is saved than of the worst case. It falls along the frontier."""
        return float((costs - other) @ [1, -1])

    p, q, oracle = sandwich.points[0], sandwich.points[-1], sandwich.oracle
    x = p.x if measure_lean(p.costs) <= 0 else q.x if measure_lean(q.costs) >= 0 else None
    for _ in range(TUNING.max_splits if x is None else 0):
        if oracle.context.expired or np.abs(p.costs - q.costs).min() == 0 or not oracle.convex:
            break
        found = sandwich.solve_chord(p, q)
        if find_normal(p.costs, q.costs) @ p.costs - found.value <= max(margin / 100, sandwich.zero / 4):
            break
        p, q = (found, q) if measure_lean(found.costs) > 0 else (p, found)
    if x is None:
        x = space.between(p.x, q.x, measure_lean(p.costs) / (measure_lean(p.costs) - measure_lean(q.costs)))
    # By duality, the largest saving is  min over t of  t·f^L(x) + (1 − t)·f^R(x) − (the least such weighted sum).
    return Rival(x, min(float(found.mix @ costs) - found.bound for found in sandwich.solved))


def search_rival(
    space: Space, site: Array, costs: Array, margin: float, noise: float, convex: bool, context: Context
) -> Rival:
    """Runs branch and bound for the largest saving in both costs, and then for a saving in each cost alone.

    Under `convex` costs the best rival without the obstacles is forbidden, so the best allowed one is on a rim.
    """
    region, x, reach = space.region, space.inward(site), space.demand.reach(WORST, costs[1])
    convex, one_sided = convex and space.convex_near(x, reach), TUNING.one_sided_margins * margin
    covers = region.rims(every=not convex)
    if not convex:
        covers.append(Boxes.around(space.surface, x, reach).split_roots(TUNING.first_boxes))

    both = LeastChange(space, x, costs, margin / 2, noise)
    searches = [Search(both, region, context).run(covers)]
    x, costs = (both.site, both.costs) if -both.value > margin else (x, costs)
    for own in (1, 0):
        one = LeastChange(space, x, costs, one_sided / 2, noise, own)
        searches.append(Search(one, region, context).run(covers))
        x, costs = (one.site, one.costs) if -one.value > one_sided else (x, costs)
    # The cells hold any rival that was found, but need not hold the site itself, which saves 0.
    ceiling = -searches[0].cell_bound if both.value < 0 else max(-searches[0].cell_bound, 0.0)
    if -both.value <= margin:  # Such a saving is not taken, so it does not count against the proof either.
        ceiling += both.value
    return Rival(space.outward(x), ceiling, all(search.stop is Stop.PROVEN for search in searches))


class LeastChange(Goal):
    """Minimises the larger of the two changes in cost from a `site`, in inner coordinates, with these `costs`.

    If only one cost is its `own`, it minimises that one's change, and the other must not rise by more than `noise`.
    """

    name = "rival"

    def __init__(
        self, space: Space, site: Array, costs: Array, tolerance: float, noise: float, own: int | None = None
    ) -> None:
        self._space, self._target, self._tolerance, self._noise, self._own = space, costs, tolerance, noise, own
        self.site, self.costs, self.value, self.batch = site, costs, 0.0, count_batch(space)

    @property
    def tolerance(self) -> float:
        return self._tolerance

    def get_log_figures(self, bound: float) -> tuple[float, float]:
        return self._target[1] + self.value, self._target[1] + bound

    def _measure_change(self, costs: Array) -> Array:
        changes = costs - self._target
        if self._own is None:
            return changes.max(axis=1)
        return np.where(changes[:, 1 - self._own] <= self._noise, changes[:, self._own], np.inf)

    def offer_sites(self, sites: Array) -> None:
        sites = sites[self._space.region.holds(sites)][:1]
        if len(sites) and (value := self._measure_change(costs := price_sites(self._space, sites))[0]) < self.value:
            self.site, self.costs, self.value = sites[0], costs[0], float(value)

    def lower_bounds(self, cells: Cells) -> Array:
        best, worst = map(Distances(self._space, cells).compute_tangent, np.eye(2))
        values = self._measure_change(np.column_stack([best.values, worst.values]))
        rows = np.flatnonzero(values < self.value)
        self.offer_sites(cells.centres[rows[np.argsort(values[rows])]])

        changes = np.array([best.lower_bounds, worst.lower_bounds]) - self._target[:, None, None]
        if self._own is None:
            bounds = np.minimum(
                *(bound_under_cuts(own, (other - own)[None]) for own, other in (changes, changes[::-1]))
            )
        else:
            bounds = bound_under_cuts(changes[self._own], changes[None, 1 - self._own] - self._noise)
        if cells.cover.owner and bounds.min() < self.value - self._tolerance:  # Centres never quite reach a vertex.
            for corner in cells.corners[bounds.argmin()]:
                self.offer_sites(corner[None])
        return np.repeat(np.minimum(bounds, self._target[1])[:, None], cells.corners.shape[1], axis=1)
