"""The site of least regret, by generating scenarios.

Each scenario s with its hindsight site y_s gives a convex function f_s(x) − f_s(y_s) below the regret. The master
problem minimises the largest of them, which proves a lower bound and proposes a site. Climbing adds the scenarios that
hurt that site. Only when it finds none does the search prove a ceiling, or else find the scenario that was missed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.hindsight import Hindsight, Witness
from robustloc.arrays import Array
from robustloc.model.couplings import WorstOf
from robustloc.model.criteria import WORST
from robustloc.model.demand import Demand
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.minimiser import Minimiser

Progress = Callable[[float, float], None]
"""Is told the ceiling on the regret, and the bound."""

_SEARCH_SHARE, _MASTER_SHARE, _CLIMB_SHARE = 0.6, 0.3, 0.05
"""How the tolerance is shared out: to the search, to the master's site, and to each climb."""
_GAP_SHARE = 0.03
"""While the gap is wide, climbs and the master need only be solved to this share of it."""
_PROOF_TIME = 0.6
"""The share of the time that is kept for the search, since a site without a ceiling says little."""
_MAX_ROUNDS = 200
_SAME_PEAK = 0.25
"""Hindsight sites nearer each other than this share of their distance from x are climbed from only once."""
_TIED = 0.98
"""A scenario that reaches this share of the worst one's regret ties with it."""


class Judged(NamedTuple):
    """A site in inner coordinates, a ceiling on its regret, and the scenario that comes closest to it."""

    x: Array
    ceiling: float
    witness: Witness


def judge(player: Hindsight, starts: Array, progress: Callable[[float], None] | None = None) -> Judged:
    """Climbs from the best start, proves a ceiling, and climbs again from the best site that the search met."""
    player.offer(starts)
    if not player.context.expired:
        player.climb(player.y, _GAP_SHARE * abs(player.value) + player.allowance(0.0))
    ceiling = player.ceiling(progress)
    witness = player.climb(player.y, _CLIMB_SHARE * player.allowance(-player.value))
    return Judged(player.x, max(ceiling, -player.value), witness)


@dataclass(eq=False)
class LeastRegret:
    """The state of the method. `x` is the master's site, and `best` the site with the lowest ceiling."""

    space: Space
    x: Array
    solver: str
    tol: float
    context: Context
    progress: Progress | None = None
    bound: float = 0.0
    best: Judged | None = None
    witnesses: list[Witness] = field(default_factory=list)
    _gap: float = np.inf
    """How far the last climbs reached above the bound."""

    def run(self) -> Judged:
        early = self.context.share(1 - _PROOF_TIME)
        for count in range(1, _MAX_ROUNDS + 1):
            stop = self._round(hurried=count == _MAX_ROUNDS or (early.expired and not self.best))
            value = self.best.ceiling if self.best else self.bound + self._gap
            log_step("least regret", count, value, self.bound, f"{len(self.witnesses)} scenarios")
            if stop:
                break
        log_stop("least regret", stop or Stop.STEP_LIMIT)
        assert self.best
        return self.best

    def tied(self) -> tuple[Witness, ...]:
        """The scenarios that hurt the best site most."""
        assert self.best
        known = [self.best.witness, *self.witnesses]
        regrets = np.array([witness.regret(self.space.surface.rough, self.best.x) for witness in known])
        return tuple(known[row] for row in np.flatnonzero(regrets >= min(_TIED * regrets.max(), regrets.max())))

    def _round(self, hurried: bool) -> Stop | None:
        player = Hindsight(self.space, self.x, self.tol, self.context, _SEARCH_SHARE)
        peaks = self._peaks(player)
        allowance = player.allowance(max(self.bound, -player.value))
        enough = max(_CLIMB_SHARE * allowance, _GAP_SHARE * min(self._gap, abs(player.value)))
        self.witnesses += [player.climb(y, enough) for y in peaks if not hurried and not self.context.expired]
        self._gap = -player.value - self.bound
        if self._gap <= _MASTER_SHARE * allowance or hurried or self.context.expired:
            reached, player.least = -player.value, self.bound
            judged = judge(player, peaks, self._tell)
            self.witnesses.append(judged.witness)
            self.best = judged if not self.best or judged.ceiling < self.best.ceiling else self.best
            self._gap = -player.value - self.bound
            if self._proven(player):
                return Stop.PROVEN
            if self.context.expired:
                return Stop.TIME_LIMIT
            if not hurried and -player.value <= reached + _CLIMB_SHARE * allowance:
                return Stop.STALLED
        self._master(max(_MASTER_SHARE * allowance / 3, _GAP_SHARE * self._gap), player.costs[1])
        self._tell(float(player.costs[1]))
        return Stop.PROVEN if self._proven(player) else None

    def _proven(self, player: Hindsight) -> bool:
        return self.best is not None and self.best.ceiling - self.bound <= player.allowance(self.best.ceiling)

    def _tell(self, ceiling: float) -> None:
        if self.progress:
            self.progress(min(ceiling, self.best.ceiling) if self.best else ceiling, self.bound)

    def _peaks(self, player: Hindsight) -> Array:
        """The best few distinct sites to climb from."""
        surface = self.space.surface
        sites, _ = player.offer(np.vstack([player.starts(), *(witness.y for witness in self.witnesses)]))
        steps, kept = surface.steps(self.x[None], sites), [0]
        for row, step in enumerate(steps):
            if (np.linalg.norm(steps[kept] - step, axis=1) > _SAME_PEAK * np.linalg.norm(step)).all():
                kept.append(row)
        return sites[kept[: surface.n + 1]]

    def _master(self, allowance: float, size: float) -> None:
        """Minimises max_s f_s(x) − f_s(y_s), raised by a constant so that it is a cost like any other."""
        space, kept = self.space, self.witnesses
        costs = np.array([witness.cost for witness in kept])
        weights, scenario = (
            np.concatenate([w.weights for w in kept]),
            np.repeat(np.arange(len(kept)), len(space.places)),
        )
        if not weights.any():
            return
        used = weights > 0
        demand = Demand.coupled(WorstOf(weights[used], scenario[used], costs.max() - costs))
        master = space.with_demand(demand, np.vstack([witness.places for witness in kept])[used])
        near = space.outward(self.x)
        found = Minimiser(master, self.solver, self.context, finish=True).minimise(
            WORST, allowance / (costs.max() + size), (near, near)
        )
        self.x, rise = space.inward(found.x), found.bound - costs.max() - self.bound
        self.bound += max(rise, 0.0)
        if rise > allowance:  # forgetting scenarios at any other time could make the method go in circles
            regrets = [witness.regret(space.surface.rough, self.x) for witness in kept]
            self.witnesses = [kept[row] for row in np.argsort(regrets)[::-1][: 2 * space.surface.n + 3]]
