"""Puts a live map together."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.util.paths import static_path

from robustloc import atlas
from robustloc.arrays import Array
from robustloc.display.plots import windows
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import SPHERE, Earth, Mercator, choose_street_view
from robustloc.display.report.webmap import Frame, WebMap, layers
from robustloc.display.report.webmap.canvas import Canvas
from robustloc.display.report.webmap.customers import CustomerData
from robustloc.display.report.webmap.packing import pack_data
from robustloc.geometry.geodesy import METRES


def webmap(frames: Sequence[Frame], start: int, stops: Array, room: int) -> WebMap:
    """A map that opens with `frames[start]`, in about `room` bytes at most. A ring can mark each of the `stops`."""
    layout = MapLayout(frames[start].scene, choose_street_view)
    view, content = layout.view, layout.bound_content()
    square = windows.fit_window(content, np.ones(2))
    canvas = Canvas(view, square)
    layers.draw_ground(canvas, layout)
    layouts = [layout if k == start else MapLayout(frame.scene, lambda *_: view) for k, frame in enumerate(frames)]
    layers.draw_demand(canvas, layout)
    for step, each in enumerate(layouts):
        layers.draw_result(canvas, each, step)
    layers.draw_ring(canvas)
    zones = [shape.bounds for _, shape, _ in layout.place_zones(canvas.limits)[-1:] if not shape.is_empty]
    close = np.vstack([layout.answers, np.reshape(zones, (-1, 2))])
    data = {
        "plot": json_item(canvas.plot),
        "start": start,
        "all": (content if np.ptp(content, axis=0).any() else square).tolist(),
        "close": windows.fit_window(windows.find_box(close, 0.25), np.ones(2)).tolist()
        if np.ptp(close, axis=0).any()
        else None,
        "stops": view.to_page(stops).tolist() if len(stops) else [],
        "scale": _scale(view, square) if isinstance(view, Earth) else None,
    }
    fixed, customers = pack_data(data), CustomerData(layouts, frames)
    variable = pack_data(customers.columns())
    while len(fixed) + len(variable) > room and customers.shrink():
        variable = pack_data(customers.columns())
    return WebMap(
        data=f"{fixed} {variable}",
        switches=canvas.switches(),
        remark=customers.remark(),
        library=Path(static_path(), "js", "bokeh.min.js").read_text(encoding="utf-8"),
        hosts=layers.hosts() if isinstance(view, Mercator) else [],
    )


def _scale(view: Earth, window: Array) -> dict[str, Any]:
    """A unit of the page is `length` / cosh(y / `bend`) long on a Mercator map, and otherwise as in the middle."""
    bend = SPHERE if isinstance(view, Mercator) else None
    length = view.measure_scale(window - window.mean(axis=0) if bend else window)
    narrowest = atlas.NARROWEST * METRES["km"] / METRES[view.unit]
    return {"unit": view.unit, "length": length, "bend": bend, "narrowest": narrowest}
