"""A design in words and tables. Today comes first: its cost, the proposal's and the saving, and then what to change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robustloc.analyses.design.result import Design
from robustloc.display import money
from robustloc.display.presenters.past import describe_changes
from robustloc.display.presenters.summary import PROOF, Facts, Part, Table, customers, join_words, name_period, site
from robustloc.display.wording import amount, distance_unit, length, percent, share_reached
from robustloc.model.problem import Problem, has_coordinates, period_of, scenarios_of
from robustloc.studies.design import DesignService
from robustloc.studies.past import Past
from robustloc.studies.service import name_candidate

_MOST_ROWS = 60


@dataclass(frozen=True, eq=False)
class Proposal:
    """`past` has the replay of the design, and then that of today's network if there is one."""

    problem: Problem
    design: Design
    service: DesignService
    past: Past | None

    @property
    def opened(self) -> list[str]:
        return self.service.names[self.design.existing :]

    @property
    def is_today(self) -> bool:
        """Whether nothing opens or closes."""
        return not self.opened and not self.service.closed

    @property
    def heading(self) -> str:
        if self.is_today:
            return "Today's network" if self.design.limits.count == self.design.limits.close else "Change nothing"
        counts = {"open": len(self.opened), "keep": self.design.existing, "close": len(self.service.closed)}
        steps = [f"{verb} {count:,}" for verb, count in counts.items() if count]
        steps[0] += " facility" if steps[0].endswith(" 1") else " facilities"
        return join_words(steps).capitalize()

    def list_parts(self) -> list[Part]:
        parts: list[Part] = [self.compare_with_today(), self.list_changes(), self.tabulate_costs()]
        parts.append(self.tabulate_facilities())
        if (hidden := len(self.design.x) - _MOST_ROWS) > 0:
            parts.append(f"{hidden:,} more are not shown; -o FILE.csv lists them all.")
        parts += [self.tabulate_coverage()] * bool(self.service.within)
        return [*parts, [*self.describe_limits(), *self.describe_past(), *self.describe_proof()]]

    def compare_with_today(self) -> Facts:
        problem, design, today = self.problem, self.design, self.service.today.value if self.service.today else None
        if self.is_today:
            return [("Today", money.describe_cost(problem, design.value))]
        facts = [("Proposal", money.describe_cost(problem, design.value))]
        if today is None:
            shortfall = design.today_shortfall
            return [("Today", f"has no cost to compare: {shortfall}"), *facts] if shortfall else facts
        saving = today - design.value
        words = money.describe_cost(problem, abs(saving), 4) + (f", or {percent(abs(saving) / today)}" if today else "")
        if abs(saving) <= 1e-9 * today:
            words = "none"
        elif saving < 0:
            words = f"none: it costs more, by {words}"
        elif self.opened and not design.fixed_cost[design.existing :].any():
            words += ", before any fixed cost of the new facilities"
        misses = ", but it misses the service distance" * (design.baseline is None)
        return [("Today", money.describe_cost(problem, today) + misses), *facts, ("Saving", words)]

    def list_changes(self) -> Facts:
        """A new site is given by its name if it is a named candidate, and otherwise with its place."""
        problem, design = self.problem, self.design
        new = list(zip(self.opened, design.x[design.existing :], strict=True))
        facts = [("Open", _list_names(self.opened))]
        if has_coordinates(problem) and not all(name_candidate(problem, x) for _, x in new):
            facts = [
                ("" if k else "Open", f"{name}: {site(problem, x)}") for k, (name, x) in enumerate(new[:_MOST_ROWS])
            ]
        facts += [("Keep", _list_names(self.service.names[: design.existing]))]
        return [fact for fact in (*facts, ("Close", _list_names(self.service.closed))) if fact[1]]

    def tabulate_costs(self) -> Table:
        design = self.design
        shown = {"Today": design} if self.is_today else {"Today": self.service.today, "Proposal": design}
        columns = {name: np.array([*each.costs.values(), each.value]) for name, each in shown.items() if each}
        if len(columns) == 2:
            columns["Saving"] = columns["Today"] - columns["Proposal"]
        labels, cells = [*map(str.capitalize, design.costs), "Total"], np.array(list(columns.values())).T
        if periods := money.count_periods_a_year(self.problem):
            labels, cells = [*labels, "Total per year"], np.vstack([cells, periods * cells[-1]])
        # All cells have the same decimals, so that their digits stand under each other.
        decimals = int(np.clip(4 - np.floor(np.log10(design.value or 1.0)), 0, 12))
        rows = [
            [label, *(f"{round(cell, decimals) + 0.0:,.{decimals}f}" for cell in row)]
            for label, row in zip(labels, cells, strict=True)
            if label != "Inbound" or design.suppliers
        ]
        words = "Worst-case cost" if design.limits.criterion == "minimax" else "Cost"
        return Table([money.label_cost(self.problem, words), *columns], rows)

    def tabulate_facilities(self) -> Table:
        design, service, unit = self.design, self.service, distance_unit(self.problem)
        columns = {"Customers": _format_figures(service.customers, 9), "Load": _format_figures(design.load, 4)}
        limited = np.isfinite(design.capacity) & (design.capacity > 0)
        if limited.any() or not np.allclose(design.peak, design.load, atol=0):
            columns["Peak"] = _format_figures(design.peak, 4)
        if limited.any():
            columns["Capacity"] = _format_figures(design.capacity, 4)
            used = zip(design.peak, design.capacity, limited, strict=True)
            columns["Full"] = [f"{peak / most:.0%}" if has else "" for peak, most, has in used]
        columns[f"Mean {unit or 'distance'}"] = _format_figures(service.mean, 3)
        columns["Farthest"] = _format_figures(service.greatest, 3)
        rows = list(zip(service.names[:_MOST_ROWS], *columns.values(), strict=False))
        return Table(["Facility", *columns], rows)

    def tabulate_coverage(self) -> Table:
        limits, shares, before = zip(*self.service.within, strict=True)
        named = {"Today": shares} if self.is_today else {"Today": before, "Proposal": shares}
        rows = [[name, *map(share_reached, row)] for name, row in named.items() if row[0] is not None]
        return Table(["Demand within", *(length(self.problem, limit) for limit in limits)], rows)

    def describe_limits(self) -> Facts:
        problem, design, limits, facts = self.problem, self.design, self.design.limits, []
        if limits.within is not None and design.covered is not None:
            text = f"{share_reached(design.covered, 1)} of the demand is within {length(problem, limits.within)}"
            text += f", where {percent(limits.cover, 6)} was asked for" * (limits.cover < 1)
            facts.append(("Service", text))
            facts += [("Beyond it", customers(problem, self.service.outside, 5))] * bool(self.service.outside)
        if np.isfinite(design.capacity).any():
            demand = "at the highest demand" if limits.criterion == "minimax" else "for the stated demand"
            facts.append(("Capacities", f"hold {f'in every {name_period(problem)}' if self.past else demand}"))
        if limits.split:
            shared = np.flatnonzero(np.diff(design.shares.indptr) > 1).tolist()
            facts.append(("Split", customers(problem, shared, 5) or "no customer"))
        if design.suppliers and (names := design.suppliers.names) and design.supplier is not None:
            sources = _list_names([names[row] for row in np.unique(design.supplier)])
            times = f"{amount(limits.inbound)} times " * (limits.inbound != 1)
            facts.append(("Supply", f"from {sources}, at {times}the outbound rate"))
        if design.costs["fixed"] or (self.service.today and self.service.today.costs["fixed"]):
            period = period_of(problem)
            text = f"are counted per {period}, as transport is" if period else "count for the same period as the demand"
            facts.append(("Fixed costs", text))
        if limits.close[1] and design.standing and not np.any(design.standing.fixed_cost):
            facts.append(("Closing", "saves nothing here, because the existing facilities were given no fixed costs"))
        return facts

    def describe_past(self) -> Facts:
        if not self.past or not scenarios_of(self.problem):
            return []
        problem, period, (own, *today) = self.problem, name_period(self.problem), self.past.replays
        low, high = (
            f"{money.format_money(problem, own.costs[row], 4)} ({own.names[row]})"
            for row in (own.costs.argmin(), own.costs.argmax())
        )
        text = f"from {low} to {high}"
        if today and not self.is_today:
            text += f"; cheaper than today in {(own.costs < today[0].costs).sum():,} of {len(own.costs):,}"
        return [(f"By {period}", text), *describe_changes(problem, self.past)]

    def describe_proof(self) -> Facts:
        design, facts = self.design, []
        if design.fewest is not None:
            fewest = "the fewest new facilities that meet the limits; --count or --fixed-cost asks what more would save"
            facts.append(
                ("Count", fewest if design.fewest == len(self.opened) else f"as few as {design.fewest:,} may do")
            )
        rivals = "no design with so many facilities" if facts else "no design that meets the limits"
        bound = f"{rivals} costs less than {money.format_cost(self.problem, design.bound, 8)}"
        facts.append(("Bound", f"{bound}; this rests on HiGHS's branch and bound" if design.by_highs else bound))
        return [*facts, ("Optimality", f"{PROOF[design.status]}, gap {design.gap:.1g} ({design.seconds:.2f} s)")]


def _list_names(names: Sequence[str]) -> str:
    return join_words([*names[:_MOST_ROWS], *[f"{len(names) - _MOST_ROWS:,} more"] * (len(names) > _MOST_ROWS)])


def _format_figures(values: Sequence[float] | np.ndarray, digits: int) -> list[str]:
    return [amount(float(value), digits) if np.isfinite(value) else "" for value in values[:_MOST_ROWS]]
