"""Where "auto" should leave the full CVXPY model for the package's own method, in points and in dimensions."""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

from common import describe, table, timed

import robustloc as rl
from robustloc.model.problem import space_of
from robustloc.solvers.convex import dispatch

SIZES = (10, 30, 100, 300, 1000, 10_000)
DIMENSIONS = (2, 3, 5, 8, 12, 20)


def seconds(problem: rl.Problem, local: bool) -> float:
    with patch.object(dispatch, "prefers_own_method", return_value=local), warnings.catch_warnings(action="ignore"):
        took, answer = timed(partial(rl.scalarize, problem, 0.5, time_limit=20), budget=0.3)
    return took if answer.status == "optimal" else math.inf


def rows() -> Iterator[list[str]]:
    for norm in ("l2", "l1", "linf"):
        for n in DIMENSIONS:
            cells = []
            for m in SIZES:
                problem = rl.random_problem(m, n, norm=norm)
                ratio = f"{seconds(problem, False) / seconds(problem, True):.2f}"
                cells.append(f"**{ratio}**" if dispatch.prefers_own_method(space_of(problem).instance) else ratio)
            yield [norm, str(n), *cells]


if __name__ == "__main__":
    describe()
    title = "Time of the full model over that of the local method, at optimism 0.5. Bold: auto takes the local method."
    table(title, ["Norm", "n", *(f"m = {m:,}" for m in SIZES)], rows())
