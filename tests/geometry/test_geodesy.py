"""The quick geodesics against pyproj's."""

import numpy as np
import pytest
from pyproj import Geod

from robustloc.geometry.geodesy import RESOLUTION, forward, inverse, quick

EARTH = Geod(ellps="WGS84")


def pairs(km, count=3000):
    """Sites at every latitude, poles and date line included, and places about `km` away in every direction."""
    rng = np.random.default_rng(0)
    sites = rng.uniform([-180, -90], [180, 90], (count, 2))
    sites[:40, 1], sites[40:80, 1], sites[80:120, 1], sites[120:160, 0] = 90, -90, 0, 180
    azimuth = rng.uniform(0, 360, count)
    azimuth[::7] = 90 * rng.integers(4, size=len(azimuth[::7]))
    lon, lat, _ = EARTH.fwd(*sites.T, azimuth, 1000 * km * rng.uniform(0.97, 1, count))
    return sites, np.column_stack([lon, lat])


@pytest.mark.parametrize("km", [0, 1e-6, 1e-3, 1, 300, 5000, 10_000, 14_000, 16_800, 18_000, 20_004])
def test_the_stated_errors_hold_with_room(km):
    sites, places = pairs(km)
    azimuth, _, d = EARTH.inv(*sites.T, *places.T)
    away = -d * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    errors = (quick.NEAR_ERROR,) * 2 if km <= 10_000 else (quick.DISTANCE_ERROR, quick.DIRECTION_ERROR)
    u, v = quick.embed(sites), quick.embed(places)
    assert (np.abs(quick.distances(u, v, "m") - d) <= 0.75 * (errors[0] * d + RESOLUTION)).all()
    assert (np.hypot(*(quick.offsets(u, v, "m") - away)) <= 0.75 * (errors[1] * d + RESOLUTION)).all()


@pytest.mark.parametrize(("k", "m"), [(1, 1), (3, 9000), (700, 30), (0, 5)])
def test_any_shapes_broadcast(k, m):
    rng = np.random.default_rng(1)
    sites, places = (rng.uniform([-180, -90], [180, 90], (count, 2)) for count in (k, m))
    u, v = quick.embed(sites)[:, :, None], quick.embed(places)
    expected = EARTH.inv(*np.repeat(sites, m, axis=0).T.tolist(), *np.tile(places, (k, 1)).T.tolist())[2]
    expected = np.reshape(expected, (k, m)) / 1609.344
    np.testing.assert_allclose(quick.distances(u, v, "mi"), expected, rtol=1e-7)
    np.testing.assert_allclose(np.hypot(*quick.offsets(u, v, "mi")), expected, rtol=1e-7)


def test_one_pair_needs_no_axis():
    north_pole, equator = quick.embed([0, 90]), quick.embed([0, 0])
    assert quick.distances(equator, north_pole, "m") == pytest.approx(10_001_965.729, rel=1e-8)
    assert quick.offsets(equator, north_pole, "km") == pytest.approx([0, -10_001.965729], rel=1e-8)
    assert quick.offsets(equator, equator, "km").tolist() == [0, 0]


def test_degrees_undoes_embed():
    places = pairs(100)[1]
    assert quick.degrees(quick.embed(places)) == pytest.approx(places, abs=1e-12)


def test_geodesics_that_threads_share_come_back_in_order():
    site, places = np.array([10.0, 50.0]), np.random.default_rng(0).uniform([-170, -80], [170, 80], (3, 7001, 2))
    azimuth, metres = inverse(site, places, "m")
    expected = Geod(ellps="WGS84").inv(*np.broadcast_to(site, places.shape).reshape(-1, 2).T, *places.reshape(-1, 2).T)
    assert (metres.ravel() == expected[2]).all()
    steps = np.stack([np.sin(azimuth), np.cos(azimuth)], axis=-1) * metres[..., None]
    assert np.abs(forward(site, steps, "m") - places).max() < 1e-9
