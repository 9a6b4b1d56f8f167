"""The report's sections. Each is a template in assets/sections, with the values that it shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustloc.plots.scene import Scene, has_map, scene_of
from robustloc.presenters.base import Presenter
from robustloc.presenters.drawing import Basis, Overlay, mark
from robustloc.presenters.kinds.frontier import frontier_curve, frontier_marks, runs
from robustloc.presenters.water import open_water
from robustloc.report.pictures import Picture, map_picture, panel_picture
from robustloc.report.study import Study
from robustloc.report.webmap import Frame
from robustloc.report.words import Words, zone_table
from robustloc.wording import amount

ROOM = 3_550_000
"""The bytes for all of a page's maps, which with BokehJS and the text keep it under 5 MB."""


@dataclass(frozen=True)
class Section:
    template: str
    values: Mapping[str, Any]
    pictures: Sequence[Picture] = ()


def of_study(study: Study, description: str, notes: Sequence[str], room: int = ROOM) -> list[Section]:
    """The decision, the choice along the frontier, the uncertain customers, the inputs and the proofs."""
    problem, words, scene = study.problem, Words(study), _scene(study)
    stops = words.stops()
    shared = {
        "study": study,
        "own": stops[study.start],
        "certain": not problem.radius.any() and (problem.weight_low == problem.weight_high).all(),
    }
    decision = {
        "weights": [amount(100 * share, 4) for share in (study.optimism, 1 - study.optimism)],
        "unit": problem.unit,
        "nominal": words.site(study.nominal),
        "apart": words.apart(),
        "differences": words.differences(),
        "water": open_water(problem, [("The recommended site", study.recommended.x)]),
        "zones": zone_table(scene.zones) if scene.zones else None,
    }
    pictures = _pictures(study, scene, room)
    slider = {"start": study.start, "stops": stops, "pins": {picture.name: picture.pins for picture in pictures}}
    return [
        Section("decision", shared | decision),
        Section("choice", shared | {"dimensions": problem.points.shape[1], "stops": stops, "data": slider}, pictures),
        Section("customers", {"customers": words.customers()}),
        Section("inputs", shared | {"description": description, "notes": notes, "inputs": words.inputs()}),
        Section("proof", {"proofs": words.proofs()}),
    ]


def of_results(name: str, heading: str, steps: Mapping[str, Presenter], start: int = 0, room: int = ROOM) -> Section:
    """Any results of one problem, each under its label, for the reader to step through.

    It has their summaries and a map, and the panels of the one at `start`, which is also the one that is printed. With
    no `room` it has no map.
    """
    presenters = list(steps.values())
    problem, pictures = presenters[start].problem, []
    if room and has_map(problem):
        frames = [Frame(scene_of(problem, each.overlay()), *each.sites()[0]) for each in presenters]
        pictures.append(map_picture(f"{name}-map", frames, start, np.zeros((0, 2)), room))
    pictures += [panel_picture(f"{name}-{k}", panel, 2.9) for k, panel in enumerate(presenters[start].panels())]
    shown = [
        {"label": label, "parts": each.summary().parts, "water": open_water(problem, each.sites())}
        for label, each in steps.items()
    ]
    return Section("results", {"name": name, "heading": heading, "steps": shown, "start": start}, pictures)


def _scene(study: Study) -> Scene:
    traced, nominal = study.frontier, study.nominal
    overlay = Overlay(
        marks=[*frontier_marks(study.problem, traced), mark("nominal", nominal.x, nominal.status)],
        sets=study.sets,
        zones=Basis(study.optimism, study.recommended.x),
        paths=[traced.x[rows] for rows in runs(traced)],
    )
    return Scene(study.problem, overlay)


def _pictures(study: Study, scene: Scene, room: int) -> list[Picture]:
    """The map, if the problem has one, and the frontier."""
    pictures = []
    if room and has_map(study.problem):
        frames = [Frame(scene, "The recommended site", study.recommended.x)]
        pictures.append(map_picture("map", frames, 0, np.array([stop.x for stop in study.stops]), room))
    curve = frontier_curve(study.frontier, study.nominal.cost_interval)
    costs = [np.array(stop.cost_interval) for stop in study.stops]
    return [*pictures, panel_picture("frontier", curve, 2.9 if pictures else 5.5, costs)]
