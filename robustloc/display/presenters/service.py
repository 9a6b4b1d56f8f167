"""What a planner reads off a network: each facility's name and catchment, and how near the demand is served."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from robustloc.analyses.network import service
from robustloc.analyses.network.assignment import assigned
from robustloc.analyses.network.result import Network
from robustloc.arrays import Array, Mask
from robustloc.display.wording import candidate
from robustloc.model.criteria import mix_of
from robustloc.model.problem import Problem, space_of

_QUANTILES = (0.4, 0.75, 0.97)
"""Round distances are taken near those within which these shares of the demand lie."""
_ROUND = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


class Service:
    """`given` are the names of the existing facilities. Means and shares go by the stated weights."""

    def __init__(self, problem: Problem, network: Network, given: Sequence[str] = ()) -> None:
        self._problem, self._network, self._given, self._space = problem, network, given, space_of(problem)
        self.distance = service.distances(self._space, network)
        self._weight = problem.weight if problem.weight.any() else problem.weight_high
        self.customers = self._summed(None)
        demand = self._summed(self._weight)
        self.mean = self._summed(self._weight * self.distance) / np.where(demand > 0, demand, np.nan)
        self.greatest = np.full(len(network.x), np.nan)
        np.fmax.at(self.greatest, network.assignment, self.distance)

    def _summed(self, values: Array | None) -> Array:
        return np.asarray(np.bincount(self._network.assignment, values, len(self._network.x)))

    @cached_property
    def names(self) -> list[str]:
        """No two are alike, since a customer's facility is given by name."""
        old, sites = self._network.existing, self._network.x
        wanted = [name or f"Existing {k + 1}" for k, name in enumerate(self._given or [""] * old)]
        wanted += [candidate(self._problem, x) or f"New {k + 1}" for k, x in enumerate(sites[old:])]
        names: dict[str, None] = {}
        for row, name in enumerate(wanted, 1):
            while name in names:
                name = f"{name} ({row})"
            names[name] = None
        return list(names)

    @cached_property
    def borderline(self) -> Mask:
        return service.borderline(self._space, self._network)

    def within(self) -> list[tuple[float, float]]:
        """A few round distances, each with the share of the demand that is no farther from its facility."""
        order = np.argsort(self.distance)
        distance, share = self.distance[order], self._weight[order].cumsum() / self._weight.sum()
        reached = distance[np.searchsorted(share, _QUANTILES)]
        reached = reached[reached > 1e-9 * distance[-1]] if reached.any() else distance[-1:][distance[-1:] > 0]
        powers = 10.0 ** np.floor(np.log10(reached))
        limits = np.unique(powers * _ROUND[np.searchsorted(_ROUND, np.minimum(reached / powers * (1 - 1e-9), 10))])
        return [(limit, float(share[np.searchsorted(distance, limit * (1 + 1e-9)) - 1])) for limit in limits.tolist()]

    def before(self, optimism: float | None) -> float:
        """The cost with the existing facilities alone."""
        d = assigned(self._space, self._network.x[: self._network.existing])[1]
        return float(self._problem.weight @ d if optimism is None else mix_of(optimism) @ self._space.demand.costs(d))
