"""What is minimised: the criteria that turn a site's uncertain cost into one number."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import EPS, LARGEST, Array, ReadOnly, copy_floats, freeze_array, validate_number
from robustloc.errors import InputError
from robustloc.model.couplings import Budget, Coupling, OrderedMedian, WeightEllipsoid, WorstScenarios
from robustloc.model.demand import Demand
from robustloc.model.problem import Problem, price_weights, require_scenarios, space_of
from robustloc.model.scenarios import as_dense
from robustloc.model.spaces import Space


def build_mix(optimism: float) -> Array:
    """Returns the weights (t, 1 − t) of the best and the worst case."""
    return np.array([optimism, 1.0 - optimism])


WORST = freeze_array(build_mix(0.0))
"""The mix that is the worst case alone."""


class Objective(NamedTuple):
    """A criterion as the solvers take it: `mix` times the best and the worst case of the demand in `space`."""

    space: Space
    mix: Array

    def evaluate(self, x: Array) -> float:
        return float(self.mix @ self.space.costs(x))


class Criterion(ABC):
    """A cost of a site that is convex in the customers' distances, and never falls as one of them grows."""

    @property
    @abstractmethod
    def name(self) -> str:
        """As in `--criterion` and in JSON."""

    @property
    @abstractmethod
    def words(self) -> str:
        """What it minimises, to complete "the lowest …"."""

    @abstractmethod
    def build_objective(self, problem: Problem) -> Objective: ...


@dataclass(frozen=True)
class Nominal(Criterion):
    """The cost at the stated weights and places, Σ w_i d_i."""

    name, words = "nominal", "nominal cost"

    def build_objective(self, problem: Problem) -> Objective:
        space = space_of(problem)
        if not problem.weight.any():  # then every low weight is 0 too, and the best case is this cost: 0 at any site
            return Objective(space, build_mix(1.0))
        return Objective(space.with_weights(price_weights(problem, problem.weight)), WORST)


@dataclass(frozen=True)
class Hurwicz(Criterion):
    """The Hurwicz criterion t f^L + (1 − t) f^R, for an `optimism` t from 0 (minimax) to 1 (the best case)."""

    optimism: float

    @property
    def name(self) -> str:
        return {0.0: "minimax", 1.0: "best-case"}.get(self.optimism, "hurwicz")

    @property
    def words(self) -> str:
        return {0.0: "worst case", 1.0: "best case"}.get(self.optimism, "weighted cost")

    def build_objective(self, problem: Problem) -> Objective:
        return Objective(space_of(problem), build_mix(self.optimism))


@dataclass(frozen=True)
class Budgeted(Criterion):
    """The worst case when at most `budget` customers depart from their stated weight and place.

    It follows D. Bertsimas and M. Sim, *The price of robustness*.
    """

    budget: float

    name, words = "minimax", "worst case within the budget"

    def build_coupling(self, problem: Problem) -> Budget:
        stated, high = price_weights(problem, problem.weight), space_of(problem).demand.high
        return Budget(stated, high - stated, high * problem.radius, self.budget)

    def build_objective(self, problem: Problem) -> Objective:
        space, coupling = space_of(problem), self.build_coupling(problem)
        if self.budget >= np.count_nonzero(coupling.extra + coupling.fixed):
            return Objective(space, WORST)
        if not self.budget:
            return NOMINAL.build_objective(problem)
        return Objective(space.with_demand(Demand.coupled(coupling)), WORST)


class WorstCase(Criterion):
    """A worst case over another set than the ranges. Users pass these as `over`."""

    name = "minimax"

    @abstractmethod
    def build_coupling(self, problem: Problem) -> Coupling: ...

    def build_objective(self, problem: Problem) -> Objective:
        return Objective(space_of(problem).with_demand(Demand.coupled(self.build_coupling(problem))), WORST)


@dataclass(frozen=True)
class WorstScenario(WorstCase):
    """The cost in the costliest scenario, max_s Σ W_si (d_i + r_i)."""

    words = "cost in the worst scenario"

    def build_coupling(self, problem: Problem) -> WorstScenarios:
        weights = price_weights(problem, require_scenarios(problem, "the worst scenario").weights)
        return WorstScenarios(weights, weights @ problem.radius)


