"""How a 2-D problem's own coordinates lie on the page: as they are, or in a projection that suits their extent."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import shapely
from pyproj import Proj

from robustloc.arrays import Array
from robustloc.display.plots import windows
from robustloc.display.wording import rough
from robustloc.geometry import geodesy
from robustloc.geometry.geodesy import lonlat, quick
from robustloc.geometry.geodesy.lonlat import Shape

_WIDEST, _HIGHEST = 120.0, 75.0
"""The degrees of longitude, and the latitude, up to which a grid of degrees makes a fair map."""
_CAP = 60.0
"""The degrees from their middle up to which places make a fair azimuthal map."""
_LAST_STREETS = 84.0
"""Street maps end at about this latitude."""
SPHERE = 6_378_137.0
"""The radius in metres that street maps take the Earth to have."""
_STRAIGHT = 1.0
"""The degrees over which a line in longitude and latitude looks straight in any of the projections."""


class View:
    """Flat data, drawn as they are. One unit up the page is `aspect` times as long as one across it."""

    @property
    def aspect(self) -> float:
        return 1.0

    def to_page(self, places: Array) -> Array:
        """Places in the problem's coordinates as places on the page."""
        return places

    def trace_path(self, lines: Array) -> Array:
        """As `to_page`, for lines of shape (..., k, 2). One that crosses the map's seam runs off its edge."""
        return lines

    def from_page(self, page: Array) -> Array:
        """The inverse of `to_page`, with NaN where the page shows no place."""
        return page

    def find_extent(self, window: Array) -> Array:
        """A window in the problem's coordinates that holds all that this window of the page shows."""
        return window

    def place_shape(self, shape: Shape, window: Array) -> Shape:
        """As `to_page`, for the part of a Shapely shape in and around a window of the page."""
        return shape & shapely.box(*windows.find_box(window, 0.05).ravel())

    def describe_width(self, window: Array) -> str:
        """The window's width in words, for a caption."""
        return rough(np.ptp(window[:, 0]))


@dataclass(frozen=True, eq=False)
class Earth(View, ABC):
    """Longitude and latitude around a `centre`. The seam is the meridian half a turn from it."""

    centre: Array
    unit: str

    @abstractmethod
    def project(self, places: Array) -> Array:
        """As `to_page`, with the longitudes taken as they come."""

    def to_page(self, places: Array) -> Array:
        return self.project(_shift_longitudes(places, self.centre[0]))

    def trace_path(self, lines: Array) -> Array:
        starts = _shift_longitudes(lines[..., :1, :], self.centre[0])[..., 0]
        return self.project(_shift_longitudes(lines, starts).reshape(-1, 2)).reshape(lines.shape)

    def find_extent(self, window: Array) -> Array:
        return np.array([[self.centre[0] - 180, -90], [self.centre[0] + 180, 90]])

    def place_shape(self, shape: Shape, window: Array) -> Shape:
        seen = lonlat.clip_to_window(shape, self.find_extent(windows.find_box(window, 0.05)))
        return shapely.transform(shapely.segmentize(seen, _STRAIGHT), self.project)

    @property
    def limits(self) -> Array:
        """The window of the page that holds the whole Earth."""
        lon, lat = np.meshgrid(np.linspace(-180, 180, 37), np.linspace(-85, 85, 35))
        page = self.project(np.column_stack([lon.ravel() + self.centre[0], lat.ravel()]))
        return windows.find_box(page[np.isfinite(page).all(axis=1)])

    def measure_scale(self, window: Array) -> float:
        """The length in `unit` of one unit across the page, at the middle of the window."""
        step = 1e-3 * np.ptp(window[:, 0])
        middle = window.mean(axis=0)
        middle = self.to_page(self.centre[None])[0] if np.isnan(self.from_page(middle[None])).any() else middle
        ends = quick.embed(self.from_page(middle + np.array([[-step / 2, 0], [step / 2, 0]])))
        return float(quick.distances(ends[:, 0], ends[:, 1], self.unit)) / step

    def measure_kilometres(self, window: Array) -> float:
        """The window's width in kilometres."""
        return (
            float(np.ptp(window[:, 0]) * self.measure_scale(window)) * geodesy.METRES[self.unit] / geodesy.METRES["km"]
        )

    def describe_width(self, window: Array) -> str:
        return f"{rough(np.ptp(window[:, 0]) * self.measure_scale(window))} {self.unit}"


