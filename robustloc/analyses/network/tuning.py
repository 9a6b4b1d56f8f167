"""The parameters of the search for several facilities. They affect its speed, and never the truth of a bound."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A pair (a, b) stands for a × the number of facilities + b. A column is a trial site for one facility."""

    # The search as a whole
    largest_table: int = 5_000_000
    """Up to so many distances from candidates to customers are tabulated for the discrete engine."""
    geodesic_work: int = 10
    """An exact geodesic counts as so many distances."""
    search_time: float = 0.94  # The search's share of the time. The rest is for placing each facility exactly.
    most_enumerated: int = 12  # Up to so many customers are solved by subsets, with a table of 3ᵐ entries.
    extra_rounds: int = 16  # The best sites often appear late, so the root goes on for so many rounds once proven,
    extra_gap: float = 0.05  # and aims at this share of the allowed gap.
    node_rounds: int = 60  # Any other node gets at most so many rounds.
    branching_centres: int = 30  # So many columns are tried as the centre of a box to branch on.
    light_share: float = 0.02  # A column with a smaller share of a facility does not decide where that box ends.

    # Levels of merged customers
    fewest_merged: int = 6000  # From so many customers on, the search runs on groups of them.
    first_groups: tuple[int, int] = (25, 250)  # The first level has so many groups,
    refinement: int = 4  # and each further level so many times more.
    merging_error: float = 0.3  # Merging changes the cost by about this share, over the groups for each facility.
    error_gap: float = 0.3  # The first level is solved to that error, and each other to this share of it,
    merged_gap: float = 0.4  # or to this share of the allowed gap if that is more.
    merged_time: float = 0.5  # A level's search gets this share of the time that is left.
    polish_time: float = 0.2  # Its sites are moved for all customers in this share of the time,
    polish_tol: float = 0.1  # until a turn saves less than this share of its error.
    level_slack: float = 0.25  # Its proof may give up this share of the way to the bound that would do,
    least_slack: float = 0.1  # and at least this share of the allowed gap.
    screen_groups: tuple[int, int] = (200, 2000)  # Proofs are screened by so many groups,
    screened_members: int = 12  # or by fewer, so that they have so many members on average.

    # Local search
    seeding_trials: int = 6  # Each first site is the best of so many random customers.
    first_columns: int = 40  # So many random customers for each facility are the first columns.
    alternation_turns: int = 60  # Cooper's method takes at most so many turns,
    alternation_tol: float = 1e-7  # and stops when a turn saves less than this share of the cost.
    exact_turns: int = 10  # At the end it takes at most so many turns with exact solves,
    exact_work: int = 100_000  # and after the first no more than make so many customers in all.
    weiszfeld_steps: int = 3  # The sites take so many steps before their customers are chosen anew.
    step_factors: tuple[float, ...] = (1.7, 1.15, 0.4, 16.0)  # A step's first length, growth, cut and greatest length.
    perturbations: tuple[float, ...] = (0.3, 0.3, 0.1, 0.1, 0.03, 0.03)  # Shares of a facility's mean distance.
    rounding_period: int = 4  # Every so many rounds, the columns' shares are rounded into a new start.
    swap_columns: tuple[int, int] = (6, 20)  # So many columns, those with the largest shares, are tried in swaps.

    # Column generation
    most_pairs: int = 3_000_000  # About so many pairs of a site and a customer are held at once.
    active_columns: tuple[int, int] = (30, 100)  # The master problem has so many columns. More would slow each step.
    reserve: int = 5  # The pool keeps so many times more.
    used_starts: tuple[int, int] = (2, 10)  # Heuristic pricing starts from the columns with the largest shares,
    random_starts: tuple[int, int] = (4, 20)  # and from so many random ones, which favour high profits.
    ageing: float = 3.0  # Each round adds so many times the smoothing parameter τ to a column's remembered slack,
    forgetting: float = 0.1  # and moves it by this share of the way to its present slack.
    proof_period: int = 4  # Pricing is exact every so many rounds,
    proof_slack: float = 0.1  # and may then give up this share of the gap.

    # Smoothing, whose level is relative to the incumbent's cost. It lowers the bound by a few times that level.
    first_level: float = 1e-2  # The root starts at this level.
    highest_level: float = 0.1  # The level stays below this share of the present gap,
    lowest_level: float = 0.03  # and above this share of the allowed gap.
    converged_level: float = 0.02  # At this share of the present gap, the smoothing is no longer the gap's cause.
    least_gain: float = 0.2  # A round that gains less than this share of the level has stalled.
    trust_radius: tuple[float, float] = (3.0, 0.3)  # A multiplier moves by 3 √level of itself, and at most by 30%.
    trust_factors: tuple[float, ...] = (0.8, 1.2, 0.2)  # That radius's cut, its growth, and its least share.
    overshoot: float = 5.0  # The radius is cut when new columns lower the bound by so many levels.
    corner: float = 0.2  # The corner of max(·, 0) is rounded over this share of the radius on each side.
    lbfgs_steps: int = 60  # More steps would only fit the multipliers to columns that are about to change.
    lbfgs_memory: int = 12  # L-BFGS remembers so many steps.


TUNING = Tuning()


def scale_with_count(pair: tuple[int, int], count: int) -> int:
    return pair[0] * count + pair[1]
