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
    node_rounds: int = 3
    """The most rounds on a part of it."""
    root_progress: float = 0.01
    """The ascent on the whole problem ends when five rounds close less than this share of the gap."""
    node_progress: float = 0.1
    """The ascent on a part ends when a round closes less than this share of the gap."""
    averaging: float = 0.3
    """The largest weight of a new subgradient in the volume algorithm's direction. It falls to a tenth in time."""
    first_factor: float = 0.5
    """The first step's share of Polyak's length. It grows after a good step."""
    patience: int = 4
    """It shrinks after so many steps in a row that gain nothing."""
    margin: float = 0.2
    """A multiplier may rise in a round by this share of its height above the customer's least cost."""
    knapsack_core: int = 16
    """All packings of up to so many customers are tried at a site, to bound its profit from whole customers."""
    crowd: int = 60
    """With more customers than this for each open site, that they are whole is too small a loss to look for."""
    all_pairs: int = 5_000
    """With no more pairs than this, all are listed."""

    groups: int = 600
    """With capacities and over three times as many customers, they are first merged into about so many."""
    groups_tol: float = 5e-3
    """The gap to which the model with merged customers is solved."""
    first_work: int = 20_000_000
    """The greedy design is improved at once if its sites times all pairs come to no more than this."""
    small_pairs: int = 1_000
    """With no more pairs than this left, the search goes straight to the proof."""
    restarts: int = 8
    """Random roundings of the relaxation before the first branching."""
    nearest_open: int = 5
    """A heuristic assignment first offers each customer so many of the open sites."""
    roundings: int = 15
    """How often a split assignment is rounded, with ever tighter capacities, until it meets them."""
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

    far: float = 0.015
    """With split customers, a gap above this calls for the neighbourhood search. Below it, branching alone does."""
    few_sites: int = 45
    """Branching on sites beats HiGHS when no more than so many are open."""
    milp_pairs: int = 40_000
    """HiGHS is given no part with more pairs than this while there is a site to branch on."""
    presolve_columns: int = 10_000
    """HiGHS's presolve is left out for more variables than this, since it can take longer than the search."""
    eager_entries: int = 30_000
    """Capacity rows with more entries than this in all are added only once they are violated."""
