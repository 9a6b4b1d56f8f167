"""Polygons of any outline."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from robustloc.arrays import LARGEST, Array
from robustloc.errors import InputError, InputWarning
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.regions.region import Region, Window, clip_geometry
from robustloc.geometry.repair import repair_polygon
from robustloc.geometry.shapes import Outline, Polygons, Shape
from robustloc.geometry.surfaces import Surface

_LOG = logging.getLogger("robustloc")
_ACCEPTED = "a GeoJSON polygon as a dict, anything with __geo_interface__, or a GeoDataFrame"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Area(Region):
    """The sites in or on polygons of any outline, with holes and islands, in two dimensions.

    `shape` is a GeoJSON geometry, feature or collection as a dict, anything with `__geo_interface__` such as a Shapely
    polygon, or a GeoDataFrame. Several polygons are merged. One that crosses itself is repaired, with a note in the
    log. `polygons` is the result, in Shapely.

    On the globe its edges are straight in longitude and latitude, as in RFC 7946. To cross the date line, cut it there
    or count on past 180. A GeoDataFrame in another CRS is converted.

    >>> corner = rl.Area({"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 1], [1, 1], [1, 9], [0, 9]]]})
    >>> rl.minimax(rl.Problem([[5, 3]], region=corner)).x.round(6).tolist()
    [5.0, 1.0]
    """

    polygons: Any
    _crs: Any
    _outlines: dict[bool, Outline] = field(default_factory=dict)

    def __init__(self, shape: Any) -> None:
        import shapely

        try:
            geometries = np.array(list(_list_geometries(shape)), dtype=object)
        except (TypeError, ValueError, KeyError, IndexError, AttributeError, shapely.errors.ShapelyError) as error:
            raise InputError(f"an Area needs {_ACCEPTED}: {error}") from None
        parts = shapely.force_2d(shapely.get_parts(lonlat.keep_polygons(geometries)))
        if not (np.abs(shapely.get_coordinates(parts)) <= LARGEST).all():
            raise InputError(f"an Area's coordinates must be finite numbers up to {LARGEST:g}")
        if (broken := ~shapely.is_valid(parts)).any():
            reason = shapely.is_valid_reason(parts[broken][0])
            _LOG.info(f"Repaired {broken.sum():,} of the area's {len(parts):,} polygons, the first for: {reason}")
            parts[broken] = [repair_polygon(part) for part in parts[broken]]
        polygons = lonlat.keep_polygons(parts)
        if len(parts) > 1 and not polygons.is_valid:
            polygons = lonlat.keep_polygons(shapely.union_all(parts))
        if polygons.is_empty:
            kinds = ", ".join(sorted({geometry.geom_type for geometry in geometries})) or "nothing"
            raise InputError(f"an Area needs a polygon with an inside, but its shape holds none: only {kinds}")
        vars(self).update(polygons=polygons, _crs=getattr(shape, "crs", None), _outlines={})

    def __repr__(self) -> str:
        return f"<Area: {len(self.polygons.geoms):,} polygons within {self.polygons.bounds}>"

    @property
    def landmarks(self) -> Array:
        return np.reshape(self.polygons.bounds, (2, 2))

    def convert_to_degrees(self) -> Area:
        """Returns the area itself, unless it came with another CRS."""
        import shapely

        if self._crs is None or self._crs.equals("OGC:CRS84", ignore_axis_order=True):
            return self
        from pyproj import Transformer

        convert = Transformer.from_crs(self._crs, "OGC:CRS84", always_xy=True).transform
        fine = shapely.segmentize(self.polygons, np.ptp(self.landmarks, axis=0).max() / 500)
        return Area(shapely.transform(fine, convert, interleaved=False))

    def check(self, n: int, unit: str | None) -> None:
        super().check(n, None)
        self._prepare_outline(wrap=bool(unit))

    def _prepare_outline(self, wrap: bool) -> Outline:
        if wrap not in self._outlines:
            area = self.convert_to_degrees() if wrap else self
            if wrap:
                Region.check(area, 2, "km")
                _warn_of_leaps(area.polygons)
            self._outlines[wrap] = Outline(lonlat.clip_to_window(area.polygons) if wrap else area.polygons, wrap)
        return self._outlines[wrap]

    def shape(self, surface: Surface) -> Shape:
        outline = self._prepare_outline(wrap=bool(surface.unit))
        if surface.chart:
            outline = Outline(lonlat.draw_on_chart(outline.geometry, surface.chart), wrap=False)
        return Polygons(surface, outline)

    def geometry(self, unit: str | None, window: Window) -> Any:
        return clip_geometry(self._prepare_outline(wrap=bool(unit)).geometry, unit, window)

    def describe(self, unit: str | None) -> str:
        count = len(self.polygons.geoms)
        return "in an area" + (f" of {count:,} polygons" if count > 1 else "")


def _list_geometries(shape: Any) -> Iterator[Any]:
    import shapely

    if isinstance(shape, shapely.Geometry):
        yield shape
    elif hasattr(shape, "geometry") and hasattr(shape, "crs"):
        yield from (geometry for geometry in shape.geometry if geometry is not None)
    elif hasattr(shape, "__geo_interface__"):
        yield from _list_geometries(shape.__geo_interface__)
    elif isinstance(shape, list | tuple | np.ndarray):
        for item in shape:
            yield from _list_geometries(item)
    elif not isinstance(shape, Mapping):
        raise TypeError(f"got {type(shape).__name__}")
    elif shape.get("type") == "FeatureCollection":
        yield from _list_geometries(list(shape["features"]))
    elif shape.get("type") == "Feature":
        yield from _list_geometries(shape["geometry"] or [])
    else:
        with np.errstate(invalid="ignore"):
            yield shapely.geometry.shape(shape)


def _warn_of_leaps(polygons: Any) -> None:
    """An edge from 179 to −179 is read as the long way round, which its author is unlikely to have meant."""
    import shapely

    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(polygons)), return_index=True)
    lon, change = points[:, 0], np.abs(np.diff(points[:, 0]))
    leaps = (np.diff(ring) == 0) & (change > 270) & (np.abs(lon[1:]) < 180) & (np.abs(lon[:-1]) < 180)
    if leaps.any():
        first = int(leaps.argmax())
        warnings.warn(
            f"An edge of the area runs from longitude {lon[first]:g} to {lon[first + 1]:g}, the long way round. To "
            "cross the date line, cut the area there or count on past 180",
            InputWarning,
            stacklevel=2,
        )
