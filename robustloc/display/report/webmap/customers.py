"""Packs the customers for the table and the map, as columns that compress well. scripts/customers.js reads them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.display.plots import style
from robustloc.display.presenters.drawing import Overlay
from robustloc.display.report.webmap import ROOM, CustomerTable, Frame
from robustloc.display.report.webmap.legs import Legs, list_legs, measure_legs, name_hubs
from robustloc.display.report.webmap.packing import pack_data, pack_numbers, pack_wholes, round_digits
from robustloc.display.wording import distance_unit

_SCRIPTS = ("packing", "customers", "table", "camera", "labels", "tooltip", "streets", "map", "start")
_GRAIN = 1e-5
"""Places are kept to this share of the extent of the middle half of them."""
_FEWEST = 1000
"""So many customers always keep their names and their exact places."""
_MANY = 20_000
"""Demand with more distinct values than this is rounded, and more customers than this are put in order of place."""
_MOST_STOP_LEGS = 500_000
"""The table follows the slider if that takes no more distances than this."""


def tabulate_customers(
    frames: Sequence[Frame], start: int, stops: Array, points: Array | None = None, room: int = ROOM - 400_000
) -> CustomerTable:
    """The table for each frame and each of the slider's `stops`, in about `room` bytes at most.

    `points` are the customers' places on the live map, if there is one.
    """
    customers = _Customers(frames, start, stops, points)
    data = pack_data(customers.list_columns())
    while len(data) > room and customers.shrink():
        data = pack_data(customers.list_columns())
    folder = resources.files("robustloc.display.report") / "assets" / "scripts"
    script = "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    return CustomerTable(data=data, remark=customers.describe_limits(), script=script)


class _Customers:
    """To save room, what a reader misses least goes first. `shrink` has the order."""

    def __init__(self, frames: Sequence[Frame], start: int, stops: Array, points: Array | None) -> None:
        self._frames, self._points = frames, points
        self._problem = problem = frames[start].scene.routed or frames[start].scene.problem
        self._weight, count = style.choose_dot_weights(problem), len(problem.points)
        self._order = style.find_heaviest(self._weight, count)
        self._shown, self._named = count, count if problem.names else 0
        self._start, self._measured = start, sorted(range(len(frames)), key=lambda step: abs(step - start))
        self._legs = [list_legs(count, frame.scene.overlay, frame.site) for frame in frames]
        self._distances = [self._measure(legs) for legs in self._legs]
        followed = len(stops) > 1 and len(stops) * count <= _MOST_STOP_LEGS
        self._stops = [self._measure(list_legs(count, Overlay(), site)) for site in stops if followed]
        demand = np.array([problem.weight, problem.weight_low, problem.weight_high])
        self._rounded = len(np.unique(demand)) > _MANY
        self._ranged = bool((demand[1] < demand[2]).any())
        self._demand = round_digits(demand if self._ranged else demand[:1], 4 if self._rounded else 10)

    def _measure(self, legs: Legs) -> Array:
        return round_digits(measure_legs(self._problem, legs), 3)

    def shrink(self) -> bool:
        """Leaves out some more, if that is still possible."""
        if self._stops:
            self._stops = []
        elif len(self._demand) > 1:
            self._demand = self._demand[:1]
        elif len(self._measured) > 1:
            del self._measured[len(self._measured) * 2 // 3 :]
        elif self._named > _FEWEST:
            self._named = max(self._named * 2 // 3, _FEWEST)
        elif self._shown > _FEWEST:
            self._shown = max(self._shown * 3 // 4, _FEWEST)
        else:
            return False
        return True

    def describe_limits(self) -> str:
        count = len(self._order)
        limits = [f"holds the {self._shown:,} largest of {count:,} customers"] * (self._shown < count)
        limits += [f"names the {self._named:,} largest customers and numbers the others"] * (0 < self._named < count)
        if self._ranged and len(self._demand) == 1:
            limits.append("leaves out the ranges of demand")
        if len(self._measured) < len(self._frames):
            limits.append(f"has distances for {len(self._measured)} of the {len(self._frames)} layouts")
        rounding = f"Distances are rounded to three digits{', and demand to four' * self._rounded}."
        return rounding + (f" To stay small, this page {', and '.join(limits)}." if limits else "")

    def list_columns(self) -> dict[str, Any]:
        rows, names = self._arrange_rows(), np.full(len(self._order), "", dtype=object)
        named = self._order[: self._named]
        names[named] = np.array(self._problem.names or (), dtype=object)[named]
        return {
            "numbers": pack_wholes(np.where(names[rows] == "", rows + 1, 0)),
            "names": names[rows].tolist(),
            "demand": [pack_numbers(column[rows]) for column in self._demand],
            "unit": distance_unit(self._problem),
            "start": self._start,
            "steps": [self._pack_step(step, rows) for step in range(len(self._frames))],
            "stops": [pack_numbers(distance[rows]) for distance in self._stops],
            "dots": None if self._points is None else self._pack_dots(self._points[rows], self._weight[rows]),
        }

    def _arrange_rows(self) -> Index:
        """Many customers are listed in strips across the map, so that each has figures much like the one before."""
        rows = np.sort(self._order[: self._shown])
        if self._points is None or len(rows) <= _MANY:
            return rows
        x, y = self._points[rows].T
        return rows[np.lexsort((y, x.argsort().argsort() // math.isqrt(len(rows))))]

    def _pack_step(self, step: int, rows: Index) -> dict[str, Any]:
        frame, legs = self._frames[step], self._legs[step]
        overlay, position = frame.scene.overlay, np.full(len(self._order), len(rows))
        position[rows] = np.arange(len(rows))
        counts = np.bincount(legs.customer, minlength=len(self._order))[rows]
        kept = np.argsort(position[legs.customer], kind="stable")[: counts.sum()]
        hues = [] if overlay.hues is None else overlay.hues
        return {
            "site": frame.name if overlay.hubs is None else None,
            "facilities": name_hubs(overlay),
            "colours": [style.GROUPS[hue] for hue in hues] or [style.DEMAND],
            "counts": pack_wholes(counts),
            "facility": pack_wholes(legs.site[kept]),
            "share": pack_numbers(round_digits(legs.share[kept], 6)),
            "distance": pack_numbers(self._distances[step][kept]) if step in self._measured else None,
            "note": overlay.ringed_label if len(overlay.ringed) else "",
            "noted": pack_wholes(np.isin(rows, overlay.ringed)),
        }

    def _pack_dots(self, points: Array, weight: Array) -> dict[str, Any]:
        spreads = np.ptp(np.quantile(points, [0.25, 0.75], axis=0), axis=0).max(), np.ptp(points, axis=0).max()
        grain = max(_GRAIN * spreads[0], 1e-9 * spreads[1]) if len(points) > _FEWEST else 1e-12 * spreads[1]
        origin, grain = points.min(axis=0), grain or 1.0
        sizes = np.maximum(style.PIXELS * np.sqrt(style.size_dots(weight, weight.max(), len(self._order))), 2.5)
        return {
            "origin": origin.tolist(),
            "grain": grain,
            "places": [pack_wholes(column) for column in np.rint((points - origin) / grain).T],
            "halfPixels": pack_wholes(np.rint(2 * sizes)),
        }
