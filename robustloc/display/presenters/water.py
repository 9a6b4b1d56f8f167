"""Says when a proposed site lies in open water."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustloc.arrays import Array
from robustloc.display.wording import rough
from robustloc.geometry.geodesy import METRES, quick
from robustloc.model.problem import Problem, space_of


def describe_open_water(problem: Problem, sites: Sequence[tuple[str, Array]]) -> str:
    """A sentence about those of the named `sites` that are clearly in a sea or a large lake, or "" if none is.

    A site near a customer is not, since the customer may be on an island that the outline lacks.
    """
    if not problem.unit or not sites:
        return ""
    from robustloc.atlas.shores import MARGIN, measure_offshore

    distances = measure_offshore(np.array([x for _, x in sites]))
    afloat = np.flatnonzero(distances > MARGIN).tolist()
    if afloat:
        customers = quick.embed(problem.points)
        afloat = [k for k in afloat if quick.distances(quick.embed(sites[k][1]), customers, "km").min() > MARGIN]
    if not afloat or _is_water_intended(problem):
        return ""
    distance = f"{rough(distances[afloat[0]] * METRES['km'] / METRES[problem.unit])} {problem.unit}"
    others = {1: "", 2: ", and so does 1 other site"}.get(len(afloat), f", and so do {len(afloat) - 1} other sites")
    return (
        f"{sites[afloat[0]][0]} lies in open water, about {distance} from land{others}. "
        "The option --on-land keeps sites out of seas and large lakes"
    )


def _is_water_intended(problem: Problem) -> bool:
    """Whether the user has named the sites to choose from, or allows only water."""
    from robustloc.atlas.outlines import outline
    from robustloc.studies.allowed import WORLD, outline_region

    if not (region := space_of(problem).region):
        return False
    return region.candidates is not None or not outline("land").intersects(outline_region(problem, WORLD))
