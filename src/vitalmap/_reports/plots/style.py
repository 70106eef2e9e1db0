"""The look that all figures share."""

import textwrap
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from matplotlib.text import Text

from ..chart import Ruler

INK, SOFT = "#1f2933", "#596573"
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Keeps dollar signs and backslashes in users' names as they are."""
SMALL, NORMAL = 7.5, 9
"""Font sizes in points. Smaller text leaves more room for the drawing, but is hard to read in print."""

LegendEntry: TypeAlias = tuple[Artist | None, str]
"""A sign, if the entry has one, and its words."""


def _printable(line: str) -> str:
    return "".join(
        letter if letter.isprintable() or letter == "\N{NO-BREAK SPACE}" else " " for letter in line
    )


def make_printable(ax: Axes) -> None:
    """Blank the control characters in all text of a finished drawing. An SVG file cannot hold them."""

    def cleaned(text: Text) -> str:
        return "\n".join(map(_printable, text.get_text().split("\n")))

    for axis in ax.findobj(Axis):  # An axis writes its labels anew whenever it is drawn.
        labels = axis.get_ticklabels()
        if any(cleaned(label) != label.get_text() for label in labels):
            axis.set_ticks(axis.get_ticklocs(), list(map(cleaned, labels)))
    for text in ax.findobj(Text):
        text.set_text(cleaned(text))


def clipped(text: str, length: int = 40) -> str:
    """One line of at most so many characters."""
    text = _printable(text)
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


def add_legend(ax: Axes, entries: list[LegendEntry], title: str) -> None:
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
