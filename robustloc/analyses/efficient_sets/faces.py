"""All the minimisers of one weighted sum of the costs, found from a known one by cutting planes."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.efficient_sets.tuning import TUNING
from robustloc.arrays import EPS, Array
from robustloc.geometry import hulls
from robustloc.geometry.cells.boxes import list_cube_corners
from robustloc.geometry.feasible import Feasible
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex import passes


def clip_polytope(vertices: Array, excess: Array, give: float) -> Array:
    """Returns the part of a polytope where an affine function, with the values `excess` at the vertices, is at most 0.

    Vertices within `give` of that stay. The polytope may be flat, and may become so.
    """
    out = excess > give
    if not out.any() or out.all():
        return vertices[~out]
    inner = excess < 0
    share = (excess[inner, None] / (excess[inner, None] - excess[out]))[..., None]
    crossings = vertices[inner, None] + share * (vertices[out] - vertices[inner, None])
    points = np.vstack([vertices[~out], crossings.reshape(-1, vertices.shape[1])])
    return hulls.extreme_points(points, 64 * EPS * float(np.abs(vertices).max()))


def clip_to_region(vertices: Array, region: Feasible, give: float) -> Array:
    """Returns the part of a polytope within the region's half-spaces."""
    for normal, offset in zip(region.normals, region.offsets, strict=True):
        vertices = clip_polytope(vertices, vertices @ normal - offset, give)
    return vertices


def simplify_polytope(vertices: Array, thin: float) -> Array:
    """Drops, last first, each vertex that is within `thin` of the hull of the others."""
    for k in reversed(range(len(vertices))):
        others = np.delete(vertices, k, axis=0)
        if len(others) and hulls.distance_to_hull(vertices[k], others) <= thin:
            vertices = others
    return hulls.extreme_points(vertices, thin)


class Faces:
    """Finds the minimiser sets of one instance, ignoring its balls. Costs within `zero` of each other tie.

    `complete` turns False if a search is stopped, which then returns only the sites that it was given.
    """

    def __init__(self, instance: Instance, zero: float, context: Context) -> None:
        self._instance, self._zero, self._context = instance, zero, context
        self.complete = True

    def find_polytope(self, mix: Array, sites: Array) -> Array:
        """Under a polyhedral norm, finds the minimiser set that holds these sites.

        The search begins in a small box around them, and widens it for as long as the set touches its sides.
        """
        instance, x = self._instance, sites[0]
        reach = instance.reach(mix, float(mix @ instance.costs(x))) * instance.norm.circumradius(instance.n)
        known, thin = sites - x, self._measure_thinness(x)
        size = max(1.5 * float(np.abs(known).max()), 1e-5 * reach, 100 * thin)
        while True:
            vertices = self._cut_to_minimisers(mix, sites, size * list_cube_corners(instance.n))
            if np.abs(vertices).max(initial=0.0) < 0.999 * size or size > reach:
                return x + simplify_polytope(np.vstack([known, vertices]), thin)
            size *= 8

    def find_segment(self, mix: Array, x: Array) -> Array:
        """Under a strictly convex norm, finds the minimiser set that holds x, if some term is not 0 there.

        That term is linear on the set, so the set lies on the line from x to its demand point.
        """
        instance = self._instance
        d = instance.distances(x)
        terms = mix[0] * instance.low * np.maximum(d - instance.radius, 0.0) + mix[1] * instance.high * d
        k = int(terms.argmax())
        if not terms[k]:
            return x[None]
        ray = (instance.coords[:, k] - x) / d[k] * instance.reach(mix, float(mix @ instance.costs(x)))
        vertices = self._cut_to_minimisers(mix, x[None], np.array([-ray, ray]))
        # Around a smooth minimum, costs tie to within `zero` over a length of about its square root.
        blur = 10 * np.sqrt(self._zero / (mix @ instance.weights) * np.linalg.norm(ray))
        if len(vertices) < 2 or np.linalg.norm(vertices[1] - vertices[0]) <= blur:
            return x[None]
        return x + vertices

    def _measure_thinness(self, x: Array) -> float:
        return 1e-9 * self._instance.extent + 256 * EPS * float(np.abs(x).max())

    def _cut_to_minimisers(self, mix: Array, sites: Array, vertices: Array) -> Array:
        """Clips a polytope of steps from the first site by tangent planes, until every vertex ties with the sites.

        The cost is convex, so the planes lose no minimiser, and a polytope whose vertices all tie is all minimisers.
        A piecewise linear cost has finitely many planes, which ends the search.
        """
        instance, x = self._instance, sites[0]
        level = max(passes.compute_tangent(instance, mix, site)[0] for site in sites)
        vertices = clip_to_region(vertices, instance.feasible.shift_origin(x), self._measure_thinness(x) / 16)
        tied: set[bytes] = set()
        for _ in range(TUNING.most_cuts):
            untested = [vertex for vertex in vertices if vertex.tobytes() not in tied]
            if not untested:
                return vertices
            if self._context.expired:
                break
            vertex = max(untested, key=lambda vertex: float(vertex @ vertex))
            site = x + vertex
            value, slope = passes.compute_tangent(instance, mix, site)
            tied.add(vertex.tobytes())
            vertices = clip_polytope(vertices, value - level + (vertices - (site - x)) @ slope, self._zero)
        self.complete = False
        return sites - x
