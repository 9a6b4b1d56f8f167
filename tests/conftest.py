import os
import warnings
from itertools import count
from types import SimpleNamespace

import matplotlib
import pytest
from hypothesis import settings

import robustloc as rl
from robustloc.solvers import context

matplotlib.use("Agg")
os.environ["ROBUSTLOC_GEONAMES_URL"] = "offline"  # This is no address, so only a test with its own server can fetch.
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture
def ticking(monkeypatch):
    """Makes a second pass each time that the package looks at the clock, so that `time_limit=k` stops it early at the
    same place in every run."""
    monkeypatch.setattr(context, "time", SimpleNamespace(perf_counter=count().__next__))
    with warnings.catch_warnings(action="ignore", category=rl.AccuracyWarning):
        yield
