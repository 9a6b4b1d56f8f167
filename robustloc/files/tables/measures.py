"""What a table's headers say about its numbers: units and hemispheres. What cannot be applied is warned of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from robustloc.errors import InputError
from robustloc.files.messages import Journal, column_option, listed
from robustloc.files.settings import Settings
from robustloc.files.tables import numbers, roles
from robustloc.files.tables.grid import Grid, Rows
from robustloc.model.arrays import Array


def coordinates(
    grid: Grid, axes: Mapping[str, int], values: Mapping[str, Array], kept: Rows, settings: Settings, journal: Journal
) -> Array:
    """The points, from the column of each axis. `kept` gives their rows in the grid."""
    points = np.array([values[axis] for axis in axes]).T
    if "lat" in axes:
        for degrees, (axis, j) in zip(points.T, axes.items(), strict=True):
            if roles.counts_backwards(axis, grid.headers[j]) and (degrees > 0).any():
                side = "west" if axis == "lon" else "south"
                if (degrees < 0).any():
                    journal.warn(f"The column {grid.label(j)} has both signs. Its negative degrees are read as {side}")
                else:
                    degrees *= -1
                    journal.note(f"Read the column {grid.label(j)} as degrees {side}")
        nowhere = (points == 0).all(axis=1)
        neighbours = (np.abs(points) < 5).all(axis=1) & ~nowhere
        if 0 < nowhere.sum() < len(points) / 3 and not neighbours.any():
            journal.warn(f"The place on {grid.where_all(kept[nowhere])} is 0, 0: at sea, as after a failed geocoding")
    elif list(axes) == ["x", "y"] and "x" not in settings.columns:
        x, y = (grid.headers[j] for j in axes.values())
        if not roles.metres(x) and _like_degrees(points):
            swap = column_option(lon=x, lat=y)
            journal.warn(f"x and y are read as a flat plane, but they look like degrees. If they are, use {swap}")
    return points


def _like_degrees(points: Array) -> bool:
    """Finely given, in range, and far from the origin for their extent, as the X and Y of a GIS export are."""
    if not (np.abs(points) <= [180, 90]).all():
        return False
    fine = np.abs(points[: numbers.SAMPLE] - points[: numbers.SAMPLE].round(2)) > 1e-9
    return bool(fine.mean() > 0.6 and np.abs(points).min(axis=0).max() > max(10, np.ptp(points, axis=0).max()))


def units(grid: Grid, axes: Sequence[str], used: Mapping[str, int], journal: Journal) -> tuple[float | None, ...]:
    """The lengths in metres of the coordinates' unit and of the radii's, where the headers name them."""
    lengths = {role: roles.metres(grid.headers[j]) for role, j in used.items()}
    if len({lengths[axis] for axis in axes} - {None}) > 1:
        raise InputError(f"the coordinates {listed([grid.label(used[axis]) for axis in axes])} differ in their units")
    own, radius = lengths[axes[0]], lengths.get("radius")
    if "radius" in used:
        label = grid.label(used["radius"])
        if not radius and roles.stated_unit(grid.headers[used["radius"]]):
            journal.warn(f"The unit of {label} is not a known length, so the radii are taken in that of the distances")
        elif radius and not own and "lat" not in axes:
            journal.warn(
                f"The radii in {label} are taken in the unit of the coordinates. If that is another, "
                f"name it in the header {grid.label(used[axes[0]])} too, and they are converted"
            )
    weights = [used[role] for role in roles.WEIGHTS if role in used]
    if len({roles.stated_unit(grid.headers[j]) for j in weights} - {""}) > 1:
        journal.warn(f"The weights {listed(list(map(grid.label, weights)))} seem to differ in unit; none is converted")
    return own, radius
