"""One removal and its replacements, marked on the network or among the catalogue's weights."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from ..._analysis.bridges import Bridge
from ..._analysis.relevant import is_sparse
from ..._model.effect import Effect, Follower
from ..._model.exact import ONE, ZERO, Point
from ..._model.matroids import Graphic, indices
from ..._model.names import node_names
from ..._model.weights import Floats
from ..captions import with_unit
from ..chart import Ruler
from ..layout import Drawing, drawing
from ..study import Study
from ..subjects import subject_of
from .labels import Labels
from .style import (
    BRIDGE,
    FAINT,
    INK,
    LITERAL,
    NORMAL,
    REMOVED,
    REPLACEMENT,
    SMALL,
    add_legend,
    clipped,
    folded,
    set_side,
)

_NAMED_NODES = 80
_LISTED = 12
_BARS = 30
_DASHES = (0, (2, 1))


def draw_removal(ax: Axes, study: Study, point: Point, strategy: int, bridges: Sequence[Bridge]) -> str:
    """Returns what is to say about the drawing."""
    effect, graph, prose = study.effect(point, strategy), study.problem.network, study.prose
    removal, remark = study.solution.strategies[strategy], ""
    if graph:
        drawn = drawing(study, graph)
        removed, replacements, kept = _draw_network(ax, study, graph, drawn, effect, bridges)
        remark = drawn.remark
    else:
        removed, replacements, kept = _draw_catalogue(ax, study, point, effect)

    def names(elements: Sequence[int], numbered: bool) -> str:
        lines = [
            folded(
                f"{number}. " * numbered
                + prose.name(study.original(e))
                + " (adds nothing)" * (e in study.padding[strategy])
            )
            for number, e in enumerate(elements[:_LISTED], 1)
        ]
        return (
            "\n".join(lines + [f"and {len(elements) - _LISTED} more"] * (len(elements) > _LISTED)) or "none"
        )

    entries: list[tuple[Artist | None, str]] = [
        (removed, "Lost"),
        (None, names(removal, bool(graph))),
        (replacements, "Replacements"),
        (None, names(effect.replacements, False)),
        (kept, f"Still in {prose.subject.choice}"),
    ]
    if bridges and graph:
        entries.append((Line2D([], [], color=BRIDGE, linewidth=1.1), "Not counted: its loss cuts nodes off"))
    if effect.after.bought:
        entries.append((None, f"Penalties paid: {effect.after.bought}"))
    where = f"\n{folded('at ' + prose.place(point))}" if point and effect.damage is not None else ""
    add_legend(
        ax, entries, clipped(f"Damage: {prose.damage(effect.damage, point, effect.before.value)}", 80) + where
    )
    return remark


def _draw_network(
    ax: Axes, study: Study, graph: Graphic, drawn: Drawing, effect: Effect, bridges: Sequence[Bridge]
) -> list[Artist]:
    places, removal = drawn.places, effect.lost
    segments, thin = places[graph.ends], min(1, max(0.3, (800 / (len(places) + 1)) ** 0.3))

    def lines(edges: Iterable[int]) -> list[Floats]:
        return [drawn.lines.get(edge, segments[edge]) for edge in edges]

    for edges, colour, width, dashes in (
        (range(graph.size if is_sparse(study.whole.problem.matroid) else 0), "#d5dbe2", 0.6 * thin, "solid"),
        (effect.after.basis, FAINT, 0.9 * thin, "solid"),
        ([study.held(bridge.element) for bridge in bridges], BRIDGE, 1.1 * thin, "solid"),
        (effect.replacements, REPLACEMENT, 2.0, "solid"),
        (removal, REMOVED, 1.8, _DASHES),
    ):
        ax.add_collection(LineCollection(lines(edges), color=colour, linewidth=width, linestyle=dashes))
    dot = min(12, 150 / (len(places) + 1) ** 0.75)
    ax.scatter(places[:, 0], places[:, 1], s=dot, color=INK, linewidths=0, zorder=1.5)
    if not drawn.is_schematic:
        x, y = places[drawn.invented].T
        ax.scatter(x, y, s=dot + 8, c="white", edgecolors=INK, linewidths=0.6, zorder=3)
    middles = np.reshape(
        [(line[(len(line) - 1) // 2] + line[len(line) // 2]) / 2 for line in lines(removal)], (-1, 2)
    )
    ax.scatter(
        middles[:, 0], middles[:, 1], s=150, facecolors="none", edgecolors=REMOVED, linewidths=0.9, zorder=4
    )

    def label(text: str, spot: Floats, **style: Any) -> Annotation:
        halo = [withStroke(linewidth=1.8, foreground="white")]
        return ax.annotate(
            text,
            tuple(spot),
            (3, 3),
            textcoords="offset points",
            path_effects=halo,
            in_layout=False,
            zorder=5,
            **style,
            **LITERAL,
        )

    numbers = [
        label(str(n), spot, color=REMOVED, fontsize=NORMAL, weight="bold")
        for n, spot in enumerate(middles[:_LISTED], 1)
    ]
    changed = [*removal[:_LISTED], *effect.replacements[:_LISTED]]
    names, ends = node_names(study.problem, graph), graph.ends[indices(changed)].ravel().tolist()
    if len(places) <= _NAMED_NODES:
        ends += range(len(places))
    # A long number names nothing to a reader.
    named = [node for node in dict.fromkeys(ends) if not (names[node].isdigit() and len(names[node]) > 6)]
    leader = {"arrowstyle": "-", "linewidth": 0.35, "color": INK, "shrinkA": 0, "shrinkB": 0}
    texts = [
        label(clipped(names[n], 28), places[n], arrowprops=leader, color=INK, fontsize=SMALL - 1.5)
        for n in named
    ]
    ax.add_artist(Labels(ax, numbers + texts, len(numbers), lines(changed)))
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    return [
        Line2D([], [], color=REMOVED, linestyle=_DASHES),
        Line2D([], [], color=REPLACEMENT, linewidth=2),
        Line2D([], [], color=FAINT, linewidth=0.9),
    ]


def _draw_catalogue(ax: Axes, study: Study, point: Point, effect: Effect) -> list[Artist]:
    """A bar for each element that is removed or chosen; the changes come first if not all fit."""
    problem, follower = study.problem, Follower(study.problem, point)
    colours = dict.fromkeys(effect.lost, REMOVED)
    colours |= dict.fromkeys(effect.replacements, REPLACEMENT)
    colours |= {element: FAINT for element in effect.after.basis if element not in colours}
    names = subject_of(problem).place_columns().get("group")
    groups = {element: f"{clipped(names[element], 16)}: " if names else "" for element in colours}
    shown = sorted(list(colours)[:_BARS], key=lambda element: (groups[element], follower.weight(element)))
    weights = [follower.weight(element) for element in shown]
    low, high = min([ZERO, *weights]), max([ZERO, *weights])
    title = with_unit(problem, "Weight") + f", for {_BARS} of {len(colours)} lost or chosen" * (
        len(colours) > _BARS
    )
    place = set_side(ax, "x", Ruler(low, high + (high - low or ONE) / 30), title)
    lengths = [place(weight) - place(ZERO) for weight in weights]
    ax.barh(range(len(shown)), lengths, 0.7, place(ZERO), color=[colours[element] for element in shown])
    labels = [groups[element] + clipped(study.prose.name(study.original(element)), 60) for element in shown]
    ax.set_yticks(range(len(shown)), labels, fontsize=SMALL, **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    return [Patch(color=colour) for colour in (REMOVED, REPLACEMENT, FAINT)]
