"""What the reader can explore in the report: the live map, and the table of all customers.

assembly.py    `build_webmap` makes the map. Only that loads Bokeh, which draws it.
canvas.py      the Bokeh plot, whose layers the reader can switch
layers.py      what is drawn on it
colours.py     gives a facility one colour in all layouts
customers.py   `tabulate_customers` packs the customers, for both the table and the map
legs.py        who serves each customer, and from how far
packing.py     makes the data small

The markup is in assets/map.html, and the behaviour in assets/scripts.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from robustloc.arrays import Array
from robustloc.display.plots.scene import Scene

ROOM = 4_600_000
"""The bytes for the printed map, the live one and the customers. With the charts and text, a page stays under 5 MB."""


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
class CustomerTable:
    """`data` is packed for the `script`, which runs the table and any map. `remark` says what is rounded or omitted."""

    data: str
    remark: str
    script: str


@dataclass(frozen=True, kw_only=True)
class WebMap:
    """`data` holds BokehJS and the plot, packed. The `switches` are listed under the headings of the legend.

    `remark` explains any barred candidates. The page must be allowed to contact the `hosts` of the street map.
    """

    data: str
    switches: dict[str, list[Switch]]
    remark: str
    hosts: list[str]
    customers: CustomerTable
