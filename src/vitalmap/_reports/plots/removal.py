"""One removal and what follows from it, marked on the network or among the catalogue's weights."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from ..._analysis.bridges import Bridge
from ..._analysis.relevant import is_drawn_whole
from ..._damage.outcomes import Witness
from ..._model.effect import Effect
from ..._model.exact import ONE, ZERO, Point, evaluate
from ..._model.matroids import Graphic, indices
from ..._model.names import node_names
from ..._model.weights import Floats
from ..._model.wording import counted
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
    SHORT,
    SHORT_BEFORE,
    SMALL,
    SOURCE,
    add_legend,
    clipped,
    folded,
    set_side,
)

_NAMED_NODES = 80
_LISTED = 12
_BARS = 30
_RINGED = 30
_DASHES = (0, (2, 1))

Entry: TypeAlias = tuple[Artist | None, str]


def draw_removal(ax: Axes, study: Study, point: Point, strategy: int, bridges: Sequence[Bridge]) -> str:
    """Returns what is to say about the drawing."""
    effect, graph, prose = study.effect(point, strategy), study.problem.network, study.prose
    risks, subject, remarks = study.problem.risks, prose.subject, []
    if graph:
        drawn = drawing(study, graph)
        (removed, replacements, kept), marks = _draw_network(ax, study, graph, drawn, effect, bridges)
        remarks.append(drawn.remark)
    else:
        (removed, replacements, kept), marks = _draw_catalogue(ax, study, point, effect), []
    lost = [
        f"{number}. " * bool(graph)
        + prose.name(study.original(risk))
        + f", with {counted(len(risks.lost([risk])), subject.noun)}" * (len(risks.lost([risk])) > 1)
        + " (adds nothing)" * (risk in study.padding[strategy])
        for number, risk in enumerate(effect.removal, 1)
    ]
    entries: list[Entry] = [(removed, "Lost" + f" {subject.risk_plural}" * (not risks.are_elements))]
    entries.append((None, _lines(lost)))
    if subject.has_basis:
        entries += [
            (replacements, "Replacements"),
            (None, _lines([prose.labels[e] for e in effect.replacements])),
        ]
        entries.append((kept, f"Still in {subject.choice}"))
    else:
        remarks.insert(0, subject.aftermath(Witness(point, effect.removal, effect.damage), "The loss"))
    entries += marks
    if effect.after.penalties:
        entries.append((None, f"Penalties paid: {effect.after.penalties}"))
    where = f"\n{folded('at ' + prose.place(point))}" if point and effect.damage is not None else ""
    add_legend(
        ax, entries, clipped(f"Damage: {prose.damage(effect.damage, point, effect.before.value)}", 80) + where
    )
    return " ".join(filter(None, remarks))


def _lines(names: Sequence[str]) -> str:
    more = [f"and {len(names) - _LISTED} more"] * (len(names) > _LISTED)
    return "\n".join([*map(folded, names[:_LISTED]), *more]) or "none"


def _draw_network(
    ax: Axes, study: Study, graph: Graphic, drawn: Drawing, effect: Effect, bridges: Sequence[Bridge]
) -> tuple[list[Artist], list[Entry]]:
    """Returns the legend's signs for the lost, the replacing and the kept links, and its further entries."""
    places, removal, risks, subject = drawn.places, effect.lost, study.problem.risks, study.prose.subject
    if risks.are_nodes and not is_drawn_whole(study.whole.problem):
        removal = sorted(set(removal).intersection(effect.before.chosen))  # The rest would hide everything.
    uncounted = [study.held(bridge.risk) for bridge in bridges]
    segments, thin = places[graph.ends], min(1, max(0.3, (800 / (len(places) + 1)) ** 0.3))

    def lines(edges: Iterable[int]) -> list[Floats]:
        return [drawn.lines.get(edge, segments[edge]) for edge in edges]

    def dots(nodes: Sequence[int], **style: Any) -> None:
        ax.scatter(places[indices(nodes), 0], places[indices(nodes), 1], **style)

    for edges, colour, width, dashes in (
        (range(graph.size if is_drawn_whole(study.whole.problem) else 0), "#d5dbe2", 0.6 * thin, "solid"),
        (effect.after.chosen if subject.has_basis else range(graph.size), FAINT, 0.9 * thin, "solid"),
        ([] if risks.are_nodes else risks.lost(uncounted), BRIDGE, 1.1 * thin, "solid"),
        (effect.replacements, REPLACEMENT, 2.0, "solid"),
        (removal, REMOVED, 1.8, _DASHES),
    ):
        ax.add_collection(LineCollection(lines(edges), color=colour, linewidth=width, linestyle=dashes))
    dot = min(12, 150 / (len(places) + 1) ** 0.75)
    ax.scatter(places[:, 0], places[:, 1], s=dot, color=INK, linewidths=0, zorder=1.5)
    if not drawn.is_schematic:
        x, y = places[drawn.invented].T
        ax.scatter(x, y, s=dot + 8, c="white", edgecolors=INK, linewidths=0.6, zorder=3)
    marks: list[Entry] = []
    if uncounted:
        dots(risks.lost_nodes(uncounted), s=dot + 8, c=BRIDGE, linewidths=0, zorder=2)
        sign = {"marker": "o", "linestyle": "", "markersize": 4} if risks.are_nodes else {"linewidth": 1.1}
        marks.append((Line2D([], [], color=BRIDGE, **sign), "Not counted: its loss cuts nodes off"))
    short = sorted(set(effect.after.short).difference(effect.before.short, risks.lost_nodes(effect.removal)))
    for nodes, colour, words in (
        (short, SHORT, "Cut off or short"),
        (effect.before.short, SHORT_BEFORE, "Short before any loss"),
    ):
        if nodes:
            within = np.flatnonzero(np.isin(graph.ends, nodes).all(axis=1)).tolist()
            width = 9 * thin
            ax.add_collection(LineCollection(lines(within), color=colour, linewidth=0.7 * width, zorder=0.5))
            dots(nodes, s=width**2, c=colour, linewidths=0, zorder=0.5)
            marks.append((Patch(color=colour), f"{words}: {counted(len(nodes), 'node')}"))
    if sources := list(subject.sources):
        side = 6 if len(sources) <= _LISTED else 4 * thin
        dots(sources, s=side**2, marker="s", c=SOURCE, edgecolors="white", linewidths=0.4, zorder=3)
        marks.append((Line2D([], [], color=SOURCE, marker="s", linestyle="", markersize=5), "Source"))
    rings: dict[tuple[float, ...], int] = {}
    for number, risk in enumerate(effect.removal, 1):
        spots = [(c[(len(c) - 1) // 2] + c[len(c) // 2]) / 2 for c in lines(risks.lost([risk]))]
        if risks.are_nodes:
            spots = [places[risk]]
        elif len(removal) > _RINGED:
            spots = sorted(spots, key=partial(math.dist, np.mean(spots or [0], axis=0)))[:1]
        rings = dict.fromkeys(map(tuple, spots), number) | rings
    ringed = sorted(rings, key=rings.__getitem__)
    middles = np.reshape(ringed, (-1, 2))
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

    names, gone = node_names(study.problem, graph), risks.lost_nodes(effect.removal)
    titles = [
        f"{n}" + (f" {clipped(names[gone[n - 1]], 28)}" if gone else "")
        for n in map(rings.__getitem__, ringed)
    ]
    numbers = [
        label(title, np.array(spot), color=REMOVED, fontsize=SMALL if gone else NORMAL, weight="bold")
        for spot, title in zip(ringed, titles, strict=True)
        if rings[spot] <= _LISTED
    ]
    changed = [*removal[:_LISTED], *effect.replacements[:_LISTED]]
    ends = sources * (len(sources) <= _LISTED) + graph.ends[indices(changed)].ravel().tolist()
    ends += short * (len(short) <= _RINGED)
    if len(places) <= _NAMED_NODES:
        ends += range(len(places))
    # A long number names nothing to a reader.
    named = [
        node
        for node in dict.fromkeys(ends)
        if node not in gone and not (names[node].isdigit() and len(names[node]) > 6)
    ]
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
    ], marks


def _draw_catalogue(ax: Axes, study: Study, point: Point, effect: Effect) -> list[Artist]:
    """A bar for each element that is removed or chosen; the changes come first if not all fit."""
    problem = study.problem
    colours = dict.fromkeys(effect.lost, REMOVED)
    colours |= dict.fromkeys(effect.replacements, REPLACEMENT)
    colours |= {element: FAINT for element in effect.after.chosen if element not in colours}
    names = subject_of(problem).place_columns().get("group")
    groups = {element: f"{clipped(names[element], 16)}: " if names else "" for element in colours}
    changes = {*effect.replacements, *set(effect.lost).intersection(effect.before.chosen)}
    first = sorted(
        colours, key=lambda element: (element not in changes, groups[element] * (element in changes))
    )
    shown = sorted(
        first[:_BARS], key=lambda element: (groups[element], evaluate(problem.weights[element], point))
    )
    weights = [evaluate(problem.weights[element], point) for element in shown]
    low, high = min([ZERO, *weights]), max([ZERO, *weights])
    title = study.prose.subject.with_unit("Weight") + f", for {_BARS} of {len(colours)} lost or chosen" * (
        len(colours) > _BARS
    )
    place = set_side(ax, "x", Ruler(low, high + (high - low or ONE) / 30), title)
    lengths = [place(weight) - place(ZERO) for weight in weights]
    ax.barh(range(len(shown)), lengths, 0.7, place(ZERO), color=[colours[element] for element in shown])
    own = study.prose.labels
    labels = [groups[e] * (not names or not own[e].startswith(names[e])) + clipped(own[e], 60) for e in shown]
    ax.set_yticks(range(len(shown)), labels, fontsize=SMALL, **LITERAL)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    return [Patch(color=colour) for colour in (REMOVED, REPLACEMENT, FAINT)]
