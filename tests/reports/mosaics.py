"""Problems, and maps of them with any wanted shape. Reports show strategies whether or not they are best."""

import itertools
import random
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from vitalmap._damage.known import prepare
from vitalmap._model.exact import evaluate
from vitalmap._model.followers.basis import CheapestBasis
from vitalmap._model.matroids import Custom, Graphic, Linear, Partition, indices
from vitalmap._model.problem import Problem
from vitalmap._model.risks import ElementRisks
from vitalmap._model.solution import Solution, Tile
from vitalmap._model.space import Space


def box(names):
    return Space.build(dict.fromkeys(names, (0, 1)))


def blend(names, **others):
    return Space.build(others | dict.fromkeys(names, (0, 1)), [" + ".join(names) + " = 1"])


def problem_on(matroid, space, weights=None, *, top=20, protected=None, **fields):
    """Weights are drawn from 1 to `top` unless they are given."""
    draw, size = random.Random(1), matroid.size
    if weights is None:
        weights = [[draw.randint(1, top) for _ in range(len(space.names) + 1)] for _ in range(size)]
    rows = [tuple(map(mpq, row)) for row in weights]
    ids = fields.get("ids") or [f"e{e}" for e in range(size)]
    risks = ElementRisks(ids, [mpq(1)] * size, protected or [False] * size)
    return replace(Problem(ids, CheapestBasis(matroid, rows), risks, space, mpq(2)), **fields)


def graph(pairs):
    ends = indices(list(pairs)).reshape(-1, 2)
    return Graphic([f"n{node}" for node in range(ends.max() + 1)], ends)


def complete(nodes):
    return graph(itertools.combinations(range(nodes), 2))


def lattice(rows, columns):
    cells = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1]), (cells[1:, 1:], cells[:-1, :-1])]
    return graph(pair for first, second in pairs for pair in zip(first.flat, second.flat, strict=True))


def catalogue(size, groups, take):
    return Partition([f"g{group}" for group in range(groups)], np.arange(size) % groups, [take] * groups)


def vectors(size, length):
    draw = random.Random(2)
    return Linear(
        [tuple(mpq(draw.randint(-1, 1), draw.randint(1, 3)) for _ in range(length)) for _ in range(size)]
    )


def hidden(matroid):
    """The same matroid, known only through a function."""

    def independent(ids):
        return len(matroid.basis(indices([int(name[1:]) for name in ids]))) == len(ids)

    return Custom([f"e{e}" for e in range(matroid.size)], independent)


def uniform_map(problem, removal, status="complete"):
    return Solution(
        problem, status, "damage", mpq(0), mpq(1), [removal], [Tile(problem.space.polytope, 0, mpq(1))]
    )


def mosaic(problem, strategies=5, regions=12):
    """The Voronoi cells of random sites, cut up further, each with two random elements of a cheap basis."""
    draw, polytope = random.Random(3), problem.space.polytope
    sites = list(dict.fromkeys(random_point(polytope, draw) for _ in range(strategies)))
    cells = []
    for strategy, site in enumerate(sites):
        cell = polytope
        for other in sites:
            offset = sum(b * b - a * a for a, b in zip(site, other, strict=True))
            cell, _ = cell.split((mpq(offset), *(2 * (a - b) for a, b in zip(site, other, strict=True))))
        cells.append((cell, strategy))
    cells.sort(key=lambda entry: -entry[0].volume())
    cells = [(cell, strategy) for strategy, (cell, _) in enumerate(cells)]
    while len(cells) < regions and polytope.dimension:
        cell, strategy = cells.pop(0)
        slopes = [mpq(draw.randint(-9, 9)) for _ in problem.space.names]
        plane = (-evaluate((0, *slopes), cell.centre()), *slopes)
        cells += [(part, strategy) for part in cell.split(plane) if part]
    order = problem.follower.weight_table(problem.space).order(np.arange(len(problem.ids)), polytope.centre())
    basis = problem.follower.matroid.basis(order).tolist()
    removals = [tuple(sorted(draw.sample(basis, 2))) for _ in sites]
    tiles = [Tile(cell, strategy, mpq(1)) for cell, strategy in cells]
    return Solution(problem, "complete", "damage", mpq(0), mpq(1), removals, tiles)


def random_point(polytope, draw):
    shares = [1 + int(30 * draw.expovariate(1) ** 2) for _ in polytope.vertices]
    axes = zip(*polytope.vertices, strict=True)
    return tuple(sum(share * x for share, x in zip(shares, axis, strict=True)) / sum(shares) for axis in axes)


def effect_of(solution, point, strategy):
    return prepare(solution.problem).effect(solution.strategies[strategy], point)
