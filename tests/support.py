"""Made-up instances, and answers that do not use the package's arithmetic."""

from itertools import product
from pathlib import Path

import cvxpy as cp
import numpy as np
from scipy.optimize import nnls
from scipy.spatial import ConvexHull

import robustloc as rl

ROOT = Path(__file__).parent.parent
NORMS = ("l1", "l2", "linf", "block")
POLYHEDRAL = ("l1", "linf", "block")
SHAPES = ("scatter", "lattice", "collinear", "dominant", "overlap", "zeros", "one place")
REGIONS = ("none", "box", "polytope", "ball", "polytope and ball", "segment")


def norm_of(name, n):
    if name != "block":
        return name
    return rl.BlockNorm(np.vstack([np.diag(np.arange(n) % 2 + 1.0), np.ones(n)]))


def made_up(seed, m=12, n=2, norm="l2", shape="scatter", region="none"):
    """A seeded problem whose points lie roughly within 10 of the origin."""
    random = np.random.default_rng(seed)
    points, radius = random.uniform(-10, 10, (m, n)), random.uniform(0, 3, m)
    low, high = random.uniform(0.1, 1, m), random.uniform(1, 4, m)
    if shape == "lattice":
        points, radius, low, high = (points / 2).round(), radius.round(), (2 * low).round() / 2, high.round()
    elif shape == "collinear":
        points, radius, low, high = np.outer(points[:, 0].round(), np.arange(1, n + 1)), radius.round(), 1, high.round()
    elif shape == "dominant":
        high[-1] = high.sum()
    elif shape == "overlap":
        radius += 12 * n
    elif shape == "zeros":
        low[1::2], high[1::4], radius[::3] = 0, 0, 0
    elif shape == "one place":
        points[:] = points[0]
    centre = random.integers(-6, 7, n).astype(float)
    parts = {
        "box": rl.Box(centre - 1, centre + random.integers(1, 5, n)),
        "polytope": rl.Polytope(centre + np.vstack([4 * np.eye(n), -np.ones(n)])),
        "ball": rl.Ball(centre + 0.5, random.uniform(1, 5)),
        "segment": rl.Polytope([centre, centre + random.integers(1, 9, n) * random.choice([-1, 1], n)]),
    }
    region = [part for name, part in parts.items() if name in region]
    return rl.Problem(points, weight_low=low, weight_high=high, radius=radius, norm=norm_of(norm, n), region=region)


def changed(problem, **changes):
    names = ("points", "weight", "weight_low", "weight_high", "radius", "norm", "region")
    return rl.Problem(**{**{name: getattr(problem, name) for name in names}, **changes})


def moved(problem, scale, shift, weights=1.0):
    """The same problem in other units: x becomes scale·x + shift."""

    def part(region):
        if isinstance(region, rl.Ball):
            return rl.Ball(scale * region.center + shift, scale * region.radius)
        if isinstance(region, rl.Box):
            return rl.Box(scale * region.low + shift, scale * region.high + shift)
        return rl.Polytope(scale * region.vertices + shift)

    scaled = {name: weights * getattr(problem, name) for name in ("weight", "weight_low", "weight_high")}
    regions = [part(region) for region in problem.region]
    return changed(
        problem, points=scale * problem.points + shift, radius=scale * problem.radius, region=regions, **scaled
    )


def ball_vertices(norm, n):
    if isinstance(norm, rl.BlockNorm):
        return np.vstack([norm.vertices, -norm.vertices])
    return np.array(list(product((-1.0, 1.0), repeat=n))) if norm == "linf" else np.vstack([np.eye(n), -np.eye(n)])


def length(norm, z):
    """The norm along the last axis."""
    if isinstance(norm, str):
        return np.linalg.norm(z, float(norm[1:]), axis=-1)
    if z.shape[-1] == 1:
        return np.abs(z[..., 0]) / np.abs(norm.vertices).max()
    planes = ConvexHull(ball_vertices(norm, z.shape[-1])).equations
    return (z @ (planes[:, :-1].T / -planes[:, -1])).max(axis=-1)


def costs(problem, sites):
    """(f^L, f^R) for one site or an array of them."""
    d = length(problem.norm, np.asarray(sites, float)[..., None, :] - problem.points)
    best, worst = np.maximum(d - problem.radius, 0) @ problem.weight_low, (d + problem.radius) @ problem.weight_high
    return np.stack([best, worst], axis=-1)


def distance(x, pieces):
    """From x to the nearest of several convex hulls."""
    found = []
    for piece in pieces:
        offsets = np.asarray(piece, float) - x
        rows = np.vstack([offsets.T / (np.abs(offsets).max() or 1), np.ones(len(offsets))])
        share = nnls(rows, np.eye(len(rows))[-1])[0]
        found.append(np.linalg.norm(share @ offsets) / share.sum())
    return min(found)


def outside(problem, x):
    """How far x is outside the region."""
    excess = [0.0]
    for part in problem.region:
        if isinstance(part, rl.Ball):
            excess.append(np.linalg.norm(x - part.center) - part.radius)
        elif isinstance(part, rl.Box):
            excess += [*(part.low - x), *(x - part.high)]
        else:
            excess.append(distance(x, [part.vertices]))
    return max(excess)


def lengths(offsets, name):
    if name in ("l1", "l2", "linf"):
        return cp.norm(offsets, {"l1": 1, "l2": 2, "linf": "inf"}[name], axis=1)
    return cp.hstack([cp.pnorm(row, float(name[1:]), approx=False) for row in offsets])


def optimum(problem, optimism):
    """The least weighted sum, from a model written another way: block norms and polytopes by their vertices."""
    m, n = problem.points.shape
    x, constraints = cp.Variable(n), []
    offsets = np.ones((m, 1)) @ x[None] - problem.points
    if isinstance(problem.norm, str):
        d = lengths(offsets, problem.norm)
    else:
        legs = cp.Variable((m, len(problem.norm.vertices)))
        d, constraints = cp.norm(legs, 1, axis=1), [legs @ problem.norm.vertices == offsets]
    for part in problem.region:
        if isinstance(part, rl.Ball):
            constraints.append(cp.norm(x - part.center) <= part.radius)
        elif isinstance(part, rl.Box):
            constraints += [x >= part.low, x <= part.high]
        else:
            share = cp.Variable(len(part.vertices), nonneg=True)
            constraints += [cp.sum(share) == 1, share @ part.vertices == x]
    best, worst = problem.weight_low @ cp.pos(d - problem.radius), problem.weight_high @ (d + problem.radius)
    model = cp.Problem(cp.Minimize(optimism * best + (1 - optimism) * worst), constraints)
    return model.solve(solver="CLARABEL", tol_gap_abs=1e-9, tol_gap_rel=1e-9, tol_feas=1e-9)
