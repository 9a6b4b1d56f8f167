"""Upper bounds for maximin: branch and bound on the places of the points that the site would sit on.

Fix the places b_k of some points. The maximin value V of the rest is convex in those places, and is at most the
minimax value of the instance in which they are certain. So if each b_k is confined to a polytope, the largest
minimax value over the combinations of corners bounds V. Where the site sits on no other uncertain point,
Theorem 3.3 makes that bound exact at each combination.

A *cell* is a few unit vectors, and stands for the part of a ball's rim in their cone. For a polyhedral ball it is
one vertex. For a round one, the vectors are scaled out until the plane through them clears the sphere. Since V does
not fall when the best b_k moves outward, those corners serve, and their excess shrinks as the square of the cell.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, replace
from itertools import count, islice, product

import numpy as np

from robustloc.analyses.criteria.scenarios import push_points
from robustloc.analyses.maximin.adversary import TUNING, Adversary
from robustloc.arrays import Array
from robustloc.geometry.norms import Norm
from robustloc.model.instance import Instance

Cells = dict[int, Array]


@dataclass(frozen=True, eq=False)
class _Node:
    """Cells for some points, a bound on V within them, and the corners and the site at which it was found."""

    cells: Cells
    bound: float
    corners: dict[int, Array]
    x: Array


def _measure_overshoot(norm: Norm, cell: Array) -> float:
    """Returns the factor that moves the plane through a cell's unit vectors out to touch the unit ball."""
    return 1.0 if len(cell) == 1 else float(norm.dual(np.linalg.inv(cell).sum(axis=1)))


def _split_cell(norm: Norm, cell: Array) -> list[Array]:
    """Splits a round cell at the middle of its longest edge."""
    ends = np.unravel_index(np.linalg.norm(cell[:, None] - cell, axis=2).argmax(), (len(cell),) * 2)
    middle = cell[ends[0]] + cell[ends[1]]
    return [np.vstack([np.delete(cell, end, axis=0), middle / norm.value(middle)]) for end in ends]


def bound_from_site(instance: Instance, x: Array, worst_case: float) -> float:
    """Returns an upper bound on maximin from one feasible site.

    If customer k outweighs all others, let the site move with k's point. That saves w_k r_k, and adds at most r_k
    to each other distance.
    """
    k = int(instance.high.argmax())
    lead, radius = 2 * instance.high[k] - instance.weights[1], instance.radius[k]
    free = (instance.feasible.slack(x) >= radius * instance.norm.circumradius(instance.n)).all()
    return float(worst_case - lead * radius) if lead > 0 and free else worst_case


class PlaceSearch:
    """Offers the adversary the scenarios that it meets, and closes each branch that the best of them reaches."""

    def __init__(self, adversary: Adversary) -> None:
        self._adversary, self._instance = adversary, adversary.instance
        self._cover = list(islice(self._instance.norm.cells(self._instance.n), TUNING.max_cells + 1))

    def prove_bound(self) -> float:
        """Searches, best bound first, until the adversary's scenario reaches it or time runs out."""
        adversary, minimax = self._adversary, self._adversary.minimax
        grain, order = max(adversary.tol / 10, 1e-13) * minimax.value, count()
        node = _Node({}, bound_from_site(self._instance, minimax.x, minimax.value), {}, minimax.x)
        heap: list[tuple[int, int, int, _Node]] = [(0, 0, 0, node)]
        closed = -np.inf  # The highest bound of any closed branch.
        while heap and not adversary.context.expired:
            node = heapq.heappop(heap)[-1]
            if not adversary.reaches(node.bound):
                adversary.offer_scenario(push_points(self._fix_places(node.corners), node.x), node.x)
            branches = [] if adversary.reaches(node.bound) else self._choose_branches(node)
            if not branches:
                closed = max(closed, node.bound)
            for cells in branches:
                child = self._bound_node(cells, node)
                # Among equal bounds the deepest node goes first, which finds whole scenarios early.
                heapq.heappush(heap, (-round(child.bound / grain), -len(cells), next(order), child))
        return max([closed, *(entry[-1].bound for entry in heap)])

    def _fix_places(self, offsets: dict[int, Array]) -> Instance:
        """Returns the instance with these points certain, each moved by its radius times its offset."""
        coords, radius = self._instance.coords.copy(), self._instance.radius.copy()
        for k, offset in offsets.items():
            coords[:, k] += radius[k] * offset
            radius[k] = 0.0
        return replace(self._instance, coords=coords, demand=replace(self._instance.demand, radius=radius))

    def _bound_node(self, cells: Cells, parent: _Node) -> _Node:
        adversary = self._adversary
        scales = {k: _measure_overshoot(self._instance.norm, cell) for k, cell in cells.items()}
        best = replace(parent, cells=cells, bound=-np.inf)
        for vectors in product(*cells.values()):
            if adversary.context.expired:
                return replace(parent, cells=cells)
            corners = dict(zip(cells, vectors, strict=True))
            instance = self._fix_places({k: scales[k] * corner for k, corner in corners.items()})
            # Any site gives a bound. Try the likely ones before solving, and start from the best.
            heaviest = max(cells, key=lambda k: instance.high[k])
            sites = [x for x in (parent.x, instance.coords[:, heaviest]) if instance.feasible.contains(x)] or [parent.x]
            cost, x = min(((instance.costs(x)[1], x) for x in sites), key=lambda pair: pair[0])
            if cost > best.bound and not adversary.reaches(cost):
                found = adversary.solve_variant(instance, x)
                cost, x = found.value, found.x
            if (bound := bound_from_site(instance, x, cost)) > best.bound:
                best = _Node(cells, bound, corners, x)
        return replace(best, bound=min(best.bound, parent.bound))

    def _choose_branches(self, node: _Node) -> list[Cells]:
        """Splits the cell that overshoots most, or fixes a further point, whichever could lower the bound more."""
        instance = self._instance
        stakes = instance.high * instance.radius
        excess = {k: stakes[k] * (_measure_overshoot(instance.norm, cell) - 1) for k, cell in node.cells.items()}
        widest = max(excess, key=lambda k: excess[k], default=None)
        gap = node.bound - self._adversary.response.bound
        free = np.setdiff1d(np.flatnonzero(stakes), list(node.cells))
        if len(free) and len(self._cover) <= TUNING.max_cells and (widest is None or excess[widest] < gap / 4):
            nearness = np.maximum(instance.distances(node.x)[free] / instance.radius[free], TUNING.on_point)
            if nearness.min() <= TUNING.on_point or widest is None or excess[widest] < gap / 1e3:
                k = int(free[np.lexsort((-stakes[free], nearness))[0]])
                return [{**node.cells, k: cell} for cell in self._cover]
        if widest is None or excess[widest] <= self._adversary.minimax.noise:
            return []
        return [{**node.cells, widest: half} for half in _split_cell(instance.norm, node.cells[widest])]
