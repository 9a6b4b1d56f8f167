"""How long regret, large networks, other worst cases and a coastline take. Only the US cities are not made up."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from common import describe, duration, table, timed

import robustloc as rl
from robustloc.bench.families import draw_arguments

CITIES = Path(__file__).parent.parent / "models" / "united_states.toml"


def proven(call: partial) -> float:
    seconds, answer = timed(call)
    assert answer.status == "optimal"
    return seconds


def time_or_gap(call: partial) -> str:
    """The time to a proof, or else the widest gap at the default time limit."""
    with warnings.catch_warnings(action="ignore"):
        seconds, answer = timed(call)
    if answer.status == "optimal":
        return duration(seconds)
    gaps = [1 - row.regret_bound / row.regret for row in answer.rows] if hasattr(answer, "rows") else [answer.gap]
    return f"a gap of {max(gaps):.1%} after {seconds:.0f} s"


def on_the_globe(m: int) -> rl.Problem:
    data = draw_arguments(m, 2, 0)
    return rl.Problem.from_lonlat(*(data.pop("points") / [20, 45] + [-122, 27]).T, **data)


def regret_rows() -> Iterator[list[str]]:
    cities = rl.read(CITIES)
    problems = {
        "1,000 US cities, geodesics": cities,
        "the same without radii": cities.replace(radius=0),
        "the same under ℓ1": cities.replace(norm="l1"),
        "the same under ℓ1.5": cities.replace(norm="l1.5"),
        **{f"{m:,} in the plane": rl.random_problem(m, 2, norm="l2") for m in (100, 1000, 10_000, 100_000)},
        "10,000 on the globe": on_the_globe(10_000),
        "1,000 in 3-D": rl.random_problem(1000, 3, norm="l2"),
    }
    for label, problem in problems.items():
        yield [label, *(time_or_gap(partial(call, problem)) for call in (rl.minimax_regret, rl.compare))]


def network_rows() -> Iterator[list[str]]:
    for label, problem in (("in the plane", rl.random_problem(100_000)), ("on the globe", on_the_globe(100_000))):
        calls = partial(rl.locate, problem, 5), partial(rl.locate, problem, 20, tol=5e-3)
        yield [label, *map(time_or_gap, calls)]


def budget_rows() -> Iterator[list[str]]:
    for norm in ("l2", "l1"):
        problem = rl.random_problem(100_000, 2, norm=norm)
        plain = proven(partial(rl.scalarize, problem, 0.5))
        budgets = (proven(partial(rl.minimax, problem, budget=budget)) for budget in (3, 300, 30_000))
        yield [norm, duration(plain), *(f"{seconds / plain:.1f}×" for seconds in budgets)]


def set_rows() -> Iterator[list[str]]:
    m = 100_000
    problems = [rl.random_problem(m, 2, norm=norm) for norm in ("l2", "l1")]
    plain = [proven(partial(rl.scalarize, problem, 0.5)) for problem in problems]
    weight, factors = problems[0].weight, np.random.default_rng(0).normal(size=(m, 4))
    sets = {
        "Ellipsoid, 4 factors": rl.Ellipsoid(factors * (0.9 * weight / np.linalg.norm(factors, axis=1))[:, None]),
        "Ellipsoid, diagonal": rl.Ellipsoid(0.9 * weight),
        "The centre": rl.Ordered([1]),
        "The 30,000 costliest": rl.Ordered(np.ones(30_000)),
        "All ranks differ, evenly": rl.Ordered(np.linspace(1, 0, m)),
        "All ranks differ, as 1/k": rl.Ordered(1 / np.arange(1, m + 1)),
    }
    for label, over in sets.items():
        seconds = [proven(partial(rl.minimax, problem, over=over)) for problem in problems]
        yield [label, *(f"{ratio:.1f}×" for ratio in np.divide(seconds, plain))]


def coast(centre: np.ndarray, size: float, vertices: int) -> rl.Area:
    """A lake with bays of every size."""
    random, angles = np.random.default_rng(0), np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    waves = random.normal(size=(vertices // 2 + 1, 2)) @ [1, 1j] / np.arange(1, vertices // 2 + 2) ** 1.2
    shore = np.fft.irfft(waves, vertices)
    lengths = size * np.exp(0.25 * (shore - shore.mean()) / shore.std())
    return rl.Area(shapely.Polygon(centre + lengths[:, None] * np.c_[np.cos(angles), np.sin(angles)]))


def coast_rows() -> Iterator[list[str]]:
    for label, free, size in (
        ("in the plane", rl.random_problem(1000, 2, norm="l2"), 100),
        ("US cities", rl.read(CITIES), 5),
    ):
        lake = rl.Outside(coast(rl.minimax(free).x, size, 100_000))
        loading, ashore = timed(partial(free.replace, region=lake), repeats=1)
        plain, restricted = (proven(partial(rl.minimax, problem)) for problem in (free, ashore))
        yield [label, duration(plain), f"{restricted / plain:.1f}×", duration(loading)]


if __name__ == "__main__":
    describe()
    table("Regret", ["Customers", "minimax_regret", "compare"], regret_rows())
    table("locate for 100,000 customers", ["Customers", "5 facilities", "20 facilities, to 0.5%"], network_rows())
    header = ["Norm", "Optimism 0.5", "Budget 3", "300", "30,000"]
    table("A budget among 100,000 customers, against a weighted sum", header, budget_rows())
    table("Other worst cases among 100,000 customers, against a weighted sum", ["over", "l2", "l1"], set_rows())
    header = ["1,000 customers", "Free", "Outside the lake", "Loading it"]
    table("Minimax beside a shore of 100,000 vertices", header, coast_rows())
