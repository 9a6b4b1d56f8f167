"""What a table's headers say about its numbers: units, radians and hemispheres. What cannot be applied is warned of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.messages import Journal, listed
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid


def convert_coordinates(entries: DataRows, axes: Sequence[str], journal: Journal) -> Array:
    """The points, in degrees east and north if they are on the globe."""
    points, grid = np.array([entries.values[axis] for axis in axes]).T, entries.grid
    for degrees, axis in zip(points.T, axes, strict=True) if "lat" in axes else ():
        header, label = grid.headers[entries.used[axis]], grid.label(entries.used[axis])
        if roles.in_radians(header) and not (np.abs(degrees) > 2 * np.pi).any():
            np.degrees(degrees, out=degrees)
            journal.note(f"Converted the column {label} from radians")
        if roles.counts_backwards(axis, header) and (degrees > 0).any():
            side = "west" if axis == "lon" else "south"
            if (degrees < 0).any():
                journal.warn(f"The column {label} has both signs. Its negative degrees are read as {side}")
            else:
                degrees *= -1
                journal.note(f"Read the column {label} as degrees {side}")
    return points


def read_units(grid: Grid, axes: Sequence[str], used: Mapping[str, int], journal: Journal) -> tuple[float | None, ...]:
    """The lengths in metres of the coordinates' unit and of the radii's, where the headers name them."""
    lengths = {role: roles.metres(grid.headers[j]) for role, j in used.items()}
    if len({lengths[axis] for axis in axes} - {None}) > 1:
        raise InputError(f"the coordinates {listed([grid.label(used[axis]) for axis in axes])} differ in their units")
    own, radius = lengths[axes[0]], lengths.get("radius")
    if "radius" in used:
        label = grid.label(used["radius"])
        if not radius and roles.stated_unit(grid.headers[used["radius"]]):
            journal.warn(f"The unit of {label} is not a known length, so the radii are taken in that of the distances")
        elif radius and not own and "lat" not in axes and roles.PLACEHOLDER not in grid.headers:
            journal.warn(
                f"The radii in {label} are taken in the unit of the coordinates. If that is another, "
                f"name it in the header {grid.label(used[axes[0]])} too, and they are converted"
            )
    weights = [used[role] for role in roles.WEIGHTS if role in used]
    if len({roles.stated_unit(grid.headers[j]) for j in weights} - {""}) > 1:
        journal.warn(f"The weights {listed(list(map(grid.label, weights)))} seem to differ in unit; none is converted")
    return own, radius
