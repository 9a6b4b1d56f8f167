"""Solves that serve a comparison or a picture, and are not the answer that was asked for."""

from __future__ import annotations

import warnings

from robustloc.analyses.criteria.calls import minimax, nominal, scalarize
from robustloc.analyses.criteria.result import Solution
from robustloc.errors import AccuracyWarning
from robustloc.model.problem import Problem

SECONDS = 8.0
"""How long a person waits for what they did not ask for."""


def aside(problem: Problem, optimism: float | None, seconds: float = SECONDS, budget: float | None = None) -> Solution:
    """The best site for an optimism, or the nominal site for None. Its status tells of a shortfall, not a warning."""
    seconds = max(seconds, 1e-3)  # with no time left, the call gives its first guess
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        if optimism is None:
            return nominal(problem, time_limit=seconds)
        if budget is not None:
            return minimax(problem, budget=budget, time_limit=seconds)
        return scalarize(problem, optimism, time_limit=seconds)
