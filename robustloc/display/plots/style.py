"""The look that all pictures share. Every meaning has its own shape or line, so colour only repeats it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from robustloc.arrays import Array
from robustloc.display.wording import amount
from robustloc.errors import InputError
from robustloc.model.problem import Problem

INK, GREY, FAINT, BARRED = "#1b2530", "#66717c", "#e6e9ec", "#5a606622"
DEMAND, BLUE, GREEN, RED, SAND = "#6f93b0", "#005a96", "#00795c", "#a83c00", "#f6d391"
GOLD, PURPLE = "#ffd21f", "#7b3294"
WATER, LAND, ZONE = "#d2e4f1", "#fbfaf6", "#3f8f29"
ZONE_ALPHA = 0.15
"""The zones lie on top of each other, so the narrowest is darkest."""
GROUPS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#7f8c1f", "#555555")
"""The first six are Okabe and Ito's, which people with any common colour blindness can tell apart."""
FONT = 9.0
PIXELS = 4 / 3
"""To a typographic point."""
MANY = 300
"""Above this many points, demand goes into SVG and PDF files as an image, which keeps them small."""
MOST_NAMED = 40
"""Of more sites than this, the names would hide the map."""
_SCALES = ((1e12, " (trillions)"), (1e9, " (billions)"), (1e6, " (millions)"), (1.0, ""))

HALO = [patheffects.withStroke(linewidth=3.0, foreground="white")]
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

# The symbols are hollow and of different sizes, so that sites which coincide all stay visible.
SYMBOLS: dict[str, dict[str, Any]] = {
    "minimax": {"marker": "s", "ms": 12, "mec": BLUE, "mfc": "none", "mew": 1.8},
    "best_case": {"marker": "^", "ms": 11, "mec": GREEN, "mfc": "none", "mew": 1.8},
    "nominal": {"marker": "x", "ms": 9.5, "mec": INK, "mew": 1.6},
    "knee": {"marker": "D", "ms": 6.5, "mec": INK, "mfc": "white", "mew": 1.4},
    "chosen": {"marker": "*", "ms": 12, "mec": INK, "mfc": GOLD, "mew": 0.9},
    "regret": {"marker": "*", "ms": 14, "mec": INK, "mfc": GOLD, "mew": 0.9},
    "given": {"marker": "o", "ms": 10, "mec": PURPLE, "mfc": "none", "mew": 2.2},
    "hindsight": {"marker": "v", "ms": 8, "mec": INK, "mfc": "white", "mew": 1.1},
    "facility": {"marker": "*", "ms": 16, "mec": INK, "mfc": GOLD, "mew": 1.0},
    "existing": {"marker": "s", "ms": 9, "mec": INK, "mfc": GOLD, "mew": 1.3},
    "closed": {"marker": "X", "ms": 11, "mec": RED, "mfc": "white", "mew": 1.4},
    "supplier": {"marker": "^", "ms": 16, "mec": PURPLE, "mfc": "none", "mew": 1.8},
    "better": {"marker": "P", "ms": 8, "mec": INK, "mfc": "white", "mew": 1.1},
}
STROKES: dict[str, dict[str, Any]] = {
    "weak": {"color": SAND, "linewidth": 8.0, "zorder": 5},
    "efficient": {"color": RED, "linewidth": 2.6, "zorder": 6},
}
FILLS: dict[str, dict[str, Any]] = {
    "weak": {"facecolor": (SAND, 0.35), "edgecolor": "#c98f22", "hatch": "///", "linewidth": 1.0, "zorder": 2.5},
    "efficient": {"facecolor": (RED, 0.5), "edgecolor": RED, "linewidth": 1.4, "zorder": 5.5},
}
BORDERS: dict[Any, dict[str, Any]] = {
    "countries": {"color": "#9a948a", "linewidth": 0.7},
    "states": {"color": "#d2ccc0", "linewidth": 0.5},
}
NOT_ALLOWED, CANDIDATES, RULED_OUT = "Not allowed", "Candidate sites", "Barred candidates"
SUPPLY_LINES = "Supply lines"
BARRED_KEY: dict[str, Any] = {"marker": "s", "ms": 11, "mec": INK, "mfc": BARRED, "mew": 0.7, "ls": ""}
ZONE_KEY: dict[str, Any] = {"marker": "s", "ms": 11, "mec": ZONE, "mfc": (ZONE, 0.3), "mew": 0.7, "ls": ""}
CANDIDATE: dict[str, Any] = {"marker": "h", "ms": 5.5, "mec": INK, "mfc": "white", "mew": 0.8, "ls": ""}
BARRED_CANDIDATE: dict[str, Any] = {"marker": "x", "ms": 6, "mec": RED, "mfc": "none", "mew": 1.4, "ls": ""}
SUPPLY: dict[str, Any] = {"color": INK, "linewidth": 1.0, "linestyle": "--"}
BY_WEIGHT = "Demand, sized by weight"
DOT: dict[str, Any] = {"marker": "o", "ms": 7, "color": DEMAND, "mew": 0, "ls": ""}
BALL: dict[str, Any] = {"marker": "o", "ms": 11, "mec": DEMAND, "mfc": (DEMAND, 0.15), "mew": 0.7, "ls": ""}
RING: dict[str, Any] = {"marker": "o", "ms": 14, "mec": "#b0185a", "mfc": "none", "mew": 1.1, "ls": ""}
ARROW: dict[str, Any] = {"marker": r"$\rightarrow$", "ms": 13, "color": INK, "mew": 0, "ls": ""}
QUIVER: dict[str, Any] = {
    "angles": "xy",
    "scale_units": "xy",
    "scale": 1,
    "units": "inches",
    "width": 0.02,
    "minlength": 0,
    "color": INK,
    "zorder": 7,
    "gid": "scenario",
}


