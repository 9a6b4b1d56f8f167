"""Gives a facility one colour in all the layouts that the reader steps through. A facility is known by its name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from robustloc.display.plots.maps.groups import choose_hues
from robustloc.display.report.webmap import Frame
from robustloc.display.report.webmap.legs import name_hubs


def keep_colours(frames: Sequence[Frame], start: int) -> list[Frame]:
    """The frames with their overlays' `hues` set. The layouts nearest to `frames[start]` choose first."""
    known: dict[str, int] = {}
    coloured = list(frames)
    for step in sorted(range(len(frames)), key=lambda step: abs(step - start)):
        scene = frames[step].scene
        if (hubs := scene.overlay.hubs) is None:
            continue
        names = name_hubs(scene.overlay)
        hues = choose_hues(hubs, np.array([known.get(name, -1) for name in names]), known.values())
        known |= dict(zip(names, hues.tolist(), strict=True))
        coloured[step] = frames[step]._replace(scene=replace(scene, overlay=replace(scene.overlay, hues=hues)))
    return coloured
