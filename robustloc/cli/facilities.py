"""The options for several facilities, which `locate`, `design` and `report` share."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import robustloc as rl
from robustloc.analyses.network.calls import locate_each_count
from robustloc.cli import terminal
from robustloc.cli.flags import CriterionName, Solving, flag
from robustloc.display.money import format_cost
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.wording import amount, percent
from robustloc.files import Loaded
from robustloc.files.settings import Settings
from robustloc.geometry.regions.sites import list_site_figures
from robustloc.model.criteria import parse_criterion
from robustloc.model.problem import has_history, period_of
from robustloc.model.scenarios import convert_period
from robustloc.solvers.gap import measure_gap
from robustloc.studies.findings import Findings, measure_result

_PANEL = "Several facilities"


@dataclass(frozen=True)
class Facilities:
    count: Annotated[str | None, flag(_PANEL, "N", "How many are new, or a range such as 1-10.", "--count")] = None
    existing: Annotated[str | None, flag(_PANEL, "FILE", "The facilities that stand today.", "--existing")] = None
    fixed_cost: Annotated[
        float | None, flag(_PANEL, "F", "What each new one costs, in the money of --rate, to decide how many pay.")
    ] = None
    fixed_per: Annotated[
        str | None, flag(_PANEL, "PERIOD", "Fixed costs are per week, month, quarter or year, if unlike the demand.")
    ] = None
    seed: Annotated[int, flag(_PANEL, "N", "The same seed gives the same answer.", "--seed")] = 0

    def counts(self) -> int | range:
        """The counts for `locate`."""
        counts = parse_span("--count", self.count or "")
        if counts is None or (counts.start if isinstance(counts, range) else counts) < 1:
            raise rl.InputError(f"--count starts from 1, and only design takes 0 or any; got {self.count!r}")
        if self.fixed_cost is not None and isinstance(counts, int):
            raise rl.InputError(f"--fixed-cost picks from a range of counts, as in --count 1-{max(counts, 2)}")
        if self.fixed_per and self.fixed_cost is None:
            raise rl.InputError("--fixed-per is the period of --fixed-cost, which is missing")
        return counts

    def list_reading(self, designing: bool) -> dict[str, Any]:
        """What the reader must know for the sites' own fixed costs and capacities."""
        return {"fixed_per": self.fixed_per, "needs_figures": designing}

    def convert_fixed_cost(self, problem: rl.Problem) -> float | None:
        """`--fixed-cost` for one period of the demand."""
        if not self.fixed_cost:
            return self.fixed_cost
        stated = Settings(fixed_per=self.fixed_per).fixed_per
        factor, doubt = convert_period("--fixed-cost", stated, period_of(problem), by_history=has_history(problem))
        if doubt:
            terminal.tell("warning", doubt, "yellow")
        if factor != 1:
            terminal.tell("note", f"The fixed cost is {format_cost(problem, factor * self.fixed_cost)}")
        return factor * self.fixed_cost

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
        fixed_cost = self.convert_fixed_cost(problem)
        chosen, each = locate_each_count(
            problem, self.counts(), asked, existing, fixed_cost, self.seed, progress=progress, **solving.keywords()
        )
        findings = measure_result(problem, chosen, Findings(asked, fixed_cost), (existing and existing.names) or ())
        return NetworkPresenter(problem, chosen, findings), each


def parse_span(option: str, text: str) -> int | range | None:
    """A whole number, a range such as 1-10 that holds both its ends, or None for "any"."""
    if text.strip().lower() == "any":
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|–|\.\.|:)\s*(\d{1,9})\s*)?", text)):
        raise rl.InputError(f"{option} takes a whole number, or a range such as 1-10, not {text!r}")
    if found[2] and int(found[2]) < int(found[1]):
        raise rl.InputError(f"a range for {option} runs upwards; got {text!r}")
    return range(int(found[1]), int(found[2]) + 1) if found[2] else int(found[1])


def list_figures(loaded: Loaded) -> list[str]:
    """Which of "fixed costs" and "capacities" the candidates or the existing facilities have of their own."""
    return list_site_figures([*loaded.problem.region, loaded.existing])
