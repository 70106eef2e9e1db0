"""The choice of figure for a solution, with its legend and caption."""

import io
import textwrap
from collections.abc import Sequence

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .. import captions
from ..colours import UNIQUE, strategy_colours
from ..study import Study
from .maps import draw_curve, draw_map, draw_slices
from .removal import draw_removal
from .style import LITERAL, SMALL, add_legend, clipped

_NAMES_LENGTH = 34
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Sheet(Figure):
    """A figure outside pyplot that still shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return encoded(self, "png", dpi=110)


def compose(study: Study, ax: Axes | None) -> Figure:
    dimension = study.chart.dimension if study.has_map else 0
    if ax is None:
        size = [(7.2, 4.8), (7.6, 3.6), (7.6, 4.4), (9.6, 4.8), (9.6, 6.6)][min(dimension, 4)]
        ax = _Sheet(size, layout="constrained").add_subplot()
    if dimension:
        colours = strategy_colours(study)
        [draw_curve, draw_map, draw_slices][min(dimension, 3) - 1](ax, study, colours)
        add_legend(ax, _strategies(study, colours), "Strategy, share and what it removes")
    else:
        draw_removal(ax, study)
    caption = textwrap.fill(captions.guarantee(study.solution), 80)
    ax.set_title(caption, loc="left", fontsize=SMALL, pad=10, **LITERAL)
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def _strategies(study: Study, colours: list[str]) -> list[tuple[Artist | None, str]]:
    """Long removals are told apart by leaving out what all of them have in common."""
    shares, removals = study.whole.shares, study.solution.strategies
    common = set(removals[0]).intersection(*removals)
    if len(removals) == 1 or len(_names(study, removals[0])) < _NAMES_LENGTH:
        common = set()
    entries: list[tuple[Artist | None, str]] = []
    for strategy, removal in enumerate(removals[:UNIQUE]):
        names = _names(study, [element for element in removal if element not in common])
        label = f"{captions.strategy_name(strategy)}  {captions.percent(shares[strategy])}  {names}"
        entries.append((Patch(facecolor=colours[strategy]), label))
    if rest := shares[UNIQUE:]:
        entries.append((None, f"and {len(rest)} more on {captions.percent(sum(rest))}; colours repeat"))
    if common:
        entries.append((None, f"All also remove these {len(common)}:\n{_names(study, sorted(common))}"))
    return entries


def _names(study: Study, elements: Sequence[int]) -> str:
    return clipped(", ".join(study.problem.ids[element] for element in elements) or "nothing", _NAMES_LENGTH)


def encoded(figure: Figure, kind: str, dpi: int = 300) -> bytes:
    """The same bytes on every run, with the TrueType fonts that publishers ask for."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "vitalmap"}):
        figure.savefig(buffer, format=kind, dpi=dpi, bbox_inches="tight", metadata=_UNDATED.get(kind))
    return buffer.getvalue()
