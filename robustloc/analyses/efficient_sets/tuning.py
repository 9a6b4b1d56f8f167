"""The numbers that steer the search for the efficient sets. A limit that is reached shows in the result's error."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SweepTuning:
    first_tol: float = 1e-3
    """A first, rough frontier or outline has this error. Further splits then depend on the error in the sites."""
    max_checked_vertices: int = 50
    """A piece with more vertices is kept without checking whether another piece holds it."""
    most_cuts: int = 2000
    """The search for one minimiser set gives up after this many cutting planes."""

    # Round outlines in flat space.
    most_planes: int = 400_000
    """The outer polytope gets no more tangent planes once it has this many."""
    ray_pairs: int = 2_000_000
    """This many pairs of a ray and a ball are intersected at once, which limits the memory."""

    # Outlines on the globe.
    first_rays: int = 16
    most_rays: int = 50_000
    ray_bisections: int = 44
    """This many bisections narrow half the globe down to a micrometre."""
    few_balls: int = 20
    """Among more balls than this, it pays to drop those that cannot bind."""
    geodesic_pairs: int = 100_000
    """This many pairs of a site and a ball are tested between looks at the clock."""


TUNING = SweepTuning()
