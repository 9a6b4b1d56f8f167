"""What a result asks to have drawn: an overlay for the map, and panels beside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.results import Scenario, Status
from robustloc.arrays import Array
from robustloc.model.criteria import MINIMAX, Criterion

LABELS = {
    "nominal": "Nominal site",
    "minimax": "Minimax site",
    "best_case": "Best-case site",
    "regret": "Least-regret site",
    "knee": "Knee",
    "chosen": "Chosen site",
    "given": "Your site",
    "better": "A better site",
    "hindsight": "Best site in hindsight",
    "facility": "New facility",
    "existing": "Existing facility",
    "closed": "Closed",
    "supplier": "Supplier",
}
"""The kinds of site. Each has its own symbol."""


class Mark(NamedTuple):
    """A site or rows of sites, the kind of symbol that shows them, and their words in the legend.

    On a map, `names` are written beside the rows, and `groups` give them the colours of those groups of customers.
    """

    kind: str
    x: Array
    label: str
    names: Sequence[str] = ()
    groups: Sequence[int] = ()


def mark(kind: str, x: Array, status: Status = "optimal", label: str = "") -> Mark:
    return Mark(kind, x, (label or LABELS[kind]) + ("" if status == "optimal" else " (not proven)"))


class Basis(NamedTuple):
    """The zones that a result asks for, as the arguments of `trace_zones`. `x` is None if the site is not known."""

    criterion: Criterion = MINIMAX
    x: Array | None = None
    relative: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Overlay:
    marks: Sequence[Mark] = ()
    landmarks: bool = True
    """Asks for whatever is missing of the nominal, minimax and best-case sites, and the efficient sets."""
    sets: EfficientSet | None = None
    zones: Basis | None = field(default_factory=Basis)
    scenario: Scenario | None = None
    """Drawn as arrows from the customers' stated places."""
    scenario_label: str = "Worst scenario"
    paths: Sequence[Array] = ()
    """Runs of efficient sites, each as rows. A run of one row is a dot, and nothing joins two runs."""
    paths_label: str = "Efficient sites"
    groups: Any = None
    """A whole number from 0 for each customer, which gives it its colour."""
    hubs: Array | None = None
    """A site for each group, to which lines are drawn from its customers."""
    shares: Any = None
    """If a customer may have several hubs, a sparse array with its share from each. Its group is then the largest."""
    hues: Any = None
    """Each hub's place in the list of colours, if that is not left to the map."""
    supply: Array | None = None
    """For each hub, the place of the supplier that it draws from."""
    ringed: Sequence[int] = ()
    """Rows of customers to single out."""
    ringed_label: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars:
    """A bar from `low` to `high` for each label, the first on top. Without `low` they start at 0.

    Bars panels are stacked in one column.
    """

    axis: str
    labels: Sequence[str]
    high: Sequence[float]
    low: Sequence[float] | None = None
    kinds: Sequence[str] = ()
    """The kind of site of each bar, which gives it its colour and symbol."""
    ticks: Sequence[float] = ()
    """A value to mark on each bar."""
    ticks_label: str = ""
    texts: Sequence[str] = ()
    """Written at the end of each bar."""


Look = Literal["main", "unproven", "bound", "jump", "other"]


class Line(NamedTuple):
    """Rows of (x, y). A "jump" joins what no site lies between, and a "bound" is a limit on the "main" line."""

    points: Array
    label: str
    look: Look = "main"


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """Lines, broken wherever a row is NaN, and `marks` whose `x` is a place (x, y) on the chart."""

    x_axis: str
    y_axis: str
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    counts: bool = False
    """Whether x takes whole numbers only."""
    x_names: Sequence[str] = ()
    """Written in place of the counts 0, 1, 2 and so on, such as the periods of a history."""


Panel = Bars | Curve
