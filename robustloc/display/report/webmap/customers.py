"""The customers' dots, names and tooltips, as columns that compress well."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from robustloc.arrays import Array
from robustloc.display.plots import style
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.report.webmap import Frame
from robustloc.display.report.webmap.canvas import PIXELS, css
from robustloc.display.report.webmap.packing import wholes
from robustloc.display.wording import amount
from robustloc.studies.ruler import Ruler

_GRAIN = 1e-5
"""Places are kept to this share of the extent of the middle half of them."""
_MOST_LABELS = 400
_LETTER, _LINE = 6.5, 16.0
"""The pixels that a name takes for each letter, and from top to bottom."""
_FEWEST = 1000


class CustomerData:
    """To save room, the lightest customers first lose their names, and then their dots."""

    def __init__(self, layouts: Sequence[MapLayout], frames: Sequence[Frame]) -> None:
        self._problem = problem = layouts[0].scene.problem
        self._points, self._weight = layouts[0].points, style.choose_dot_weights(problem)
        self._order = style.find_heaviest(self._weight, len(self._weight))
        self._shown = len(self._order)
        self._named = self._shown if problem.names else 0
        self._demand = _Worded(np.array([problem.weight_low, problem.weight_high]), 4)
        ruler = Ruler(problem)
        places = ruler.embed(problem.points)
        self._steps = [_served(layout, frame, ruler, places) for layout, frame in zip(layouts, frames, strict=True)]

    def shrink(self) -> bool:
        """Leaves out some more, if that is still possible."""
        if self._named > _FEWEST:
            self._named = max(self._named // 2, _FEWEST)
        elif self._shown > _FEWEST:
            self._shown = max(self._shown * 3 // 4, _FEWEST)
        else:
            return False
        return True

    def remark(self) -> str:
        count = len(self._order)
        limits = [f"shows the {self._shown:,} largest of {count:,} customers"] * (self._shown < count)
        limits += [f"names the {self._named:,} largest customers and numbers the others"] * (0 < self._named < count)
        return f"To keep this file small, the map {', and '.join(limits)}." if limits else ""

    def columns(self) -> dict[str, Any]:
        """In the table's order, so that a customer's number follows from the `gaps` between the rows."""
        rows, names = np.sort(self._order[: self._shown]), np.full(len(self._order), "", dtype=object)
        named = self._order[: self._named]
        names[named] = np.array(self._problem.names or (), dtype=object)[named]
        points = self._points[rows]
        spreads = np.ptp(np.quantile(points, [0.25, 0.75], axis=0), axis=0).max(), np.ptp(points, axis=0).max()
        grain = max(_GRAIN * spreads[0], 1e-9 * spreads[1]) if len(rows) > _FEWEST else 1e-12 * spreads[1]
        origin, grain = points.min(axis=0), grain or 1.0
        sizes = np.maximum(PIXELS * np.sqrt(style.size_dots(self._weight[rows], self._weight.max(), len(names))), 2.5)
        steps = [
            step | {"group": wholes(step["group"][rows]), "distance": step["distance"].of(rows)} for step in self._steps
        ]
        return {
            "gaps": wholes(np.diff(rows, prepend=-1)),
            "origin": origin.tolist(),
            "grain": grain,
            "places": [wholes(column) for column in np.rint((points - origin) / grain).T],
            "halfPixels": wholes(np.rint(2 * sizes)),
            "name": names[rows].tolist(),
            "demand": self._demand.of(rows),
            "steps": steps,
            "labels": self._labels(names),
        }

    def _labels(self, names: Any) -> list[dict[str, Any]]:
        """The heaviest names, each with the page's units to a pixel `until` which it is clear of the heavier ones."""
        rows = [row for row in self._order[:_MOST_LABELS] if names[row].strip()]
        texts = [style.shorten_label(names[row], 24) for row in rows]
        widths, at = _LETTER * np.array([len(text) + 3 for text in texts]), self._points[rows]
        labels = []
        for k, text in enumerate(texts):
            right, up = (at[k] - at[:k]).T
            clear = np.maximum(np.abs(up) / _LINE, np.abs(right) / np.where(right > 0, widths[:k], widths[k]))
            labels.append({"x": at[k, 0], "y": at[k, 1], "text": text, "until": clear.min(initial=1e300)})
        return labels


def _served(layout: MapLayout, frame: Frame, ruler: Ruler, places: Array) -> dict[str, Any]:
    """Each customer's group and its distance from that group's facility, and each group's facility and colour."""
    overlay = layout.scene.overlay
    if overlay.groups is None or overlay.hubs is None:
        group, hubs = np.zeros(places.shape[1], dtype=int), frame.site[None]
        facilities, colours = [frame.name], [style.DEMAND]
    else:
        group, hubs = np.asarray(overlay.groups), overlay.hubs
        given = {k: name for mark in overlay.marks for k, name in zip(mark.groups, mark.names, strict=False)}
        facilities = [given.get(k) or f"No. {k + 1}" for k in range(len(hubs))]
        colours = [css(layout.groups.choose_colour(k)) for k in range(len(hubs))]
    distance = ruler.measure(places, ruler.embed(hubs)[:, group])
    distance[distance < 1e-12 * distance.max()] = 0  # rounding, for a customer on its facility
    return {"group": group, "distance": _Worded(distance[None], 3), "facilities": facilities, "colours": colours}


class _Worded:
    """Columns of numbers to some significant digits. Each distinct number is worded only once."""

    def __init__(self, columns: Array, digits: int) -> None:
        magnitude = np.floor(np.log10(columns, out=np.zeros(columns.shape), where=columns > 1e-290))
        step = 10.0 ** (magnitude + 1 - digits)
        distinct, which = np.unique(np.rint(columns / step) * step, return_inverse=True)
        self._words = [amount(value, digits) for value in distinct.tolist()]
        self._which = which.reshape(columns.shape)

    def of(self, rows: Any) -> dict[str, Any]:
        return {"words": self._words, "columns": [wholes(column[rows]) for column in self._which]}
