"""Names on a drawing that cover neither each other nor what is marked."""

from collections.abc import Sequence
from itertools import product

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from ..._model.weights import Floats

_GAPS, _WIDE_GAPS = (3, 8, 13), (10, 16, 25, 40)
"""In points, from the spot that is named."""
_RING = 5
"""In points, the room round a ringed spot that no label may cover."""


class LabelPlacer(Artist):
    """Draws nothing. It goes first, when sizes are settled, and moves each label to a free corner.

    One that finds none is hidden, unless it is among the first `needed`, which have a ring round their spot.
    """

    def __init__(self, ax: Axes, labels: Sequence[Annotation], needed: int, lines: Sequence[Floats]) -> None:
        super().__init__()
        self._ax = ax
        self._labels = labels
        self._needed = needed
        self._lines = lines
        self.set(zorder=-1, in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        paths = [Path(self._ax.transData.transform(line)) for line in self._lines]
        point = self._ax.figure.dpi / 72
        rings = (self._ax.transData.transform(label.xy) for label in self._labels[: self._needed])
        margin, taken = 1.5 * point, [Bbox([ring, ring]).padded(_RING * point) for ring in rings]
        for number, label in enumerate(self._labels):
            label.set_visible(True)
            gaps = _WIDE_GAPS if number < self._needed else _GAPS
            for gap, across, up in product(gaps, (1, -1), (1, -1)):
                label.xyann = 0.7 * gap * across, 0.7 * gap * up
                label.set(ha="left" if across > 0 else "right", va="bottom" if up > 0 else "top")
                label.update_positions(renderer)
                box = Text.get_window_extent(label, renderer).padded(margin)
                is_inside = self._ax.bbox.x0 <= box.x0 and box.x1 <= self._ax.bbox.x1
                if (
                    is_inside
                    and not box.count_overlaps(taken)
                    and not any(p.intersects_bbox(box, filled=False) for p in paths)
                ):
                    break
            else:
                label.set_visible(number < self._needed)
            if label.get_visible():
                taken.append(box)
