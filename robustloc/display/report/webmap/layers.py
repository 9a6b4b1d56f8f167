"""Draws a layout on the live map, in the look of the printed one."""

from __future__ import annotations

from typing import Any
from urllib.parse import urlsplit

import numpy as np
import shapely
import xyzservices.providers as providers
from bokeh.models import ColumnDataSource, HoverTool, WMTSTileSource

from robustloc.arrays import Array
from robustloc.atlas.outlines import outline
from robustloc.display.plots import style
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import Earth, Mercator
from robustloc.display.report.webmap.canvas import PIXELS, Canvas, css
from robustloc.model.problem import space_of
from robustloc.studies.allowed import WORLD

STREETS = {"OpenStreetMap": providers.OpenStreetMap.Mapnik, "Esri": providers.Esri.WorldStreetMap}
"""Neither needs a key. OpenStreetMap may refuse a page that is opened from a file, which sends no referrer."""
_MOST_CANDIDATES = 25_000
_LETTERS: dict[str, Any] = {
    "text_font": {"value": "system-ui, sans-serif"},
    "text_font_size": "11px",
    "text_color": style.INK,
    "text_baseline": "middle",
    "background_fill_color": "white",
    "background_fill_alpha": 0.6,
    "padding": 1,
    "x_offset": 10,
}


def hosts() -> list[str]:
    """The only places that the page may load anything from."""
    return [f"https://{urlsplit(provider.url).netloc}" for provider in STREETS.values()]


def draw_ground(canvas: Canvas, layout: MapLayout) -> None:
    """Land, borders, street maps and the region."""
    view, window = layout.view, canvas.limits
    if isinstance(view, Earth):
        canvas.switch(label := "Land and borders", style.BARRED_KEY | {"mfc": style.WATER, "mec": style.GREY})
        areas = {style.WATER: shapely.box(*WORLD.ravel()), style.LAND: outline("land")}
        drawn = [
            canvas.area(shapes.list_rings(view.place_shape(shape, window)), colour) for colour, shape in areas.items()
        ]
        for layer, look in reversed(style.BORDERS.items()):
            lines = shapes.list_lines(view.place_shape(outline(layer), window))
            drawn.append(canvas.lines(lines, look["color"], look["linewidth"]))
        for renderer in drawn:
            canvas.add(renderer, "land", label).name = "land"
    for name, provider in STREETS.items() if isinstance(view, Mercator) else ():
        label = f"Street map (contacts {name})"
        canvas.switch(label, {"color": style.GREY, "linewidth": 2.0}, on=False)
        source = WMTSTileSource(url=provider.build_url(), attribution=provider.html_attribution, max_zoom=19)
        canvas.add(canvas.plot.add_tile(source, visible=False, name="streets"), "streets", label)
    if layout.scene.problem.region:
        region = layout.place_region(window, canvas.home)
        if not region.barred.is_empty:
            canvas.switch(style.NOT_ALLOWED, style.BARRED_KEY)
            canvas.add(canvas.area(shapes.list_rings(region.barred), style.BARRED), "region", style.NOT_ALLOWED)
            canvas.add(canvas.lines(shapes.list_lines(region.edge), style.INK, 0.7), "region", style.NOT_ALLOWED)
        if len(region.sites):
            _draw_candidates(canvas, layout, region.sites)


def _draw_candidates(canvas: Canvas, layout: MapLayout, places: Array) -> None:
    listed = space_of(layout.scene.problem).region.candidates
    places = (layout.view.to_page(listed.points) if listed else places)[:_MOST_CANDIDATES]
    canvas.switch(style.CANDIDATES, style.CANDIDATE)
    dots = canvas.add(canvas.symbols(places, style.CANDIDATE, name="candidates"), "efficient", style.CANDIDATES)
    if listed and listed.names:
        dots.data_source.data["name"] = list(listed.names[: len(places)])
        canvas.plot.add_tools(
            HoverTool(renderers=[dots], tooltips=[("Candidate", "@name")], limit=1, attachment="above")
        )


