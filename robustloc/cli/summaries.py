"""Each result as a few lines for a person."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from rich import box
from rich.console import Group, RenderableType
from rich.table import Table

from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.efficient_sets.pieces import EfficientSet, Pieces
from robustloc.analyses.frontier.curve import Choice, Frontier
from robustloc.analyses.frontier.verdict import Assessment
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Interval, Result
from robustloc.cli.terminal import plain
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem, nominal_cost
from robustloc.wording import amount, change, digits_to_tell, nearest, place

Facts = list[tuple[str, str]]
_PROOF = {"optimal": "proven", "inaccurate": "NOT proven", "time_limit": "NOT proven, out of time"}
_MOST_VERTICES = 6


def table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int) -> Table:
    """The first `left` columns are words, and the others numbers."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(header):
        grid.add_column(name, justify="left" if k < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def _page(heading: str, problem: Problem, result: Result, facts: Facts, *more: RenderableType) -> Group:
    m, n = problem.points.shape
    norm = f"{problem.norm} norm" if isinstance(problem.norm, str) else "block norm"
    where = f"{n}-D, {norm}"
    if problem.geographic:
        where = f"{'geodesic distances' if problem.norm == 'l2' else norm} in {problem.unit}"
    about = f"{m:,} demand point{'s' * (m > 1)}, {where}{', within a region' * bool(problem.region)}"
    if result.projection:
        distortion = amount(100 * result.projection.distortion, 2)
        facts = [*facts, ("Projection", f"{result.projection.name}; lengths are off by at most {distortion}%")]
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in facts:
        grid.add_row(label, plain(text))
    return Group(plain(heading, "bold"), plain(about + "\n", "dim"), *more, grid)


def _site(problem: Problem, x: Array) -> str:
    return ", ".join(filter(None, [place(problem, x), nearest(problem, x)]))


def _range(costs: Interval, digits: int) -> str:
    return f"{amount(costs[0], digits)} at best, {amount(costs[1], digits)} at worst"


def solution(problem: Problem, criterion: str, result: Solution, nominal: Solution | None) -> Group:
    """`nominal` is the site to compare with."""
    digits = max(map(digits_to_tell, result.cost_interval, (nominal or result).cost_interval))
    facts = [
        ("Site", _site(problem, result.x)),
        ("Cost", _range(result.cost_interval, digits)),
        ("Objective", f"{amount(result.value, 10)}; no site is below {amount(result.bound, 10)}"),
        ("Optimality", f"{_PROOF[result.status]}, gap {result.gap:.1g} ({result.solver}, {result.seconds:.2f} s)"),
    ]
    if nominal:
        facts += [
            ("", ""),
            ("Nominal site", _site(problem, nominal.x) + ("" if nominal.status == "optimal" else " (not proven)")),
            ("Against it", f"worst case {change(result.cost_interval[1], nominal.cost_interval[1])}"),
            ("", f"best case {change(result.cost_interval[0], nominal.cost_interval[0])}"),
            ("", f"nominal cost {change(nominal_cost(problem, result.x), nominal.value)}"),
        ]
    if result.cost_interval[0] == result.cost_interval[1] and not problem.radius.any():
        facts.append(("Uncertainty", "none is given; add some with --radius and --weight-spread"))
    return _page(f"{criterion} site", problem, result, facts)


def maximin(problem: Problem, result: Maximin) -> Group:
    digits = digits_to_tell(result.value, result.minimax_value)
    theorem = "did not apply: the minimax site is on an uncertain demand point"
    difference = max(result.minimax_value - result.value, 0.0)
    difference *= difference > 1e-9 * result.minimax_value
    most = "" if result.status == "optimal" else "at most "
    facts = [
        ("Maximin", f"{amount(result.value, digits)}, if the site is chosen knowing the scenario"),
        ("Minimax", f"{amount(result.minimax_value, digits)}, if it is chosen first"),
        ("Difference", f"{most}{amount(difference)}, the worth of perfect information"),
        ("Theorem 3.3", "applied" if result.theorem_applies else theorem),
        ("Best site then", place(problem, result.x)),
        ("Optimality", f"{_PROOF[result.status]}, gap {result.gap:.1g} ({result.seconds:.2f} s)"),
        ("", f"no scenario forces more than {amount(result.bound, 10)}"),
    ]
    return _page("Maximin", problem, result, facts)


def frontier(problem: Problem, result: Frontier, picks: list[tuple[str, Choice]]) -> Group:
    digits = max(digits_to_tell(*result.costs[[0, -1], side]) for side in (0, 1))
    rows = [
        [label, place(problem, pick.x), f"{pick.optimism:.2f}", *(amount(cost, digits) for cost in pick.cost_interval)]
        for label, pick in picks
    ]
    accuracy = "exact" if result.exact else f"error {result.error:.2g} of each cost's range"
    count = len(result.x)
    facts = [
        ("Points", f"{count}; -o FILE lists them all" if count > 1 else "1: the same site is best in both cases"),
        ("Accuracy", f"{_PROOF[result.status]}, {accuracy} ({result.seconds:.2f} s)"),
    ]
    choices = table(["", "Site", "Optimism", "Best case", "Worst case"], rows, left=2)
    return _page("Efficient frontier", problem, result, facts, choices, "")


def _pieces(problem: Problem, pieces: Pieces | None) -> str:
    if pieces is None:
        return "every feasible site, since every weight_low is 0"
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


def efficient_set(problem: Problem, result: EfficientSet) -> Group:
    accuracy = "exact" if result.exact else f"within {result.error:.2g} of the data's extent"
    verdict = "" if result.status == "optimal" else f"{_PROOF[result.status]}, "
    facts = [
        ("Efficient (E)", _pieces(problem, result.efficient)),
        ("Weakly efficient (WE)", _pieces(problem, result.weakly_efficient)),
        ("Lowest best case (S^L)", _pieces(problem, result.best_case)),
        ("Lowest worst case (S^R)", _pieces(problem, result.worst_case)),
        ("Accuracy", f"{verdict}{accuracy} ({result.seconds:.2f} s)"),
    ]
    return _page("Efficient sites", problem, result, facts)


def assessment(problem: Problem, result: Assessment) -> Group:
    meaning = {
        "efficient": "efficient: no site is better in one case without being worse in the other",
        "weakly_efficient": "only weakly efficient: another site is as good in one case and better in the other",
        "dominated": "dominated: another site is better in both cases",
    }
    rival = result.better_cost_interval or result.cost_interval
    digits = max(map(digits_to_tell, result.cost_interval, rival))
    facts = [
        ("Site", _site(problem, result.x)),
        ("Cost", _range(result.cost_interval, digits)),
        ("Verdict", meaning[result.verdict] + ("" if result.status == "optimal" else f" ({_PROOF[result.status]})")),
    ]
    if result.better is not None:
        facts += [
            ("Better site", _site(problem, result.better)),
            ("Its cost", _range(rival, digits)),
            ("", f"best case {change(rival[0], result.cost_interval[0])}"),
            ("", f"worst case {change(rival[1], result.cost_interval[1])}"),
        ]
    return _page("Assessment", problem, result, facts)
