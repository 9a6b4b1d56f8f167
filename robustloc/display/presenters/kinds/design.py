"""A designed network: its records for files, and its marks on the map. Its words are in `presenters/proposal.py`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from robustloc.analyses.design.result import Design
from robustloc.arrays import Array
from robustloc.display.money import cost_unit, label_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import LABELS, Bars, Mark, Overlay, Panel
from robustloc.display.presenters.past import chart_replays
from robustloc.display.presenters.proposal import Proposal
from robustloc.display.presenters.records import Record, customer_names, fields, locate_customer
from robustloc.display.presenters.summary import Summary
from robustloc.display.wording import length
from robustloc.studies.design import DesignService
from robustloc.studies.landmarks import has_map


class DesignPresenter(Presenter[Design]):
    presents, kind = Design, "design"

    @property
    def service(self) -> DesignService:
        assert self.findings.design
        return self.findings.design

    @property
    def words(self) -> Proposal:
        """The parts of the summary, one by one."""
        return Proposal(self.problem, self.result, self.service, self.findings.past)

    def summary(self) -> Summary:
        return Summary(self.words.heading, self.words.list_parts())

    def document(self) -> dict[str, Any]:
        return super().document() | {"today": self.result.today, "cost_unit": cost_unit(self.problem) or None}

    def records(self) -> Iterator[Record]:
        yield from self._list_sites()
        for row, _, served in self._list_served():
            yield Record("customer", locate_customer(self.problem, self.problem.points[row]), served)

    def features(self) -> Iterator[Record]:
        """The lines come first, so that a GIS draws the points on top."""
        result = self.result
        for row, k, served in self._list_served():
            yield Record("link", np.stack([self.problem.points[row], result.x[k]]), served, path=True)
        if result.suppliers and result.suppliers.names and result.supplier is not None:
            for k, row in enumerate(result.supplier):
                leg = {"name": result.suppliers.names[row], "facility": self.service.names[k]}
                leg |= {"demand": result.load[k], "distance": result.supply_distance[k]}
                yield Record("supply", np.stack([result.suppliers.points[row], result.x[k]]), leg, path=True)
        yield from reversed(list(self.records()))

    def _list_sites(self) -> Iterator[Record]:
        result, service, sources = self.result, self.service, self.result.suppliers
        supplied = (sources and sources.names) or ()
        whole = {f"total_{part}": cost for part, cost in result.costs.items()}
        whole |= fields(result, "value", "baseline", "bound", "gap")
        for k, name in enumerate(service.names):
            own = {"name": name} | dict.fromkeys(("facility", "share", "demand", "distance", "outside"))
            own |= {"existing": k < result.existing, "customers": service.customers[k]}
            own |= {figure: getattr(result, figure)[k] for figure in ("load", "peak", "capacity", "fixed_cost")}
            own |= {"mean_distance": service.mean[k], "greatest_distance": service.greatest[k]}
            if result.supplier is not None:
                own |= {"supplier": supplied[result.supplier[k]], "supply_distance": result.supply_distance[k]}
            yield Record("facility", result.x[k : k + 1], own | whole)
        for name, x in zip(service.closed, self._locate_closed(), strict=True):
            yield Record("closed", x[None], {"name": name, "existing": True})
        for name, x in zip(supplied, sources.points if sources else (), strict=True):
            yield Record("supplier", locate_customer(self.problem, x), {"name": name})

    def _list_served(self) -> Iterator[tuple[int, int, dict[str, Any]]]:
        """Each customer's row, the row of a facility that serves it, and the properties of that pair."""
        pairs, names, service = self.result.shares.tocoo(), customer_names(self.problem), self.service
        demand, limited = self.problem.weight[pairs.row] * pairs.data, self.result.limits.within is not None
        columns = pairs.row, pairs.col, pairs.data, demand, self.result.distances, service.too_far
        for row, k, share, carried, distance, far in zip(*(column.tolist() for column in columns), strict=True):
            served = {"name": names[row], "facility": service.names[k], "share": share, "demand": carried}
            yield row, k, served | {"distance": distance, "outside": far if limited else None}

    def _locate_closed(self) -> Array:
        return self.result.standing.points[self.result.closed] if self.result.standing else self.result.x[:0]

    def overlay(self) -> Overlay:
        result, service, within = self.result, self.service, self.result.limits.within
        kept, new = range(result.existing), range(result.existing, len(result.x))
        marks = [
            Mark("facility", result.x[new], "Opened", service.names[result.existing :], new),
            Mark("existing", result.x[kept], "Kept", service.names[: result.existing], kept),
            Mark("closed", self._locate_closed(), LABELS["closed"], service.closed),
        ]
        if result.suppliers:
            marks.append(Mark("supplier", result.suppliers.points, LABELS["supplier"], result.suppliers.names or ()))
        return Overlay(
            marks=[each for each in marks if len(each.x)],
            landmarks=False,
            zones=None,
            groups=service.main,
            hubs=result.x,
            shares=result.shares,
            supply=result.suppliers.points[result.supplier] if result.suppliers else None,
            ringed=service.outside,
            ringed_label="" if within is None else f"Served from beyond {length(self.problem, within)}",
        )

    def panels(self) -> list[Panel]:
        """The cost in each period. Without periods or a map, the costs of today and of the proposal stand as bars."""
        if not (past := self.findings.past):
            named = {"Today": self.service.today, "Proposal": None if self.words.is_today else self.result}
            costs = {name: each.value for name, each in named.items() if each}
            bars = Bars(axis=label_cost(self.problem), labels=list(costs), high=list(costs.values()))
            return [] if has_map(self.problem) else [bars]
        labels = ["Today"] if self.words.is_today else ["Proposal", "Today"]
        return [chart_replays(self.problem, dict(zip(labels, past.replays, strict=False)))]

    def sites(self) -> list[tuple[str, Array]]:
        """The new sites, or if there are none, those that are kept."""
        first = self.result.existing % len(self.result.x)
        named = zip(self.service.names[first:], self.result.x[first:], strict=True)
        return [(f"The site “{name}”", x) for name, x in named]

    def fits(self) -> bool:
        return (self.result.shares.shape[0], self.result.x.shape[1]) == self.problem.points.shape
