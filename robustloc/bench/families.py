"""Seeded, made-up instances."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.norms import BlockNorm, named
from robustloc.model.problem import Problem

MOST_NUMBERS = 100_000_000
_TOWNS = 10


@dataclass(frozen=True)
class Case:
    """An instance that is built only when its turn comes."""

    name: str
    build: Callable[[], Problem]


def towns(m: int, n: int, seed: int) -> dict[str, Array]:
    """`Problem` arguments for customers of very uneven size around a few towns in a cube of side 1,000."""
    random = np.random.default_rng([seed, m, n])
    points = random.normal(0, 50, (m, n))
    points += random.uniform(0, 1000, (_TOWNS, n))[random.integers(_TOWNS, size=m)]
    size = np.exp(random.normal(size=m))
    low, high = size * random.uniform(0.25, 1, m), size * random.uniform(1, 2, m)
    return {"points": points, "weight_low": low, "weight_high": high, "radius": random.uniform(0, 75, m)}


def made_up(m: int, n: int, norm: str, seed: int) -> Problem:
    """The norm "block" is travel along the axes and the main diagonal."""
    measure = BlockNorm(np.vstack([np.eye(n), np.full(n, n**-0.5)])) if norm == "block" else norm
    data = towns(m, n, seed)
    return Problem(
        data["points"],
        weight_low=data["weight_low"],
        weight_high=data["weight_high"],
        radius=data["radius"],
        norm=measure,
    )


def family(sizes: Sequence[float], dimensions: Sequence[float], norms: Sequence[str], seed: int) -> list[Case]:
    for label, counts in (("sizes", sizes), ("dimensions", dimensions)):
        if not all(count >= 1 and float(count).is_integer() for count in counts):
            raise InputError(f"{label} must be whole numbers from 1 up, not {', '.join(f'{c:g}' for c in counts)}")
    if max(sizes) * max(dimensions) > MOST_NUMBERS:
        raise InputError(f"sizes times dimensions must be at most {MOST_NUMBERS:,}")
    norms = [norm.strip().lower() for norm in norms]
    for norm in norms:
        try:
            if norm != "block":
                named(norm)
        except InputError:
            raise InputError(f"norms must be of l1, l2, linf, block and others such as l1.5, not {norm}") from None
    return [
        Case(f"{norm} {n}-D m={m}", partial(made_up, m, n, norm, seed))
        for norm, n, m in product(norms, map(int, dimensions), map(int, sizes))
    ]
