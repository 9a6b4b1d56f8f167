"""The sections of the report on one facility, and one for any results to step through."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay, Panel, mark
from robustloc.display.presenters.kinds.comparison import ComparisonPresenter
from robustloc.display.presenters.kinds.frontier import frontier_curve, frontier_marks
from robustloc.display.presenters.kinds.regret import describe_drivers
from robustloc.display.presenters.restriction import describe_restriction
from robustloc.display.presenters.water import describe_open_water
from robustloc.display.report import inputs, proofs
from robustloc.display.report.page import Section
from robustloc.display.report.pictures import Picture, draw_map_picture, draw_panel_picture
from robustloc.display.report.webmap import Frame
from robustloc.display.report.words import Words, tabulate_zones
from robustloc.display.wording import amount, distance_unit
from robustloc.model.criteria import Hurwicz
from robustloc.studies.decision import SiteStudy
from robustloc.studies.landmarks import has_map, split_at_jumps
from robustloc.studies.recommendation import is_certain


def list_site_sections(study: SiteStudy, description: str, notes: Sequence[str]) -> list[Section]:
    """The decision, the choice along the frontier, the uncertain customers, the inputs and the proofs."""
    problem, words, scene, findings = study.problem, Words(study), _build_scene(study), study.findings
    t = study.criterion.optimism if isinstance(study.criterion, Hurwicz) else 0.0
    stops = words.stops()
    shared = {"study": study, "own": stops[study.start], "certain": is_certain(problem)}
    table, chosen = words.comparison()
    compared = ComparisonPresenter(problem, study.comparison) if study.comparison else None
    decision = {
        "forbidden": findings.forbidden,
        "weights": [amount(100 * share, 4) for share in (t, 1 - t)],
        "unit": distance_unit(problem),
        "apart": words.apart(),
        "differences": words.differences(study.nominal.x),
        "yours": None if study.given is None else words.differences(study.given),
        "regrets": words.regrets(),
        "comparison": table,
        "chosen": chosen,
        "restriction": describe_restriction(problem, findings.restriction),
        "water": describe_open_water(problem, [("The recommended site", study.recommended.x)]),
        "zones": tabulate_zones(scene.zones) if scene.zones else None,
    }
    panels = compared.panels() if compared else []
    bars = [draw_panel_picture(f"bars-{k}", panel, 3.2) for k, panel in enumerate(panels)]
    pictures = _draw_pictures(study, scene)
    slider = {"start": study.start, "stops": stops, "pins": {picture.name: picture.pins for picture in pictures}}
    drivers = describe_drivers(problem, findings.drivers)
    return [
        Section("decision", shared | decision, bars),
        Section("choice", shared | {"dimensions": problem.points.shape[1], "stops": stops, "data": slider}, pictures),
        Section("customers", {"customers": words.customers(), "drivers": drivers}),
        inputs.section(problem, description, notes),
        Section("proof", {"proofs": proofs.list_proofs(study)}),
    ]


def build_results_section(
    name: str, heading: str, steps: Mapping[str, Presenter], start: int = 0, panels: Sequence[Panel] = ()
) -> Section:
    """Any results of one problem, each under its label, for the reader to step through.

    It has their summaries, a map and the `panels`. The result at `start` is the one that is printed.
    """
    presenters = list(steps.values())
    problem, pictures = presenters[start].problem, []
    if has_map(problem):
        frames = [Frame(Scene(problem, each.overlay()), *each.sites()[0]) for each in presenters]
        pictures.append(draw_map_picture(f"{name}-map", frames, start, np.zeros((0, 2))))
    pictures += [draw_panel_picture(f"{name}-{k}", panel, 2.9) for k, panel in enumerate(panels)]
    shown = [
        {"label": label, "parts": each.summary().parts, "water": describe_open_water(problem, each.sites())}
        for label, each in steps.items()
    ]
    return Section("results", {"name": name, "heading": heading, "steps": shown, "start": start}, pictures)


def _build_scene(study: SiteStudy) -> Scene:
    traced, nominal = study.frontier, study.nominal
    marks = frontier_marks(study.problem, traced, nominal)
    marks += [] if study.given is None else [mark("given", study.given)]
    if study.comparison and not is_certain(study.problem):
        marks.append(mark("regret", study.comparison.least_regret.x, study.comparison.least_regret.status))
    paths = [traced.x[rows] for rows in split_at_jumps(traced)]
    return Scene(study.problem, Overlay(marks=marks, sets=study.sets, paths=paths), study.zones)


def _draw_pictures(study: SiteStudy, scene: Scene) -> list[Picture]:
    """The map, if the problem has one, and the frontier."""
    pictures = []
    if has_map(study.problem):
        frames = [Frame(scene, "The recommended site", study.recommended.x)]
        pictures.append(draw_map_picture("map", frames, 0, np.array([stop.x for stop in study.stops])))
    curve = frontier_curve(study.frontier, study.nominal)
    if study.comparison and not is_certain(study.problem):
        rows = [row for row in study.comparison.rows if row.criterion in ("regret", "given")]
        curve = replace(curve, marks=[*curve.marks, *(mark(r.criterion, np.array(r.cost_interval)) for r in rows)])
    costs = [np.array(stop.cost_interval) for stop in study.stops]
    return [*pictures, draw_panel_picture("frontier", curve, 2.9 if pictures else 5.5, costs)]
