"""Pseudo-cost branching (Bénichou and others): picks the site whose two branches promise the highest bounds.

Deciding a site moves its openness in the relaxation by some distance. The rise of the bound for each unit of that
distance is remembered for the site and the direction. Until there is one, the mean over all sites stands in.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array, Mask


class Branch(NamedTuple):
    """A decision: the site, whether it opens, how far that moves its openness, and the bound before it."""

    site: int
    opens: bool
    distance: float
    bound: float


class PseudoCosts:
    """Row 0 is for closing each site, and row 1 for opening it."""

    def __init__(self, k: int) -> None:
        self.rises, self.distances = np.zeros((2, k)), np.zeros((2, k))

    def learn(self, branch: Branch, bound: float) -> None:
        self.rises[int(branch.opens), branch.site] += max(bound - branch.bound, 0)
        self.distances[int(branch.opens), branch.site] += branch.distance

    def pick_site(self, openness: Array, free: Mask) -> int:
        """The free site with the largest product of the two expected rises."""
        mean = (self.rises.sum() or 1.0) / (self.distances.sum() or 1.0)
        rates = (self.rises + 0.2 * mean) / (self.distances + 0.2)
        return int(np.argmax(np.where(free, rates[0] * openness * rates[1] * (1 - openness), -np.inf)))