class Degrees(Earth):
    """Longitude and latitude themselves, true to shape at the centre. Longitudes run on past the date line."""

    @property
    def aspect(self) -> float:
        return float(1 / np.cos(np.radians(self.centre[1])))

    def project(self, places: Array) -> Array:
        return places

    def from_page(self, page: Array) -> Array:
        return np.where(np.abs(page[:, 1:]) <= 90, page, np.nan)

    def find_extent(self, window: Array) -> Array:
        return np.clip(window, *super().find_extent(window))


class Projected(Earth):
    """One of PROJ's projections of a sphere, in metres."""

    name: ClassVar[str]
    code: ClassVar[str]

    @cached_property
    def _proj(self) -> Proj:
        return Proj(proj=self.code, R=SPHERE, lon_0=self.centre[0], lat_0=self.centre[1], over=True)

    def project(self, places: Array) -> Array:
        return np.column_stack(self._proj(*_split_columns(places)))

    def from_page(self, page: Array) -> Array:
        east, north = _split_columns(page)
        places = np.column_stack(self._proj(east, north, inverse=True))
        places[~np.isfinite(places).all(axis=1)] = self.centre
        true = np.abs(self.to_page(places) - page).max(axis=1) < 1e-4 * SPHERE
        return np.where(true[:, None], places, np.nan)


class Azimuthal(Projected):
    """For places near a pole, or across a continent or two."""

    name, code = "an azimuthal equidistant map", "aeqd"

    def place_shape(self, shape: Shape, window: Array) -> Shape:
        """Leaves out the far side, since the place opposite the centre would be the map's whole rim."""
        angles = np.linspace(0, 2 * np.pi, 361)
        rim = self.from_page(np.radians(150) * SPHERE * np.column_stack([np.cos(angles), np.sin(angles)]))
        far = lonlat.clip_to_window(lonlat.fill_ring(rim), self.find_extent(window))
        return super().place_shape(lonlat.clip_to_window(shape, self.find_extent(window)) - far, window)


class World(Projected):
    """For places all around the globe."""

    name, code = "an Equal Earth map", "eqearth"


class Mercator(Earth):
    """The projection of street maps, in metres."""

    def project(self, places: Array) -> Array:
        lon, lat = np.radians(places[:, 0]), np.radians(np.clip(places[:, 1], -89, 89))
        return SPHERE * np.column_stack([lon, np.arcsinh(np.tan(lat))])

    def from_page(self, page: Array) -> Array:
        return np.degrees(np.column_stack([page[:, 0] / SPHERE, np.arctan(np.sinh(page[:, 1] / SPHERE))]))

    def find_extent(self, window: Array) -> Array:
        return np.clip(self.from_page(window), *super().find_extent(window))


def choose_view(places: Array, unit: str | None) -> View:
    """The view that suits these places on paper."""
    if not unit:
        return View()
    centre, span = _find_middle(places)
    if span <= _WIDEST and np.abs(places[:, 1]).max() <= _HIGHEST:
        return Degrees(centre, unit)
    middle = geodesy.find_middle(places)
    if (quick.embed(middle) @ quick.embed(places)).min() >= np.cos(np.radians(_CAP)):
        return Azimuthal(middle, unit)
    return World(np.array([centre[0], 0.0]), unit)


def choose_street_view(places: Array, unit: str | None) -> View:
    """The view under which a street map fits, if there is one for these places."""
    if not unit or np.abs(places[:, 1]).max() > _LAST_STREETS:
        return choose_view(places, unit)
    return Mercator(_find_middle(places)[0], unit)


def _find_middle(places: Array) -> tuple[Array, float]:
    """The middle of the narrowest box of longitudes and latitudes around the places, and its width in degrees."""
    lon = np.sort(places[:, 0] % 360)
    gaps = np.diff(lon, append=lon[0] + 360)
    opposite = lon[gaps.argmax()] + gaps.max() / 2
    return np.array([opposite % 360 - 180, (places[:, 1].min() + places[:, 1].max()) / 2]), float(360 - gaps.max())


def _shift_longitudes(places: Array, lon: float | Array) -> Array:
    """The same places, within half a turn of a longitude."""
    return np.stack([places[..., 0] - 360 * np.round((places[..., 0] - lon) / 360), places[..., 1]], axis=-1)


def _split_columns(rows: Array) -> list:
    """pyproj first tries each argument as a scalar, which NumPy deprecates for an array of one."""
    return rows.T.tolist() if len(rows) == 1 else list(rows.T)
