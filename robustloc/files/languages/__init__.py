"""The words that the readers know. A language is one TOML file in this folder; `en.toml` explains the keys."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

FIRST = "en"
"""The language that wins where two columns fit one role."""


@cache
def languages() -> dict[str, dict[str, Any]]:
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return {file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8")) for file in found}


def words(text: str) -> list[str]:
    """A text's words, without case, accents or punctuation."""
    text = text[:200]
    if not text.isascii():
        text = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", text.casefold().replace("ı", "i"))


def written(topic: str, language: str | None = None) -> list[str]:
    """The terms for a topic as the files spell them, in one language or in all."""
    chosen = [languages()[language]] if language else languages().values()
    return [term.strip() for entry in chosen for term in entry.get(topic, "").split(",") if term.strip()]


@cache
def terms(topic: str, language: str | None = None) -> frozenset[str]:
    """The terms for a topic, each with its `words` run together."""
    return frozenset("".join(words(term)) for term in written(topic, language))


def any_of(choices: Iterable[str]) -> str:
    """A pattern that matches any one of some terms."""
    return f"(?:{'|'.join(sorted(choices, key=lambda term: (-len(term), term)))})"


def mentions(text: str, *topics: str) -> bool:
    """Whether a term is a word of `text`, or a run of its words. "orderDate2" has the words order, date and 2."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", text[:200]))
    runs = {"".join(parts[start : start + size]) for start in range(len(parts)) for size in (1, 2, 3)}
    # Chinese has no spaces between its words.
    runs |= {part[at : at + size] for part in parts if part >= "\u3400" for at in range(len(part)) for size in (2, 3)}
    return any(runs & terms(topic) for topic in topics)


@cache
def months() -> dict[str, int]:
    """Each month's names, and each start of three or more letters that only one month has."""
    names = {
        name: number
        for entry in languages().values()
        for number, forms in enumerate(entry.get("months", ()), 1)
        for name in words(forms)
    }
    starts: dict[str, set[int]] = {}
    for name, number in names.items():
        for size in range(3, len(name)):
            starts.setdefault(name[:size], set()).add(number)
    return {**{start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}, **names}
