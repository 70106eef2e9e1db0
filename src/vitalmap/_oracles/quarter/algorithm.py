"""The steps of the 1/4-approximation in order, which docs/algorithms.md numbers and proves."""

from collections.abc import Sequence
from functools import cache
from itertools import islice

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO
from ..._model.matroids import Graphic, indices
from ..._stop import Stop
from .capped import Capped
from .components import component_trees
from .cut import threshold_cut
from .knapsack import choose_subtrees, preorder
from .loads import damage_bound, even_loads
from .pair import Pair, lagrangian_pair
from .polish import polish

_SWEEPS = 100
"""So many Frank-Wolfe steps come between two checks of the guarantee.

Fewer would mostly meet the guarantee and be quicker, but more tighten the bound that is reported.
"""


def approximate(
    graph: Graphic, weights: Sequence[mpq], costs: Sequence[int], budget: int, stop: Stop
) -> tuple[list[int], mpq]:
    """Return a removal within the budget, and an upper bound on the optimum of at most 4 times its value.

    The weights ascend and are not negative. A cost above the budget protects its edge. No removal
    within the budget may lower the rank.
    """

    @cache
    def value(removed: tuple[int, ...]) -> mpq:
        stop.check()
        forest = graph.basis(np.delete(np.arange(graph.size), indices(removed)))
        return sum((weights[edge] for edge in forest.tolist()), ZERO)

    def best(*removals: list[int]) -> tuple[int, ...]:
        return max(map(tuple, removals), key=value)

    threshold, cut = threshold_cut(graph, weights, indices(costs), budget, stop)
    if not threshold:
        return [], ZERO
    capped = Capped.build(graph, weights, indices(costs), budget, threshold)
    # The loads converge, and the analysis has slack, so this ends after polynomially many steps.
    for loads in islice(even_loads(capped, stop), _SWEEPS - 1, None, _SWEEPS):
        bound = value(()) + damage_bound(capped, loads)
        pair = lagrangian_pair(capped, loads, stop)
        extracted = extract(capped, pair, stop)
        if 4 * value(best(extracted, cut)) >= bound:
            break
    polished = [polish(capped, start, stop) for start in (extracted, pair.beyond, cut)]
    return list(best(*polished, extracted, cut)), bound


def extract(capped: Capped, pair: Pair, stop: Stop) -> list[int]:
    """R1, and the edges of R2 that the tree knapsack buys with the rest of the budget."""
    trees = component_trees(capped, pair, stop)
    chosen = choose_subtrees(trees, capped.budget - capped.cost(pair.within), stop)
    return sorted({*pair.within, *(node.edge for node in preorder(chosen) if node.edge is not None)})
