"""What a map shows: a problem, a result's overlay, and the zones of near-best cost. Nothing here draws."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from robustloc.analyses.efficient_sets.result import Pieces
from robustloc.arrays import Array
from robustloc.display.presenters.drawing import Overlay
from robustloc.model.problem import Problem, matrix_of

if TYPE_CHECKING:
    from robustloc.studies.zones import ZoneMap


@dataclass(frozen=True, eq=False)
class Scene:
    problem: Problem
    overlay: Overlay
    zones: ZoneMap | None = None
    routed: Problem | None = None
    """The problem as it was given, if it has a table of distances, which `problem` then lacks."""

    def __post_init__(self) -> None:
        """A map is drawn with straight lines, whatever the travel. Radii that are times have no size on it."""
        if (travel := matrix_of(problem := self.problem)) and travel.located:
            radius = problem.radius if travel.unit in (None, problem.unit) or not problem.geographic else 0.0
            vars(self).update(problem=problem.replace(distances=None, radius=radius), routed=problem)

    @property
    def zones_label(self) -> str:
        return f"{self.zones.cost.capitalize()} at most 1, 2, 5% above {self.zones.against}" if self.zones else ""

    @property
    def layers(self) -> list[tuple[str, Pieces, str]]:
        """The style, the pieces and the legend's words for the weakly efficient and then the efficient sites."""
        if (sets := self.overlay.sets) is None:
            paths = [[path[k : k + 2] for k in range(max(len(path) - 1, 1))] for path in self.overlay.paths]
            pieces = [piece for path in paths for piece in path]
            return [("efficient", pieces, self.overlay.paths_label)] if pieces else []
        doubt = {"optimal": "", "inaccurate": " (not proven)", "time_limit": " (unfinished)"}[sets.status]
        weak = f"Weakly efficient sites{doubt}" if sets.weakly_efficient else "Every allowed site is weakly efficient"
        return [("weak", sets.weakly_efficient or [], weak), ("efficient", sets.efficient, f"Efficient sites{doubt}")]

    @property
    def answers(self) -> Array:
        """Every site that is drawn, as rows."""
        pieces = [piece for _, pieces, _ in self.layers for piece in pieces]
        return np.vstack([*(mark.x for mark in self.overlay.marks), *pieces, *self.overlay.paths])
