"""All efficient and weakly efficient sites."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from robustloc.analyses.efficient_sets.result import EfficientSet, Pieces
from robustloc.arrays import Array
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay
from robustloc.display.presenters.records import Record, fields
from robustloc.display.presenters.summary import PROOF, Summary
from robustloc.display.wording import place
from robustloc.model.problem import Problem

_MOST_VERTICES = 6
_SETS = {
    "efficient": "Efficient",
    "weakly_efficient": "Weakly efficient",
    "best_case": "Lowest best case",
    "worst_case": "Lowest worst case",
}
_MEANING = (
    "An efficient site cannot be bettered in one case without a loss in the other. "
    "A weakly efficient site cannot be bettered in both at once."
)


class EfficientSetPresenter(Presenter[EfficientSet]):
    presents, kind = EfficientSet, "efficient_set"

    def summary(self) -> Summary:
        result = self.result
        accuracy = "exact" if result.exact else f"within {result.error:.2g} of the data's extent"
        verdict = "" if result.status == "optimal" else f"{PROOF[result.status]}, "
        facts = [(label, _describe_pieces(self.problem, getattr(result, role))) for role, label in _SETS.items()]
        facts.append(("Accuracy", f"{verdict}{accuracy} ({result.seconds:.2f} s)"))
        return Summary("Efficient sites", [facts, _MEANING])

    def records(self) -> Iterator[Record]:
        for role in _SETS:
            pieces = getattr(self.result, role)
            for number, piece in enumerate([None] if pieces is None else pieces, 1):
                yield Record(
                    role, piece, {"piece": number, "everywhere": pieces is None} | fields(self.result, "error")
                )

    def overlay(self) -> Overlay:
        return Overlay(sets=self.result)

    def sites(self) -> list[tuple[str, Array]]:
        best = [("The best-case site", self.result.best_case[0][0])] if self.result.best_case else []
        return [("The minimax site", self.result.worst_case[0][0]), *best]


def _describe_pieces(problem: Problem, pieces: Pieces | None) -> str:
    if pieces is None:
        return "every allowed site, since every weight_low is 0"
    vertices = np.vstack(pieces)
    corners = [place(problem, x) for x in vertices[:_MOST_VERTICES]]
    if len(pieces) == 1 and vertices.shape[1] == 1:
        return f"[{', '.join(corners)}]" if len(corners) > 1 else f"{{{corners[0]}}}"
    if len(pieces) == 1 and len(vertices) <= _MOST_VERTICES:
        kind = {1: "the point", 2: "the segment"}.get(len(vertices), "the hull of")
        return f"{kind} {(' to ' if len(vertices) == 2 else '; ').join(corners)}"
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    if problem.geographic and high[0] - low[0] > 180:  # across the date line
        east = vertices[:, 0] % 360
        low[0], high[0] = vertices[[east.argmin(), east.argmax()], 0]
    kind = f"{len(pieces):,} convex pieces" if len(pieces) > 1 else f"one convex piece with {len(vertices):,} vertices"
    return f"{kind}, in the box from {place(problem, low)} to {place(problem, high)}"
