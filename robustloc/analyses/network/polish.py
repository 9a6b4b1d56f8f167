"""The last step: each facility goes exactly to the best site for its own customers."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.network.assignment import Layout
from robustloc.analyses.network.customers import Customers
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser

_MAX_TURNS = 10
_TOL = 1e-9


def polished(customers: Customers, layout: Layout, solver: str, context: Context) -> Layout:
    """Cooper's method with exact solves. Only clusters that have changed are solved again."""
    solved: dict[int, bytes] = {}
    for _ in range(_MAX_TURNS):
        sites, order = layout.sites.copy(), np.argsort(layout.facility, kind="stable")
        clusters = np.split(order, np.searchsorted(layout.facility[order], np.arange(1, len(sites) + 1)))[:-1]
        changed = [(row, who) for row, who in enumerate(clusters) if len(who) and solved.get(row) != who.tobytes()]
        if not changed or context.expired:
            break
        for row, who in changed:
            if context.expired:
                break
            space = customers.cluster(who)
            near = space.outward(sites[row])
            found = Minimiser(space, solver, context, finish=True).minimise(
                customers.mix, _TOL, (near, near), polish=True
            )
            if found.value <= customers.mix @ space.costs(near) + found.noise:
                sites[row] = space.inward(found.x)
            solved[row] = who.tobytes()
        layout = Layout.of(customers, sites)
    return layout
