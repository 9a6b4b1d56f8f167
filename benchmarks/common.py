"""Timing and printing for the benchmarks."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import robustloc as rl
from robustloc.arrays import Array
from robustloc.bench.machine import describe_machine

Data = dict[str, Array]


def timed(call: Callable[[], Any], repeats: int = 3, budget: float = 1.5) -> tuple[float, Any]:
    """The least time of a few runs, fewer if they are slow, and the last result."""
    seconds: list[float] = []
    while len(seconds) < repeats and sum(seconds) < budget:
        start = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is measured."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def describe() -> None:
    """Prints the hardware and the versions, and loads the solvers so that no timing pays for that."""
    for solver in ("auto", "CLARABEL", "HIGHS"):
        rl.minimax(rl.random_problem(10, 2, norm="l1"), solver=solver)
    print(", ".join(f"{name} {value}" for name, value in describe_machine().items()))
