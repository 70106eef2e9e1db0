"""The posts that a loss changes, before and after, with an arrow for each move. This loads Matplotlib."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ...._model.offers.posts import Move, PostChange, Roster
from ...captions import quantity
from ...marks import REMOVED, REPLACEMENT, SHORT, SPARE, ElementLayer
from ...plots.style import INK, LITERAL, NORMAL, SMALL, SOFT, clipped

_MOST_ROWS = 28
"""With more, the names in the boxes would overlap."""
_FEW_ROWS = 12
"""A figure with fewer is made lower, as taller boxes would look like bars."""
_WIDTH = 0.38
"""Of a column of boxes, as a share of the axes. The arrows get what the two columns leave."""
_LETTERS = 32
"""So many fit a box."""


class _NameBox(NamedTuple):
    text: str
    colour: str
    move: Move | None = None


def draw_changes(
    ax: Axes, filled: Roster, posts: Sequence[str], names: Sequence[str], is_one_each: bool
) -> list[ElementLayer]:
    """Returns what the legend has to explain."""
    rows = [row for change in filled.changes for row in _rows(change, filled, names, is_one_each)]
    shown = rows[:_MOST_ROWS]
    heights: list[dict[Move | None, int]] = [{}, {}]
    for height, (_, *boxes) in enumerate(shown):
        for side, box in enumerate(boxes):
            if box is not None:
                _draw_box(ax, box, side * (1 - _WIDTH), height)
                heights[side][box.move] = height
    arrow = {"arrowstyle": "-|>", "color": SOFT, "linewidth": 0.8, "shrinkA": 1, "shrinkB": 1}
    for move, start in heights[0].items():
        if move in heights[1]:
            ax.annotate("", (1 - _WIDTH, heights[1][move]), (_WIDTH, start), arrowprops=arrow)
    for left, title in (0, "Before the loss"), (1 - _WIDTH, "After the loss"):
        ax.text(left, -0.7, title, fontsize=NORMAL, weight="bold", color=INK)
    if not rows:
        ax.text(0, 0, "No post changes.", fontsize=SMALL, color=SOFT)
    elif len(shown) < len(rows):
        ax.text(
            0, len(shown) + 0.1, f"{len(shown)} of {len(rows):,} rows are shown.", fontsize=SMALL, color=SOFT
        )
    firsts = {post: height for height, (post, *_) in reversed(list(enumerate(shown)))}
    ax.set_yticks(
        list(firsts.values()), [clipped(posts[post], 24) for post in firsts], fontsize=SMALL, **LITERAL
    )
    ax.set(xticks=[], xlim=(0, 1), ylim=(len(shown) + 0.2, -1.4))
    if len(shown) < _FEW_ROWS:
        ax.set_box_aspect((len(shown) + 2) / (_FEW_ROWS + 6))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    used = {box.colour for _, *boxes in shown for box in boxes if box is not None}
    legends = {SPARE: "Moves to another post", REPLACEMENT: "Steps in", SHORT: "Not filled"}
    return [ElementLayer((), colour, 0, legend) for colour, legend in legends.items() if colour in used]


def _rows(
    change: PostChange, filled: Roster, names: Sequence[str], is_one_each: bool
) -> Iterator[tuple[int, _NameBox | None, _NameBox | None]]:
    """Those who leave a post stand beside those who come to it."""

    def box(move: Move) -> _NameBox:
        amount = "" if is_one_each else f": {quantity(move.amount)}"
        colour = REPLACEMENT if move.source is None else REMOVED if move.target is None else SPARE
        return _NameBox(clipped(names[move.offer], max(_LETTERS - len(amount), 8)) + amount, colour, move)

    arriving = list(map(box, change.arriving))
    if not filled.after[change.post]:
        arriving.append(_NameBox("stays empty", SHORT))
    elif change.shortfall:
        arriving.append(_NameBox(f"gets {quantity(change.shortfall)} less", SHORT))
    return ((change.post, *pair) for pair in zip_longest(map(box, change.leaving), arriving))


def _draw_box(ax: Axes, box: _NameBox, left: float, height: int) -> None:
    ax.add_patch(Rectangle((left, height - 0.42), _WIDTH, 0.84, color=box.colour, linewidth=0))
    ink = "white" if box.colour in (REMOVED, REPLACEMENT) else INK
    ax.text(left + 0.01, height, box.text, va="center", fontsize=SMALL, color=ink, **LITERAL)
