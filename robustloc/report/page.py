"""Fills the template. Every value is escaped, except the package's own style sheet and script."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import robustloc
from robustloc.report.pictures import pictures
from robustloc.report.study import Study
from robustloc.report.words import Words
from robustloc.wording import amount


def page(study: Study, title: str, description: str, notes: Sequence[str], warnings: Sequence[str]) -> str:
    environment = Environment(
        loader=PackageLoader("robustloc.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    words, problem, drawn = Words(study), study.problem, pictures(study)
    stops = words.stops()
    return environment.get_template("report.html").render(
        title=title or "Where to put the facility",
        description=description,
        notes=notes,
        warnings=warnings,
        study=study,
        weights=[amount(100 * share, 4) for share in (study.optimism, 1 - study.optimism)],
        unit=problem.unit,
        dimensions=problem.points.shape[1],
        certain=not problem.radius.any() and (problem.weight_low == problem.weight_high).all(),
        own=stops[study.start],
        nominal=words.site(study.nominal),
        apart=words.apart(),
        differences=words.differences(),
        pictures=drawn,
        stops=stops,
        data={"start": study.start, "stops": stops, "pins": {picture.name: picture.pins for picture in drawn}},
        customers=words.customers(),
        inputs=words.inputs(),
        proofs=words.proofs(),
        version=robustloc.__version__,
        style=_asset("report.css"),
        script=_asset("report.js"),
    )


def _asset(name: str) -> Markup:
    return Markup((resources.files("robustloc.report") / "assets" / name).read_text(encoding="utf-8"))
