"""Seeded families of made-up problems, from the typical to those that are hard for a solver.

A family is a function of a random generator, m and n. It returns the arguments of a `Problem` of about 1,000 across.
"""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.norms import BlockNorm, parse_name
from robustloc.model.problem import Problem

_MOST_NUMBERS = 100_000_000
_TOWNS = 10

Arguments = dict[str, Any]


def random_problem(
    m: int, n: int = 2, *, family: str = "towns", norm: str | BlockNorm = "l2", seed: int = 0
) -> Problem:
    """A made-up problem with uncertain weights and places. The same arguments give the same problem.

    ==============  ===========================================================================================
    towns           Customers of very uneven size around ten towns
    uniform         The same customers, spread evenly over a cube
    collinear       All on one slanted line, along which the cost has no curvature
    dominant        One customer outweighs all the others, so the minimax site is at a kink of the cost
    borderline      Under ℓ2 one customer just fails to hold the minimax site, which is then beside a kink
    lattice         Equal customers on a coarse grid, so that places repeat and linear programs are degenerate
    multiscale      Weights and distances that range over six orders of magnitude
    overlapping     Radii as large as the distances, so that most terms of the best case are near their kinks
    ==============  ===========================================================================================

    Args:
        m: The number of customers.
        n: The dimension.
        family: One of the names above.
        norm: Any norm of a `Problem`, or "block" for travel along the axes and the main diagonal.
        seed: A whole number from 0 up.

    >>> problem = rl.random_problem(50, 3, family="dominant", seed=1)
    >>> np.array_equal(rl.minimax(problem).x, problem.points[problem.weight_high.argmax()])
    True
    """
    validate_recipe(m, n, family, norm, seed)
    m, n = int(m), int(n)
    if isinstance(norm, str) and norm == "block":
        norm = BlockNorm(np.vstack([np.eye(n), np.full(n, n**-0.5)]))
    return Problem(**draw_arguments(m, n, int(seed), family), norm=norm)


def validate_recipe(m: float, n: float, family: str, norm: str | BlockNorm, seed: float) -> None:
    """Checks the arguments of `random_problem` without building the problem."""
    require_whole("m, the number of customers,", m, 1)
    require_whole("n, the dimension,", n, 1)
    require_whole("seed", seed, 0)
    if int(m) * int(n) > _MOST_NUMBERS:
        raise InputError(f"the number of customers times the dimension must be at most {_MOST_NUMBERS:,}")
    if not isinstance(family, str) or family not in FAMILIES:
        raise InputError(f"family must be one of {', '.join(FAMILIES)}, not {family!r}")
    try:
        if isinstance(norm, str) and norm != "block":
            parse_name(norm)
    except InputError:
        raise InputError(f"norms must be of l1, l2, linf, block and others such as l1.5, not {norm}") from None


def require_whole(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not (float(value) >= least and value % 1 == 0):
        raise InputError(f"{name} must be a whole number from {least} up, not {value!r}")


def draw_arguments(m: int, n: int, seed: int, family: str = "towns") -> Arguments:
    """The `points`, `weight_low`, `weight_high` and `radius` of one member of a family."""
    return FAMILIES[family](np.random.default_rng([seed, m, n]), m, n)


def _draw_customers(random: Generator, points: Array) -> Arguments:
    """Log-normal sizes with a range around each, and radii up to 75."""
    m = len(points)
    size = np.exp(random.normal(size=m))
    low, high = size * random.uniform(0.25, 1, m), size * random.uniform(1, 2, m)
    return {"points": points, "weight_low": low, "weight_high": high, "radius": random.uniform(0, 75, m)}


def _draw_towns(random: Generator, m: int, n: int) -> Arguments:
    points = random.normal(0, 50, (m, n))
    points += random.uniform(0, 1000, (_TOWNS, n))[random.integers(_TOWNS, size=m)]
    return _draw_customers(random, points)


def _draw_uniform(random: Generator, m: int, n: int) -> Arguments:
    return _draw_customers(random, random.uniform(0, 1000, (m, n)))


def _draw_collinear(random: Generator, m: int, n: int) -> Arguments:
    return _draw_customers(random, np.outer(random.uniform(0, 1000, m), random.uniform(0.25, 1, n)))


def _draw_dominant(random: Generator, m: int, n: int) -> Arguments:
    """A customer with more than half of the weight is the optimum under every norm, by the majority theorem."""
    data = _draw_uniform(random, m, n)
    data["weight_high"][0] = 1.01 * data["weight_high"].sum()
    data["weight_low"][0] = data["weight_high"][0] / 2
    return data


def _draw_borderline(random: Generator, m: int, n: int) -> Arguments:
    """Under ℓ2, a_0 is optimal if w_0 ≥ ‖Σ w_i u_i‖, where u_i are the unit vectors to the others. It falls short."""
    data = _draw_uniform(random, m, n)
    ways = data["points"][1:] - data["points"][0]
    pull = np.linalg.norm(data["weight_high"][1:] / np.linalg.norm(ways, axis=1) @ ways)
    data["weight_high"][0] = 0.999 * pull or 1.0
    data["weight_low"][0] = data["weight_high"][0] / 2
    return data


def _draw_lattice(random: Generator, m: int, n: int) -> Arguments:
    ones = np.ones(m)
    points = 250.0 * random.integers(5, size=(m, n))
    return {"points": points, "weight_low": ones, "weight_high": 2 * ones, "radius": 125 * ones}


def _draw_multiscale(random: Generator, m: int, n: int) -> Arguments:
    """The nearer a customer is to the middle the heavier it is, so that every scale bears on the cost."""
    scale = 10 ** random.uniform(-6, 0, m)
    data = _draw_customers(random, random.normal(0, 500, (m, n)) * scale[:, None])
    return data | {key: data[key] / scale for key in ("weight_low", "weight_high")} | {"radius": data["radius"] * scale}


def _draw_overlapping(random: Generator, m: int, n: int) -> Arguments:
    data = _draw_uniform(random, m, n)
    return data | {"radius": np.linalg.norm(data["points"] - 500, axis=1) * random.uniform(0.9, 1.1, m)}


FAMILIES: dict[str, Callable[[Generator, int, int], Arguments]] = {
    "towns": _draw_towns,
    "uniform": _draw_uniform,
    "collinear": _draw_collinear,
    "dominant": _draw_dominant,
    "borderline": _draw_borderline,
    "lattice": _draw_lattice,
    "multiscale": _draw_multiscale,
    "overlapping": _draw_overlapping,
}