def prepare_axes(ax: Any, *, solid: bool = False) -> Axes:
    """The user's axes if they are of the right kind, or those of a new figure. `solid` asks for three dimensions."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(7.5, 6.8), layout="compressed").add_subplot(projection="3d" if solid else None)
    if getattr(ax, "name", None) != ("3d" if solid else "rectilinear"):
        wanted = "Axes made with projection='3d'" if solid else "ordinary 2-D Axes"
        raise InputError(f"ax must be {wanted} for this picture, not {type(ax).__name__}")
    return ax


def draw_symbol(ax: Axes, kind: str, at: Array, label: str, scale: float = 1.0, **changes: Any) -> None:
    """Draws one kind of site at a place, or at rows of places. With a `label`, the legend shows it too."""
    style = SYMBOLS[kind] | {"ms": SYMBOLS[kind]["ms"] * scale, "mew": SYMBOLS[kind]["mew"] * scale} | changes
    halo = [patheffects.withStroke(linewidth=style["mew"] + 1.0, foreground="white")]
    ax.plot(*np.atleast_2d(at).T, ls="", zorder=8, path_effects=halo, gid=kind, **style)
    if label:
        add_key(ax, label, ls="", **SYMBOLS[kind])


def choose_colour(kind: str) -> str:
    """The colour by which a kind of site is known."""
    return "#c99700" if SYMBOLS[kind].get("mfc") == GOLD else SYMBOLS[kind]["mec"]


def add_key(ax: Axes, label: str, **style: Any) -> None:
    """Adds an entry to the legend and nothing to the picture. An entry that is already there is not repeated."""
    if all(line.get_label() != label for line in ax.lines):
        ax.add_artist(Line2D([], [], label=label, **style)).set_in_layout(False)


def draw_legend(ax: Axes, columns: int, below: float = 4.2) -> None:
    """Puts the legend `below` lines of text under the axes, where it hides nothing."""
    box = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        borderaxespad=below,
        ncols=columns,
        fontsize=FONT - 0.5,
        frameon=False,
        columnspacing=1.3,
        labelspacing=0.8,
        handletextpad=0.7,
    )
    for text in box.get_texts():
        text.set(**LITERAL)


def draw_demand(ax: Axes, at: Array, weight: Array, heaviest: float, count: int, colours: Any = None) -> None:
    """Draws dots with areas in proportion to weight. The more there are in all, the smaller and paler they get."""
    order = np.argsort(-weight)
    style: dict[str, Any] = {
        "s": size_dots(weight[order], heaviest, count),
        "color": DEMAND if colours is None else colours[order],
        "alpha": 0.9 if count <= 5000 else 0.45,
        "edgecolors": "white",
        "linewidths": 0.4 if count <= MANY else 0.0,
    }
    ax.scatter(*at[order].T, zorder=3, rasterized=count > MANY and ax.name != "3d", gid="demand", **style)


def size_dots(weight: Array, heaviest: float, count: int) -> Array:
    """The area of each dot, in square typographic points."""
    largest = float(np.clip(3000 / math.sqrt(count), 20, 170))
    return np.maximum(largest * weight / heaviest, largest / 32)


def choose_dot_weights(problem: Problem) -> Array:
    """The stated weights, or the high ones if all the stated ones are 0."""
    return problem.weight if problem.weight.any() else problem.weight_high


def find_heaviest(weight: Array, count: int) -> Any:
    """The rows of the `count` largest weights, the largest first."""
    return np.argsort(-weight, kind="stable")[:count]


def label_axis(axis: Axis, label: str, count: int = 7, text: Callable[[float], str] | None = None) -> None:
    """Labels an axis, with ticks written out in full: Matplotlib adds no offset or power of ten."""

    def tick(value: float, _: int) -> str:
        low, high = axis.get_view_interval()
        value = round(value, 4 - math.floor(math.log10(abs(high - low)))) + 0.0
        return text(value) if text else amount(value, 14)

    axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(tick))
    axis.set_tick_params(labelsize=FONT - 0.5, color=GREY, labelcolor=INK)
    axis.set_label_text(label, fontsize=FONT, color=INK, **LITERAL)
    colour_frame(axis.axes)


def colour_frame(ax: Axes) -> None:
    for spine in ax.spines.values():
        spine.set_color(GREY)


def label_cost_axis(axis: Axis, label: str, size: float) -> None:
    """Labels an axis of costs up to `size`, in millions or more if that shortens the ticks."""
    divisor, words = next(scale for scale in _SCALES if size >= scale[0] or scale[0] == 1)
    count = count_fitting_ticks(axis.axes, divisor) if axis is axis.axes.xaxis else 7
    label = f"{label[:-1]}, {words[2:]}" if words and label.endswith(")") else label + words
    label_axis(axis, label, count, lambda value: amount(value / divisor, 14))


def count_fitting_ticks(ax: Axes, divisor: float = 1.0) -> int:
    """How many numbers have room side by side under the axes, once they are divided by `divisor`."""
    ends = np.array(ax.get_xlim()) / divisor
    decimals = -math.floor(math.log10(np.ptp(ends) / 5))
    letters = len(f"{np.abs(ends).max():,.{max(decimals, 0)}f}") + 2
    return int(np.clip(ax.bbox.width * 72 / ax.figure.dpi / (0.62 * FONT * letters), 2, 8))


def shorten_label(text: str, most: int) -> str:
    """The middle of a long text gives way to an ellipsis, since names often differ only at their end."""
    text, end = " ".join(text.split()), most // 3
    return text if len(text) <= most else f"{text[: most - 1 - end]}…{text[len(text) - end :]}"


def fit_label(text: str, most: int) -> str:
    """A user's text on one line of at most `most` characters; empty if the fonts in use cannot draw it."""
    text = shorten_label(text, most)
    families = font_manager.FontProperties().get_family()
    fonts = [font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[f]))) for f in families]
    return text if all(any(font.get_char_index(ord(letter)) for font in fonts) for letter in text) else ""
