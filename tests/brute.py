"""Answers by dense search, from NumPy's norms, pyproj's geodesics and Shapely's predicates alone.

Every value here is reached by some site or scenario, so a minimum is never too low and a maximum never too high.
"""

from itertools import product

import numpy as np
import shapely
from pyproj import Geod

import robustloc as rl
from tests import support

GEOD = Geod(ellps="WGS84")


def geodesics(sites, places):
    """Kilometres between rows that broadcast."""
    ends = np.broadcast_arrays(
        *np.moveaxis(np.asarray(sites, float), -1, 0), *np.moveaxis(np.asarray(places, float), -1, 0)
    )
    return GEOD.inv(*(np.ascontiguousarray(end).ravel() for end in ends))[2].reshape(ends[0].shape) / 1e3


def travelled(places, degrees, km):
    lon, lat, degrees, km = np.broadcast_arrays(*np.moveaxis(np.asarray(places, float), -1, 0), degrees, km)
    ends = GEOD.fwd(*(np.ascontiguousarray(each, float).ravel() for each in (lon, lat, degrees, 1e3 * km)))[:2]
    return np.stack(ends, axis=-1).reshape(*lon.shape, 2)


def on_earth(seed, centre, km, m=8, **keywords):
    """Made-up customers within so many km of a centre."""
    random = np.random.default_rng(seed)
    places = travelled(centre, random.uniform(0, 360, m), km * random.uniform(0.2, 1, m))
    ranges = {"weight_low": random.uniform(0.1, 1, m), "weight_high": random.uniform(1, 4, m), "radius": km / 20}
    return rl.Problem.from_lonlat(*places.T, **ranges | keywords)


def apart(problem, sites, places):
    return geodesics(sites, places) if problem.geographic else support.length(problem.norm, np.subtract(sites, places))


def distances(problem, sites):
    return apart(problem, np.asarray(sites, float)[..., None, :], problem.points)


def each_cost(problem, d, t):
    best, worst = problem.weight_low * np.maximum(d - problem.radius, 0), problem.weight_high * (d + problem.radius)
    return problem.weight * d if t is None else t * best + (1 - t) * worst


def cost(problem, sites, t=0.0):
    """The cost of an optimism, or the nominal cost for None."""
    return each_cost(problem, distances(problem, sites), t).sum(axis=-1)


def costs(problem, sites):
    return np.stack([cost(problem, sites, 1), cost(problem, sites, 0)], axis=-1)


def budget_cost(problem, sites, budget):
    d = distances(problem, sites)
    added = -np.sort(problem.weight * d - problem.weight_high * (d + problem.radius))
    return d @ problem.weight + added @ np.clip(budget - np.arange(d.shape[-1]), 0, 1)


def outline(problem, part, count=400):
    """Points on a part's boundary, in two dimensions."""
    shares = np.linspace(0, 1, count)
    if isinstance(part, rl.Outside):
        return outline(problem, part.part, count)
    if isinstance(part, rl.Sites):
        return part.points
    if isinstance(part, rl.Ball):
        ring = np.c_[np.sin(2 * np.pi * shares), np.cos(2 * np.pi * shares)]
        return (
            travelled(part.center, 360 * shares, part.radius)
            if problem.geographic
            else part.center + part.radius * ring
        )
    if isinstance(part, rl.Polytope) and problem.geographic:
        pairs = zip(part.vertices, np.roll(part.vertices, -1, axis=0), strict=True)
        return np.vstack([[a, *GEOD.npts(*a, *b, count)] for a, b in pairs])
    shape = _polygons(problem, part)
    return shapely.get_coordinates(shape.segmentize(shape.length / count))


def _polygons(problem, part):
    if not isinstance(part, rl.Polytope):
        return shapely.box(*part.low, *part.high) if isinstance(part, rl.Box) else part.polygons
    if not problem.geographic:
        return shapely.MultiPoint(part.vertices).convex_hull
    lon, lat = outline(problem, part, 3000).T
    return shapely.Polygon(np.c_[np.unwrap(lon, period=360), lat])


def depth(problem, part, sites):
    """How far the sites are inside a part, or negative outside. For polygons on the globe it is in degrees."""
    if isinstance(part, rl.Outside):
        return -depth(problem, part.part, sites)
    if isinstance(part, rl.Sites):
        return -apart(problem, sites[:, None], part.points).min(axis=1)
    if isinstance(part, rl.Ball):
        away = geodesics(sites, part.center) if problem.geographic else np.linalg.norm(sites - part.center, axis=1)
        return part.radius - away
    shape, depths = _polygons(problem, part), []
    for turn in (-360, 0, 360) if problem.geographic else (0,):
        points = shapely.points(sites + np.array([turn, 0]))
        depths.append(np.where(shapely.intersects(shape, points), 1, -1) * shapely.distance(shape.boundary, points))
    return np.max(depths, axis=0)


def allowed(problem, sites, slack=1e-11):
    sites = np.atleast_2d(sites)
    return np.all([depth(problem, part, sites) >= -slack for part in problem.region] or [np.ones(len(sites))], axis=0)


