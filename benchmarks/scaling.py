"""What a solve costs in plain NumPy evaluations of its objective, and how time and memory grow."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
from common import Data, describe, duration, table, timed

import robustloc as rl
from robustloc.bench.families import draw_arguments

OCTAGONAL = rl.BlockNorm.from_angles([0, 45, 90, 135])
_SIDES = np.radians([22.5, 67.5, 112.5, 157.5])
FACETS = np.array([np.cos(_SIDES), np.sin(_SIDES)]) / np.cos(_SIDES[0])
SIZES = (100_000, 1_000_000)


def evaluate(data: Data, norm: str, t: float) -> float:
    z = 500.0 - data["points"]
    if norm == "block":
        d = np.abs(z @ FACETS).max(axis=1)
    else:
        d = np.linalg.norm(z, {"l1": 1, "l2": 2, "linf": np.inf}[norm], axis=1)
    cost = (1 - t) * (data["weight_high"] @ (d + data["radius"]))
    return float(cost + t * (data["weight_low"] @ np.maximum(d - data["radius"], 0)) if t else cost)


def solve_seconds(data: Data, norm: str, t: float) -> float:
    """Each run has a fresh `Problem`, so that nothing is cached."""
    problems = [rl.Problem(**data, norm=OCTAGONAL if norm == "block" else norm) for _ in range(5)]
    seconds, answer = timed(lambda: rl.scalarize(problems.pop(), t), repeats=5)
    assert answer.status == "optimal"
    return seconds


def evaluation_rows() -> Iterator[list[str]]:
    for norm, n in (("l2", 2), ("l2", 3), ("l1", 2), ("linf", 3), ("block", 2)):
        cells = []
        for data in (draw_arguments(m, n, 0) for m in SIZES):
            for t in (0.0, 0.5):
                seconds = solve_seconds(data, norm, t)
                cells.append(f"{seconds / timed(partial(evaluate, data, norm, t), 9)[0]:.1f} ({duration(seconds)})")
        yield [f"{norm}, {n}-D", *cells]


def growth_rows() -> Iterator[list[str]]:
    small, large = draw_arguments(1_000_000, 2, 0), draw_arguments(10_000_000, 2, 0)
    for norm, t in (("l2", 0.0), ("l2", 0.5), ("l1", 0.5)):

        def whole(data: Data, norm: str = norm, t: float = t) -> None:
            assert rl.scalarize(rl.Problem(**data, norm=norm), t).status == "optimal"

        first, second = (timed(partial(whole, data), repeats=8, budget=15)[0] for data in (small, large))
        tracemalloc.start()
        whole(large)
        extra = tracemalloc.get_traced_memory()[1] / sum(array.nbytes for array in large.values())
        tracemalloc.stop()
        yield [f"{norm}, optimism {t:g}", duration(first), duration(second), f"{second / first:.1f}×", f"{extra:.2f}×"]


if __name__ == "__main__":
    describe()
    header = ["Norm", *(f"{m:,}, {criterion}" for m in SIZES for criterion in ("minimax", "optimism 0.5"))]
    table("A solve, in plain NumPy evaluations of its objective", header, evaluation_rows())
    header = ["Model", "1,000,000", "10,000,000", "Ratio", "Extra memory over the input"]
    table("Building the Problem and solving it, in the plane", header, growth_rows())
