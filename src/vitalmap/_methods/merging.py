"""Fewer, larger regions from many cells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from gmpy2 import mpq

from .._model.exact import Point
from .._model.incidence import bits, transposed
from .._model.numbering import ElementSet
from .._model.polytope import Polytope
from .._stop import Stopped, heed
from .cell import Cell, Path

Label = TypeVar("Label", bound=Hashable)


def unsplit(
    cells: Iterable[Cell], forks: Mapping[Path, Polytope], label: Callable[[ElementSet], Hashable]
) -> list[Cell]:
    """Undo each split whose parts came out alike. The cells come back in the order of their paths."""
    parts: dict[Path, list[Cell]] = defaultdict(list)
    for cell in cells:
        parts[cell.path[:-1]].append(cell)
    for path in sorted(forks, key=len, reverse=True):
        below = parts.pop(path)
        first = below[0]
        if all(label(cell.strategy) == label(first.strategy) and cell.done == first.done for cell in below):
            below = [replace(first, polytope=forks[path], path=path, ratio=min(cell.ratio for cell in below))]
        parts[path[:-1]] += below
    return sorted(parts[()], key=lambda cell: cell.path)


def join(regions: Iterable[tuple[Polytope, Label, mpq]]) -> list[tuple[Polytope, Label, mpq]]:
    """Unite neighbours with one label wherever the union is convex; it has the lesser of their ratios.

    Such neighbours share a whole facet, so they are found by its vertices. A heeded stop leaves the
    rest as they are.
    """
    placed: dict[int, tuple[Polytope, Label, mpq]] = {}
    owners: dict[tuple[Label, frozenset[int]], tuple[int, int]] = {}
    numbers: dict[Point, int] = {}  # A vertex is slow to hash, and lies on many facets.
    waiting = enumerate(regions)
    for number, (cell, label, ratio) in waiting:
        while True:
            corners = [numbers.setdefault(vertex, len(numbers)) for vertex in cell.vertices]
            facets = transposed(cell.incidence, len(cell.facets))
            keys = [(label, frozenset([corners[i] for i in bits(members)])) for members in facets]
            for facet, key in enumerate(keys):
                other, other_facet = owners.get(key, (-1, -1))
                if other in placed and (union := cell.joined(facet, placed[other][0], other_facet)):
                    cell, ratio = union, min(ratio, placed.pop(other)[2])
                    break
            else:
                break
        placed[number] = cell, label, ratio
        owners.update((key, (number, facet)) for facet, key in enumerate(keys))
        try:
            heed()
        except Stopped:
            placed.update(waiting)
    return list(placed.values())
