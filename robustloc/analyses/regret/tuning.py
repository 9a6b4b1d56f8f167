"""The tuning of the regret searches. It changes how fast a gap closes, and never whether a bound is valid.

An "allowance" is the absolute gap that the tolerance allows.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class AdversaryTuning:
    """It steers the search for the regret of one site."""

    search_share: float = 0.9
    """The share of the allowance within which branch and bound closes a cell."""
    ascent_share: float = 0.05
    """A local ascent ends when a step gains less than this share of the allowance."""
    gap_share: float = 0.03
    """While a gap is wide, a local ascent or a master problem need only be solved to this share of it."""
    precision_share: float = 0.02
    """The share of the allowance that may go to finding each customer's worst place."""
    sphere_share: float = 0.3
    """The share of the search's tolerance that may go to treating the Earth as a sphere."""
    excess_share: float = 0.02
    """A regret that is clearly above the least need only be proven to this share of its excess."""
    error_share: float = 0.1
    """A cell is not split once the gain can change in it by only this share of the gain's own error."""
    rough_tol: float = 5e-5
    """From this tolerance up, quick geodesics are used, since their error is then a small part of it."""
    ascent_steps: int = 30
    heuristic_steps: int = 20
    """A site that needs no proof gets this many steps of branch and bound. A level cost could take any number."""
    trials: int = 3
    """This many of a batch's best sites are moved into the region, if they are not there, and tried."""
    first_boxes: int = 16
    rim_work: int = 400
    """On the globe a cell may need rims searched. It counts as this many more distances when a batch is sized."""
    grace_seconds: float = 0.2
    """This many seconds after the deadline may go to the scenario, and to the upper bound that needs no branching."""
    few_customers: int = 10_000
    """Up to this many customers, those two take no noticeable time, and are found however late it is."""


@dataclass(frozen=True)
class GenerationTuning:
    """It steers the search for the site of least regret."""

    adversary: AdversaryTuning = AdversaryTuning(search_share=0.6)
    master_share: float = 0.3
    """The share of the allowance by which the master's site may be worse than the lower bound."""
    proof_time: float = 0.6
    """The share of the time that is kept for an upper bound, since a site without one says little."""
    rounds: int = 200
    same_peak: float = 0.25
    """Of hindsight sites nearer each other than this share of their distance from x, only one starts an ascent."""
    tied: float = 0.98
    """A scenario that reaches this share of the worst one's regret ties with it."""


@dataclass(frozen=True)
class ScenarioTuning:
    """It steers the regret over a list of scenarios."""

    inner_share: float = 0.01 / 4
    """The hindsight sites and the master problem are each solved to this share of the tolerance. That is a quarter of
    the gap, which may be measured against only 1% of a cost."""
    hindsight_time: float = 0.8
    """The hindsight sites may take this share of the time, if a master problem is to follow."""


@dataclass(frozen=True)
class ComparisonTuning:
    """It steers the comparison of all criteria."""

    sites_time: float = 0.5
    """The sites of the other criteria may take this share of the time, so that some is left for their regrets."""
    least_regret_time: float = 0.55
    """This share of the remaining time is kept for the least regret, which also gets what the other sites leave."""
    tie_break: float = 1e-7
    """Among sites that tie in one cost, the other cost decides by being added with this weight."""
