"""The map of a problem in one, two or three dimensions."""

from __future__ import annotations

from typing import Any, Protocol

from matplotlib.axes import Axes

from robustloc.arrays import Array
from robustloc.display.plots.maps.one_dimension import LineMap
from robustloc.display.plots.maps.three_dimensions import SolidMap
from robustloc.display.plots.maps.two_dimensions import PlaneMap
from robustloc.display.plots.scene import Scene


class Map(Protocol):
    def locate(self, x: Array) -> list[tuple[Axes, Array]]:
        """Each place where the site x appears, in its axes' 2-D data coordinates."""


def draw_map(ax: Axes, scene: Scene) -> Map:
    kinds: dict[int, Any] = {1: LineMap, 2: PlaneMap, 3: SolidMap}
    return kinds[scene.problem.points.shape[1]](ax, scene)
