"""The polytope coloured by strategy: a curve, a map, a triangle, or slices of them."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import Normal, Stroke

from ..._model.exact import Point
from ..._model.polytope import Polytope
from ..._model.weights import Floats
from ..captions import rounded, strategy_name
from ..chart import Chart, Ruler, power_of_ten, section_at
from ..curve import damage_curve
from ..marks import FAINT
from ..study import Study
from .contours import draw_contours
from .style import INK, LITERAL, NORMAL, SMALL, clipped, set_side

Cuts: TypeAlias = list[tuple[int, mpq]]
"""Parameters that are held fixed, with their values."""

_TRIANGLE = np.array([[0, 0], [1, 0], [0.5, math.sqrt(3) / 2]])


def draw_curve(ax: Axes, study: Study, colours: list[str]) -> None:
    curve, ruler = damage_curve(study), study.chart.rulers[0]
    across, up = set_side(ax, "x", ruler, study.chart.title(0)), set_side(ax, "y", curve.ruler, curve.title)
    outline = []
    for stretch in curve.stretches:
        points = [(across(ruler.low + at * ruler.width), up(height)) for at, height in stretch.points]
        outline += points
        colour, name = colours[stretch.strategy], strategy_name(stretch.strategy)
        x, y = zip(*points, strict=True)
        ax.fill_between(x, y, up(curve.ruler.low), color=colour, linewidth=0.3)
        start, end = stretch.points[0][0], stretch.points[-1][0]
        if end - start > 0.016 * len(name):
            middle = float(start + end) / 2
            ax.text(middle, 0.03, name, transform=ax.transAxes, ha="center", fontsize=SMALL, color=INK)
    ax.plot(*zip(*outline, strict=True), color=INK, linewidth=1.1, clip_on=False)
    ax.spines[["top", "right"]].set_visible(False)


def draw_map(ax: Axes, study: Study, colours: list[str]) -> None:
    _draw_slice(ax, study, colours, [], 0.025)


def draw_slices(ax: Axes, study: Study, colours: list[str]) -> None:
    ax.set_axis_off()
    chart, slices = study.chart, _slices(study.chart)
    rows = len(slices) // 3
    for number, cuts in enumerate(slices):
        row, column = divmod(number, 3)
        panel = ax.inset_axes(((column + 0.12) / 3, (rows - row - 0.87) / rows, 0.8 / 3, 0.73 / rows))
        _draw_slice(panel, study, colours, cuts, 0.06)
        title = ", ".join(
            f"{_short_name(chart.names[axis], 24 if len(cuts) == 1 else 12)} = {rounded(value)}"
            for axis, value in cuts
        )
        panel.set_title(title, fontsize=SMALL, fontweight="bold", pad=3, **LITERAL)
        panel.xaxis.label.set_visible(row == rows - 1)
        panel.yaxis.label.set_visible(column == 0)


def _short_name(name: str, length: int) -> str:
    """The end stays, since names such as "Load zone 1" and "Load zone 2" differ only there."""
    return clipped(name if len(name) <= length else clipped(name, length - 4) + name[-4:], length)


def _slices(chart: Chart) -> list[Cuts]:
    """Each further parameter is held within the range that the ones before leave it, so none is empty."""
    spread = [(5, 20, 40, 60, 80, 95)] if chart.dimension == 3 else [(20, 50, 80)] * 2
    slices: list[tuple[Polytope, Cuts]] = [(chart.polytope, [])]
    for axis, percents in zip(chart.axes[2:], spread + [(50,)] * chart.dimension, strict=False):
        wider, slices = slices, []
        for cell, cuts in wider:
            ruler = Ruler.over(cell, axis)
            step = power_of_ten(ruler.width / 20)
            for percent in percents:
                value = round((ruler.low + ruler.width * percent / 100) / step) * step
                slices.append((section_at(cell, axis, value) or cell, [*cuts, (axis, value)]))
    return [cuts for _, cuts in slices]


def _section(cell: Polytope, cuts: Cuts) -> Polytope | None:
    """A slice along the border between two cells belongs to the upper one."""
    for axis, value in cuts:
        ruler = Ruler.over(cell, axis)
        part = section_at(cell, axis, value) if ruler.low <= value < ruler.high else None
        if part is None:
            return None
        cell = part
    return cell if cell.dimension == 2 else None


def _draw_slice(ax: Axes, study: Study, colours: list[str], cuts: Cuts, letter: float) -> None:
    """`letter` is the width of one letter of a label, as a part of the map's."""
    parts = [[part for cell in cells if (part := _section(cell, cuts))] for cells in study.cells]
    inside = next(part.vertices[0] for own in parts for part in own)
    place = _triangle(ax, study.chart, inside, bool(cuts)) if study.chart.corners else _box(ax, study.chart)
    labels = _AreaNamer(ax, letter)
    for strategy, own in enumerate(parts):
        if own:
            polygons = [_polygon(map(place, part.vertices)) for part in own]
            path = Path.make_compound_path(*(Path(np.vstack([p, p[:1]]), closed=True) for p in polygons))
            # The white line is painted first and survives only outside the strategy's own area. The line
            # in its own colour covers the hairlines that some viewers leave between polygons.
            patch = PathPatch(path, color=colours[strategy], linewidth=0.25, joinstyle="round")
            patch.set_path_effects([Stroke(linewidth=1.0, foreground="white"), Normal()])
            ax.add_artist(patch)
            labels.add(strategy_name(strategy), polygons)
    if any(study.solution.strategies) and (outline := _section(study.chart.polytope, cuts)):
        draw_contours(ax, study, outline, place, bool(cuts))


