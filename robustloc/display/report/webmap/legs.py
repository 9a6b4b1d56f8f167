"""Who serves each customer, and from how far, measured as the problem measures its costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.display.presenters.drawing import Overlay
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Matrix


class Legs(NamedTuple):
    """Pairs of a customer and one of the `sites` that serves it, by customer and then with the largest share first."""

    sites: Array
    customer: Index
    site: Index
    share: Array


def list_legs(count: int, overlay: Overlay, site: Array) -> Legs:
    """The legs of `count` customers. If the overlay has no hubs, the one `site` serves them all."""
    everyone, whole = np.arange(count), np.ones(count)
    if overlay.hubs is None:
        return Legs(site[None], everyone, np.zeros_like(everyone), whole)
    if overlay.shares is None:
        return Legs(overlay.hubs, everyone, np.asarray(overlay.groups), whole)
    pairs = overlay.shares.tocoo()
    order = np.lexsort((-pairs.data, pairs.row))
    return Legs(overlay.hubs, pairs.row[order], pairs.col[order], pairs.data[order])


def measure_legs(problem: Problem, legs: Legs) -> Array:
    """Each leg's length, by road if the problem has roads, and with its detour. It is infinite without a route."""
    space = space_of(problem)
    if isinstance(space, Matrix):
        return problem.detour * space.travel.measure(legs.sites)[legs.site, legs.customer]
    surface = space.surface.rough
    sites, places = surface.embed(space.inward(legs.sites)), surface.embed(space.places)
    distance = problem.detour * surface.distances(sites[:, legs.site], places[:, legs.customer])
    return np.where(distance < 1e-9 * distance.max(), 0.0, distance)  # a customer on its facility, but for rounding


def name_hubs(overlay: Overlay) -> list[str]:
    """Each hub's name, as the overlay's marks give it."""
    given = {k: name for mark in overlay.marks for k, name in zip(mark.groups, mark.names, strict=False)}
    return [given.get(k) or f"No. {k + 1}" for k in range(0 if overlay.hubs is None else len(overlay.hubs))]
