"""Forbids the border that a `Polytope` on the globe shares with forbidden ground on its other side.

Polygons are merged exactly by `overlay_polygons`, but geodesic edges are curved in longitude and latitude. So they
are drawn finely, and the forbidden ground is grown by `_STRAY` and shrunk by twice that: a morphological closing and
an erosion. The result covers shared borders and stays clear of all other rims. It is excluded as one more part.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.regions.area import Area
from robustloc.geometry.regions.box import Box
from robustloc.geometry.regions.outside import Outside
from robustloc.geometry.regions.polytope import Polytope
from robustloc.geometry.regions.region import Region

_STRAY = 2e-7
"""Two drawings of one geodesic may differ by this many degrees, which is about 2 cm."""
_SHORTEST = 1e-5
"""Rims that stay together for fewer degrees than this merely cross."""
_WINDOW = (-181.0, -90.0, 181.0, 90.0)
"""The world with a margin, so that the date line is inside it."""


def seal_borders(parts: Sequence[Region], unit: str | None) -> list[Region]:
    """Returns the extra parts that forbid such borders. Usually there are none."""
    bases = {part: part.part if isinstance(part, Outside) else part for part in parts}
    excluded = [part for part in parts if isinstance(part, Outside)]
    if not unit or not excluded or not any(isinstance(base, Polytope) for base in bases.values()):
        return []
    import shapely

    drawn = {
        part: base.geometry(unit, _WINDOW, _STRAY / 2) for part, base in bases.items() if isinstance(base, Polytope)
    }
    near = shapely.union_all(shapely.buffer(shapely.envelope(list(drawn.values())), 1.0)) & shapely.box(*_WINDOW)
    drawn |= {part: base.geometry(unit, _WINDOW) & near for part, base in bases.items() if isinstance(base, Area | Box)}
    # A part that is only a line or a point has no inside to forbid.
    drawn = {
        part: lonlat.keep_polygons(shape) for part, shape in drawn.items() if shape.area > _STRAY * shape.length / 9
    }

    rims = {part: shape.boundary for part, shape in drawn.items()}
    shapely.prepare(list(rims.values()))

    def share_border(one: Region, other: Region) -> bool:
        if not any(isinstance(bases[part], Polytope) for part in (one, other)) or not {one, other} & set(excluded):
            return False
        close = shapely.dwithin(rims[one], rims[other], _STRAY)
        return close and (rims[one] & rims[other].buffer(_STRAY, quad_segs=1)).length > _SHORTEST

    touching: set[Region] = set()
    for pair in combinations(drawn, 2):
        if not touching.issuperset(pair) and share_border(*pair):
            touching.update(pair)
    barred = [drawn[part] for part in excluded if part in drawn]
    beyond_poles = shapely.box(-181, -91, 181, 91) - shapely.box(-181, -90, 181, 90)
    seals = []
    # Two parts that the site must lie in allow the border that they share, so each is sealed by itself.
    for inside in dict.fromkeys(None if part in excluded else part for part in parts if part in touching):
        ground = shapely.union_all([*barred, beyond_poles, near - drawn[inside] if inside else None])
        seal = ground.buffer(_STRAY, join_style="mitre").buffer(-2 * _STRAY, join_style="mitre")
        seals += lonlat.list_parts(seal & shapely.box(*lonlat.WORLD), 2)
    return [Outside(Area(shapely.segmentize(seals, 90)))] if seals else []
