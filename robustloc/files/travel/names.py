"""The labels by which a table of distances knows customers and sites, and how they are matched to its names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.tables.named import fold_name

_REPEATED = re.compile(r" #\d+$")


def label_customers(names: Sequence[str] | None, count: int) -> list[str]:
    """A distinct label for each customer: its name, with " #2" for the second of that name, or else "customer 7"."""
    return SiteLabels().label_sites(names, np.arange(float(count))[:, None], "customer")


class SiteLabels:
    """Labels sites of several lists. Two of one name share their label, unless they are at different places."""

    def __init__(self) -> None:
        self.places: dict[str, list[float] | None] = {}
        self._uses: Counter[str] = Counter()
        self._given: dict[tuple[str, tuple[float, ...]], str] = {}

    def label_sites(self, names: Sequence[str] | None, points: Array | Sequence[None], noun: str) -> list[str]:
        """A point is None if its site has no coordinates."""
        places = points.tolist() if isinstance(points, np.ndarray) else points
        return [
            self._label_site((names[row].strip() if names else "") or f"{noun} {row + 1}", place)
            for row, place in enumerate(places)
        ]

    def _label_site(self, name: str, place: list[float] | None) -> str:
        if name in self.places and (place is None or self.places[name] in (None, place)):
            label = name
        elif not (label := self._given.get((name, tuple(place or ())), "")):
            while not label or label in self.places:
                self._uses[name] += 1
                label = name if self._uses[name] == 1 else f"{name} #{self._uses[name]}"
            self._given[name, tuple(place or ())] = label
        self.places[label] = self.places.get(label) or place
        return label


def match_labels(labels: Sequence[str], names: Sequence[str], among: Index, journal: Journal) -> Index:
    """The position of each label in `names`, or −1. Only the positions `among` are looked at.

    A label that is not there as it is written may be there in another spelling, if that leaves no doubt.
    """
    exact = {names[at]: at for at in among.tolist()}
    found = {label: exact.get(label, -1) for label in labels}
    if missing := [label for label, at in found.items() if at < 0]:
        free = [name for name in exact if name not in found]
        spelled = {fold_name(name): name for name in free}
        theirs, ours = (Counter(map(fold_name, side)) for side in (free, missing))
        loose = {label: spelled[key] for label in missing if theirs[key := fold_name(label)] == 1 == ours[key]}
        found |= {label: exact[name] for label, name in loose.items()}
        if loose:
            journal.note(f"Matched {listed([f'{quoted(a)} to {quoted(b)}' for a, b in loose.items()], 3)}")
        plain = {label: _REPEATED.sub("", label) for label in missing if label not in loose}
        shared = {label: name for label, name in plain.items() if found.get(name, exact.get(name, -1)) >= 0}
        found |= {label: found.get(name, exact.get(name, -1)) for label, name in shared.items()}
        if shared:
            journal.warn(
                f"Several places are called {listed([quoted(name) for name in dict.fromkeys(shared.values())], 4)}, "
                "and they all get the distances of that name"
            )
    return np.array([found[label] for label in labels], dtype=np.intp)
