"""The choice of figure for a solution, with its legend."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..._model.exact import Point
from .. import captions, findings
from ..colours import UNIQUE, strategy_colours
from ..statements import guarantee
from ..study import Study
from .maps import draw_curve, draw_map, draw_slices
from .removal import draw_removal
from .sheet import NotebookFigure, captioned
from .style import INK, LegendEntry, add_legend, folded

_LISTED = 4
"""The risks that a legend names for each strategy, unless more are needed to tell two apart."""
_LINES = 28
"""A legend gives each risk a line of its own while it stays this short, and so within the figure's height."""


def compose(study: Study, ax: Axes | None, at: Point | None) -> Figure:
    dimension = study.chart.dimension if study.has_map and at is None else 0
    if ax is None:
        size = [(8.4, 6.2), (8.4, 4.4), (8.4, 5.4), (10.4, 5.6), (10.4, 7.4)][min(dimension, 4)]
        ax = NotebookFigure(size, layout="constrained").add_subplot()
    remarks = [found.text for found in findings.exclusion(study.prose, study.bridges)]
    if dimension:
        colours = strategy_colours(study)
        [draw_curve, draw_map, draw_slices][min(dimension, 3) - 1](ax, study, colours)
        entries = _strategies(study, colours)
        if dimension > 1 and any(study.solution.strategies):
            line = Line2D([], [], color=INK, linewidth=0.5)
            entries.append((line, study.prose.subject.with_unit("Equal damage")))
        remarks += study.prose.subject.map_remarks(lambda: _worst_case(study))
        add_legend(ax, entries, "The worst loss, and its share of the map")
    else:
        point = study.examples[0] if at is None else at
        remarks.append(draw_removal(ax, study, point, study.solution.strategy_at(point), study.bridges))
    return captioned(ax, study.prose, guarantee(study.whole, study.prose.subject.loss_noun), remarks)


def _worst_case(study: Study) -> str:
    worst = findings.worst_case(study)
    return f"{worst.lead}: {worst.text}"


def _strategies(study: Study, colours: list[str]) -> list[LegendEntry]:
    """Long removals are told apart by leaving out what all have in common, and naming the rarest first."""
    shares, removals = study.whole.shares, study.solution.strategies
    uses = Counter(risk for removal in removals[:UNIQUE] for risk in removal)
    common = set(removals[0]).intersection(*removals)
    if len(removals) == 1 or len(removals[0]) * min(len(removals), UNIQUE) <= 3 * _LISTED:
        common = set()
    own = [sorted(set(removal) - common, key=lambda e: (uses[e], e)) for removal in removals[:UNIQUE]]
    most = _LISTED if len(own) > 1 else 5 * _LISTED
    while len({frozenset(risks[:most]) for risks in own}) < len(set(map(frozenset, own))):
        most += 1
    entries: list[LegendEntry] = []
    for strategy, risks in enumerate(own):
        head = f"{captions.strategy_name(strategy)}  {captions.percent(shares[strategy])}"
        names = _names(study, risks, most) or ("nothing else" if common else "nothing")
        label = folded(f"{head}  {names}")
        if "\n" in label and len(risks) <= most and len(own) * (len(risks) + 1) <= _LINES:
            label = "\n".join([head, *(folded(_names(study, [risk], 1)) for risk in risks)])
        entries.append((Patch(facecolor=colours[strategy]), label))
    if rest := shares[UNIQUE:]:
        entries.append((None, f"Pale: {len(rest)} more, on {captions.percent(sum(rest))}"))
    if common:
        entries.append((None, folded(f"All also remove {_names(study, sorted(common), 3 * _LISTED)}")))
    return entries


def _names(study: Study, risks: Sequence[int], most: int) -> str:
    return study.prose.listing(map(study.original, risks), most) if risks else ""
