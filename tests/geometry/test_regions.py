import numpy as np
import pytest

import robustloc as rl


def nearest_site(point, region):
    return rl.nominal(rl.Problem([point], region=region)).x


@pytest.mark.parametrize(
    ("region", "site"),
    [
        (rl.Box([1, -1], [2, 1]), [2, 0]),
        (rl.Box([1, 3], [1, 3]), [1, 3]),
        (rl.Ball([4, 8], 5), [7, 4]),
        (rl.Ball([4, 8], 0), [4, 8]),
        (rl.Polytope([[0, 4], [4, 0], [0, 0], [2, 2]]), [4, 0]),
        (rl.Polytope([[0, 0], [8, 8]]), [5, 5]),
        ([rl.Ball([0, 0], 5), rl.Box([-9, 3], [9, 9])], [4, 3]),
        ([rl.Box([0, 0], [1, 1]), rl.Box([1, 1], [2, 2])], [1, 1]),
    ],
)
def test_one_customer_is_served_from_the_nearest_feasible_site(region, site):
    np.testing.assert_allclose(nearest_site([10, 0], region), site, atol=1e-6)


def test_a_flat_polytope_in_space():
    triangle = rl.Polytope([[0, 0, 1], [9, 0, 1], [0, 9, 1]])
    np.testing.assert_allclose(nearest_site([2, 3, 7], triangle), [2, 3, 1], atol=1e-6)


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (lambda: rl.Box([1, 1], [0, 2]), "empty"),
        (lambda: rl.Ball([0, 0], -1), "not negative"),
        (lambda: rl.Polytope([[0, 0], [4, 0], [1, 1], [0, 4]]), r"not convex: vertex 2"),
        (lambda: [rl.Ball([0, 0], 1), rl.Ball([2.001, 0], 1)], "empty"),
        (lambda: [rl.Ball([0, 0], 1), rl.Box([0.8, 0.8], [2, 2])], "empty"),
    ],
)
def test_bad_regions(region, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.Problem([[0, 0]], region=region())
