"""What can go wrong, as exceptions and warnings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

FAULTS_SHOWN = 8


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause.

    >>> try:
    ...     rl.Problem([0, 10], weight=[1, -2])
    ... except rl.InputError as error:
    ...     print(error)
    weight[1] is -2, which is negative
    """


class SolverError(RuntimeError):
    """A solver failed and left no site at all. Only one that was named can, so "auto" is the remedy.

    >>> problem = rl.Problem([0, 4, 10])
    >>> try:
    ...     found = rl.minimax(problem, solver="SCS")
    ... except rl.SolverError:
    ...     found = rl.minimax(problem)
    >>> round(found.value, 4)
    10.0
    """


class AccuracyWarning(UserWarning):
    """An answer was returned, but it is not proven to the tolerance that was asked for.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=rl.AccuracyWarning):
    ...     rl.minimax(rl.Problem([[0, 0], [4, 1], [2, 5]]), time_limit=1e-9).status
    'time_limit'
    """


class InputWarning(UserWarning):
    """The data were read, but perhaps not as their author meant.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rl.locate(rl.Problem([0, 10]), 3)
    >>> caught[0].category is rl.InputWarning
    True
    """


class Fault(NamedTuple):
    """One bad value: `argument[row]` is `value`, and `reason` completes the sentence "…, which"."""

    argument: str
    row: int
    value: float
    reason: str


class RowError(InputError):
    """Bad values in particular rows. File readers catch it to speak of lines and headers instead."""

    def __init__(self, faults: Sequence[Fault], count: int) -> None:
        super().__init__(faults, count)
        self.faults = list(faults)
        self.count = count

    def __str__(self) -> str:
        lines = [f"{f.argument}[{f.row}] is {f.value:.15g}, which {f.reason}" for f in self.faults]
        if self.count > len(lines):
            lines.append(f"and {self.count - len(lines)} more")
        return "; ".join(lines)
