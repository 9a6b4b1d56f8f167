"""What hindsight gains by a site y over a fixed site x, at most, and upper bounds on that for whole cells of y.

The customers separate. With g_i(y) the largest of ‖x − b‖ − ‖y − b‖ over the places b in customer i's ball,

    G(y) = Σ φ_i(g_i(y)),    where φ_i(g) is hi_i g if g > 0 and lo_i g otherwise,

and the regret of x is the largest G at an allowed y. Each φ_i is convex and never falls, so convex upper
bounds on the g_i give a convex upper bound on G, which is highest at a corner of the cell.

    base.py     what every kind of ball provides
    fixed.py    no ball: the places are certain
    round.py    Euclidean and geodesic balls, with triangles.py and rims.py for one customer's worst place
    compiled.py the same for many customers, with kernel.py
    blocks.py   on the globe, those in blocks
    faceted.py  balls of polyhedral norms
    curved.py   balls of other norms, such as ℓp
    tuning.py   how finely each of them searches
"""

from __future__ import annotations

from robustloc.analyses.regret.gains.base import Gains
from robustloc.analyses.regret.gains.blocks import RoundBlocks
from robustloc.analyses.regret.gains.compiled import FEWEST_CUSTOMERS, FEWEST_ON_GLOBE, CompiledRound
from robustloc.analyses.regret.gains.curved import Curved
from robustloc.analyses.regret.gains.faceted import Faceted
from robustloc.analyses.regret.gains.fixed import Fixed
from robustloc.analyses.regret.gains.round import Round
from robustloc.errors import InputError
from robustloc.model.spaces import Space

_MOST_DIMENSIONS = 3


def choose_class(space: Space) -> type[Gains]:
    """Returns the class for this space's balls."""
    norm, n = space.surface.norm, space.surface.n
    if not space.demand.radius_costs[1]:
        return Fixed
    if space.surface.curved:
        return Round if len(space.places) < FEWEST_ON_GLOBE else RoundBlocks
    if norm.euclidean:
        return Round if len(space.places) < FEWEST_CUSTOMERS else CompiledRound
    if n > _MOST_DIMENSIONS:
        raise InputError(
            f"regret with radii is offered in up to {_MOST_DIMENSIONS} dimensions under this norm, and the points have "
            f"{n}; in any dimension it takes 'l2', or ranges of weight alone"
        )
    return Faceted if norm.polyhedral else Curved
