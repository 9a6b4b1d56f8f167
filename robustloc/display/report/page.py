"""Fills the templates. Every value is escaped, except the style sheet and the scripts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import robustloc
from robustloc import atlas
from robustloc.display.report.pictures import Picture


@dataclass(frozen=True)
class Section:
    """A template in assets/sections, with the values and pictures that it shows."""

    template: str
    values: Mapping[str, Any]
    pictures: Sequence[Picture] = ()


def page(title: str, sections: Sequence[Section], *, proven: bool, warnings: Sequence[str], geographic: bool) -> str:
    environment = Environment(
        loader=PackageLoader("robustloc.display.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    body = [
        Markup(environment.get_template(f"sections/{each.template}.html").render(each.values, pictures=each.pictures))
        for each in sections
    ]
    live = next((picture.live for section in sections for picture in section.pictures if picture.live), None)
    if live:
        body.append(environment.get_template("map.html").module.customers(live.customers))  # type: ignore[attr-defined]
    scripts = [_read_asset("scripts/controls.js")]
    return environment.get_template("report.html").render(
        title=title,
        proven=proven,
        warnings=warnings,
        sections=body,
        hosts=live.hosts if live else [],
        credit=atlas.CREDIT if geographic else "",
        version=robustloc.__version__,
        style=_read_asset("report.css") + _read_asset("map.css"),
        scripts=scripts,
    )


def _read_asset(name: str) -> Markup:
    return Markup((resources.files("robustloc.display.report") / "assets" / name).read_text(encoding="utf-8"))