def grid(low, high, count):
    return np.array(list(product(*np.linspace(low, high, count).T)))


def trial_sites(problem, count=40):
    """Allowed sites all over the data, or all over the globe, with the customers' places and the region's boundary."""
    points, n = problem.points, problem.points.shape[1]
    box = points.min(axis=0) - problem.radius.max(), points.max(axis=0) + problem.radius.max()
    sites = [points, grid(*(([-180, -89], [180, 89]) if problem.geographic else box), count if n < 3 else count // 3)]
    if problem.geographic:
        reach = geodesics(points[0], points).max()
        sites.append(travelled(points[0], *grid([0, 0], [360, reach], count).T))
    sites = np.vstack(sites + [outline(problem, part) for part in problem.region])
    return sites[allowed(problem, sites)]


def least(problem, function, count=40, rounds=16):
    """The least of a function of rows of sites, and where: from the best few trial sites, by ever finer grids."""
    sites, n = trial_sites(problem, count), problem.points.shape[1]
    starts = sites[np.argsort(function(sites))[:3]]
    width = 2 * np.ptp(problem.points, axis=0).max() / count
    for _ in range(rounds):
        around = starts[:, None] + width * grid([-1] * n, [1] * n, 5)
        around = np.clip(around, [-999, -90], [999, 90]) if problem.geographic else around
        rows = around.reshape(-1, n)
        values = np.where(allowed(problem, rows), function(rows), np.inf).reshape(len(starts), -1)
        starts, width = around[np.arange(len(starts)), values.argmin(axis=1)], 0.6 * width
    return values.min(), starts[values.min(axis=1).argmin()]


def rims(problem, count=360):
    """(m, k, n) places on the rim of each customer's ball."""
    n, radius = problem.points.shape[1], problem.radius[:, None]
    if not radius.any():
        return problem.points[:, None]
    if problem.geographic:
        return travelled(problem.points[:, None], np.linspace(0, 360, count), radius)
    angles = np.linspace(0, 2 * np.pi, count + 1)
    ways = np.c_[np.cos(angles), np.sin(angles)] if n == 2 else np.random.default_rng(0).normal(size=(4 * count, n))
    if problem.norm in ("l1", "linf") or not isinstance(problem.norm, str):
        corners = support.ball_vertices(problem.norm, n)
        middles = (
            corners[:, None, None] + np.arange(1, 9)[:, None] / 8 * (corners[:, None] - corners[:, None, None])
        ).reshape(-1, n)
        ways = np.vstack([ways, middles[middles.any(axis=1)]])
    return problem.points[:, None] + radius[..., None] * ways / support.length(problem.norm, ways)[:, None]


def gain(problem, x, sites, count=360):
    """The most that x loses against each of these sites."""
    places = rims(problem, count)
    own = apart(problem, x, places)
    g = np.array([(own - apart(problem, y, places)).max(axis=1) for y in sites])
    return np.maximum(g * problem.weight_low, g * problem.weight_high).sum(axis=1)


def regret(problem, x):
    return -least(problem, lambda sites: -gain(problem, x, sites, 90), 15, 10)[0]


def below(front, costs):
    """How far each pair of costs is from all that the frontier reaches or beats, with each cost scaled by its range."""
    ranges = np.ptp(front.costs, axis=0) if len(front.x) > 1 else front.costs[0, 1]
    known, far = front.costs / ranges, 2 * np.abs(costs / ranges).max() + 1
    steps = np.c_[known[1:, 0], known[:-1, 1]][~front.joined]
    edge = np.insert(known, np.flatnonzero(~front.joined) + 1, steps, axis=0)
    beaten = shapely.Polygon([[edge[0, 0], far], *edge, [far, edge[-1, 1]], [far, far]])
    return shapely.distance(beaten, shapely.points(costs / ranges))


def partitions(m, count):
    """Every way to split m customers into at most so many groups, as labels."""
    labels = [[0]]
    for _ in range(m - 1):
        labels = [[*own, k] for own in labels for k in range(min(max(own) + 2, count))]
    return labels


def median(table, count, cap=np.inf):
    """The least Σ min over `count` rows of a table of each site's cost for each customer, by HiGHS."""
    from scipy import sparse
    from scipy.optimize import LinearConstraint, milp

    table = np.minimum(table, cap)
    k, m = table.shape
    served = sparse.hstack([sparse.csr_array((m, k)), sparse.kron(np.ones((1, k)), sparse.eye(m))])
    open_ = sparse.hstack([-sparse.kron(sparse.eye(k), np.ones((m, 1))), sparse.eye(k * m)])
    chosen = np.r_[np.ones(k), np.zeros(k * m)]
    rules = [LinearConstraint(served, 1, 1), LinearConstraint(open_, ub=0), LinearConstraint(chosen[None], ub=count)]
    return milp(np.r_[np.zeros(k), table.ravel()], constraints=rules, integrality=chosen, bounds=(0, 1)).fun
