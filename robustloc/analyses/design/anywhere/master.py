"""The master problem of column generation: better multipliers for given columns, by L-BFGS on the smoothed bound.

The choice of which facilities to open gets an entropy term of weight τ. Each column then holds a share of a facility
that grows with its profit like exp(profit / τ), and the bound changes smoothly from one column to another. Each
multiplier stays within a trust radius, since the columns stand for all sites only there. Nothing here proves anything.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, brentq, minimize
from scipy.special import expit, logsumexp

from robustloc.analyses.design.anywhere.relaxation import Columns, Relaxation
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.arrays import Array, sum_groups
from robustloc.model.scenarios import as_dense
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import FREE, OPEN


class Master(NamedTuple):
    """The relaxation at the best multipliers, its smoothed `value`, and each column's share of a facility."""

    relaxation: Relaxation
    value: float
    shares: Array


def solve_master(relaxation: Relaxation, columns: Columns, radius: Array, tau: float, context: Context) -> Master:
    """The existing facilities are the first columns. Each multiplier moves by at most its `radius`."""
    brief, now, m = relaxation.brief, relaxation.multipliers, len(relaxation.prices)
    pairs, old = relaxation.list_pairs(columns, relaxation.prices + radius[:m])[0], len(brief.standing.points)
    signs = relaxation.restrictions.boxes.sign_sites(columns.sites[old:])
    best, unit = Master(relaxation, -np.inf, np.zeros(len(columns.sites))), radius[:m].sum() / m

    def evaluate(z: Array) -> tuple[float, Array]:
        nonlocal best
        moved = replace(relaxation, multipliers=np.maximum(now + radius * z, 0.0))
        profits, rows, taken = moved.pack_knapsacks(pairs, columns.capacities)
        kept, of_old = _share_existing(moved, brief.standing.fixed - profits[:old], tau)
        opened, of_new = _share_new(moved, brief.offered.fixed[0] - profits[old:] - signs @ moved.box_multipliers, tau)
        shares, value = np.append(kept, opened), float(moved.multipliers @ relaxation.right_sides + of_old + of_new)
        if value > best.value:
            best = Master(moved, value, shares)
        taken *= shares[pairs.site[rows]]
        used = np.r_[sum_groups(pairs.who[rows], taken, m), -pairs.missed[rows] @ taken, opened @ signs]
        return -value / unit, (used - relaxation.right_sides) * radius / unit

    def stop(_: Array) -> None:
        if context.expired:
            raise StopIteration

    options = {"maxiter": TUNING.lbfgs_steps, "maxfun": 2 * TUNING.lbfgs_steps, "ftol": 0.0, "gtol": 0.0}
    limits = Bounds(-np.minimum(1.0, now / np.maximum(radius, 1e-300)), np.ones(len(now)))
    ended = minimize(evaluate, 0 * now, jac=True, method="L-BFGS-B", bounds=limits, callback=stop, options=options)
    if ended.nit < TUNING.lbfgs_steps / 2:
        _descend_without_search(evaluate, ended.x, limits, context)
    return best


def _descend_without_search(
    evaluate: Callable[[Array], tuple[float, Array]], z: Array, limits: Bounds, context: Context
) -> None:
    """Kingma and Ba's Adam, with falling steps. It goes on at the knapsacks' kinks, where a line search gives up."""
    mean, square = np.zeros((2, len(z)))
    for step, length in enumerate(np.geomspace(*TUNING.adam_lengths, TUNING.lbfgs_steps), 1):
        if context.expired:
            return
        gradient = evaluate(z)[1]
        mean, square = 0.7 * mean + 0.3 * gradient, square + (gradient**2 - square) / step
        z = np.clip(z - length * mean / (np.sqrt(square) + 1e-12), limits.lb, limits.ub)


def _share_new(relaxation: Relaxation, net: Array, tau: float) -> tuple[Array, float]:
    """The shares y that minimise Σ y (net + τ log y − τ) with an allowed sum, and that least value."""
    (least, most), spread = relaxation.restrictions.count, float(logsumexp(-net / tau))
    total = float(np.clip(np.exp(min(spread, 50.0)), least, most))
    value = tau * total * (np.log(total) - spread - 1) if total else 0.0
    return total * np.exp(-net / tau - spread), value


def _share_existing(relaxation: Relaxation, net: Array, tau: float) -> tuple[Array, float]:
    """How far each existing facility stays open, from 0 to 1, and the smoothed least of their net costs."""
    state = relaxation.restrictions.state
    shares, value, free = (state == OPEN).astype(float), float(net[state == OPEN].sum()), net[state == FREE] / tau
    least, most = relaxation.closures_left
    if least < len(free):  # Otherwise all that are undecided must close.
        total, shift = np.clip(expit(-free).sum(), len(free) - most, len(free) - least), 0.0
        if total != expit(-free).sum():
            shift = brentq(lambda t: expit(t - free).sum() - total, free.min() - 50, free.max() + 50)
        shares[state == FREE] = expit(shift - free)
        value += tau * float(shift * total - np.logaddexp(0.0, shift - free).sum())
    return shares, value


def improve_mixes(relaxation: Relaxation, columns: Columns) -> Columns:
    """Shifts each column's mix towards the scenarios that its knapsack overloads, where that lowers its profit.

    These are steps of mirror descent, of falling length.
    """
    loads, mixes, shape = relaxation.brief.loads, columns.mixes, (len(columns.sites), len(relaxation.prices))
    if mixes.shape[1] == 1 or np.isinf(columns.capacities).all():
        return columns
    pairs, trial = relaxation.list_pairs(columns, relaxation.prices)[0], mixes
    least, carried = np.full(len(mixes), np.inf), np.zeros(mixes.shape)
    for length in (*TUNING.mix_steps, 0.0):
        mixed = pairs._replace(loads=(trial @ loads)[pairs.site, pairs.who])
        profits, rows, taken = relaxation.pack_knapsacks(mixed, columns.capacities)
        packed, better = sp.csr_array((taken, (pairs.site[rows], pairs.who[rows])), shape), profits <= least
        mixes, least = np.where(better[:, None], trial, mixes), np.minimum(profits, least)
        carried[better] = as_dense(packed @ loads.T)[better]
        excess = (carried - carried.max(axis=1, keepdims=True)) / (carried.std(axis=1, keepdims=True) + 1e-300)
        trial = (mixes + 0.01 / mixes.shape[1]) * np.exp(length * excess)
        trial /= trial.sum(axis=1, keepdims=True)
    return columns._replace(mixes=mixes)
