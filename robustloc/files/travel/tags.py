"""Whether a car may drive along a road, and in which direction, from its OpenStreetMap tags or a layer's fields."""

from __future__ import annotations

from collections.abc import Mapping

CLOSED, FORWARD, BACKWARD, BOTH = range(4)
"""The directions in which a line may be driven. They are bits, and forward is the order of its vertices."""

_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""The first of these tags that a road has decides, since each is more specific than the next."""
KEYS = (
    "highway",
    "route",
    "area",
    "construction",
    "junction",
    "oneway",
    "oneway:motorcar",
    "oneway:motor_vehicle",
    *_ACCESS,
)
"""All the tags that `find_directions` reads."""

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_FOR_CARS = {*_MAIN, *(f"{kind}_link" for kind in _MAIN)}
_FOR_CARS |= {"unclassified", "residential", "living_street", "service", "road"}
_NOT_BUILT = {"construction", "proposed", "planned", "abandoned", "razed", "disused"}
_MINOR_WORKS = {"no", "minor", "widening"}
_NOT_FOR_CARS = {"track", "path", "footway", "cycleway", "bridleway", "pedestrian", "steps", "busway", "corridor"}
_ALLOWED = {"yes", "designated", "permissive", "destination", "delivery", "customers"}
_FORBIDDEN = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military", "permit"}
_BLOCKING = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "stile", "kissing_gate", "turnstile"}
ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1", "y", "f", "ft"), FORWARD),
    **dict.fromkeys(("-1", "reverse", "t", "tf"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "n", "b", "both", "alternating"), BOTH),
    "reversible": CLOSED,
}
"""The values of `oneway`. In GIS layers, F or FT is from the line's start to its end, and T or TF is the reverse."""


def find_directions(tags: Mapping[str, str]) -> int:
    """A line that has no `highway` or `route` is taken for a road, as in a layer that holds nothing else."""
    kind = tags.get("highway")
    usual = kind in _FOR_CARS if kind else "route" not in tags
    # A track or a ferry counts only if it is open to cars in particular. Its `access` may be meant for walkers.
    if not _admits_cars(tags, _ACCESS if usual else _ACCESS[:2], usual):
        return CLOSED
    if kind in _NOT_BUILT or tags.get("area") == "yes" or tags.get("construction", "no") not in _MINOR_WORKS:
        return CLOSED
    for key in ("oneway:motorcar", "oneway:motor_vehicle", "oneway"):
        if tags.get(key) in ONE_WAY:
            return ONE_WAY[tags[key]]
    return FORWARD if kind == "motorway" or tags.get("junction") in ("roundabout", "circular") else BOTH


def is_known_kind(kind: str) -> bool:
    """Whether this is one of OpenStreetMap's values of `highway`."""
    return kind in _FOR_CARS or kind in _NOT_FOR_CARS or kind in _NOT_BUILT


def blocks_cars(tags: Mapping[str, str]) -> bool:
    """Whether a node with a `barrier` stops a car. A gate is open unless its tags say otherwise."""
    return not _admits_cars(tags, _ACCESS, tags.get("barrier") not in _BLOCKING)


def _admits_cars(tags: Mapping[str, str], keys: tuple[str, ...], otherwise: bool) -> bool:
    for key in keys:
        if key in tags:
            values = {value.strip() for value in tags[key].split(";")}
            if values & (_ALLOWED | _FORBIDDEN):
                return bool(values & _ALLOWED)
    return otherwise