def draw_demand(canvas: Canvas, layout: MapLayout) -> None:
    """The customers' balls, and empty glyphs for their dots and names, which the script fills."""
    problem, plot = layout.scene.problem, canvas.plot
    count, unit = len(problem.points), f" {problem.unit}" if problem.unit else ""
    canvas.switch(label := "Customers, sized by demand", style.DOT)
    source = ColumnDataSource({column: [] for column in ("x", "y", "size", "colour")})
    look = {"fill_alpha": 0.9 if count <= 5000 else 0.45, "line_color": "white" if count <= style.MANY else None}
    dots = plot.scatter("x", "y", size="size", fill_color="colour", hit_dilation=2, source=source, **look)
    canvas.add(dots, "customers", label).name = "customers"
    facts = [("Customer", "@name"), ("Demand", "@demand"), ("Distance", f"@away{unit}"), ("Facility", "@facility")]
    plot.add_tools(HoverTool(renderers=[dots], tooltips=facts, limit=3, sort_by=[("size", "descending")]))
    if layout.balls:
        canvas.switch(label := f"Where they may lie{layout.which}", style.BALL)
        xs, ys = ([ball[:: 1 + len(layout.balls) // 500, axis] for ball in layout.balls] for axis in (0, 1))
        look = {"fill_color": css((style.DEMAND, 0.08)), "line_color": css((style.DEMAND, 0.6)), "line_width": 0.7}
        canvas.add(plot.patches(xs, ys, **look), "balls", label)
    if problem.names:
        canvas.switch(label := "Names", {"color": style.INK, "linewidth": 0.7})
        names = plot.text("x", "y", "text", source=ColumnDataSource({"x": [], "y": [], "text": []}), **_LETTERS)
        canvas.add(names, "names", label).name = "names"


def draw_result(canvas: Canvas, layout: MapLayout, step: int) -> None:
    """What the scene's overlay asks for."""

    def add(renderer: Any, height: str, label: str, look: dict[str, Any]) -> None:
        canvas.switch(label, look)
        canvas.add(renderer, height, label, step)

    overlay, groups = layout.scene.overlay, layout.groups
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
    if len(ends := layout.place_links()):
        look = {"line_color": list(map(css, groups.colours[groups.choose_links()])), "line_alpha": 0.4}
        links = canvas.plot.segment(*np.ascontiguousarray(ends.reshape(-1, 4).T), **look)
        add(links, "links", "Who serves whom", {"color": style.GROUPS[0], "linewidth": 0.7})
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
        add(canvas.lines(ends, style.INK, 1.0), "efficient", label, look)
        add(canvas.symbols(ends[:, 1], style.DOT | {"color": style.INK, "ms": 3}), "efficient", label, look)
    if len(overlay.ringed):
        add(
            canvas.symbols(layout.points[groups.choose_ringed()], style.RING),
            "efficient",
            overlay.ringed_label,
            style.RING,
        )
    for mark in overlay.marks:
        at, look = layout.view.to_page(np.atleast_2d(mark.x)), style.SYMBOLS[mark.kind]
        own = {"fill_color": [css(groups.choose_colour(group)) for group in mark.groups]} if len(mark.groups) else {}
        add(canvas.symbols(at, look, name=mark.kind, **own), "sites", mark.label, look)
        if 0 < len(mark.names) <= style.MOST_NAMED:
            words = _LETTERS | {"text_font_style": "bold", "x_offset": 12, "y_offset": -11}
            add(canvas.plot.text(*at.T, [name[:24] for name in mark.names], **words), "sites", mark.label, look)


def draw_ring(canvas: Canvas) -> None:
    """The ring that the slider moves."""
    look = {"marker": "o", "ms": 27 / PIXELS, "mec": style.INK, "mfc": (style.GOLD, 0.3), "mew": 2.0}
    canvas.add(canvas.symbols(np.zeros((0, 2)), look, name="ring"), "sites")
