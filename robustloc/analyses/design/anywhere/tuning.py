"""The settings of the search for sites anywhere. They change how soon it ends, and never what a bound means."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A column is a trial site for one facility. Lengths are relative to the typical distance to a facility."""

    # Designs
    first_sites: int = 150  # The first design is chosen among about so many customers' places,
    first_pairs: int = 1_000_000  # or fewer if they would make more pairs than this,
    first_tol: float = 0.1  # to this gap,
    small_pairs: int = 5_000  # or to the full accuracy if there are no more pairs than this,
    first_time: float = 0.15  # and in this share of the time once there is a design.
    few: int = 6  # Up to so many customers for each facility are kept whole from the start.
    turns: int = 30  # Assigning and moving alternate at most so often,
    least_saving: float = 3e-4  # and end when a turn saves less than this share of the cost.
    trials: int = 12  # Pattern search tries so many steps for each facility at once.
    rough_steps: int = 10  # It takes so many steps in a turn,
    fine_steps: int = 80  # and so many for the final design.
    roundings: int = 3  # The shares of the columns are rounded into so many designs at a time.
    rounding_period: int = 8  # Every so many rounds, the first node makes a design from the columns in use.
    remedy_seconds: float = 3.0  # If the count is too small, the least that would do is sought for so long.

    # Column generation
    chunk: int = 200_000  # So many distances are worked on at once.
    most_pairs: int = 1_500_000  # The master problem holds about so many pairs of a column and a customer.
    columns: int = 30  # It has so many columns for each facility,
    spare_columns: int = 60  # and so many more.
    offspring: int = 10  # Heuristic pricing tries so many new columns for each facility,
    generations: int = 3  # so many times in a round.
    spacing: float = 0.35  # Of unused columns that are about this close, only the best is kept.
    knapsack_core: int = 12  # All packings of so many customers are tried at a site, if they must stay whole,
    crowd: int = 40  # unless a facility has more customers than this, when that loses too little to matter.
    mix_steps: tuple[float, ...] = (2.0, 0.7, 0.25)  # The lengths of the steps by which mixes of scenarios improve.
    proof_period: int = 8  # Pricing is exact every so many rounds,
    proof_slack: float = 0.1  # and may then give up this share of the gap,
    proof_steps: int = 400  # or stop after so many batches of cells.
    branching_centres: int = 60  # So many columns are tried as the centre of a box to branch on.
    root_rounds: int = 120  # The first node gets at most so many rounds,
    node_rounds: int = 48  # and any other so many.

    # Smoothing, whose level is relative to the incumbent's cost. It lowers the bound by a few times that level.
    first_level: float = 1e-2  # The first node starts at this level.
    last_level: float = 0.04  # A node ends when it stalls at this share of its gap.
    coarsest_aim: float = 0.02  # That gap is what the bound lacks, plus the tolerance up to this share of the cost.
    least_gain: float = 0.2  # A round that gains less than this share of the level has stalled.
    trust_radius: tuple[float, float] = (3.0, 0.3)  # A multiplier moves by 3 √level of itself, and at most by 30%.
    adam_lengths: tuple[float, float] = (0.3, 0.01)  # Adam's first and last step, as shares of that radius.
    lbfgs_steps: int = 30  # More steps would only fit the multipliers to columns that are about to change.


TUNING = Tuning()
