"""An answer as a figure. This loads Matplotlib."""

from collections.abc import Sequence

from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._model.exact import ONE, ZERO
from ..captions import grouped
from ..chart import Ruler
from ..findings import exclusion
from ..plots.sheet import Sheet, captioned
from ..plots.style import INK, LITERAL, SMALL, set_side
from ..study import Study
from .presentation import Presentation


def draw(answer: Presentation, ax: Axes | None = None) -> Figure:
    study = Study.of_removals(answer.problem, answer.removals())
    remarks = [found.text for found in exclusion(study.prose, study.bridges)] if answer.is_budgeted else []
    if ax is None:
        ax = Sheet((8.4, answer.figure_height), layout="constrained").add_subplot()
    remarks.append(answer.draw(ax, study))
    return captioned(ax, study.prose, answer.verdict(), remarks, answer.is_budgeted)


def draw_bars(
    ax: Axes, labels: list[str], damages: Sequence[mpq | None], colours: list[str], title: str
) -> None:
    """An infinite bar is hatched, and longer than the others."""
    end = max((damage for damage in damages if damage), default=ONE) * mpq(11, 10)
    place = set_side(ax, "x", Ruler(ZERO, end * mpq(11, 10)), title)
    bars = ax.barh(range(len(labels)), [place(end if d is None else d) for d in damages], 0.7, color=colours)
    for bar, damage in zip(bars, damages, strict=True):
        if damage is None:
            bar.set(hatch="////", facecolor="white", edgecolor=INK, linewidth=0.5)
    ax.bar_label(bars, ["cut" if d is None else grouped(d) for d in damages], padding=2, fontsize=SMALL)
    ax.set_yticks(range(len(labels)), labels, fontsize=SMALL - (len(labels) > 12), **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
