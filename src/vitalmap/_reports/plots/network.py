"""A network with one loss marked on it."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, IdentityTransform

from ..._analysis.bridges import Bridge
from ..._model.effect import Effect
from ..._model.matroids import Graphic, indices
from ..._model.names import node_names
from ..._model.weights import Floats
from ..._model.wording import counted
from ..layout import NodeLayout, arrows
from ..marks import BRIDGE, REMOVED, SECURED, SOURCE, SPARE, ElementLayer, NodeArea
from ..study import Study
from .labels import LabelPlacer
from .style import INK, LITERAL, NORMAL, SMALL, SOFT, LegendEntry, clipped

LISTED = 12
"""So many losses, replacements or sources are named. More would crowd the drawing and its legend."""
LOST_DASHES = (0, (2, 1))
"""Lost links are dashed, so that a print without colour still tells them from their replacements."""
_NAMED_NODES = 80
"""A network of up to so many nodes has room for the names of all."""
_FEW_MARKS = 30
"""More rings round lost links, or names of nodes that are short, would hide the network."""
_MOST_ARROWS = 300
"""More arrows on one-way links would hide the network."""
_MARGIN = 0.06
"""The room round what a figure zooms in on, as a share of the whole. More shows the change smaller."""
_ARROW = Path([(1, 0), (-1, 0.6), (-1, -0.6), (1, 0)], closed=True)

_Spot: TypeAlias = tuple[float, float]


class NetworkPlot:
    """Each step that draws something for the legend to explain returns its entries."""

    def __init__(self, ax: Axes, study: Study, graph: Graphic, layout: NodeLayout) -> None:
        self._ax = ax
        self._study = study
        self._graph = graph
        self._layout = layout
        self._view = study.held_subject.risks
        self._is_whole = study.prose.subject.is_drawn_whole
        self._segments = layout.places[graph.ends]
        self._names = node_names(study.problem, graph)
        # Lines and dots shrink as the network grows.
        self._thin = min(1, max(0.3, (800 / (len(layout.places) + 1)) ** 0.3))
        self._dot = min(12, 150 / (len(layout.places) + 1) ** 0.75)

    def draw(
        self, effect: Effect, layers: Sequence[ElementLayer], bridges: Sequence[Bridge]
    ) -> list[LegendEntry]:
        """The entries are those for all but the lost links and the `layers`."""
        lost = effect.lost if self._is_whole else self._view.lost_in_dense(effect)
        uncounted = [self._study.held(bridge.risk) for bridge in bridges]
        areas = self._study.held_subject.areas(effect)
        sources = self._study.held_subject.sources

        self._draw_links(layers, uncounted, lost)
        self._draw_nodes()
        entries = self._draw_uncounted(uncounted) + self._draw_areas(areas) + self._draw_sources(sources)
        numbers = self._draw_rings(effect.removal, is_crowded=len(lost) > _FEW_MARKS)

        frame = self._frame([*lost, *(e for layer in layers if layer.is_change for e in layer.elements)])
        entries += self._draw_arrows(frame)

        named = [layer.elements for layer in layers if layer.is_change and layer.is_named]
        changed = [e for elements in (lost, *named) for e in elements[:LISTED]]
        gone = self._study.problem.risks.lost_nodes(effect.removal)
        names = [self._name(node) for node in self._notable(sources, changed, areas) if node not in gone]
        self._ax.add_artist(LabelPlacer(self._ax, numbers + names, len(numbers), self._lines(changed)))
        self._ax.set_aspect("equal", "datalim")
        self._ax.set_axis_off()
        return entries

    def draw_shields(self, secured: Sequence[int]) -> None:
        """A ring round each of these protected risks."""
        x, y = np.reshape([spot for risk in secured for spot in self._ring_spots(risk, True)], (-1, 2)).T
        self._ax.scatter(x, y, s=150, facecolors="none", edgecolors=SECURED, linewidths=1.2, zorder=4)

    def _draw_links(
        self, layers: Sequence[ElementLayer], uncounted: Sequence[int], lost: Sequence[int]
    ) -> None:
        self._stroke(range(self._graph.size) if self._is_whole else (), SPARE, 0.6 * self._thin)
        for layer in layers:
            if not layer.is_change:
                self._stroke(layer.elements, layer.colour, layer.width * self._thin)
        self._stroke(self._view.marked_links(uncounted), BRIDGE, 1.1 * self._thin)
        for layer in layers:
            if layer.is_change:
                self._stroke(layer.elements, layer.colour, layer.width, linestyle=line_style(layer))
        self._stroke(lost, REMOVED, 1.8, linestyle=LOST_DASHES)

    def _frame(self, changed: Sequence[int]) -> Floats:
        """Zoom in on these links if the subject wants that. Returns two opposite corners of the view."""
        if not (self._study.held_subject.zooms_in and changed and len(self._names) > _NAMED_NODES):
            return np.array([[0, 0], [1, 1]])
        corners = np.vstack(self._lines(changed))
        frame = np.array([corners.min(axis=0) - _MARGIN, corners.max(axis=0) + _MARGIN])
        self._ax.ignore_existing_data_limits = True
        self._ax.update_datalim(frame)
        self._ax.margins(0)
        return frame

    def _draw_arrows(self, frame: Floats) -> list[LegendEntry]:
        """One in the middle of each one-way link, unless too many are in view."""
        if not (found := arrows(self._graph, self._study.held_subject.directions)):
            return []
        links, signs = zip(*found, strict=True)
        middles = np.array([line[len(line) // 2 - 1 :][:2] for line in self._lines(links)])
        spots, ways = middles.mean(axis=1), (middles[:, 1] - middles[:, 0]) * np.array(signs)[:, None]
        if ((frame[0] <= spots) & (spots <= frame[1])).all(axis=1).sum() > _MOST_ARROWS:
            return [(None, f"Not marked: {counted(len(found), 'one-way link')}")]
        heads = [_ARROW.transformed(Affine2D().rotate(math.atan2(up, across))) for across, up in ways]
        drawn = PathCollection(heads, [3], offsets=spots, offset_transform=self._ax.transData)
        drawn.set(transform=IdentityTransform(), facecolor=SOFT, linewidth=0, zorder=2.5)
        self._ax.add_collection(drawn, autolim=False)
        return [(Line2D([], [], marker=_ARROW, color=SOFT, markersize=3, linestyle=""), "One-way link")]

    def _draw_nodes(self) -> None:
        self._dots(range(len(self._names)), s=self._dot, color=INK, linewidths=0, zorder=1.5)
        if not self._layout.is_schematic:
            invented = self._layout.invented.tolist()
            self._dots(invented, s=self._dot + 8, c="white", edgecolors=INK, linewidths=0.6, zorder=3)

    def _draw_uncounted(self, risks: Sequence[int]) -> list[LegendEntry]:
        if not risks:
            return []
        nodes = self._study.problem.risks.lost_nodes(risks)
        self._dots(nodes, s=self._dot + 8, c=BRIDGE, linewidths=0, zorder=2)
        sign: dict[str, Any] = (
            {"marker": "o", "linestyle": "", "markersize": 4} if nodes else {"linewidth": 1.1}
        )
        return [(Line2D([], [], color=BRIDGE, **sign), "Not counted: its loss cuts nodes off")]

    def _draw_areas(self, areas: Sequence[NodeArea]) -> list[LegendEntry]:
        entries: list[LegendEntry] = []
        for nodes, colour, legend, _, has_links in areas:
            if nodes:
                width = 9 * self._thin if has_links or len(nodes) > _FEW_MARKS else 9
                within = np.flatnonzero(np.isin(self._graph.ends, nodes).all(axis=1)).tolist()
                self._stroke(within if has_links else (), colour, 0.7 * width, zorder=0.5)
                self._dots(nodes, s=width**2, c=colour, linewidths=0, zorder=0.5)
                entries.append((Patch(color=colour), f"{legend}: {counted(len(nodes), 'node')}"))
        return entries

    def _draw_sources(self, sources: Sequence[int]) -> list[LegendEntry]:
        if not sources:
            return []
        side = 6 if len(sources) <= LISTED else 4 * self._thin
        self._dots(sources, s=side**2, marker="s", c=SOURCE, edgecolors="white", linewidths=0.4, zorder=3)
        return [(Line2D([], [], color=SOURCE, marker="s", linestyle="", markersize=5), "Source")]

    def _draw_rings(self, removal: Sequence[int], is_crowded: bool) -> list[Annotation]:
        """Returns the labels with their numbers. A spot that several risks share goes to the first."""
        rings: dict[_Spot, int] = {}
        for number, risk in enumerate(removal, 1):
            own = [(spot[0], spot[1]) for spot in self._ring_spots(risk, is_crowded)]
            rings = dict.fromkeys(own, number) | rings
        spots = sorted(rings, key=rings.__getitem__)
        x, y = np.reshape(spots, (-1, 2)).T
        self._ax.scatter(x, y, s=150, facecolors="none", edgecolors=REMOVED, linewidths=0.9, zorder=4)
        return [self._number(removal, rings[spot], spot) for spot in spots if rings[spot] <= LISTED]

    def _ring_spots(self, risk: int, is_crowded: bool) -> list[Floats]:
        """On its node, or on each of its links, or if `is_crowded` on the central one."""
        risks = self._study.problem.risks
        if nodes := risks.lost_nodes([risk]):
            return list(self._layout.places[nodes])
        middles = [(c[(len(c) - 1) // 2] + c[len(c) // 2]) / 2 for c in self._lines(risks.lost([risk]))]
        if is_crowded and middles:
            return [min(middles, key=partial(math.dist, np.mean(middles, axis=0)))]
        return middles

    def _number(self, removal: Sequence[int], number: int, spot: _Spot) -> Annotation:
        """That of a lost node is followed by its name."""
        nodes = self._study.problem.risks.lost_nodes([removal[number - 1]])
        title = " ".join([str(number), *(clipped(self._names[node], 28) for node in nodes)])
        return self._label(title, spot, color=REMOVED, fontsize=SMALL if nodes else NORMAL, weight="bold")

    def _notable(self, sources: Sequence[int], changed: list[int], areas: Sequence[NodeArea]) -> list[int]:
        """The nodes to name. The first have the first claim on the room."""
        nodes = list(sources) if len(sources) <= LISTED else []
        nodes += self._graph.ends[indices(changed)].ravel().tolist()
        for area in areas:
            if area.is_change and len(area.nodes) <= _FEW_MARKS:
                nodes += area.nodes
        if len(self._names) <= _NAMED_NODES:
            nodes += range(len(self._names))
        return [node for node in dict.fromkeys(nodes) if not _is_long_number(self._names[node])]

    def _name(self, node: int) -> Annotation:
        leader = {"arrowstyle": "-", "linewidth": 0.35, "color": INK, "shrinkA": 0, "shrinkB": 0}
        x, y = self._layout.places[node]
        name = clipped(self._names[node], 28)
        return self._label(name, (x, y), arrowprops=leader, color=INK, fontsize=SMALL - 1.5)

    def _label(self, text: str, spot: _Spot, **style: Any) -> Annotation:
        return self._ax.annotate(
            text,
            spot,
            (3, 3),
            textcoords="offset points",
            path_effects=[withStroke(linewidth=1.8, foreground="white")],
            in_layout=False,
            zorder=5,
            **style,
            **LITERAL,
        )

    def _lines(self, edges: Iterable[int]) -> list[Floats]:
        return [self._layout.lines.get(edge, self._segments[edge]) for edge in edges]

    def _stroke(self, edges: Iterable[int], colour: str, width: float, **style: Any) -> None:
        self._ax.add_collection(LineCollection(self._lines(edges), color=colour, linewidth=width, **style))

    def _dots(self, nodes: Sequence[int], **style: Any) -> None:
        x, y = self._layout.places[indices(nodes)].T
        self._ax.scatter(x, y, **style)


def line_style(layer: ElementLayer) -> Literal["dotted", "solid"]:
    return "dotted" if layer.is_dotted else "solid"


def _is_long_number(name: str) -> bool:
    """Such a name tells a reader nothing."""
    return name.isdigit() and len(name) > 6
