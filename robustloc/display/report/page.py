"""Fills the template. Every value is escaped, except the style sheets and the scripts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib import resources

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

import robustloc
from robustloc import atlas
from robustloc.atlas import towns
from robustloc.display.report.content import Page
from robustloc.display.report.pictures import draw_map_picture
from robustloc.display.report.webmap.customers import tabulate_customers
from robustloc.model.problem import Problem
from robustloc.studies.landmarks import has_map

_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_RIGHT_TO_LEFT = re.compile(rf"({_LETTER}(?:[^a-z,;:()“”]*{_LETTER})?(?: \d+\b(?![.,]\d|%))?)")
"""A name in Hebrew or Arabic script, with any capitals or digits in it and a number after it."""
_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")


def fill_page(problem: Problem, page: Page, title: str, warnings: Sequence[str]) -> str:
    environment = Environment(
        loader=PackageLoader("robustloc.display.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["isolate"] = _isolate_names
    first = page.start if page.steps else 0
    sites = np.reshape([stop.x for stop in page.stops], (-1, problem.points.shape[1]))
    picture = draw_map_picture("map", page.frames, first, sites) if has_map(problem) else None
    live = picture.live if picture else None
    table = live.customers if live else tabulate_customers(page.frames, first, sites)
    pictures = filter(None, [picture, page.analysis.chart])
    return environment.get_template("report.html").render(
        page=page,
        title=title,
        picture=picture,
        warnings=warnings,
        slider={
            "start": page.start,
            "stops": [{name: _isolate_plainly(text) for name, text in stop.texts.items()} for stop in page.stops],
            "pins": {each.name: each.pins for each in pictures},
        },
        live=live,
        credits=[atlas.CREDIT, towns.CREDIT] * problem.geographic,
        version=robustloc.__version__,
        style=_read_asset("report.css") + _read_asset("map.css"),
        script=_read_asset("scripts/controls.js"),
        customers=table,
    )


def _isolate_names(text: str) -> Markup:
    """Escapes the text, and puts each right-to-left name in a <bdi>, so that it cannot reorder the words around it."""
    pieces = _RIGHT_TO_LEFT.split(_OVERRIDES.sub("", text))
    return Markup().join(Markup("<bdi>%s</bdi>") % piece if k % 2 else escape(piece) for k, piece in enumerate(pieces))


def _isolate_plainly(text: str) -> str:
    """The same with Unicode's isolating marks, for text that a script writes."""
    return _RIGHT_TO_LEFT.sub("\u2068\\1\u2069", _OVERRIDES.sub("", text))


def _read_asset(name: str) -> Markup:
    return Markup((resources.files("robustloc.display.report") / "assets" / name).read_text(encoding="utf-8"))