@dataclass(frozen=True)
class CVaR(WorstCase):
    """The conditional value at risk: the mean cost of the costliest share 1 − `level` of the scenarios.

    Pass it as `over` to `minimax`. A `level` of 0 is the mean of all scenarios, and one near 1 is the worst of them.
    Each customer is at the far side of its ball.

    >>> problem = rl.Problem([0, 10], scenarios=[[3, 1], [3, 1], [3, 1], [1, 4]])
    >>> [round(rl.minimax(problem, over=rl.CVaR(level)).value, 4) for level in (0, 0.5)]
    [17.5, 22.0]
    """

    level: float

    def __post_init__(self) -> None:
        vars(self).update(level=validate_number("the level of CVaR", self.level))
        if not 0 <= self.level < 1:
            raise InputError(f"the level of CVaR must be from 0 to below 1, such as 0.8, not {self.level:g}")

    @property
    def words(self) -> str:
        return f"mean cost of the costliest {100 * (1 - self.level):.4g}% of scenarios"

    def build_coupling(self, problem: Problem) -> WorstScenarios:
        weights = price_weights(problem, require_scenarios(problem, "CVaR").weights)
        count = round((1 - self.level) * weights.shape[0], 12)
        return WorstScenarios(weights, weights @ problem.radius, max(count, 1.0))


@dataclass(frozen=True, eq=False)
class Ellipsoid(ReadOnly, WorstCase):
    """The worst case over the weights `weight` + P u with ‖u‖₂ ≤ 1. With D_i = d_i + r_i, it is weight·D + ‖PᵀD‖₂.

    Pass it as `over` to `minimax`. `P` has a row for each customer and a column for each factor that moves them
    together, and may be a SciPy sparse matrix. A flat list is a diagonal: each customer has a factor of its own. If
    PPᵀ is κ² times the weights' covariance, the cost is its mean plus κ standard deviations. An ellipsoid that holds a
    negative weight is refused.

    >>> problem = rl.Problem([0, 10], [3, 2])
    >>> one_gains_what_the_other_loses = rl.Ellipsoid([[1], [-1]])
    >>> found = rl.minimax(problem, over=one_gains_what_the_other_loses)
    >>> found.x.round(6).tolist(), round(found.value, 6)
    ([5.0], 25.0)
    """

    P: Any

    words = "worst case over the ellipsoid of weights"

    def __post_init__(self) -> None:
        from scipy.sparse import csr_array, diags_array, issparse

        axes = csr_array(self.P, dtype=float, copy=True) if issparse(self.P) else copy_floats("P", self.P)
        if axes.ndim not in (1, 2) or not all(axes.shape):
            raise InputError(
                f"P must have a row for each customer and a column for each factor, not shape {axes.shape}"
            )
        if not abs(axes).max() <= LARGEST:
            raise InputError(f"P must hold finite numbers, of at most {LARGEST:g}")
        vars(self).update(P=diags_array(as_dense(axes), format="csr") if axes.ndim == 1 else axes)

    def build_coupling(self, problem: Problem) -> WeightEllipsoid:
        weight = problem.weight
        if self.P.shape[0] != len(weight):
            raise InputError(f"P has {self.P.shape[0]} rows, but there are {len(weight)} customers")
        swings = np.sqrt((self.P * self.P).sum(axis=1))
        if len(rows := np.flatnonzero(swings > weight * (1 + 8 * EPS))):
            raise InputError(
                f"the ellipsoid holds a negative weight: row {rows[0]} of P has the length {swings[rows[0]]:g}, and "
                f"that customer's weight is only {weight[rows[0]]:g}; shorten the rows that are too long "
                f"({len(rows):,} of {len(weight):,})"
            )
        return WeightEllipsoid(price_weights(problem, weight), price_weights(problem, self.P), problem.radius)

    def build_objective(self, problem: Problem) -> Objective:
        objective = super().build_objective(problem)
        return objective if problem.weight.any() else NOMINAL.build_objective(problem)


