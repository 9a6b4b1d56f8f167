"""The options that `design` has beyond those of `locate`. `report` shares them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import robustloc as rl
from robustloc.cli.facilities import Facilities, list_figures, parse_span
from robustloc.cli.flags import CriterionName, flag
from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.display.wording import amount, percent
from robustloc.files import Loaded
from robustloc.solvers.gap import measure_gap
from robustloc.studies.findings import Findings, measure_result

_PANEL = "Design"


@dataclass(frozen=True)
class Designing:
    close: Annotated[
        str | None, flag(_PANEL, "N", "How many existing ones close: a number, a range such as 0-1, or any.", "--close")
    ] = None
    capacity: Annotated[
        float | None, flag(_PANEL, "DEMAND", "The most that a new one serves in a period.", "--capacity")
    ] = None
    split: Annotated[bool, flag(_PANEL, None, "Several facilities may serve one customer.", "--split")] = False
    within: Annotated[float | None, flag(_PANEL, "DISTANCE", "Serve the demand from so near.", "--within")] = None
    cover: Annotated[str | None, flag(_PANEL, "SHARE", "Only this share of it, as in 0.95 or 95%.", "--cover")] = None
    suppliers: Annotated[
        str | None, flag(_PANEL, "FILE", "Each facility draws its goods from the nearest of these.", "--suppliers")
    ] = None
    inbound: Annotated[
        float | None, flag(_PANEL, "FACTOR", "That leg costs so many times --rate; 1 by default.", "--inbound")
    ] = None

    def parse(self, facilities: Facilities, criterion: CriterionName | None) -> dict[str, Any]:
        """The keywords of `design` that need no file. They are parsed first, so that a typing error shows at once."""
        if self.close is not None and facilities.existing is None:
            raise rl.InputError("--close needs the facilities that stand, as --existing FILE")
        return {
            "count": parse_span("--count", "any" if facilities.count is None else facilities.count),
            "close": parse_span("--close", "0" if self.close is None else self.close),
            "capacity": self.capacity,
            "split": self.split,
            "within": self.within,
            "cover": 1.0 if self.cover is None else _parse_share(self.cover),
            "inbound": 1.0 if self.inbound is None else self.inbound,
            "criterion": str(criterion or CriterionName.NOMINAL),
            "seed": facilities.seed,
        }

    def solve(
        self, loaded: Loaded, facilities: Facilities, keywords: dict[str, Any], advance: Callable[[int, str], None]
    ) -> DesignPresenter:
        def progress(value: float, bound: float) -> None:
            found = value < float("inf")
            advance(0, f"cost {amount(value)}, gap {percent(measure_gap(value, bound, 0.0))}" if found else "searching")

        problem, existing, suppliers = loaded.problem, loaded.existing, loaded.suppliers
        if facilities.fixed_per and facilities.fixed_cost is None and "fixed costs" not in list_figures(loaded):
            raise rl.InputError("--fixed-per needs fixed costs: --fixed-cost, or a column 'Fixed cost' for the sites")
        fixed_cost = facilities.convert_fixed_cost(problem) or 0.0
        found = rl.design(
            problem, existing=existing, suppliers=suppliers, fixed_cost=fixed_cost, progress=progress, **keywords
        )
        return DesignPresenter(problem, found, measure_result(problem, found, Findings()))


def _parse_share(text: str) -> float:
    """A share from 0 to 1, or a percentage. A bare number above 1 can only be a percentage."""
    try:
        value = float(text.strip().removesuffix("%"))
    except ValueError:
        value = -1.0
    if not 0 <= value <= 100:
        raise rl.InputError(f"--cover takes a share of the demand, as in 0.95 or 95%, not {text!r}")
    return value / 100 if value > 1 or "%" in text else value
