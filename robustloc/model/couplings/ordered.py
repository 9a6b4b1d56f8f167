"""The convex ordered median: each customer's cost counts by its rank. The centre and the k-centrum are cases of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.errors import SolverError
from robustloc.model.couplings.coupling import Coupling, ScreenedModel
from robustloc.model.couplings.largest import select_ranked

if TYPE_CHECKING:
    from cvxpy import Expression

_FEW_DROPS = 8
"""A *drop* is a place where a rank is above the next. With more drops than this, the cost may count as smooth."""
_CROWD = 4000
"""A model that need not be exact keeps about this many customers. A curvature stands for the others."""
_WINDOW = 64
"""That curvature is averaged over this many places in the order."""
_LARGEST_MODEL = 5_000_000
"""More variables than this would exhaust the memory in CVXPY."""


@dataclass(frozen=True, eq=False)
class OrderedMedian(Coupling):
    """Σ ranks_k × the kth largest of the terms e_i = weights_i (d_i + radius_i).

    There is a rank for each customer, and they do not rise. So by the rearrangement inequality, this is the largest
    sum over all ways to give the ranks to the customers.

    Σ held_i d_i is added. In a screened model, customers whose rank cannot change count there and need no sorting.
    """

    weights: Array
    radius: Array
    ranks: Array
    held: Array

    @cached_property
    def _falls(self) -> Array:
        return self.ranks[:-1] - self.ranks[1:]

    @cached_property
    def _drops(self) -> Index:
        """Each k for which the kth rank, counted from 1, is above the next."""
        return np.flatnonzero(self._falls) + 1

    @cached_property
    def _largest_drops(self) -> Index:
        """The largest few drops. Of nearly equal ones it takes the first, where the terms lie farthest apart."""
        sizes = self._falls[self._drops - 1]
        return self._drops[sizes >= 0.99 * select_ranked(sizes, min(len(sizes), _CROWD // 8))][: _CROWD // 4]

    @property
    def _leading(self) -> int:
        """The number of ranks up to the last drop. All later ones are equal."""
        return int(self._drops[-1]) if len(self._drops) else 0

    @cached_property
    def _contenders(self) -> int:
        """The number of customers, from the first on, who can get a leading rank. All later ones have no weight."""
        return max(self._leading, int(np.flatnonzero(self.weights).max(initial=-1)) + 1)

    @property
    def smooth(self) -> bool:
        return len(self._drops) > _FEW_DROPS and self._leading > _CROWD

    @cached_property
    def average(self) -> tuple[Array, float]:
        # Customers without weight come last at every site. The others share the first ranks equally.
        counted = np.count_nonzero(self.weights)
        slopes = self.weights * (self.ranks[:counted].sum() / max(counted, 1))
        return slopes + self.held, float(slopes @ self.radius)

    @cached_property
    def steepness(self) -> float:
        return float(self.ranks @ np.sort(self.weights)[::-1] + self.held.sum())

    def _sort_leaders(self, terms: Array) -> Index:
        """Returns the positions on the last axis of the `_leading` largest terms, the largest first."""
        m, count = self._contenders, self._leading
        terms = terms[..., :m]
        if count == 1:
            return terms.argmax(axis=-1)[..., None]
        if not count or count > m // 2 or m < _CROWD:
            return np.argsort(-terms, axis=-1)[..., :count]
        leaders = np.argpartition(terms, m - count, axis=-1)[..., m - count :]
        return np.take_along_axis(leaders, np.argsort(-np.take_along_axis(terms, leaders, -1), axis=-1), -1)

    def _assign_ranks(self, terms: Array, leaders: Index) -> Array:
        assigned = np.full(terms.shape, self.ranks[-1] if len(self.ranks) else 0.0)
        np.put_along_axis(assigned, leaders, self.ranks[: self._leading], axis=-1)
        return assigned

    def linearise_cost(self, d: Array) -> tuple[Array, Array]:
        terms = self.weights * (d + self.radius)
        assigned = self._assign_ranks(terms, self._sort_leaders(terms))
        return np.einsum("...i,...i->...", assigned, terms) + d @ self.held, assigned * self.weights + self.held

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        if (variables := len(self._drops) * len(self.ranks)) > _LARGEST_MODEL:
            raise SolverError(
                f"in CVXPY, an ordered median has a variable for each customer and each distinct rank, and "
                f"{variables:,} are too many; minimax needs none with solver='auto'"
            )
        scale = self.weights * (self.ranks[0] / size)
        terms = cp.multiply(scale * lengths, distances) + scale * self.radius
        ranks = np.append(self.ranks / self.ranks[0], 0.0)
        sums = [(ranks[k - 1] - ranks[k]) * (cp.sum_largest(terms, k) if k > 1 else cp.max(terms)) for k in self._drops]
        return cp.sum(
            cp.hstack([cp.sum(ranks[-2] * terms + cp.multiply(self.held * lengths / size, distances)), *sums])
        )

    def subset(self, index: Any, share: float = 1.0) -> OrderedMedian:
        weights = self.weights[index]
        places = np.minimum(np.arange(len(weights)) / share, len(self.ranks) - 1).astype(np.intp)
        return OrderedMedian(weights, self.radius[index], self.ranks[places], self.held[index])

    def screen_customers(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> ScreenedModel:
        terms, play = self.weights * (d + self.radius), self.weights * rim
        leaders = self._sort_leaders(terms)
        assigned = self._assign_ranks(terms, leaders)
        slopes, contested, curvature = assigned * self.weights + self.held, np.zeros(len(d), dtype=bool), None
        if len(drops := self._drops):
            # The kth largest term stays above lows[-k] and below highs[-k].
            least, greatest = terms - play, np.add(terms, play, out=play)
            lows, highs = _sort_largest(least, self._leading), _sort_largest(greatest, self._leading + 1)
            if units is not None:
                drops = self._choose_sharp_drops(lows, highs)
                curvature = self._estimate_curvature(drops, terms, units, leaders)
            # A customer's rank can change only if it can pass the drop just above it, or the one just below.
            group = np.full(len(d), len(drops))
            group[leaders] = np.repeat(np.arange(len(drops) + 1), np.diff(drops, prepend=0, append=self._leading))
            contested |= greatest >= np.append(np.inf, lows[-drops])[group]
            contested |= least <= np.append(highs[-drops - 1], -np.inf)[group]
        rows = np.append(np.flatnonzero(contested), np.flatnonzero(kinked & ~contested & (slopes > 0)))
        ranked = contested[rows]
        ranks, held = -np.sort(-assigned[rows] * ranked), np.where(ranked, self.held[rows], slopes[rows])
        among = OrderedMedian(self.weights[rows] * ranked, self.radius[rows], ranks, held)
        return ScreenedModel(float(assigned @ terms + d @ self.held), slopes, rows, among, curvature)

    def _choose_sharp_drops(self, lows: Array, highs: Array) -> Index:
        """Chooses the drops that stay kinks: large ones that few customers can pass, up to `_CROWD` customers."""
        drops = self._largest_drops
        may_be_above = len(highs) - np.searchsorted(highs, lows[-drops])
        surely_above = len(lows) - np.searchsorted(lows, highs[-drops - 1], "right")
        crowds = np.maximum(may_be_above - surely_above, 1)
        order = np.argsort(-self._falls[drops - 1] / np.sqrt(crowds))
        return np.sort(drops[order[np.cumsum(crowds[order]) <= _CROWD]])

    def _estimate_curvature(self, sharp: Index, terms: Array, units: Array, leaders: Index) -> Array:
        """Returns the Hessian that the drops which are not `sharp` add on average.

        Where ranks fall at the rate ρ against the terms, each customer adds ρ times the covariance of the gradients of
        terms of its size. Half the outer product of the difference between two neighbours estimates that covariance.
        """
        falls = self._falls[: len(leaders)].copy()
        falls[sharp - 1] = 0.0
        edges = np.linspace(0, len(leaders) - 1, len(leaders) // _WINDOW + 2).astype(np.intp)
        fall, width = np.add.reduceat(falls, edges[:-1]), -np.diff(terms[leaders[edges]])
        rates = np.divide(fall, width, out=np.zeros(len(fall)), where=width > 0)
        differences = np.diff((units * self.weights).take(leaders, axis=1))
        differences *= np.repeat(np.sqrt(rates / 2), np.diff(edges))
        return np.einsum("ik,jk->ij", differences, differences)


def _sort_largest(values: Array, count: int) -> Array:
    """Returns at least the `count` largest values, in rising order."""
    return np.sort(values[values >= select_ranked(values, count)] if 2 * count < len(values) else values)
