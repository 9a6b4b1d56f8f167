"""What `replay` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Result
from robustloc.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Replay(Result):
    """One site, or k of them, in each of S scenarios.

    Attributes:
        x: The sites, (k, n).
        names: The names of the scenarios, such as "2025-03".
        costs: The cost of transport in each scenario, (S,). For a `Design` it includes the fixed costs.
        loads: The demand that each site serves in each scenario, (S, k).
        regrets: For one site, what the best allowed site for each scenario would have saved, (S,). For several, and
            for a `Design`, None. If travel is a matrix, only a site with a route to all who ever order is allowed.
        hindsight: For one site, those best sites, (S, n). Otherwise None.

    >>> past = rl.replay(rl.Problem([0, 10], scenarios=[[3, 1], [1, 4]]), [[0], [9]])
    >>> past.costs.tolist(), past.loads.tolist()
    ([1.0, 4.0], [[3.0, 1.0], [1.0, 4.0]])
    """

    x: Array
    names: tuple[str, ...]
    costs: Array
    loads: Array
    regrets: Array | None = None
    hindsight: Array | None = None
