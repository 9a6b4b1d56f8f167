"""What a road map and a routing server have in common: both move places onto a road, and find routes between them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.messages import Journal, listed, quoted

FAR_METRES = 1000.0
"""A place that is moved farther than this to reach a road gets a warning."""
_OFF_THE_MAP = 20
"""If even the nearest place is this many times as far as that, the map is of somewhere else."""


class Routes(NamedTuple):
    """`table[j, i]` is the way from origin j to destination i, or inf. `moved` has each origin's distance from its
    road, and then each destination's. On the globe, lengths are in metres and times in seconds.
    """

    table: Array
    moved: Array


class Router(Protocol):
    @property
    def far(self) -> float:
        """The distance from a road beyond which a place is doubtful."""

    def find_routes(self, origins: Array, destinations: Array) -> Routes: ...


def report_moves(moved: Array, names: Sequence[str], far: float, geographic: bool, journal: Journal) -> None:
    """Says how far the places with these `names` were moved to reach a road."""

    def describe(length: float) -> str:
        if not geographic:
            return f"{length:.3g}"
        return f"{length:.0f} m" if length < 1000 else f"{length / 1000:,.1f} km"

    if moved.min() > _OFF_THE_MAP * far:
        raise InputError(
            f"no place is within {describe(moved.min())} of a road. Check that the map covers them, and that their "
            "coordinates are not swapped"
        )
    journal.note(
        f"Moved the places to the nearest road: typically by {describe(float(np.median(moved)))}, and at most by "
        f"{describe(moved.max())}. That stretch is not counted"
    )
    order = np.argsort(-moved, kind="stable")[: np.count_nonzero(moved > far)]
    if distant := list(dict.fromkeys(f"{quoted(names[at])} ({describe(moved[at])})" for at in order)):
        journal.warn(
            f"Far from any connected road: {listed(distant, 8)}. Routes start and end at the nearest road, so theirs "
            "are too short. Check their coordinates, and that the map covers them"
        )
