"""The settings of the search among candidates. They change how soon it ends, and never what a bound means."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Effort is counted in steps, pairs and nodes, so that a seed gives one answer unless the time limit cuts in."""

    steps: int = 30
    """Steps of the volume algorithm in a round. Between rounds, sites are fixed and the near pairs are listed anew."""
    root_rounds: int = 150
    """The most rounds on the whole problem."""
    node_rounds: int = 6
    """The most rounds on a part of it."""
    root_progress: float = 0.01
    """The ascent on the whole problem ends when five rounds close less than this share of the gap."""
    node_progress: float = 0.1
    """The ascent on a part ends when a round closes less than this share of the gap."""
    averaging: float = 0.1
    """The largest weight of a new subgradient in the volume algorithm's direction."""
    margin: float = 0.12
    """A multiplier may rise in a round by this share of its height above the customer's least cost."""
    all_pairs: int = 5_000
    """With no more pairs than this, all are listed."""

    first_work: int = 20_000_000
    """The greedy design is improved at once if its sites times all pairs come to no more than this."""
    nearest_open: int = 5
    """A heuristic assignment first offers each customer so many of the open sites."""
    borderline_pairs: int = 400
    """Pairs that are offered beside those of a split assignment, to make it whole."""
    core_sites: int = 3
    """A neighbourhood draws on so many promising sites for each open one."""
    core_pairs: int = 8
    """It offers each of its customers so many of them."""
    neighbourhood: int = 4
    """The customers of so many open sites make the first neighbourhoods."""
    heuristic_nodes: int = 50
    """HiGHS's limit on nodes where it only looks for a design."""
    heuristic_share: float = 0.6
    """The neighbourhood search may take this share of the time that is left."""

    few_sites: int = 25
    """Branching on sites beats HiGHS when no more than so many are open, unless customers must be packed whole."""
    milp_pairs: int = 40_000
    """HiGHS is given no part with more pairs than this while there is a site to branch on."""
    eager_entries: int = 200_000
    """Capacity rows with more entries than this in all are added only once they are violated."""
