"""The notes and warnings that a reading collects, and the phrases that its messages share."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from robustloc.errors import FAULTS_SHOWN, InputError

SKIP_INCOMPLETE = "--skip-incomplete (in Python, skip_incomplete=True)"


@dataclass
class Journal:
    """The record of one reading. `inputs` are the paths or descriptors that were read.

    Notes are logged at once, since they help to explain an error. Warnings wait until the reading succeeds. A `draft`
    logs nothing: it records an attempt, which another journal may `adopt`. A slow step tells `progress` how far it is.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[Path | int] = field(default_factory=list)
    draft: bool = False
    progress: Callable[[str], None] = lambda remark: None

    def note(self, text: str) -> None:
        self.notes.append(text)
        if not self.draft:
            logging.getLogger("robustloc").info("%s", text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def adopt(self, draft: Journal, subject: str) -> None:
        for text in draft.notes:
            self.note(f"{subject}: {text}")
        for text in draft.warnings:
            self.warn(f"{subject}: {text}")
        self.inputs += draft.inputs


@contextmanager
def prefix_errors(subject: str) -> Iterator[None]:
    """Starts the message of any `InputError` with the file or sheet that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
    except MemoryError:
        raise InputError(f"{subject}: too large for the memory limit") from None


def option(name: str, value: str) -> str:
    """An option as the command and as Python spell it."""
    typed = value if re.fullmatch(r"\w[\w:-]*", value) else repr(value)
    return f"--{name.replace('_', '-')} {typed} (in Python, {name}={value!r})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def column_option(**headers: str) -> str:
    flags = (f"{role}={header}" for role, header in headers.items())
    command = " ".join(f"--column {flag if flag.replace('=', '_').isidentifier() else repr(flag)}" for flag in flags)
    return f"{command} (in Python, columns={headers!r})"


def quoted(value: Any) -> str:
    """A value from a file, short and free of control characters."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listed(items: Sequence[Any], most: int = 12) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def list_faults(faults: Sequence[str], count: int) -> str:
    """The first faults of `count`, one to a line if there are several."""
    if count == 1:
        return faults[0]
    shown = list(faults[:FAULTS_SHOWN])
    rest = [f"and {count - len(shown):,} more"] if count > len(shown) else []
    return "\n  ".join([f"{count:,} faults:", *shown, *rest])


def suggest_nearest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the closest known word if there is one, and all of them."""
    folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), folded, n=1, cutoff=0.5)
    guess = f"did you mean {quoted(folded[close[0]])}? The" if close else "the"
    return f"{guess} choices are {listed([quoted(name) for name in folded.values()], 30)}"
