"""A list of candidate sites."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import (
    Array,
    Index,
    find_out_of_range,
    reject,
    validate_column,
    validate_finite,
    validate_names,
    validate_rows,
)
from robustloc.geometry.regions.region import Region, Window
from robustloc.geometry.shapes import Listed, Shape
from robustloc.geometry.surfaces import Surface


@dataclass(frozen=True, eq=False, init=False)
class Sites(Region):
    """Only these candidate sites, in any dimension. `points` has shape (k, n), and `names` has one for each.

    `design` also reads each site's `fixed_cost` and `capacity`, which are one number or one for each site. A capacity
    of `inf` is no limit.

    >>> plots = rl.Sites([[0, 0], [5, 1], [9, 9]], names=["Quarry", "Old mill", "Airfield"])
    >>> rl.minimax(rl.Problem([[4, 0], [7, 3]], region=plots)).x.tolist()
    [5.0, 1.0]
    """

    points: Array
    names: tuple[str, ...] | None
    fixed_cost: Array | None
    capacity: Array | None

    def __init__(
        self,
        points: ArrayLike,
        names: Iterable[Any] | None = None,
        *,
        fixed_cost: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
    ) -> None:
        points = validate_rows("the candidate sites", validate_finite("the candidate sites", points))
        vars(self).update(
            points=points,
            names=validate_names(names, len(points)),
            fixed_cost=validate_site_figures("fixed_cost", fixed_cost, len(points)),
            capacity=validate_site_figures("capacity", capacity, len(points)),
        )

    @property
    def landmarks(self) -> Array:
        return self.points

    def select_rows(self, kept: Index) -> Sites:
        """Returns the sites in these rows, with all that is known of each."""
        fixed_cost, capacity = (None if each is None else each[kept] for each in (self.fixed_cost, self.capacity))
        names = self.names and [self.names[row] for row in kept]
        return Sites(self.points[kept], names, fixed_cost=fixed_cost, capacity=capacity)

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


def validate_site_figures(name: str, value: ArrayLike | None, count: int) -> Array | None:
    """Returns the "fixed_cost" or "capacity" of `count` sites. Only a capacity may be infinite."""
    if value is None:
        return None
    figures = validate_column(name, value, count)
    reject(find_out_of_range(name, np.where(np.isposinf(figures) & (name == "capacity"), 0.0, figures), signed=False))
    return figures


def list_site_figures(lists: Iterable[Any]) -> list[str]:
    """Returns which of "fixed costs" and "capacities" any of the `Sites` among these have of their own."""
    sites, words = (
        [each for each in lists if isinstance(each, Sites)],
        {"fixed_cost": "fixed costs", "capacity": "capacities"},
    )
    return [word for name, word in words.items() if any(getattr(each, name) is not None for each in sites)]
