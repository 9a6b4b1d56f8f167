"""Made-up problems on a cost matrix, and their optima by enumeration and by the textbook formulation."""

from itertools import product

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from robustloc.solvers.discrete.model import Cover, Model

LIMITS = ("capacity", "scenarios", "split", "cover", "existing", "fixed", "routes")


def make_model(seed, limits=(), m=14, k=7):
    """Costs are only partly distances, so that the linear relaxation leaves a gap. Odd seeds have whole numbers."""
    random = np.random.default_rng(seed)
    distances = np.linalg.norm(random.uniform(0, 10, (m, 1, 2)) - random.uniform(0, 10, (k, 2)), axis=2)
    demand = random.uniform(1, 4, m)
    costs, fixed = demand[:, None] * (distances / 3 + random.uniform(0, 8, (m, k))), random.uniform(0.3, 1.2, k) * m
    if seed % 2:
        costs, fixed = np.rint(costs), np.rint(fixed)
    if "routes" in limits:
        costs[random.random((m, k)) < 0.25] = np.inf
    given = {"count": (1, k - 2) if "fixed" in limits else (3, 3), "split": "split" in limits}
    if "capacity" in limits:
        loads = demand * random.lognormal(0, 0.3, (3 if "scenarios" in limits else 1, m))
        given["capacities"] = loads.sum(axis=1).max() * random.uniform(0.28, 0.45, k)
        given["capacities"][-1] = np.inf if seed % 5 == 0 else given["capacities"][-1]
        given["loads"] = sp.csr_array(loads) if seed % 3 == 0 else loads
    if "cover" in limits:
        given["cover"] = Cover(distances < 5, demand, (1 if seed % 7 == 0 else 0.75) * demand.sum())
    if "existing" in limits:
        given |= {"existing": 2, "close": [(0, 0), (1, 1), (0, 2)][seed % 3], "count": (given["count"][0] - 1, 2)}
    return Model(costs, fixed * ("fixed" in limits), **given)


def list_site_sets(model):
    """Every mask of open sites that the counts allow."""
    for opened in map(np.array, product((False, True), repeat=len(model.fixed))):
        closed, new = np.sum(~opened[: model.existing]), np.sum(opened[model.existing :])
        if model.close[0] <= closed <= model.close[1] and model.count[0] <= new <= model.count[1] and opened.any():
            yield opened


def enumerate_designs(model):
    """The open sites (n, k), each customer's site (n, m) and the cost (n,) of every design with whole customers."""
    m, k = model.costs.shape
    choices = np.array(list(product(range(k), repeat=m)))
    taken = choices[:, :, None] == np.arange(k)
    costs = model.costs[np.arange(m), choices].sum(axis=1)
    if model.capacities is not None:
        loads = np.einsum("si,nij->nsj", sp.csr_array(model.loads).toarray(), taken)
        costs[(loads > model.capacities).any(axis=(1, 2))] = np.inf
    if model.cover:
        costs[model.cover.within[np.arange(m), choices] @ model.cover.demand < model.cover.need - 1e-9] = np.inf
    sets = np.array(list(list_site_sets(model)))
    which, choice = np.nonzero((sets[:, None] >= taken.any(axis=1)).all(axis=2) & np.isfinite(costs))
    return sets[which], choices[choice], costs[choice] + sets[which] @ model.fixed


def solve_textbook(model):
    """The least cost with a variable for each site and each pair, or inf."""
    (m, k), routed = model.costs.shape, np.isfinite(model.costs)
    old = 1.0 * (np.arange(k) < model.existing)

    def row(on_pairs, on_sites):
        return np.r_[np.broadcast_to(on_pairs, (m, k)).ravel(), np.broadcast_to(on_sites, k)]

    rules = [
        LinearConstraint(np.c_[np.kron(np.eye(m), np.ones(k)), np.zeros((m, k))], 1, 1),
        LinearConstraint(np.c_[np.eye(m * k), -np.tile(np.eye(k), (m, 1))], ub=0),
        LinearConstraint(row(0, 1 - old), *model.count),
        LinearConstraint(row(0, old), model.existing - model.close[1], model.existing - model.close[0]),
    ]
    if model.capacities is not None:
        for load in sp.csr_array(model.loads).toarray():
            sizes = np.diag(np.minimum(model.capacities, load.sum()))
            rules.append(LinearConstraint(np.c_[np.kron(load, np.eye(k)), -sizes], ub=0))
    if model.cover:
        rules.append(LinearConstraint(row(model.cover.within * model.cover.demand[:, None], 0), model.cover.need))
    found = milp(
        row(np.where(routed, model.costs, 0), model.fixed),
        constraints=rules,
        bounds=Bounds(0, row(routed, 1)),
        integrality=row(not model.split, 1),
        options={"mip_rel_gap": 1e-9},
    )
    return np.inf if found.x is None else found.fun


def check_design(model, answer):
    """Asserts that the design meets every limit and costs what it says."""
    sites, shares = answer.sites, answer.shares.toarray()
    assert shares.min() >= 0 and np.allclose(shares.sum(axis=1), 1, atol=1e-9)
    assert model.split or np.all(shares.max(axis=1) == 1)
    assert model.count[0] <= np.sum(sites >= model.existing) <= model.count[1]
    assert model.close[0] <= model.existing - np.sum(sites < model.existing) <= model.close[1]
    if model.capacities is not None:
        assert np.all(model.loads @ shares <= model.capacities[sites] * (1 + 1e-7))
    if model.cover:
        assert model.cover.demand @ (shares * model.cover.within[:, sites]).sum(axis=1) >= model.cover.need * (1 - 1e-7)
    cost = model.costs[:, sites][shares > 0] @ shares[shares > 0] + model.fixed[sites].sum()
    assert np.isclose(cost, answer.value, rtol=1e-12, atol=0)
