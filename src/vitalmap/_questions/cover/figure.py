"""A cover's panels side by side. This loads Matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..._reports.marks import FAINT, REMOVED, REPLACEMENT
from ..._reports.plots.style import LITERAL, NORMAL, SMALL, clipped
from .charts import Panel

_MOST_BARS = 12
"""With more in one panel, the names beside the bars would overlap."""


def draw_panels(ax: Axes, panels: Sequence[Panel]) -> None:
    """Two to a row. Bars leave room for their labels."""
    ax.set_axis_off()
    height = 1 / -(-len(panels) // 2)
    for place, panel in enumerate(panels):
        left, width = (0.2, 0.27) if panel.rows else (0.08, 0.4)
        box = place % 2 * 0.52 + left, 1 - (place // 2 + 0.82) * height, width, 0.7 * height
        own = ax.inset_axes(box)
        own.set_title(panel.title, loc="left", fontsize=NORMAL, weight="bold")
        own.spines[["top", "right"]].set_visible(False)
        own.tick_params(labelsize=SMALL)
        (_draw_bars if panel.rows else _draw_marks)(own, panel)


def _draw_bars(ax: Axes, panel: Panel) -> None:
    labels, rows = zip(*(panel.rows or [])[:_MOST_BARS], strict=True)
    titles = (panel.header or [])[1:]
    thickness = 0.8 / len(titles)
    for column, title in enumerate(titles):
        texts, lengths = zip(*(row[column] for row in rows), strict=True)
        places = np.arange(len(rows)) - 0.4 + (column + 0.5) * thickness
        bars = ax.barh(places, lengths, thickness, color=(REMOVED, REPLACEMENT)[column], label=title)
        ax.bar_label(bars, texts, padding=2, fontsize=SMALL - len(titles))
    ax.set_yticks(range(len(rows)), [clipped(label, 36) for label in labels], **LITERAL)
    ax.set(xticks=[], ylim=(max(len(rows), 5) - 0.5, -0.5))
    ax.margins(x=0.18)
    ax.spines["bottom"].set_visible(False)
    ax.legend(fontsize=SMALL, frameon=False, loc="upper left", bbox_to_anchor=(0, 0), borderaxespad=0)


def _draw_marks(ax: Axes, panel: Panel) -> None:
    if heights := panel.heights:
        ax.bar((np.arange(len(heights)) + 0.5) / len(heights), heights, 0.92 / len(heights), color=FAINT)
    for name, colour, points in reversed(panel.groups or []):
        across, up = np.array(points).T
        ax.scatter(across, up, s=5, color=colour, linewidths=0, label=name, clip_on=False)
    if panel.groups:
        style = {"frameon": False, "handletextpad": 0, "markerscale": 2, "borderaxespad": 0}
        ax.legend(fontsize=SMALL, loc="upper left", bbox_to_anchor=(1, 1), reverse=True, **style)
    for axis, (title, ticks) in zip((ax.xaxis, ax.yaxis), panel.sides or [], strict=True):
        axis.set_ticks([position for position, _ in ticks], [label for _, label in ticks])
        axis.set_label_text(clipped(title, 50), fontsize=SMALL, **LITERAL)
    ax.set(xlim=(0, 1), ylim=(0, 1))
