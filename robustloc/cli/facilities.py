"""The options for several facilities, which `locate` and `report` share."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import robustloc as rl
from robustloc.analyses.network.calls import locate_each_count
from robustloc.cli.flags import CriterionName, Solving, flag
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.wording import amount, percent
from robustloc.model.criteria import parse_criterion
from robustloc.solvers.gap import measure_gap
from robustloc.studies.findings import Findings, measure_result

_PANEL = "Several facilities"


@dataclass(frozen=True)
class Facilities:
    count: Annotated[str | None, flag(_PANEL, "N", "How many are new, or a range such as 1-10.", "--count")] = None
    existing: Annotated[str | None, flag(_PANEL, "FILE", "Facilities that stay where they are.", "--existing")] = None
    fixed_cost: Annotated[
        float | None, flag(_PANEL, "F", "What each new one costs, in demand × distance, to pick from a range.")
    ] = None
    seed: Annotated[int, flag(_PANEL, "N", "The same seed gives the same answer.", "--seed")] = 0

    def counts(self) -> int | range:
        if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|–|\.\.|:)\s*(\d{1,9})\s*)?", self.count or "")):
            raise rl.InputError(f"--count takes a whole number, or a range such as 1-10, not {self.count!r}")
        first, last = int(found[1]), int(found[2] or found[1])
        if not 1 <= first <= last:
            raise rl.InputError(f"--count starts from 1, and a range runs upwards; got {self.count!r}")
        if self.fixed_cost is not None and not found[2]:
            raise rl.InputError(f"--fixed-cost picks from a range of counts, as in --count 1-{max(last, 2)}")
        return range(first, last + 1) if found[2] else first

    def place(
        self,
        problem: rl.Problem,
        existing: rl.Sites | None,
        criterion: CriterionName | None,
        optimism: float | None,
        solving: Solving,
        advance: Callable[[int, str], None],
    ) -> tuple[NetworkPresenter, list[rl.Network]]:
        """The chosen network, and the network of each count."""

        def progress(count: int, value: float, bound: float) -> None:
            gap = percent(measure_gap(value, bound, 0.0))
            advance(count, f"count {count}: cost {amount(value)}, gap {gap}")

        asked = parse_criterion(criterion or CriterionName.MINIMAX, optimism)
        chosen, each = locate_each_count(
            problem, self.counts(), asked, existing, self.fixed_cost, self.seed, progress=progress, **solving.keywords()
        )
        findings = measure_result(
            problem, chosen, Findings(asked, self.fixed_cost), (existing and existing.names) or ()
        )
        return NetworkPresenter(problem, chosen, findings), each
