"""The picture that a command's `--plot` writes."""

from __future__ import annotations

from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Bars, Curve
from robustloc.errors import InputError

SUFFIXES = (".png", ".svg", ".pdf")
_HEIGHT = 5.1


def draw_picture(presenter: Presenter, scene: Scene | None, suffix: str, title: str = "") -> bytes:
    """The map of the `scene`, if there is one, and the result's panels beside it."""
    from robustloc.display.plots.maps import draw_map
    from robustloc.display.plots.panels.bars import draw_bars
    from robustloc.display.plots.panels.curves import draw_curve
    from robustloc.display.plots.sheet import Sheet, use_own_settings

    if suffix.lower() not in SUFFIXES:
        raise InputError(f"a plot's file name must end in .png, .svg or .pdf, not {suffix!r}")
    problem, panels = presenter.problem, presenter.panels()
    with use_own_settings():
        sheet, width = Sheet(_HEIGHT), 6.0
        if scene:
            draw_map(sheet.add_panel(6.8, solid=problem.points.shape[1] == 3), scene)
            width = 4.2
        bars = [panel for panel in panels if isinstance(panel, Bars)]
        for ax, panel in zip(sheet.add_column(width, len(bars)), bars, strict=True):
            draw_bars(ax, panel)
        for curve in (panel for panel in panels if isinstance(panel, Curve)):
            draw_curve(sheet.add_panel(width), curve)
        if title:
            sheet.add_title(title)
        return sheet.save(suffix[1:].lower())
