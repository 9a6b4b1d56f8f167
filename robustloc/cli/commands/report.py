"""The `report` command."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from robustloc import report as reports
from robustloc import wording
from robustloc.cli import terminal
from robustloc.cli.flags import File, Optimism, Solving
from robustloc.cli.job import save, warn_of_water
from robustloc.cli.reading import Reading
from robustloc.files.write import destinations

ORDER = 35


def report(
    file: File,
    reading: Reading,
    solving: Solving,
    page: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path("report.html"),
    optimism: Optimism = None,
) -> None:
    """Write one self-contained web page that recommends a site and shows why."""
    loaded = reading.load(file)
    destinations.check_destination(page, loaded.inputs, (".html", ".htm"))
    about = {name: getattr(loaded, name) for name in ("title", "description", "notes", "warnings")}
    with terminal.progress("Reporting"):
        made = reports.render(loaded.problem, optimism=optimism, **about, **solving.keywords())
    save(page, made.html.encode())
    site = wording.place(loaded.problem, made.recommended.x)
    terminal.show(terminal.plain(f"The report recommends {site}.\nOpen {page} in a browser."))
    warn_of_water(loaded.problem, [("The recommended site", made.recommended.x)])
    if not made.proven:
        raise typer.Exit(terminal.NOT_PROVEN)
