"""Lines of equal damage on a slice of a map."""

from collections.abc import Callable

import numpy as np
from gmpy2 import mpq
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._analysis.vitality import strategies_at
from ..._damage.outcomes import size
from ..._model.exact import Point
from ..._model.polytope import Polytope
from ..captions import grouped
from ..study import Study
from .style import INK, SMALL

_WEIGHINGS = 3_000_000
"""Elements times points."""


def draw_contours(
    ax: Axes, study: Study, outline: Polytope, place: Callable[[Point], tuple[float, float]], small: bool
) -> None:
    """Interpolated on a mesh: the outline is a fan of triangles, each cut into smaller ones."""
    centre = outline.centre()
    middle = np.array(place(centre))
    corners = sorted(outline.vertices, key=lambda vertex: np.arctan2(*(place(vertex) - middle)))
    wanted = min(900, _WEIGHINGS // len(study.problem.ids)) // (4 if small else 1)
    steps = max(2, int((2 * wanted / len(corners)) ** 0.5))
    mesh = dict.fromkeys(
        tuple(
            c + mpq(i, steps) * (a - c) + mpq(j, steps) * (b - c)
            for c, a, b in zip(centre, *side, strict=True)
        )
        for side in zip(corners, corners[1:] + corners[:1], strict=True)
        for i in range(steps + 1)
        for j in range(steps + 1 - i)
    )
    points, removals = list(mesh), study.solution.strategies
    pairs = zip(points, strategies_at(study.solution, points), strict=True)
    damages = [study.prepared.damage(removals[strategy], point) for point, strategy in pairs]
    if not mpq(1, 10**100) < max(map(size, damages)) < 10**100:
        return
    heights, spots = np.array(damages, np.float64), np.array(list(map(place, points)))
    if np.ptp(heights) < 1e-6 * heights.max():
        return
    levels = MaxNLocator(4 if small else 7, steps=[1, 2, 5, 10]).tick_values(heights.min(), heights.max())
    limits = ax.get_xlim(), ax.get_ylim()
    lines = ax.tricontour(
        spots[:, 0], spots[:, 1], heights, levels=levels, colors=INK, linewidths=0.45, alpha=0.75
    )
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.clabel(lines, fmt=lambda level: grouped(mpq(level), 6), fontsize=SMALL - 1.5, inline_spacing=2)
