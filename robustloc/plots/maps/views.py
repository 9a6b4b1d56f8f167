"""How a 2-D problem's own coordinates lie on the page, and how the page's axes are labelled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from robustloc.model import geodesy
from robustloc.model.arrays import Array, Mask
from robustloc.model.geodesy import Chart
from robustloc.plots import style
from robustloc.wording import amount

_WIDEST, _HIGHEST = 120.0, 75.0
"""The degrees of longitude, and the latitude, up to which a grid of degrees makes a fair map."""


class View:
    """Flat data, drawn as they are. One unit up the page is `aspect` times as long as one across it."""

    aspect = 1.0

    def onto(self, places: Array) -> Array:
        return places

    def back(self, page: Array) -> Array:
        """The inverse of `onto`, with NaN where the page shows no place."""
        return page

    def across(self, width: float) -> str:
        return _rough(width)

    def dress(self, ax: Axes) -> list[tuple[str, Array]]:
        """Labels the axes. Returns any further labels, each with the places where it may go, the best first."""
        style.dress(ax.xaxis, "x", style.ticks_that_fit(ax))
        style.dress(ax.yaxis, "y")
        return []


@dataclass(frozen=True, eq=False)
class Degrees(View):
    """Longitude and latitude, true to shape at the chart's centre. Longitudes run on past the date line."""

    chart: Chart

    def __post_init__(self) -> None:
        vars(self).update(aspect=1 / np.cos(np.radians(self.chart.centre[1])))

    def onto(self, places: Array) -> Array:
        turns = np.round((places[:, 0] - self.chart.centre[0]) / 360)
        return np.column_stack([places[:, 0] - 360 * turns, places[:, 1]])

    def back(self, page: Array) -> Array:
        return np.where(np.abs(page[:, 1:]) <= 90, page, np.nan)

    def across(self, width: float) -> str:
        return f"{_rough(np.radians(width) / self.aspect / self.chart.angle(1.0))} {self.chart.unit}"

    def dress(self, ax: Axes) -> list[tuple[str, Array]]:
        style.dress(ax.xaxis, "Longitude", 6, _longitude)
        style.dress(ax.yaxis, "Latitude", 7, _latitude)
        return []


@dataclass(frozen=True, eq=False)
class Azimuthal(View):
    """For data near a pole or around the world: the chart itself, under a labelled net of degrees."""

    chart: Chart

    def onto(self, places: Array) -> Array:
        return self.chart.flatten(places)

    def back(self, page: Array) -> Array:
        return np.where(self._on_earth(page)[:, None], self.chart.lift(page), np.nan)

    def across(self, width: float) -> str:
        return f"{_rough(width)} {self.chart.unit}"

    def _on_earth(self, page: Array) -> Mask:
        return np.hypot(*page.T) * self.chart.angle(1.0) < 0.97 * np.pi

    def dress(self, ax: Axes) -> list[tuple[str, Array]]:
        ax.set(xticks=[], yticks=[])
        ax.set_xlabel("Longitude and latitude, on an azimuthal equidistant map", fontsize=style.FONT, color=style.INK)
        corners = np.array([ax.get_xlim(), ax.get_ylim()]).T
        grid = np.stack(np.meshgrid(*np.linspace(corners[0], corners[1], 41).T), axis=-1).reshape(-1, 2)
        seen = Degrees(self.chart).onto(self.chart.lift(grid[self._on_earth(grid)]))
        (west, south), (east, north) = seen.min(axis=0), seen.max(axis=0)
        meridians = MaxNLocator(7, steps=[1, 2, 3, 6, 10]).tick_values(west, east)
        if east - west > 300:  # a pole is in view
            west, east, meridians = -180.0, 180.0, range(-120, 181, 60)
        labels = []
        for lon in meridians:
            line = np.linspace([lon, max(south, -90)], [lon, north], 400)
            labels.append((_longitude(lon), self._rule(ax, line, np.abs(line[:, 1]))))
        for lat in MaxNLocator(6, steps=[1, 2, 3, 5, 10]).tick_values(south, north):
            line = np.linspace([west, lat], [east, lat], 400)
            if abs(lat) < 90:
                labels.append((_latitude(lat), self._rule(ax, line, np.abs(line[:, 0] - np.mean(meridians[1:3])))))
        return labels

    def _rule(self, ax: Axes, line: Array, dislike: Array) -> Array:
        """Draws one line of the net, and returns its places by rising `dislike`."""
        page = self.onto(line)
        page[~self._on_earth(page)] = np.nan
        ax.plot(*page.T, color="#9aa4ad", lw=0.6, ls=":", zorder=1.2, scalex=False, scaley=False)
        return page[np.argsort(dislike)]


def view_of(places: Array, unit: str | None) -> View:
    """The view that suits these places."""
    if not unit:
        return View()
    chart = Chart(geodesy.middle(places), unit)
    page = Degrees(chart).onto(places)
    if np.ptp(page[:, 0]) > _WIDEST or np.abs(page[:, 1]).max() > _HIGHEST:
        return Azimuthal(chart)
    return Degrees(Chart(geodesy.wrapped((page.min(axis=0) + page.max(axis=0)) / 2), unit))


def _rough(length: float) -> str:
    return amount(float(f"{length:.2g}"))


def _longitude(lon: float) -> str:
    lon = round((lon + 180) % 360 - 180, 10)
    return f"{amount(abs(lon), 12)}°{'' if lon in (0, -180) else 'E' if lon > 0 else 'W'}"


def _latitude(lat: float) -> str:
    lat = round(lat, 10)
    return "" if abs(lat) > 90 else f"{amount(abs(lat), 12)}°{'' if lat == 0 else 'N' if lat > 0 else 'S'}"
