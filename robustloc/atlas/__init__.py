"""Natural Earth's land, lakes and borders at 1:50 million (naturalearthdata.com, public domain).

`build.py` makes the file that `outlines.py` reads. Shapely and the file are loaded on first use. `towns.py` names a
place by the town near it.
"""

from functools import cache

from robustloc.geometry.regions import Area

CREDIT = "Land and borders: Natural Earth"
NARROWEST = 120.0
"""On a map of fewer km across, the outlines are too coarse to help."""


class Land(Area):
    def describe(self, unit: str | None) -> str:
        return "on land"


@cache
def land() -> Area:
    """All land without its large lakes, as a part of a region on the globe."""
    from robustloc.atlas.outlines import outline

    return Land(outline("land"))
