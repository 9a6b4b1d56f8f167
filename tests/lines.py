"""Small problems on a line, and their answers in exact fractions by trying every breakpoint."""

from fractions import Fraction

from hypothesis import strategies as st

import robustloc as rl

SECTION_7 = rl.Problem([3, 5, 8], [3, 3, 4], weight_low=[2, 1, 1], weight_high=[4, 4, 8], radius=1)
EXAMPLE_4_1 = rl.Problem([0, 4], radius=[1, 2])
EXAMPLE_4_2 = rl.Problem([0, 4], [1, 2], radius=1)

_customer = st.tuples(st.integers(-8, 8), st.integers(0, 4), st.integers(1, 4), st.integers(0, 4))


@st.composite
def lines(draw):
    """Whole numbers make ties common."""
    a, r, low, more = zip(*draw(st.lists(_customer, min_size=1, max_size=6)), strict=True)
    return rl.Problem(a, weight_low=low, weight_high=[x + y for x, y in zip(low, more, strict=True)], radius=r)


def table(problem):
    """Each breakpoint with its (f^L, f^R), from left to right."""
    columns = problem.points[:, 0], problem.radius, problem.weight_low, problem.weight_high
    rows = [tuple(map(Fraction, row)) for row in zip(*columns, strict=True)]
    return {
        x: (
            sum(lo * max(abs(x - a) - r, 0) for a, r, lo, _ in rows),
            sum(hi * (abs(x - a) + r) for a, r, _, hi in rows),
        )
        for x in sorted({a + side * r for a, r, *_ in rows for side in (-1, 0, 1)})
    }


def spans(problem):
    """E, WE, S^L and S^R as [left, right], straight from Definition 5.1."""
    costs = table(problem)
    pairs = costs.values()
    found = (
        [x for x, c in costs.items() if not any(o[0] <= c[0] and o[1] <= c[1] and o != c for o in pairs)],
        [x for x, c in costs.items() if not any(o[0] < c[0] and o[1] < c[1] for o in pairs)],
        *([x for x, c in costs.items() if c[side] == min(o[side] for o in pairs)] for side in (0, 1)),
    )
    return [[float(xs[0]), float(xs[-1])] for xs in found]


def vertices(problem):
    """The frontier's corners, by rising best case."""
    left, right = spans(problem)[0]
    points = sorted({c for x, c in table(problem).items() if left <= x <= right})
    straight = [
        q
        for p, q, r in zip(points, points[1:], points[2:], strict=False)
        if (q[0] - p[0]) * (r[1] - q[1]) == (q[1] - p[1]) * (r[0] - q[0])
    ]
    return [list(map(float, point)) for point in points if point not in straight]
