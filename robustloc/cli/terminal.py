"""The two streams, the progress bar and the exit status. Nothing that a user wrote is ever read as markup."""

from __future__ import annotations

import logging
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer
from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from robustloc.display.wording import amount
from robustloc.errors import AccuracyWarning, InputError, InputWarning, SolverError

SOLVER_FAILED, BAD_INPUT, NOT_PROVEN, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 130, 141

_out = Console(markup=False, emoji=False, highlight=False)
_err = Console(markup=False, emoji=False, highlight=False, stderr=True, soft_wrap=True)
warned: list[str | Warning] = []
"""Every warning of the running command so far. The report repeats them."""


def plain(text: str, style: str = "") -> Text:
    """Text without control characters, which a terminal would obey, or any that the stream cannot encode."""
    shown = "".join(" " if unicodedata.category(c) == "Cc" and c != "\n" else c for c in text)
    return Text(shown.encode(_out.encoding, "replace").decode(_out.encoding), style)


def show(renderable: RenderableType) -> None:
    _out.print(renderable)


def tell(label: str, message: str | Warning, style: str = "dim") -> None:
    if label == "warning":
        warned.append(message)
    _err.print(Text.assemble((f"{label}: ", style), plain(str(message))))


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell("note" if record.levelno >= logging.INFO else "debug", record.getMessage())


@contextmanager
def reporting(verbose: bool = False) -> Iterator[None]:
    """Sends notes and warnings to standard error, and turns the package's errors into exit statuses.

    With `verbose`, the logger's lines for each iteration go there too.
    """

    warned.clear()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in map(str, warned):
            tell("warning", message, "yellow")

    logger, handler = logging.getLogger("robustloc"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG if verbose else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", AccuracyWarning)
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show_warning
            yield
    except (InputError, SolverError) as error:
        tell("error", str(error), "bold red")
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else SOLVER_FAILED) from None
    except KeyboardInterrupt:
        tell("stopped", "interrupted")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int, str], None]]:
    """A bar on a terminal, and nothing otherwise. Call what it yields with a count and a remark."""
    if not _err.is_terminal:  # in some versions of Rich even a disabled bar prints an empty line
        yield lambda done, remark: None
        return
    columns = TextColumn(label), BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=_err, transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, remark: bar.update(task, completed=done, description=remark)


def show_frontier_progress(advance: Callable[[int, str], None]) -> Callable[[int, float], None]:
    """A `progress` argument for the calls that report a count of solves and an error."""
    return lambda solves, error: advance(solves, f"{solves} solves, error {error:.1g}")


def show_regret_progress(advance: Callable[[int, str], None]) -> Callable[[float, float], None]:
    """A `progress` argument for the calls that report a ceiling and a bound on a regret."""
    return lambda ceiling, bound: advance(0, f"regret between {amount(max(bound, 0.0))} and {amount(ceiling)}")
