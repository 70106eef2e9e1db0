"""A colour for each strategy, far from those of its neighbours."""

from collections import Counter, defaultdict

import numpy as np

from .._model.exact import Affine, negate, primitive
from .study import Study

_PALETTE = (
    "#6aa5dc", "#f5a35c", "#72c088", "#e8828c", "#ae94d6", "#ecd25e", "#5cc4c4", "#bd9578",
    "#f2aed4", "#b4cc62", "#d679bd", "#8a8fe6",
    "#e3e6ea", "#a5adb8", "#c6dcef", "#f6dfc4", "#cfe6d1", "#c9c2b4", "#ddd2ea", "#8f9b98",
)  # fmt: skip
UNIQUE = 12
"""So many of the largest strategies have a strong colour each, for a legend. The rest share the pale ones."""
_FAR_ENOUGH = 70.0
"""Colours this far apart count as distinct. A greater distance leaves fewer, and so repeats them more."""
_CHANNEL_WEIGHTS = np.array([0.9, 1.2, 0.8])


def strategy_colours(study: Study) -> list[str]:
    """Greedy from the largest share: the least used of the colours far enough from every neighbour's."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in _PALETTE]) * _CHANNEL_WEIGHTS
    distances = np.linalg.norm(channels[:, None] - channels, axis=2)
    chosen: list[int] = []
    uses: Counter[int] = Counter()
    for strategy, others in enumerate(neighbours(study)):
        taken = [chosen[other] for other in others if other < strategy]
        room = distances[:, taken].min(axis=1, initial=_FAR_ENOUGH)
        if strategy < UNIQUE:
            room[chosen] = room[UNIQUE:] = -1
        else:
            room[:UNIQUE] = -1
        chosen.append(min(np.flatnonzero(room == room.max()).tolist(), key=uses.__getitem__))
        uses[chosen[-1]] += 1
    return [_PALETTE[index] for index in chosen]


def neighbours(study: Study) -> list[set[int]]:
    """Per strategy, those with a facet that faces one of its own and overlaps it along every axis."""
    faces: dict[Affine, list[list[float]]] = defaultdict(list)
    for tile in study.solution.tiles:
        corners = [[float(x) for x in study.chart.positions(vertex)] for vertex in tile.cell.vertices]
        for bit, facet in enumerate(tile.cell.facets):
            touching = [c for c, on in zip(corners, tile.cell.incidence, strict=True) if on >> bit & 1]
            axes = list(zip(*touching, strict=True))
            box = [tile.strategy, *map(min, axes), *map(max, axes)]
            faces[primitive(study.chart.restrict(facet))].append(box)
    found: list[set[int]] = [set() for _ in study.solution.strategies]
    dimension = study.chart.dimension
    for plane, boxes in faces.items():
        if opposite := faces.get(negate(plane)):
            mine, theirs = np.array(boxes)[:, None], np.array(opposite)[None]
            meet = (mine[..., 1 : 1 + dimension] <= theirs[..., 1 + dimension :]) & (
                theirs[..., 1 : 1 + dimension] <= mine[..., 1 + dimension :]
            )
            for i, j in np.argwhere(meet.all(axis=2)).tolist():
                found[int(boxes[i][0])].add(int(opposite[j][0]))
    return found
