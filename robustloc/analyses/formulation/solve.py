"""Solves an extended model, and returns the ordinary results with their status. Nothing here warns."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.formulation.extension import Extension
from robustloc.analyses.formulation.program import Program
from robustloc.analyses.frontier.chords import COARSE
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.analyses.frontier.staircase import Staircase
from robustloc.analyses.results import interval
from robustloc.arrays import Array
from robustloc.model.criteria import build_mix
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context

_BLENDING = threading.Lock()


def solve_extension(extension: Extension, optimism: float, context: Context, solver: str, tol: float) -> Solution:
    mix = build_mix(optimism)
    program = Program(extension, solver, tol, context, mix)
    found = program.minimise(mix, tol)
    program.publish_duals(known=not program.integer)
    return Solution(
        x=found.x,
        value=found.value,
        bound=-math.inf,
        gap=math.inf,
        cost_interval=interval(found.costs),
        status=program.shortfall or "unverified",
        solver=program.solver,
        extended=True,
        seconds=context.elapsed,
    )


def trace_extension(
    extension: Extension, space: Space, context: Context, solver: str, tol: float | None, optimism: Sequence[float]
) -> Frontier:
    """The sandwich algorithm on the solver's weighted sums. The variables are left at the minimax end.

    A `tol` of None asks only for the two ends and the sites of the `optimism` values.
    """
    program = Program(extension, solver, COARSE, context)
    sandwich = Sandwich(program, COARSE)
    sandwich.add_optimism([t for t in optimism if 0 < t < 1])
    if tol is not None:
        sandwich.refine(tol)
    error = sandwich.error if all(math.isfinite(found.bound) for found in sandwich.solved) else math.inf
    reached = not context.expired if tol is None else error <= tol
    costs, joined = sandwich.costs, np.full(len(sandwich.points) - 1, not program.integer)
    if program.integer and len(costs) > 1:
        # Weighted sums find only the corners of the convex hull. Other efficient points may lie above its chords.
        chords = np.stack([costs[:-1], costs[1:]], axis=1)
        error += float(Staircase(costs, joined, np.ptp(costs, axis=0)).measure_depths(chords).max())
    values = [program.get_values(point) for point in sandwich.points]
    _assign(extension, values[-1])
    program.publish_duals(known=False)
    return Frontier(
        x=sandwich.sites,
        costs=costs,
        optimism=np.array([point.mix[0] for point in sandwich.points]),
        joined=joined,
        error=error,
        exact=False,
        status=program.shortfall or ("unverified" if reached else "time_limit" if context.expired else "inaccurate"),
        extended=True,
        seconds=context.elapsed,
        _space=space,
        _blend=Blend(copy.deepcopy(extension), values) if joined.any() else None,
    )


@dataclass(frozen=True, eq=False)
class Blend:
    """Prices the solutions between a frontier's points. By convexity they are feasible, and not above the chord.

    It has its own copy of the model, so that it neither reads nor changes the user's variables.
    """

    extension: Extension
    values: list[list[Array]]

    def __call__(self, row: int, share: float) -> tuple[Array, Array]:
        with _BLENDING:
            _assign(self.extension, [a + share * (b - a) for a, b in zip(*self.values[row : row + 2], strict=True)])
            return self.extension.evaluate()


def _assign(extension: Extension, values: list[Array]) -> None:
    for variable, value in zip(extension.list_variables(), values, strict=True):
        variable.save_value(value)
