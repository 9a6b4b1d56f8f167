"""A list of candidate sites."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, Index, finite, rows, texts
from robustloc.geometry.regions.region import Region, Window
from robustloc.geometry.shapes import Listed, Shape
from robustloc.geometry.surfaces import Surface


@dataclass(frozen=True, eq=False, init=False)
class Sites(Region):
    """Only these candidate sites, in any dimension. `points` has shape (k, n), and `names` has one for each.

    >>> plots = rl.Sites([[0, 0], [5, 1], [9, 9]], names=["Quarry", "Old mill", "Airfield"])
    >>> rl.minimax(rl.Problem([[4, 0], [7, 3]], region=plots)).x.tolist()
    [5.0, 1.0]
    """

    points: Array
    names: tuple[str, ...] | None

    def __init__(self, points: ArrayLike, names: Iterable[Any] | None = None) -> None:
        points = rows("the candidate sites", finite("the candidate sites", points))
        vars(self).update(points=points, names=texts(names, len(points)))

    @property
    def landmarks(self) -> Array:
        return self.points

    def select_rows(self, kept: Index) -> Sites:
        """The sites in these rows, with all that is known of each."""
        return Sites(self.points[kept], self.names and [self.names[row] for row in kept])

    def shape(self, surface: Surface) -> Shape:
        return Listed(surface, surface.inward(surface.outward(self.points) if surface.curved else self.points))

    def geometry(self, unit: str | None, window: Window) -> Any:
        import shapely

        copies = [self.points + np.array([turn, 0]) for turn in ((-360, 0, 360) if unit else (0,))]
        return shapely.MultiPoint(np.vstack(copies)).intersection(shapely.box(*window))

    def describe(self, unit: str | None) -> str:
        return (
            f"at one of {len(self.points):,} candidate sites" if len(self.points) > 1 else "at the one candidate site"
        )
