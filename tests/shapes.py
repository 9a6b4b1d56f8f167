"""Made-up problems with regions that are not convex, in the plane and on the globe."""

import numpy as np
import shapely

import robustloc as rl
from tests import brute, support


def star(centre, size, points=7, seed=0):
    """A polygon with deep bays."""
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 2 * points, endpoint=False)
    lengths = size * np.tile([1, 0.45], points) * random.uniform(0.8, 1.1, 2 * points)
    return shapely.Polygon(np.array(centre) + lengths[:, None] * np.c_[np.cos(angles), np.sin(angles)])


def parts(kind, centre, size, length=1.0, seed=0):
    """A region about `size` coordinate units wide that keeps sites off the `centre`. A unit is `length` long."""
    c, random = np.array(centre, float), np.random.default_rng(seed)
    return {
        "outside an area": lambda: [rl.Outside(rl.Area(star(c, size, seed=seed)))],
        "a hole": lambda: [rl.Area(star(c, 3 * size, seed=seed).difference(star(c, size, 5, seed)))],
        "islands": lambda: [
            rl.Area([star(c + size * np.array(way), size / 3, 40, seed) for way in ([1, 0], [-1, 0.3], [0, -1])])
        ],
        "outside a ball": lambda: [rl.Outside(rl.Ball(c, 0.6 * size * length))],
        "outside a box": lambda: [rl.Outside(rl.Box(c - size * np.array([1, 0.5]), c + 0.6 * size))],
        "outside a triangle": lambda: [rl.Outside(rl.Polytope(c + size * np.array([[-1, -0.6], [1, -0.5], [0.1, 1]])))],
        "a crescent": lambda: [rl.Ball(c + 0.3 * size, size * length), rl.Outside(rl.Ball(c, 0.8 * size * length))],
        "a notched triangle": lambda: [
            rl.Polytope(c + size * np.array([[-1, -0.6], [1, -0.5], [0.1, 1]])),
            rl.Outside(rl.Area(star(c, 0.9 * size, seed=seed))),
        ],
        "sites": lambda: [rl.Sites(c + size * random.uniform(-1, 1, (25, 2)))],
        "sites outside a ball": lambda: [
            rl.Sites(c + size * random.uniform(-1, 1, (25, 2))),
            rl.Outside(rl.Ball(c, 0.5 * size * length)),
        ],
    }[kind]()


KINDS = (
    "outside an area",
    "a hole",
    "islands",
    "outside a ball",
    "outside a box",
    "outside a triangle",
    "a crescent",
    "a notched triangle",
    "sites",
    "sites outside a ball",
)
PLACES = {"Europe": (10, 50), "date line": (179, -20)}


def restricted(kind, where="l2", seed=0, m=8):
    """`where` is a norm, or one of `PLACES`."""
    if where not in PLACES:
        free = support.made_up(seed, m, norm=where)
        return free.replace(region=parts(kind, rl.minimax(free).x, 5, seed=seed))
    free = brute.on_earth(seed, PLACES[where], 1200, m)
    lon, lat = rl.minimax(free).x
    return free.replace(region=parts(kind, (lon % 360, lat), 5, 90, seed))
