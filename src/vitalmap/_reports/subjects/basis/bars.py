"""A removal among the weights of a basis. This loads Matplotlib."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ...._model.effect import Effect
from ...._model.exact import Affine, Point, evaluate
from ...._model.numbering import Position
from ...marks import FAINT, REMOVED, REPLACEMENT
from ...plots.bars import draw_amounts
from ...plots.style import clipped

_MOST_BARS = 30
"""With more, the names beside the bars would overlap."""


def draw_weights(
    ax: Axes,
    effect: Effect,
    point: Point,
    weights: Sequence[Affine],
    names: Sequence[str],
    groups: Sequence[str] | None,
    title: str,
) -> None:
    """A bar for each element that is removed or chosen; the changes come first if not all fit."""
    colours = dict.fromkeys(effect.lost, REMOVED)
    colours |= dict.fromkeys(effect.replacements, REPLACEMENT)
    colours |= {element: FAINT for element in effect.after.chosen if element not in colours}
    prefixes = {element: f"{clipped(groups[element], 16)}: " if groups else "" for element in colours}
    changes = {*effect.replacements, *set(effect.lost).intersection(effect.before.chosen)}
    first = sorted((element for element in colours if element in changes), key=prefixes.__getitem__)
    first += [element for element in colours if element not in changes]
    amounts = {element: evaluate(weights[element], point) for element in first[:_MOST_BARS]}
    shown = sorted(amounts, key=lambda element: (prefixes[element], amounts[element]))

    def label(element: Position) -> str:
        name = clipped(names[element], 60)
        return name if groups and names[element].startswith(groups[element]) else prefixes[element] + name

    if len(colours) > _MOST_BARS:
        title += f", for {_MOST_BARS} of {len(colours)} lost or chosen"
    draw_amounts(ax, list(map(label, shown)), [amounts[e] for e in shown], [colours[e] for e in shown], title)
