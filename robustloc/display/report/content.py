"""What a page is made of. Every kind of report fills the same `Page` with plain text, which the template escapes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from robustloc.arrays import Array
from robustloc.display.presenters.summary import Facts
from robustloc.display.report.pictures import Picture
from robustloc.display.report.webmap import Frame


class Figure(NamedTuple):
    """A number in large type, under its `label` and above its `note`."""

    label: str
    value: str
    note: str = ""


class Row(NamedTuple):
    """A row of a table. Its `name` has a `tag` beside it and a `note` below it, and its `cells` are figures."""

    name: str
    cells: Sequence[str]
    note: str = ""
    tag: str = ""
    chosen: bool = False


class Listing(NamedTuple):
    """A table. The first of the `header` stands over the rows' names, and the `legend` under the table."""

    header: Sequence[str]
    rows: Sequence[Row]
    legend: str = ""


Part = str | Facts | Listing
"""A paragraph, labels with their texts, or a table."""


class Topic(NamedTuple):
    """A section of the page, with a `chart` beside its `parts`. `by_step` has further parts for each `Step`."""

    name: str
    heading: str
    parts: Sequence[Part] = ()
    chart: Picture | None = None
    by_step: Sequence[Sequence[Part]] = ()


class Step(NamedTuple):
    """A network that the reader can switch to: its button's `label`, its `name` in a sentence, and a `summary`."""

    label: str
    name: str
    summary: str


class Stop(NamedTuple):
    """A site that the slider can select, and the `texts` of its readout by their names in the template."""

    x: Array
    texts: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The first screen: what to do and where, what it costs and saves, and how sure that is."""

    caption: str
    headline: str
    places: Facts
    figures: Sequence[Figure]
    reasons: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Page:
    """The reader explores either the slider's `stops` or the `steps`, and begins with the one at `start`.

    The map has a frame for each step, or else just one. `doubt` says why the advice may not stand, and `warnings` are
    those that the page adds to the terminal's.
    """

    title: str
    doubt: str
    warnings: Sequence[str]
    verdict: Verdict
    frames: Sequence[Frame]
    topics: Sequence[Topic]
    assumptions: str
    analysis: Topic
    stops: Sequence[Stop] = ()
    steps: Sequence[Step] = ()
    steps_label: str = ""
    start: int = 0
