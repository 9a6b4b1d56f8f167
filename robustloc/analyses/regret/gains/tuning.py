"""The numbers that steer the search for each customer's worst place. They change its speed, and no bound's truth."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class GainsTuning:
    # Polyhedral norms.
    small_cell: float = 3e-3
    """Cells that stay open down to this share of the mean distance may lie along a ridge, and get a tighter bound."""
    ridge_bisections: int = 24

    # Euclidean and geodesic balls.
    block_size: int = 16_000
    """More customers than this are worked on in blocks, which stay in the processor's cache."""
    round_precision: float = 0.2
    """In a wide cell, g_i need only be found to this share of the error that the cell's width brings anyway."""
    stale_ratio: float = 5.0
    """A stored corner is solved again for a cell this many times smaller, which needs more precision."""
    most_corners: int = 200_000
    """The store of solved corners is emptied when it holds more than this."""
    rim_bisections: int = 10
    """The bound for a cell beside a rim has a multiplier ν, which is chosen by this many bisections."""

    # Balls that are searched on the ellipsoid itself.
    most_rims: int = 16
    """For each site, this many balls may be searched. Each takes as long as a thousand do on the sphere."""
    arc_pieces: int = 4
    arc_splits: int = 13
    """After this many splits an arc is below a hundred-millionth of the radius. Only a peak on a kink needs them."""

    # Balls of other curved norms.
    curved_precision: float = 0.3
    """It is to these norms what `round_precision` is to round balls."""
    patch_splits: int = 26
    """After this many splits a patch is flat to the last digit."""
    most_patches: int = 64
    """A rim with more open patches is not split further. Its gain is nearly level, and would need very many."""
    curved_pairs: int = 2000
    """This many pairs of a cell and a customer are searched between looks at the clock, or a quarter of them in 3-D."""


TUNING = GainsTuning()
