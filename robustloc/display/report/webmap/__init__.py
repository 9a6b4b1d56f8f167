"""The report's live map: a Bokeh plot, and the data with which assets/scripts/map.js fills and steers it.

`assembly.webmap` makes one. Only that loads Bokeh.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from robustloc.arrays import Array
from robustloc.display.plots.scene import Scene


class Frame(NamedTuple):
    """One of the scenes that the reader steps through. Without groups, distances are to the `site` of that `name`."""

    scene: Scene
    name: str
    site: Array


class Switch(NamedTuple):
    """A layer's checkbox, which is also its entry in the legend. `swatch` has the attributes of an SVG path."""

    label: str
    swatch: dict[str, Any]
    on: bool = True


@dataclass(frozen=True, kw_only=True)
class WebMap:
    """`data` is packed for the script, and `remark` says what had to be left out of it, if anything.

    The page must also hold the `library`, and may load images from the `hosts` of the street maps.
    """

    data: str
    switches: list[Switch]
    remark: str
    library: str
    hosts: list[str]
