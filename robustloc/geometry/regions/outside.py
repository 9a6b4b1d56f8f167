"""Anywhere but the inside of another part."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.regions.region import Region, Window
from robustloc.geometry.regions.sites import Sites
from robustloc.geometry.shapes import Shape
from robustloc.geometry.surfaces import Surface


@dataclass(frozen=True, eq=False)
class Outside(Region):
    """Anywhere but the inside of `part`, which is an `Area`, `Ball`, `Box` or `Polytope` in two dimensions.

    The part's boundary is allowed, and travel may cross it. But a border between two polygons, with forbidden ground on
    both sides, is forbidden too.

    >>> lake = rl.Outside(rl.Ball([0, 0], 5))
    >>> rl.minimax(rl.Problem([[0, 2]], region=lake)).x.round(5).tolist()
    [0.0, 5.0]
    """

    part: Region

    def __post_init__(self) -> None:
        if not isinstance(self.part, Region) or isinstance(self.part, Outside | Sites):
            raise InputError(f"Outside takes an Area, Ball, Box or Polytope, not {type(self.part).__name__}")

    @property
    def landmarks(self) -> Array:
        return self.part.landmarks

    def check(self, n: int, unit: str | None) -> None:
        if n != 2:
            raise InputError(f"an Outside region is for two dimensions, but the points have {n}; Sites work in any")
        self.part.check(n, unit)

    def shape(self, surface: Surface) -> Shape:
        return self.part.exclude(surface)

    def geometry(self, unit: str | None, window: Window) -> Any:
        import shapely

        return shapely.box(*window).difference(self.part.geometry(unit, window))

    def describe(self, unit: str | None) -> str:
        return f"not {self.part.describe(unit)}"

    def scale_lengths(self, factor: float) -> Outside:
        return Outside(self.part.scale_lengths(factor))
