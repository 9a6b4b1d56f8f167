"""Lays a summary out for the terminal."""

from __future__ import annotations

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table as Grid

from robustloc.cli.terminal import plain
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.restriction import describe_restriction, describe_roads
from robustloc.display.presenters.summary import Facts, Table, about, caveats


def lay_out_summary(presenter: Presenter) -> Group:
    summary = presenter.summary()
    restriction = describe_restriction(presenter.problem, presenter.findings.restriction)
    parts = [
        part
        for part in (*summary.parts, *restriction, describe_roads(presenter.findings.roads), caveats(presenter.result))
        if part
    ]
    width = max((len(label) for part in parts if isinstance(part, list) for label, _ in part), default=0)
    lines: list[RenderableType] = [plain(summary.heading, "bold"), plain(about(presenter.problem), "dim")]
    for part in parts:
        lines += [
            "",
            plain(part)
            if isinstance(part, str)
            else table(part)
            if isinstance(part, Table)
            else _lay_out_facts(part, width),
        ]
    return Group(*lines)


def table(content: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(content.header):
        grid.add_column(plain(name), justify="left" if k < content.left else "right", overflow="fold")
    for row in content.rows:
        grid.add_row(*map(plain, row))
    return grid


def _lay_out_facts(facts: Facts, width: int) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in facts:
        grid.add_row(plain(label.ljust(width)), plain(text))
    return grid
