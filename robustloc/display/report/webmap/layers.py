"""Draws a layout on the live map, in the look of the printed one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from bokeh.models import ColumnDataSource, WMTSTileSource

from robustloc.arrays import Array
from robustloc.atlas.outlines import outline
from robustloc.display.plots import style
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import Earth, Mercator
from robustloc.display.report.webmap.canvas import BACKGROUND, CUSTOMERS, GOOD_SITES, SITES, Canvas, css
from robustloc.model.problem import space_of
from robustloc.studies.allowed import WORLD

STREET_HOST = "https://tile.openstreetmap.org"
"""The only place that the page may load anything from. It needs no key and no registration."""
_MOST_CANDIDATES = 25_000
_MOST_LINKED = 10_000
"""The dots of more customers than this would cover their lines."""


def draw_ground(canvas: Canvas, layout: MapLayout) -> None:
    """Land, borders, and the street map."""
    view, window = layout.view, canvas.limits
    if isinstance(view, Earth):
        canvas.add_switch(
            BACKGROUND, label := "Land and borders", style.BARRED_KEY | {"mfc": style.WATER, "mec": style.GREY}
        )
        areas = {style.WATER: shapely.box(*WORLD.ravel()), style.LAND: outline("land")}
        drawn = [
            canvas.area(shapes.list_rings(view.place_shape(shape, window)), colour) for colour, shape in areas.items()
        ]
        for layer, look in reversed(style.BORDERS.items()):
            lines = shapes.list_lines(view.place_shape(outline(layer), window))
            drawn.append(canvas.lines(lines, look["color"], look["linewidth"]))
        for renderer in drawn:
            canvas.add(renderer, "land", label).name = "land"
    if isinstance(view, Mercator):
        label = "Street map (contacts OpenStreetMap)"
        canvas.add_switch(BACKGROUND, label, {"color": style.GREY, "linewidth": 2.0}, on=False)
        source = WMTSTileSource(url=STREET_HOST + "/{Z}/{X}/{Y}.png", max_zoom=19)
        canvas.add(canvas.plot.add_tile(source, visible=False, level="glyph", name="streets"), "streets", label)


def draw_region(canvas: Canvas, layout: MapLayout) -> None:
    """The area where no site may lie, and the candidates, both allowed and barred."""

    def draw_candidates(places: Array, names: Sequence[str] | None, kind: str, label: str, look: Any) -> None:
        canvas.add_switch(SITES, label, look)
        dots = _draw_sites(canvas, places[:_MOST_CANDIDATES], names or (), look, name=kind)
        canvas.add(dots, "efficient", label)

    region = layout.place_region(canvas.limits, canvas.home)
    if len(region.sites):
        listed = space_of(layout.scene.problem).region.candidates
        draw_candidates(region.sites, listed.names if listed else (), "candidates", style.CANDIDATES, style.CANDIDATE)
    if barred := layout.barred:
        places = layout.view.to_page(barred.points)
        draw_candidates(places, barred.names, "barred", style.RULED_OUT, style.BARRED_CANDIDATE)
    if not region.barred.is_empty:
        canvas.add_switch(SITES, label := style.NOT_ALLOWED, style.BARRED_KEY)
        canvas.add(canvas.area(shapes.list_rings(region.barred), style.BARRED, name="excluded"), "region", label)
        canvas.add(canvas.lines(shapes.list_lines(region.edge), style.INK, 0.7), "region", label)


def _draw_sites(canvas: Canvas, places: Array, names: Sequence[str], look: dict[str, Any], **more: Any) -> Any:
    """Symbols with a column of names, from which the script makes their labels and tooltips."""
    symbols = canvas.symbols(places, look, **more)
    symbols.data_source.data["name"] = list(names[: len(places)]) or [""] * len(places)
    return symbols


def draw_demand(canvas: Canvas, layout: MapLayout) -> None:
    """The customers' balls, and an empty glyph for their dots, which the script fills. It also writes the names."""
    problem, plot = layout.scene.problem, canvas.plot
    count = len(problem.points)
    canvas.add_switch(CUSTOMERS, label := "Customers, sized by demand", style.DOT)
    source = ColumnDataSource({column: [] for column in ("x", "y", "size", "colour")})
    look = {"fill_alpha": 0.9 if count <= 5000 else 0.45, "line_color": "white" if count <= style.MANY else None}
    dots = plot.scatter("x", "y", size="size", fill_color="colour", source=source, name="customers", **look)
    canvas.add(dots, "customers", label)
    if layout.balls:
        canvas.add_switch(CUSTOMERS, label := f"Where they may lie{layout.which}", style.BALL)
        xs, ys = ([ball[:: 1 + len(layout.balls) // 500, axis] for ball in layout.balls] for axis in (0, 1))
        look = {"fill_color": css((style.DEMAND, 0.08)), "line_color": css((style.DEMAND, 0.6)), "line_width": 0.7}
        canvas.add(plot.patches(xs, ys, **look), "balls", label)
    if problem.names:
        canvas.add_switch(CUSTOMERS, "Names", {"color": style.INK, "linewidth": 0.7})


def draw_result(canvas: Canvas, layout: MapLayout, step: int) -> None:
    """What the scene's overlay asks for."""

    def add(renderer: Any, height: str, label: str, look: dict[str, Any], heading: str = GOOD_SITES) -> None:
        canvas.add_switch(heading, label, look)
        canvas.add(renderer, height, label, step)

    overlay, groups = layout.scene.overlay, layout.groups
    for mark in overlay.marks:
        at, look = layout.view.to_page(np.atleast_2d(mark.x)), style.SYMBOLS[mark.kind]
        own = {"fill_color": [css(groups.choose_colour(group)) for group in mark.groups]} if len(mark.groups) else {}
        add(_draw_sites(canvas, at, mark.names, look, name=mark.kind, **own), "sites", mark.label, look, SITES)
    for percent, shape, edge in layout.place_zones(canvas.limits):
        sites = shapes.list_points(shape)
        spot = {"marker": "o", "ms": 12 + percent * 1.5, "mew": 0, "color": (style.ZONE, 2 * style.ZONE_ALPHA)}
        area = canvas.area(shapes.list_rings(shape), (style.ZONE, style.ZONE_ALPHA), name=f"zone-{percent}")
        label, look = layout.scene.zones_label, style.ZONE_KEY
        add(area, "zones", label, look)
        add(canvas.lines(shapes.list_lines(edge), style.ZONE, 0.9), "efficient", label, look)  # above a crowd of dots
        if stretches := shapes.list_lines(shape):
            add(canvas.lines(stretches, spot["color"], 7), "zones", label, look)
        if len(sites):
            add(canvas.symbols(sites, spot), "zones", label, look)
    if len(layout.points) <= _MOST_LINKED and len(ends := layout.place_links()):
        look = {"line_color": list(map(css, groups.colours[groups.choose_links()])), "line_alpha": 0.4}
        links = canvas.plot.segment(*np.ascontiguousarray(ends.reshape(-1, 4).T), **look)
        add(links, "links", "Who serves whom", {"color": style.GROUPS[0], "linewidth": 0.7}, CUSTOMERS)
    for name, label, areas, lines, dots in layout.place_sets():
        stroke = style.STROKES[name]
        colour, width = stroke["color"], stroke["linewidth"]
        if areas:
            xs, ys = ([piece[:, axis] for piece in areas] for axis in (0, 1))
            add(canvas.plot.patches(xs, ys, color=css(style.FILLS[name]["facecolor"])), name, label, stroke)
        if lines:
            add(canvas.lines(lines, colour, width), name, label, stroke)
        if dots:
            spot = {"marker": "o", "ms": width + 2, "mew": 0, "color": colour}
            add(canvas.symbols(np.vstack(dots), spot), name, label, stroke)
    if len(ends := layout.place_arrows()):
        label, look = f"{overlay.scenario_label}{layout.which}", {"color": style.INK, "linewidth": 1.0}
        add(canvas.lines(ends, style.INK, 1.0), "efficient", label, look, CUSTOMERS)
        add(canvas.symbols(ends[:, 1], style.DOT | {"color": style.INK, "ms": 3}), "efficient", label, look, CUSTOMERS)
    if len(overlay.ringed):
        rings = canvas.symbols(layout.points[groups.choose_ringed()], style.RING, name="ringed")
        add(rings, "efficient", groups.ringed_label, style.RING, SITES)
    if len(ends := layout.place_supply()):
        supply = canvas.lines(ends, style.SUPPLY["color"], style.SUPPLY["linewidth"], line_dash="dashed", name="supply")
        add(supply, "efficient", style.SUPPLY_LINES, style.SUPPLY, SITES)


def draw_ring(canvas: Canvas) -> None:
    """The ring that the slider moves."""
    look = {"marker": "o", "ms": 27 / style.PIXELS, "mec": style.INK, "mfc": (style.GOLD, 0.3), "mew": 2.0}
    canvas.add(canvas.symbols(np.zeros((0, 2)), look, name="ring"), "sites")
