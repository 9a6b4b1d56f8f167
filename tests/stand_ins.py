"""A kind of result that the package does not have, to show that one class is all it takes. Its data are made up."""

from dataclasses import dataclass

import numpy as np

from robustloc.analyses.results import Result
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Bars, Curve, Line, Mark, Overlay
from robustloc.display.presenters.records import Record
from robustloc.display.presenters.summary import Summary, Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Depots(Result):
    x: np.ndarray
    served_by: np.ndarray


def depots(problem, rows):
    """A depot on each of these customers, serving those whose coordinates are nearest."""
    x = problem.points[rows]
    served_by = np.linalg.norm(problem.points[:, None] - x, axis=2).argmin(axis=1)
    return Depots(x=x, served_by=served_by, status="optimal", seconds=0.0)


class DepotsPresenter(Presenter[Depots]):
    presents, kind = Depots, "depots"

    @property
    def names(self):
        return [f"<i>Depot {k + 1}" for k in range(len(self.result.x))]

    def summary(self):
        rows = [[name, str(count)] for name, count in zip(self.names, np.bincount(self.result.served_by), strict=True)]
        return Summary("Depots", [[("Depots", f"{len(rows)} in all")], Table(["Depot", "Customers"], rows)])

    def records(self):
        return [Record("depot", x[None], {"name": name}) for name, x in self.sites()]

    def sites(self):
        return list(zip(self.names, self.result.x, strict=True))

    def overlay(self):
        x, groups = self.result.x, self.result.served_by
        marks = [Mark("facility", x, "Depot", self.names, range(len(x)))]
        return Overlay(
            marks=marks, landmarks=False, zones=None, groups=groups, hubs=x, ringed=[1], ringed_label="Watched"
        )

    def panels(self):
        counts = np.bincount(self.result.served_by)
        line = Line(np.c_[np.arange(len(counts)) + 1, counts.cumsum()], "Served")
        curve = Curve(x_axis="Depots", y_axis="Customers", lines=[line], counts=True)
        return [Bars(axis="Customers", labels=self.names, high=counts, texts=list(map(str, counts))), curve]