@dataclass(frozen=True, eq=False)
class Ordered(ReadOnly, WorstCase):
    """The ordered median of the customers' worst cases: Σ ranks_k × the kth largest hi_i (d_i + r_i).

    Pass it as `over` to `minimax`. The `ranks` must not rise, and missing ones are 0. So [1] is the centre, which
    serves the worst-off customer best, [1] * k is the sum of the k largest costs, and all ones is plain minimax.

    >>> problem = rl.Problem([0, 1, 2, 10])
    >>> found = rl.minimax(problem, over=rl.Ordered([1]))
    >>> found.x.round(6).tolist(), round(found.value, 6)
    ([5.0], 5.0)
    """

    ranks: Any

    def __post_init__(self) -> None:
        ranks = copy_floats("ranks", self.ranks)
        if ranks.ndim != 1 or not len(ranks):
            raise InputError(f"ranks must be a list of numbers, such as [1] for the centre, not {self.ranks!r}")
        if not (ranks.min() >= 0 and 0 < ranks.max() <= LARGEST):
            raise InputError(f"ranks must be from 0 to {LARGEST:g}, and not all 0")
        if len(rises := np.flatnonzero(ranks[1:] > ranks[:-1])):
            before, after = ranks[rises[0] : rises[0] + 2].tolist()
            raise InputError(f"ranks must not rise, or the cost would not be convex; {after} follows {before}")
        vars(self).update(ranks=ranks)

    @property
    def words(self) -> str:
        centre = self.ranks[0] == 1 and not self.ranks[1:].any()
        return "worst case of the costliest customer" if centre else "ordered median of the worst cases"

    def build_coupling(self, problem: Problem) -> OrderedMedian:
        high, ranks = space_of(problem).demand.high, self.ranks[self.ranks > 0]
        if len(ranks) > len(high):
            raise InputError(f"there are {len(ranks):,} ranks above 0, but only {len(high):,} customers")
        return OrderedMedian(high, problem.radius, np.pad(ranks, (0, len(high) - len(ranks))), np.zeros(len(high)))


NOMINAL, MINIMAX, BEST_CASE = Nominal(), Hurwicz(0.0), Hurwicz(1.0)


def validate_optimism(value: Any) -> float:
    optimism = validate_number("optimism", value)
    if not 0 <= optimism <= 1:
        raise InputError(f"optimism must be from 0 (minimax) to 1 (best case), not {optimism}")
    return optimism


def parse_criterion(criterion: Any = "minimax", optimism: Any = None) -> Criterion:
    """Returns the criterion that a user's name or optimism stands for."""
    named = {known.name: known for known in (MINIMAX, NOMINAL, BEST_CASE)}
    name = criterion.lower().replace("_", "-") if isinstance(criterion, str) else None
    if name not in named:
        hint = "; regret is offered for one facility only" if name == "regret" else ""
        raise InputError(f"criterion must be 'minimax', 'nominal' or 'best-case', not {criterion!r}{hint}")
    if optimism is not None and name != "minimax":
        raise InputError("give a criterion or an optimism, not both: optimism 0 is minimax, and 1 is best-case")
    return named[name] if optimism is None else Hurwicz(validate_optimism(optimism))


def parse_over(over: Any) -> Criterion:
    """Returns the worst case that `over` stands for. The command line writes CVaR as "cvar:0.8"."""
    if isinstance(over, WorstCase):
        return over
    name, _, level = over.strip().lower().partition(":") if isinstance(over, str) else ("", "", "")
    named = {"ranges": MINIMAX, "scenarios": WorstScenario(), "centre": Ordered([1]), "center": Ordered([1])}
    if name == "cvar" and level:
        return CVaR(validate_number("the level of CVaR", level))
    if name not in named or level:
        raise InputError(
            "over must be 'ranges', 'scenarios', 'centre', a CVaR as in 'cvar:0.8', or in Python an Ellipsoid or an "
            f"Ordered, not {over!r}"
        )
    return named[name]


def parse_worst_case(budget: Any = None, over: Any = "ranges") -> Criterion:
    """Returns the criterion that the keywords of `minimax` stand for."""
    criterion = parse_over(over)
    if budget is None:
        return criterion
    if criterion != MINIMAX:
        raise InputError("a budget limits how many customers depart within their ranges, so it needs over='ranges'")
    if (count := validate_number("budget", budget)) < 0:
        raise InputError(f"budget is how many customers may depart, so it must not be negative; got {count:g}")
    return Budgeted(count)