def _polygon(vertices: Iterable[tuple[float, float]]) -> Floats:
    """The corners of a convex polygon, anticlockwise."""
    corners = np.array(list(vertices))
    x, y = ((corners - corners.mean(axis=0)) / (np.ptp(corners, axis=0) + 1e-300)).T
    return corners[np.argsort(np.arctan2(y, x))]


def _box(ax: Axes, chart: Chart) -> Callable[[Point], tuple[float, float]]:
    across = set_side(ax, "x", chart.rulers[0], chart.title(0))
    up = set_side(ax, "y", chart.rulers[1], chart.title(1))
    return lambda point: (across(point[chart.axes[0]]), up(point[chart.axes[1]]))


def _triangle(ax: Axes, chart: Chart, inside: Point, small: bool) -> Callable[[Point], tuple[float, float]]:
    """Each corner is named after the parameter that takes the whole blend there; ticks mark tenths."""
    total = chart.blend_total(inside)
    ax.set(xlim=(-0.03, 1.03), ylim=(-0.08, 0.96), aspect="equal")
    ax.set_axis_off()
    ax.add_artist(Polygon(_TRIANGLE, fill=False, edgecolor=INK, linewidth=0.7, zorder=2))
    for start, end in zip(_TRIANGLE, np.roll(_TRIANGLE, -1, axis=0), strict=True):
        outward = 0.012 * (end - start)[::-1] * (1, -1)
        for tick in np.linspace(start, end, 11)[1:-1]:
            ax.plot(*np.transpose([tick, tick + outward]), color=FAINT, linewidth=0.6)
    spots = (-0.03, -0.03, "left", "top"), (1.03, -0.03, "right", "top"), (0.5, 0.88, "center", "bottom")
    for corner, (x, y, across, up) in zip(chart.corners, spots, strict=True):
        name = _short_name(chart.names[corner], 12 if small else 24)
        text = f"{name}{chr(10) if small and y < 0 else ' '}= {rounded(total)}"
        ax.text(x, y, text, ha=across, va=up, fontsize=SMALL if small else NORMAL, **LITERAL)
    return lambda point: tuple(np.array([float(point[c] / total) for c in chart.corners]) @ _TRIANGLE)


class _AreaNamer:
    """Names a strategy near the middle of its area, if the name fits there."""

    def __init__(self, ax: Axes, letter: float) -> None:
        self._ax, self._letter = ax, letter
        self._size = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)

    def add(self, name: str, polygons: list[Floats]) -> None:
        centres = np.array([polygon.mean(axis=0) for polygon in polygons])
        areas = [np.prod(np.ptp(polygon, axis=0) / self._size) + 1e-12 for polygon in polygons]
        middle = np.average(centres, axis=0, weights=areas)
        spots = np.vstack([middle, centres[np.argsort(np.hypot(*((centres - middle) / self._size).T))[:40]]])
        for room in 3, 1:
            reach = room * self._size * self._letter * (0.36 * len(name), 0.45)
            corners = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])
            boxes = (spots[:, None] + reach * corners).reshape(-1, 2)
            covered = np.any([Path(polygon).contains_points(boxes) for polygon in polygons], axis=0)
            for x, y in spots[covered.reshape(len(spots), -1).all(axis=1)]:
                self._ax.text(
                    x,
                    y,
                    name,
                    ha="center",
                    va="center_baseline",
                    fontsize=SMALL - 0.5,
                    color=INK,
                    weight="bold",
                )
                return
