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
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import SPHERE, Earth, Mercator, choose_street_view
from robustloc.display.report.webmap import Frame, WebMap, layers
from robustloc.display.report.webmap.canvas import Canvas
from robustloc.display.report.webmap.customers import tabulate_customers
from robustloc.display.report.webmap.packing import pack_data
from robustloc.geometry.geodesy import METRES
from robustloc.geometry.regions import Sites
from robustloc.model.problem import space_of

_MOST_LISTED = 8


def build_webmap(frames: Sequence[Frame], start: int, stops: Array, room: int) -> WebMap:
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
    if layout.scene.problem.region:
        layers.draw_region(canvas, layout)
    layers.draw_ring(canvas)
    zones = [shape.bounds for _, shape, _ in layout.place_zones(canvas.limits)[-1:] if not shape.is_empty]
    close = np.vstack([layout.answers, np.reshape(zones, (-1, 2))])
    home = windows.find_box(np.vstack([content, *(each.answers for each in layouts)]))
    home = home if np.ptp(home, axis=0).any() else square
    listed = [space_of(layout.scene.problem).region.candidates, layout.barred]
    everything = np.vstack([layout.points, *(view.to_page(sites.points) for sites in listed if sites)])
    streets = isinstance(view, Mercator)
    data = {
        "library": Path(static_path(), "js", "bokeh.min.js").read_text(encoding="utf-8"),
        "plot": json_item(canvas.plot),
        "home": home.tolist(),
        "all": windows.find_box(np.vstack([home, everything[np.isfinite(everything).all(axis=1)]])).tolist(),
        "close": windows.fit_window(windows.find_box(close, 0.25), np.ones(2)).tolist()
        if np.ptp(close, axis=0).any()
        else None,
        "stops": view.to_page(stops).tolist() if len(stops) else [],
        "scale": _describe_scale(view, square) if isinstance(view, Earth) else None,
        "streets": f"{layers.STREET_HOST}/0/0/0.png" if streets else None,
    }
    packed = pack_data(data)
    return WebMap(
        data=packed,
        switches=canvas.list_switches(),
        remark=_describe_barred(layout.barred) if layout.barred else "",
        hosts=[layers.STREET_HOST] if streets else [],
        customers=tabulate_customers(frames, start, stops, layout.points, room - len(packed)),
    )


def _describe_barred(barred: Sites) -> str:
    """Each name stands between Unicode's isolates, so that one written from right to left keeps its place."""
    count, named = len(barred.points), [name for name in barred.names or () if name][:_MOST_LISTED]
    names = ", ".join(f"\u2068{style.shorten_label(name, 40)}\u2069" for name in named)
    more = f" and {count - len(named):,} more" if len(named) < count else ""
    subject = "One candidate is barred, as it lies" if count == 1 else f"{count:,} candidates are barred, as they lie"
    return f"{subject} where no site is allowed{f': {names}{more}' if named else ''}."


def _describe_scale(view: Earth, window: Array) -> dict[str, Any]:
    """A unit of the page is `length` / cosh(y / `bend`) long on a Mercator map, and otherwise as in the middle."""
    bend = SPHERE if isinstance(view, Mercator) else None
    length = view.measure_scale(window - window.mean(axis=0) if bend else window)
    narrowest = atlas.NARROWEST * METRES["km"] / METRES[view.unit]
    return {"unit": view.unit, "length": length, "bend": bend, "narrowest": narrowest}
