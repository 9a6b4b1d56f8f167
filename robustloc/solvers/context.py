"""The deadline and the progress callback that a call passes inward to everything that it does."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

SEARCH_SECONDS = 60.0
"""A search that may not end stops after so long, unless the caller gave a limit."""


@dataclass(frozen=True)
class Context:
    """It is immutable: a callee that needs another limit or callback derives a context of its own.

    `limit` is in seconds from `start`. None means that the user gave no limit, so that a search may set its default.
    `solver_options` holds a user's options for each CVXPY solver, and `on_iterations` is told of the work done.
    """

    limit: float | None = None
    progress: Callable[..., None] | None = None
    start: float = field(default_factory=lambda: time.perf_counter())
    solver_options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    on_iterations: Callable[[int], None] | None = None

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.start

    @property
    def left(self) -> float:
        return math.inf if self.limit is None else self.limit - self.elapsed

    @property
    def expired(self) -> bool:
        return self.left <= 0

    def with_default_limit(self, seconds: float = SEARCH_SECONDS) -> Context:
        """This context if it has a limit, and otherwise one that ends so many seconds from now."""
        return self if self.limit is not None else replace(self, limit=self.elapsed + seconds)

    def with_progress(self, progress: Callable[..., None] | None) -> Context:
        """The same deadline with another callback, or with none for work that should not be reported."""
        return replace(self, progress=progress)

    def share(self, fraction: float) -> Context:
        """A context for one part of the work, which starts now and has a fraction of the time that is left."""
        return replace(self, limit=None if self.limit is None else fraction * self.left, start=time.perf_counter())

    def at_most(self, seconds: float) -> Context:
        """A context for one part of the work, which starts now and ends after so many seconds or with this one."""
        return replace(self, limit=min(seconds, self.left), start=time.perf_counter())

    def report(self, *figures: float) -> None:
        """Passes the figures to the progress callback, if there is one."""
        if self.progress:
            self.progress(*figures)

    def count_iterations(self, count: int) -> None:
        """Tells `on_iterations`, if there is one, that a convex solver has made so many more."""
        if self.on_iterations:
            self.on_iterations(count)
