"""What every kind of result offers to the terminal, to files and to plots."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from robustloc.analyses.results import Result
from robustloc.arrays import Array
from robustloc.display.presenters.drawing import Overlay, Panel
from robustloc.display.presenters.records import Record, Rows, tabulate_records
from robustloc.display.presenters.summary import Summary
from robustloc.model.overview import public_fields
from robustloc.model.problem import Problem
from robustloc.studies.findings import Findings

R = TypeVar("R", bound=Result)


@dataclass(frozen=True, eq=False)
class Presenter(ABC, Generic[R]):
    """Subclass it directly. It only words the `result` and the `findings` that the studies have made about it."""

    problem: Problem
    result: R
    findings: Findings = field(default_factory=Findings)

    presents: ClassVar[type]
    """The class of the result."""
    kind: ClassVar[str]
    """Its `kind` in JSON."""

    @abstractmethod
    def summary(self) -> Summary:
        """A few lines for a person."""

    @abstractmethod
    def records(self) -> Iterable[Record]:
        """What CSV and GeoJSON both hold."""

    @abstractmethod
    def overlay(self) -> Overlay:
        """What the result adds to the map."""

    def panels(self) -> list[Panel]:
        """Charts to stand beside the map, or alone if the problem has none."""
        return []

    def document(self) -> dict[str, Any]:
        """The fields of the JSON object. Arrays and dataclasses may stay as they are."""
        return public_fields(self.result)

    def rows(self) -> Rows:
        """The CSV file."""
        return tabulate_records(self.records(), self.problem)

    def features(self) -> Iterable[Record]:
        """The features of the GeoJSON file."""
        return self.records()

    def sites(self) -> list[tuple[str, Array]]:
        """The sites that the summary proposes, each with the words for it. They are checked for open water."""
        return [("The site", vars(self.result)["x"])]

    def fits(self) -> bool:
        """Whether the result can belong to the problem."""
        return all(np.shape(x) == self.problem.points.shape[1:] for _, x in self.sites())
