"""The greatest damage as a step function of a budget or a spend."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Literal

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..chart import Ruler
from ..marks import FAINT, REMOVED
from .style import SMALL, set_side

_MOST_DOTS = 60
"""Dots on so many steps would run together."""


class StepPlot:
    """Each step is a place along the lower side, with the damage from there on. None is a cut."""

    def __init__(self, ax: Axes, across: tuple[Ruler, str], up: tuple[Ruler, str]) -> None:
        self._ax = ax
        self.across: Callable[[mpq], float] = set_side(ax, "x", *across)
        self.up: Callable[[mpq], float] = set_side(ax, "y", *up)

    def draw(
        self, steps: Sequence[tuple[mpq, mpq | None]], legend_place: Literal["upper left", "best"]
    ) -> None:
        """This comes last, as its legend explains whatever else has a label."""
        ax, runs = self._ax, [list(run) for _, run in groupby(steps, lambda step: step[1] is None)]
        if all(place.denominator == 1 for place, _ in steps) and steps[-1][0] < 10**9:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ends, label = [*(self.across(run[0][0]) for run in runs[1:]), ax.get_xlim()[1]], "A cut"
        for run, end in zip(runs, ends, strict=True):
            xs = [self.across(place) for place, _ in run]
            if run[0][1] is None:
                ax.axvspan(xs[0], end, color=FAINT, alpha=0.3, label=label)
                label = ""
            else:
                ys, style = [self.up(damage) for _, damage in run], "o-" if len(xs) < _MOST_DOTS else "-"
                ax.step(xs, ys, style, where="post", color=REMOVED, markersize=3, clip_on=False)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize=SMALL, frameon=False, loc=legend_place)
        ax.spines[["top", "right"]].set_visible(False)
