"""Raises the Lagrangian bound of one node by stabilised column generation. A column is a trial site for a facility.

Each round looks for profitable columns near those in use, and now and then prices exactly, which proves a bound. The
master problem then finds better multipliers for the columns at hand, and gives each a share of the facilities.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.design.anywhere.master import improve_mixes, solve_master
from robustloc.analyses.design.anywhere.pricing import prove_profit
from robustloc.analyses.design.anywhere.relaxation import Columns, Relaxation, Restrictions
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN
from robustloc.solvers.iteration import log_step

_IN_USE = 0.005
"""A column with this share of a facility is kept, even beside a better one."""


@dataclass(eq=False)
class Node:
    """Its `bound` is proven for all designs that meet its restrictions.

    `old` are the existing facilities and `pool` the new columns. In the master problem they hold the shares `kept` and
    `shares`. `length` is the typical distance from a facility to its customers.
    """

    relaxation: Relaxation
    old: Columns
    pool: Columns
    kept: Array
    shares: Array
    length: float
    bound: float
    level: float = TUNING.first_level  # How strongly the master problem is smoothed.
    rounds: int = 0
    converged: bool = False  # Whether more rounds are unlikely to raise the bound.
    _estimate: float = -np.inf  # What the best multipliers so far would prove if no column were missing.
    _stalls: int = 0  # The rounds since that last rose.
    _seconds: float = 0.0  # The longest that a round has taken.

    @property
    def facilities(self) -> float:
        """About how many are open."""
        return max(float(self.shares.sum() + self.kept.sum()), 1.0)

    def run_round(self, value: float, cutoff: float, random: np.random.Generator, context: Context) -> None:
        """`value` is the incumbent's cost, and a bound of `cutoff` would end the node."""
        relaxation, started, self.rounds = self.relaxation, context.elapsed, self.rounds + 1
        self.old, self.pool = improve_mixes(relaxation, self.old), improve_mixes(relaxation, self.pool)
        old_profits = relaxation.price_columns(self.old, new=False)
        profits = self._breed_columns(random, context)
        estimate = relaxation.compute_bound(old_profits, profits.max())
        aim = min(value - cutoff, TUNING.coarsest_aim * value)
        gap = max(cutoff - max(estimate, self._estimate), 0.0) + aim
        stalled = self._stalls >= 2 and self.level * value <= TUNING.last_level * gap and self._meets_boxes()
        due = not self.rounds % TUNING.proof_period or context.left < 3 * self._seconds
        if stalled or due or estimate > cutoff:
            slack = TUNING.proof_slack * gap
            slack = max(min(slack, (estimate - cutoff) / 2), slack / 5) if estimate > cutoff else slack
            most = max(relaxation.restrictions.count[1], 1)
            highest, found = prove_profit(relaxation, self.pool, profits.max(), slack / most, context)
            self.bound = max(self.bound, proven := relaxation.compute_bound(old_profits, highest))
            profits = np.append(profits, self._add_columns(found))
            self.converged = stalled and (not len(found.sites) or proven >= estimate - 3 * slack)
            estimate = relaxation.compute_bound(old_profits, profits.max())
            self._estimate = min(self._estimate, max(estimate, self.bound))
        log_step("sites anywhere", self.rounds, value, self.bound, f"estimate {estimate:.9g}, level {self.level:.1e}")
        if self.bound >= cutoff or context.expired:
            return
        rose, self._estimate = (
            estimate > self._estimate + TUNING.least_gain * self.level * value,
            max(estimate, self._estimate),
        )
        self._stalls = 0 if rose else self._stalls + 1
        if self._stalls >= 2 and self.level * value > TUNING.last_level * gap:
            self.level, self._stalls = max(self.level / 2.5, 0.8 * TUNING.last_level * gap / value), 0
        self._thin_columns(profits, random)
        self._move_multipliers(value, context)
        self._seconds = max(self._seconds, context.elapsed - started)

    def branch(self, value: float) -> list[Node]:
        """Children that together allow all that this node does, or none if its shares are whole numbers."""
        relaxation, cases = self.relaxation, self._divide_restrictions()
        extra = len(cases[0].boxes) - len(relaxation.restrictions.boxes) if cases else 0
        multipliers = np.append(relaxation.multipliers, np.zeros(extra))
        level = min(TUNING.first_level, 4 * TUNING.last_level * (1 - self.bound / value))
        return [
            Node(
                replace(relaxation, restrictions=case, multipliers=multipliers),
                self.old,
                self.pool,
                self.kept,
                self.shares,
                self.length,
                self.bound,
                level,
            )
            for case in cases
        ]

    def _meets_boxes(self) -> bool:
        """Whether the shares about meet the counts in the boxes. Until they do, better multipliers exist."""
        boxes = self.relaxation.restrictions.boxes
        return bool(np.all(self.shares @ boxes.sign_sites(self.pool.sites) >= boxes.signed_count - 0.1))

    def _divide_restrictions(self) -> list[Restrictions]:
        """Branches on the count or an existing facility while either is far from whole, and then on a box."""
        now, total = self.relaxation.restrictions, float(self.shares.sum())
        (least, most), (fewest_closed, most_closed) = now.count, self.relaxation.closures_left
        undecided = (now.state == FREE) & (most_closed > 0) & (fewest_closed < np.sum(now.state == FREE))
        doubts = np.where(undecided, np.minimum(self.kept, 1 - self.kept), -1.0)
        doubt, row = doubts.max(initial=-1.0), np.arange(len(doubts)) == np.argmax(np.append(doubts, -1.0))
        if least < most and abs(total - round(total)) >= doubt:
            edge = int(np.clip(total, least, most - 1))
            return [replace(now, count=(least, edge)), replace(now, count=(edge + 1, most))]
        boxes = [] if doubt > 0.1 else self._choose_box()
        if boxes or doubt < 0:
            return [replace(now, boxes=case) for case in boxes]
        return [replace(now, state=np.where(row, state, now.state)) for state in (OPEN, CLOSED)]

    def _choose_box(self) -> list[BoxConstraints]:
        """At least k + 1 or at most k facilities in a box that holds a fraction more than k.

        The box's sides are far from all large shares. It is small, since the fraction could move within a large one.
        """
        now, surface = self.relaxation.restrictions.boxes, self.relaxation.brief.space.surface
        sites, shares = self.pool.sites[self.shares > _IN_USE / 5], self.shares[self.shares > _IN_USE / 5]
        best, cases = 0.0, []
        for centre in sites[np.argsort(-shares)[: TUNING.branching_centres]]:
            scales = surface.scales(centre) + 1e-300
            away = np.abs((sites - centre) * scales).max(axis=1)
            rims = np.sort(away[shares > 3 * _IN_USE])
            halves = (rims[1:] + rims[:-1]) / 2
            held = (away <= halves[:, None]) @ shares
            scores = np.abs(held - np.rint(held)) * np.diff(rims) / np.maximum(held, 1.0)
            if scores.max(initial=0.0) > best:
                best, half, count = scores.max(), halves[scores.argmax()] / scales, np.floor(held[scores.argmax()])
                low, high = np.vstack([now.low, centre - half]), np.vstack([now.high, centre + half])
                cases = [
                    BoxConstraints(low, high, np.append(now.sign, sign), np.append(now.count, count + (sign > 0)))
                    for sign in (1.0, -1.0)
                ]
        return cases

    def _breed_columns(self, random: np.random.Generator, context: Context) -> Array:
        """Heuristic pricing: adds columns at random steps from good ones. It returns the profits of all."""
        space, profits = self.relaxation.brief.space, self.relaxation.price_columns(self.pool)
        count, odds = self._count_columns() * TUNING.offspring // TUNING.columns, self.shares + 1e-9
        parents = np.append(
            random.choice(len(odds), count // 2, p=odds / odds.sum()), random.integers(len(odds), size=count // 2)
        )
        for _ in range(TUNING.generations):
            if context.expired:
                break
            lengths = self.length * 10 ** random.uniform(-2, 0, (len(parents), 1))
            steps = lengths * random.normal(size=(len(parents), space.surface.n)) / np.sqrt(space.surface.n)
            sites, allowed = space.region.nearest(space.surface.move_sites(self.pool.sites[parents], steps))
            children = self.pool.select_rows(parents)._replace(sites=sites).select_rows(allowed)
            earned = self.relaxation.price_columns(children)
            better = earned > profits[parents[allowed]]
            parents[np.flatnonzero(allowed)[better]] = len(profits) + np.arange(better.sum())
            profits = np.append(profits, earned[better])
            self.pool, self.shares = (
                self.pool.extend(children.select_rows(better)),
                np.append(self.shares, np.zeros(better.sum())),
            )
        return profits

    def _add_columns(self, found: Columns) -> Array:
        found = improve_mixes(self.relaxation, found)
        self.pool, self.shares = self.pool.extend(found), np.append(self.shares, np.zeros(len(found.sites)))
        return self.relaxation.price_columns(found)

    def _count_columns(self) -> int:
        count = max(self.shares.sum(), 1.0)
        affordable = TUNING.most_pairs * self.facilities / (2 * len(self.relaxation.prices))
        return int(min(TUNING.columns * count + TUNING.spare_columns, max(affordable, 6 * count + 6)))

    def _thin_columns(self, profits: Array, random: np.random.Generator) -> None:
        """Keeps the columns in use, and of the others the most profitable one in each cell of a grid."""
        sites, most = self.pool.sites, self._count_columns()
        scaled = sites * self.relaxation.brief.space.surface.scales(sites[:1]) / (TUNING.spacing * self.length)
        order = np.argsort(-profits)
        leaders = order[
            np.unique(np.floor(scaled + random.random(sites.shape[1]))[order], axis=0, return_index=True)[1]
        ]
        used = np.argsort(-self.shares)[: min(most // 2, np.sum(self.shares > _IN_USE))]
        rows = np.union1d(used, leaders[np.argsort(-profits[leaders])[: most - len(used)]])
        self.pool, self.shares = self.pool.select_rows(rows), self.shares[rows]

    def _move_multipliers(self, value: float, context: Context) -> None:
        """Each radius is relative to the multiplier plus a part of a typical one, so that one of 0 can move."""
        relaxation, brief, count = self.relaxation, self.relaxation.brief, self.facilities
        value, demand = max(value - float(brief.surcharge.sum()), 1e-3 * value), brief.weight + brief.peaks
        of_cover = value / (brief.problem.weight.sum() or 1.0) if np.isfinite(brief.reach) else 0.0
        typical = np.r_[np.minimum(value * demand / demand.sum(), value / count), of_cover]
        sizes = relaxation.multipliers + 0.1 * np.append(
            typical, np.full(len(relaxation.box_multipliers), 3 * relaxation.prices.sum() / count)
        )
        radius = min(TUNING.trust_radius[0] * np.sqrt(self.level), TUNING.trust_radius[1]) * sizes
        found = solve_master(relaxation, self.old.extend(self.pool), radius, self.level * value / count, context)
        self.relaxation, (self.kept, self.shares) = found.relaxation, np.split(found.shares, [len(self.kept)])
