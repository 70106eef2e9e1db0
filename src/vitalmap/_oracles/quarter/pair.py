"""Step 2, primal side: the nested Lagrangian pair R1 ⊂ R2 on either side of the budget."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._model.matroids import Indices
from ..._stop import Stop
from .capped import Capped
from .loads import load_ratios, sweep


class Pair(NamedTuple):
    within: list[int]
    """R1, which the budget pays for."""
    beyond: list[int]
    """R2, which holds R1 and costs more than the budget. It is R1 if the budget pays for every edge."""


def lagrangian_pair(capped: Capped, loads: Indices, stop: Stop) -> Pair:
    """Among the level sets of load per cost, find two that maximise damage - μ·cost for one μ.

    For the most even loads they are maximisers among all sets.
    """
    order = np.argsort(-load_ratios(capped, loads), kind="stable")
    ranks = np.empty(len(order))
    ranks[order] = -np.arange(len(order))
    chain = order[capped.costs[order] <= capped.budget]
    costs = [0, *accumulate(capped.costs[chain].tolist())]
    damages = [0, *accumulate(sweep(capped, ranks, stop)[chain].tolist())]
    hull = _upper_hull(costs, damages)
    affordable = bisect_right(hull, capped.budget, key=costs.__getitem__)
    within, beyond = hull[affordable - 1], hull[min(affordable, len(hull) - 1)]
    return Pair(chain[:within].tolist(), chain[:beyond].tolist())


def _upper_hull(xs: list[int], ys: list[int]) -> list[int]:
    """Return the points on the concave envelope, corners or not. Both coordinates ascend."""
    hull: list[int] = []
    for point, (x, y) in enumerate(zip(xs, ys, strict=True)):
        if hull and xs[hull[-1]] == x:
            hull.pop()
        while len(hull) > 1:
            a, b = hull[-2:]
            if (ys[b] - ys[a]) * (x - xs[a]) >= (y - ys[a]) * (xs[b] - xs[a]):
                break
            hull.pop()
        hull.append(point)
    return hull
