"""One removal and its replacements, marked on the network or among the catalogue's weights."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from ..._analysis.relevant import is_sparse
from ..._model.exact import ONE, ZERO
from ..._model.matroids import Graphic, Partition, indices
from ..._model.problem import Follower
from ..._model.solution import Effect
from ..captions import element_label, rounded
from ..chart import Ruler
from ..layout import node_places
from ..study import Study
from .style import FAINT, INK, LITERAL, REMOVED, REPLACEMENT, SMALL, add_legend, clipped, set_side

_NAMED_NODES = 60
_LISTED = 10
_BARS = 30


def draw_removal(ax: Axes, study: Study) -> None:
    effect, graph = study.solution.effect(study.examples[0], 0), study.problem.matroid
    if isinstance(graph, Graphic):
        removed, replacements, kept = _draw_network(ax, study, graph, effect)
    else:
        removed, replacements, kept = _draw_catalogue(ax, study, effect)
    entries: list[tuple[Artist | None, str]] = [
        (removed, "Removed"),
        (None, _listing(study, study.solution.strategies[0])),
        (replacements, "Replacements"),
        (None, _listing(study, effect.replacements)),
        (kept, "Still in the cheapest basis"),
    ]
    if effect.after.bought:
        entries.append((None, f"Penalties paid: {effect.after.bought}"))
    add_legend(ax, entries, f"Damage: {'infinite' if effect.damage is None else rounded(effect.damage)}")


def _listing(study: Study, elements: Sequence[int]) -> str:
    lines = [
        clipped(element_label(study.problem, element), 32) + " (padding)" * (element in study.padding[0])
        for element in elements[:_LISTED]
    ]
    if rest := len(elements[_LISTED:]):
        lines.append(f"and {rest} more")
    return "\n".join(lines) or "none"


def _draw_network(ax: Axes, study: Study, graph: Graphic, effect: Effect) -> list[Artist]:
    places, removal = node_places(study, graph), indices(study.solution.strategies[0])
    segments = places[graph.ends]
    if is_sparse(study.whole.problem.matroid):
        ax.add_collection(LineCollection(list(segments), color="#dde2e8", linewidth=0.6))
    for edges, colour, width, dashes in (
        (effect.after.basis, FAINT, 0.9, "solid"),
        (effect.replacements, REPLACEMENT, 2.0, "solid"),
        (removal, REMOVED, 1.6, (0, (2, 1))),
    ):
        ax.add_collection(
            LineCollection(list(segments[edges]), color=colour, linewidth=width, linestyle=dashes)
        )
    ax.scatter(
        places[:, 0],
        places[:, 1],
        s=min(12, 60 / np.sqrt(len(places) + 1)),
        color=INK,
        linewidths=0,
        zorder=3,
    )
    x, y = segments[removal].mean(axis=1).T
    ax.scatter(x, y, s=28, marker="x", color=REMOVED, linewidths=1.4, zorder=4)
    named = range(len(places)) if len(places) <= _NAMED_NODES else np.unique(graph.ends[removal[:_LISTED]])
    for node in named:
        ax.annotate(
            clipped(graph.nodes[node], 16),
            places[node],
            (2.5, 2.5),
            textcoords="offset points",
            fontsize=SMALL - 1.5,
            color=INK,
            path_effects=[withStroke(linewidth=1.5, foreground="white")],
            **LITERAL,
        )
    ax.set_aspect("equal")
    ax.set_axis_off()
    return [
        Line2D([], [], color=REMOVED, linestyle=(0, (2, 1)), marker="x"),
        Line2D([], [], color=REPLACEMENT, linewidth=2),
        Line2D([], [], color=FAINT, linewidth=0.9),
    ]


def _draw_catalogue(ax: Axes, study: Study, effect: Effect) -> list[Artist]:
    """A bar for each element that is removed or chosen; the changes come first if not all fit."""
    problem, follower = study.problem, Follower(study.problem, study.examples[0])
    colours = dict.fromkeys(study.solution.strategies[0], REMOVED)
    colours |= dict.fromkeys(effect.replacements, REPLACEMENT)
    colours |= {element: FAINT for element in effect.after.basis if element not in colours}
    groups = dict.fromkeys(colours, "")
    if isinstance(problem.matroid, Partition) and (names := problem.matroid.names):
        groups = {element: f"{clipped(names[problem.matroid.groups[element]], 16)}: " for element in colours}
    shown = sorted(list(colours)[:_BARS], key=lambda element: (groups[element], follower.weight(element)))
    weights = [follower.weight(element) for element in shown]
    low, high = min([ZERO, *weights]), max([ZERO, *weights])
    title = (
        "Weight" if len(shown) == len(colours) else f"Weight ({_BARS} of {len(colours)} removed or chosen)"
    )
    place = set_side(ax, "x", Ruler(low, high + (high - low or ONE) / 30), title)
    lengths = [place(weight) - place(ZERO) for weight in weights]
    ax.barh(range(len(shown)), lengths, 0.7, place(ZERO), color=[colours[element] for element in shown])
    labels = [groups[element] + clipped(problem.ids[element], 28) for element in shown]
    ax.set_yticks(range(len(shown)), labels, fontsize=SMALL, **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    return [Patch(color=colour) for colour in (REMOVED, REPLACEMENT, FAINT)]
