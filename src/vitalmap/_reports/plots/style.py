"""The look that all figures share."""

import textwrap
from collections.abc import Callable
from typing import Any, Literal

from gmpy2 import mpq
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..chart import Ruler

INK, SOFT, FAINT = "#1f2933", "#596573", "#8b96a3"
REMOVED, REPLACEMENT, BRIDGE = "#cf2e2e", "#1668c7", "#e09a1b"
SOURCE, SHORT, SHORT_BEFORE = "#0b7285", "#fbc180", "#b9a5d6"
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps dollar signs and backslashes in users' names as they are."""
SMALL, NORMAL = 7.5, 9


def clipped(text: str, length: int = 40) -> str:
    """One line of printable characters, which every file format can hold."""
    text = "".join(
        letter if letter.isprintable() or letter == "\N{NO-BREAK SPACE}" else " " for letter in text
    )
    return text if len(text) <= length else text[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def folded(text: str, width: int = 46) -> str:
    """All of it, in lines."""
    return textwrap.fill(clipped(text, len(text)), width, break_on_hyphens=False, subsequent_indent="    ")


def set_side(ax: Axes, side: Literal["x", "y"], ruler: Ruler, title: str) -> Callable[[mpq], float]:
    """Label one side and return how to place a value on it: as itself, if floating point can do that."""
    plain = ruler.digits < 12 and mpq(1, 10**100) < ruler.width < 10**100
    place = float if plain else lambda value: float(ruler.position(value))
    axis, limit = (ax.xaxis, ax.set_xlim) if side == "x" else (ax.yaxis, ax.set_ylim)
    limit(place(ruler.low), place(ruler.high))
    if not plain:
        axis.set_ticks(*zip(*ruler.ticks(), strict=True))
    axis.set_label_text(clipped(title, 80), fontsize=NORMAL, **LITERAL)
    ax.tick_params(side, labelsize=SMALL)
    return place


def add_legend(ax: Axes, entries: list[tuple[Artist | None, str]], title: str) -> None:
    legend = ax.legend(
        [handle or Patch(visible=False) for handle, _ in entries],
        [label for _, label in entries],
        title=title,
        title_fontsize=SMALL,
        fontsize=SMALL,
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        alignment="left",
        frameon=False,
        handlelength=1.4,
    )
    for text in legend.get_texts():
        text.set(**LITERAL)
    legend.get_title().set(**LITERAL)
