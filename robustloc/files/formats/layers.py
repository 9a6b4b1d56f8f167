"""Chooses among the layers of a GIS file."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import shapely

from robustloc.errors import InputError
from robustloc.files.gis.shapes import Geometries
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings, choose_part

EVERY = "*"
"""As the name of a layer, all of them together."""
SAMPLE = 1000
"""What a layer holds is judged from this many of its features."""


def choose_layers(
    names: Sequence[str], sample: Callable[[int], Geometries | None], settings: Settings, journal: Journal
) -> list[int]:
    """The layer that was asked for, or else the only one whose `sample` has geometries of the kind that is needed."""
    if settings.part not in (None, EVERY):
        return [choose_part(names, str(settings.part), "layer")]
    if len(names) == 1:
        return [0]
    samples = {at: sample(at) for at in range(len(names))}
    dimensions = {at: set(shapely.get_dimensions(g).tolist()) for at, g in samples.items() if g is not None and len(g)}
    kinds: Sequence[int]
    kinds, wanted = ((2,), "polygons") if settings.outlines else ((0, 2), "points or polygons")
    if settings.lines:
        kinds, wanted = (1,), "lines"
    fitting = next(filter(None, ([at for at in dimensions if kind in dimensions[at]] for kind in kinds)), [])
    if not fitting and not settings.needs_coordinates and not settings.lines:
        fitting = list(range(len(names)))
    if not fitting:
        raise InputError(f"there is no layer with {wanted}")
    if settings.placeless and not settings.lines:
        fitting = [at for at in range(len(names)) if at not in dimensions] or list(range(len(names)))
    if len(fitting) > 1 and settings.part is None:
        question = ask_for_layer([names[at] for at in fitting], settings)
        raise InputError(f"{question}, or all with {settings.part_option('layer', EVERY)}")
    if others := [at for at in dimensions if at not in fitting]:
        # Districts beside points may be the demand just as well.
        report = journal.warn if not settings.beside and any(2 in dimensions[at] for at in others) else journal.note
        report(
            f"Read the layer {listed([quoted(names[at]) for at in fitting])}, and not "
            f"{listed([quoted(names[at]) for at in others])}. "
            f"To change that, use {settings.part_option('layer', names[others[0]])}"
        )
    return fitting


def ask_for_layer(names: Sequence[str], settings: Settings) -> str:
    choice = settings.part_option("layer", names[0])
    return f"there are several layers, {listed(list(map(quoted, names)))}; choose one, as in {choice}"
