"""Named amounts as horizontal bars."""

from collections.abc import Sequence

from gmpy2 import mpq
from matplotlib.axes import Axes

from ..._model.exact import ONE, ZERO
from ..captions import grouped
from ..chart import Ruler
from .style import INK, LITERAL, SMALL, set_side


def draw_amounts(ax: Axes, labels: list[str], amounts: Sequence[mpq], colours: list[str], title: str) -> None:
    """The amounts are finite, and may be negative."""
    low, high = min([ZERO, *amounts]), max([ZERO, *amounts])
    place = set_side(ax, "x", Ruler(low, high + (high - low or ONE) / 30), title)
    lengths = [place(amount) - place(ZERO) for amount in amounts]
    ax.barh(range(len(labels)), lengths, 0.7, place(ZERO), color=colours)
    _name_bars(ax, labels, SMALL)


def draw_damages(
    ax: Axes, labels: list[str], damages: Sequence[mpq | None], colours: list[str], title: str
) -> None:
    """An infinite bar is hatched, and longer than the others."""
    end = max((abs(damage) for damage in damages if damage), default=ONE) * mpq(11, 10)
    low = min((damage - end / 8 for damage in damages if damage and damage < 0), default=ZERO)
    place = set_side(ax, "x", Ruler(low, end * mpq(11, 10)), title)
    lengths = [place(end if damage is None else damage) - place(ZERO) for damage in damages]
    bars = ax.barh(range(len(labels)), lengths, 0.7, place(ZERO), color=colours)
    for bar, damage in zip(bars, damages, strict=True):
        if damage is None:
            bar.set(hatch="////", facecolor="white", edgecolor=INK, linewidth=0.5)
    ax.bar_label(bars, ["cut" if d is None else grouped(d) for d in damages], padding=2, fontsize=SMALL)
    _name_bars(ax, labels, SMALL - 1 if len(labels) > 12 else SMALL)


def _name_bars(ax: Axes, labels: list[str], size: float) -> None:
    ax.set_yticks(range(len(labels)), labels, fontsize=size, **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
