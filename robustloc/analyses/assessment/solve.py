"""Finds a site's best rival by the method that fits the region, and gives the verdict. Nothing here warns."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.assessment.result import Assessment, Verdict
from robustloc.analyses.assessment.rivals import TUNING, Rival, choose_rival, search_rival, trace_rival
from robustloc.analyses.controls import decide_status
from robustloc.analyses.frontier.candidates import price_candidates
from robustloc.analyses.frontier.chords import FINE
from robustloc.analyses.frontier.oracle import SpaceOracle
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.analyses.results import interval
from robustloc.arrays import EPS, Array
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.gap import trim_bound

_TYPING_ERROR = 1e-7
"""A site may be outside the region by this share of the mean distance, as one that was printed and typed in is."""


def judge_site(
    space: Space, site: Array, costs: Array, context: Context, solver: str, tol: float
) -> tuple[Assessment, float]:
    """Returns the verdict on an allowed site with these costs, and an upper bound on what any site saves in both."""
    margin = tol * costs[1]
    noise = 16 * EPS * costs[1] + float(space.weights[1] * space.surface.resolution(space.inward(site))) / 8
    if space.region.finite:
        context, listed = context.with_default_limit(), space.region.listed
        savings = np.vstack([np.zeros(2), costs - price_candidates(space, context)])  # Row 0 is the site itself.
        row, complete = choose_rival(savings, margin, noise), len(savings) > len(listed)
        ceiling = savings.min(axis=1).max() if complete else costs[0]
        rival = Rival(space.outward(listed[row - 1]) if row else site, ceiling, complete)
    else:
        sandwich = Sandwich(SpaceOracle(space.relaxed, solver, context), min(FINE, tol))
        margin = max(margin, sandwich.zero)
        rival, context = trace_rival(space, sandwich, costs, margin), sandwich.oracle.context
        # The best rival for the region's convex parts is the answer if it is allowed, or if even it saves nothing.
        allowed = space.region.convex or space.region.allows(rival.x)[0]
        if not (
            sandwich.oracle.convex and (allowed or _judge_savings(costs - space.costs(rival.x), margin) == "efficient")
        ):
            context = context.with_default_limit()
            rival = search_rival(space, site, costs, margin, noise, sandwich.oracle.convex, context)

    rival_costs = space.costs(rival.x)
    verdict, saving = _judge_savings(costs - rival_costs, margin), float((costs - rival_costs).min())
    # A saving that is found above its own upper bound shows that the bound is false.
    proven = trim_bound(rival.ceiling, saving, costs[1], margin) <= rival.ceiling <= saving + margin
    found = Assessment(
        x=site,
        cost_interval=interval(costs),
        verdict=verdict,
        better=None if verdict == "efficient" else rival.x,
        better_cost_interval=None if verdict == "efficient" else interval(rival_costs),
        status=decide_status(proven and rival.complete and not context.expired, context),
        seconds=context.elapsed,
        projection=space.projection,
    )
    return found, rival.ceiling


def _judge_savings(savings: Array, margin: float) -> Verdict:
    if savings.min() > margin:
        return "dominated"
    one_sided = savings.min() >= -margin and savings.max() > TUNING.one_sided_margins * margin
    return "weakly_efficient" if one_sided else "efficient"


def is_outside(space: Space, site: Array, worst_case: float) -> bool:
    """Tells whether a site is farther outside the region than typing its coordinates would explain."""
    return bool(space.violation(site) > _TYPING_ERROR * worst_case / space.weights[1] + 1e-14 * np.abs(site).max())
