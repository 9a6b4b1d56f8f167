"""How a network serves its customers: their distances, and whose facility is in doubt."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.network.assignment import find_two_nearest
from robustloc.analyses.network.costs import CHUNK
from robustloc.analyses.network.result import Network
from robustloc.analyses.regret import gains
from robustloc.arrays import Array, Index, Mask
from robustloc.errors import InputError
from robustloc.model.spaces import Matrix, Space

_MARGIN = 1e-9
"""A rival must be nearer by this share of the distances involved, so that a tie is no change."""


def measure_distances(space: Space, network: Network) -> Array:
    """From each customer's stated place to its facility."""
    if isinstance(space, Matrix):
        return space.tabulate(network.x).min(axis=0)
    sites = space.surface.embed(space.inward(network.x))
    return space.surface.distances(sites[:, network.assignment], space.embedded)


def find_borderline(space: Space, network: Network) -> Mask:
    """The customers whose ball has a place b that another facility y is nearer than their own x:

    max over b of  ‖x − b‖ − ‖y − b‖  >  0.

    That takes ‖y − a‖ < ‖x − a‖ + 2r, which leaves few pairs to look at. With a matrix, that test is all there is.
    """
    if isinstance(space, Matrix):
        return (space.tabulate(network.x) < measure_distances(space, network) + 2 * space.demand.radius).sum(axis=0) > 1
    flagged, sites = np.zeros(len(space.places), dtype=bool), space.inward(network.x)
    rows, rivals = _find_rivals(space, sites, network.assignment)
    pairs = network.assignment[rows] * len(sites) + rivals
    order = np.argsort(pairs, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(pairs[order])) + 1) if len(rows) else ():
        own, rival = sites[network.assignment[rows[group[0]]]], sites[rivals[group[0]]]
        if len(open_ := rows[group][~flagged[rows[group]]]) and (own != rival).any():
            flagged[open_] = _may_prefer(space.with_demand(space.demand.subset(open_), space.places[open_]), own, rival)
    return flagged


def _find_rivals(space: Space, sites: Array, assignment: Index) -> tuple[Index, Index]:
    surface, places, radius = space.surface.rough, space.roughly_embedded, space.demand.radius
    _, first, second = find_two_nearest(surface, sites, places)
    limit = (first + 2 * radius) * (1 + 4 * surface.error[0])
    doubtful, found = np.flatnonzero((second < limit) & (radius > 0)), [np.zeros((2, 0), dtype=np.intp)]
    for start in range(0, len(doubtful), step := max(1, CHUNK // len(sites))):
        rows = doubtful[start : start + step]
        close = surface.distances(surface.embed(sites)[:, None], places[:, rows, None]) < limit[rows, None]
        close[np.arange(len(rows)), assignment[rows]] = False
        which, rivals = close.nonzero()
        found.append(np.array([rows[which], rivals]))
    rows, rivals = np.hstack(found)
    return rows, rivals


def _may_prefer(space: Space, own: Array, rival: Array) -> Mask:
    surface, radius = space.surface, space.demand.radius
    try:
        kind = gains.choose_class(space)
    except InputError:  # in many dimensions, being close has to do
        return np.ones(len(radius), dtype=bool)
    places = surface.move_sites(space.places, kind(space, own, 1e-6 * float(radius.min()), False).find_moves(rival))
    to_own, to_rival = surface.distances(
        surface.embed(np.array([own, rival]))[:, :, None], surface.embed(places)[:, None]
    )
    return np.asarray(to_own - to_rival > _MARGIN * (to_own + radius))
