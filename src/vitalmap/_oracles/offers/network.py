"""A polymatroid as a flow network, in whole multiples of one unit.

Each offer feeds a node, and each need draws from one. A cap is an arc from the node of its offers to that of
the next cap, or of its group. An offer with several posts has a node with an arc to each. A *block* is a
connected part of the network, and no loss in one block affects another.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..._jit import as_python
from ..._model.exact import ONE, common_divisor
from ..._model.matroids import Graphic, Indices, indices
from ..._model.polymatroid import Polymatroid
from . import flows

Function = TypeVar("Function", bound=Callable[..., Any])

_GREATEST_TOTAL = 2**62
"""Two amounts up to this can be added in 64 bits."""


class OfferNetwork:
    """Its *elements* are the offers, and then one per block that stands for paying the penalty there."""

    def __init__(self, polymatroid: Polymatroid) -> None:
        needs = [need.amount for need in polymatroid.needs]
        quantities = [
            min(quantity, sum(needs[need] for need in served))
            for quantity, served in zip(polymatroid.quantities, polymatroid.serves, strict=True)
        ]
        most = sum(quantities)
        needs = [min(amount, most) for amount in needs]
        nodes, arcs = _nested(polymatroid, quantities) if polymatroid.caps else _fanned(polymatroid, most)
        self.unit = common_divisor([*quantities, *needs, *(limit for *_, limit in arcs)]) or ONE
        total = max(int(most / self.unit), 1)
        self.fits_machine = total < _GREATEST_TOTAL
        """If not, the amounts are Python's integers, and the kernels that handle them run uncompiled."""
        self.is_laminar = all(len(served) <= 1 for served in polymatroid.serves)
        """If so, each node has at most one arc, and that leads to a node with a smaller number."""
        self.offers = len(quantities)

        size = max(len(needs) + len({tail for tail, _, _ in arcs}), 1)
        ends = indices([(head, tail) for tail, head, _ in arcs]).reshape(-1, 2)
        heads, tails = ends.ravel(), ends[:, ::-1].ravel()
        leaving = np.argsort(tails, kind="stable")
        self.node_blocks = np.unique(Graphic([""] * size, ends).components(), return_inverse=True)[1]
        count = int(self.node_blocks.max()) + 1
        self.blocks = np.append(self.node_blocks[indices(nodes)], np.arange(count))
        """By element."""
        self.nodes = indices([*nodes, *[-1] * count])
        """By element, the node that it feeds. The penalty feeds none."""
        self.graph = flows.SupplyGraph(
            firsts=np.searchsorted(tails[leaving], np.arange(size + 1)),
            arcs=leaving,
            heads=heads,
            capacities=self._whole([amount for *_, limit in arcs for amount in (limit, 0)]),
            needs=self._whole([*needs, *[0] * (size - len(needs))]),
            ranks=self._whole([most] * count),
            total=total,
        )
        own = self._whole(quantities)
        ranks = np.zeros_like(self.graph.ranks)
        np.add.at(ranks, self.blocks[: self.offers], self.supplies(np.arange(self.offers), own))
        self.graph = self.graph._replace(ranks=ranks)
        self.quantities = np.append(own, ranks)
        """By element. The penalty can make up for all of its block."""

    def runnable(self, kernel: Function) -> Function:
        """A kernel that handles amounts, in the form that can take those of this network."""
        return kernel if self.fits_machine else cast(Function, as_python(kernel))

    def supplies(self, elements: Indices, amounts: Indices) -> Indices:
        """What the greedy algorithm takes of each amount, from these elements in turn. They may repeat."""
        return self.runnable(flows.greedy)(self.graph, self.nodes[elements], self.blocks[elements], amounts)

    def _whole(self, amounts: list[Any]) -> Indices:
        counts = {amount: int(amount / self.unit) for amount in set(amounts)}
        return np.array([counts[amount] for amount in amounts], np.int64 if self.fits_machine else object)


def _fanned(polymatroid: Polymatroid, unlimited: Any) -> tuple[list[int], list[tuple[int, int, Any]]]:
    """Each offer's node, and the arcs with their limits. Offers with the same posts share a node."""
    shared: dict[tuple[int, ...], int] = {}
    nodes = []
    for served in polymatroid.serves:
        if len(served) > 1:
            nodes.append(shared.setdefault(tuple(sorted(served)), len(polymatroid.needs) + len(shared)))
        else:
            nodes.append(served[0] if served else 0)  # An offer without a post has been cut down to nothing.
    return nodes, [(node, post, unlimited) for posts, node in shared.items() for post in posts]


def _nested(polymatroid: Polymatroid, quantities: list[Any]) -> tuple[list[int], list[tuple[int, int, Any]]]:
    """As `_fanned`, for caps. The larger ones come first, and those that can never bind are left out."""
    nodes = [group for (group,) in polymatroid.serves]
    arcs: list[tuple[int, int, Any]] = []
    for cap in sorted(polymatroid.caps, key=lambda cap: -len(cap.offers)):
        if cap.amount < sum(quantities[offer] for offer in cap.offers):
            node = len(polymatroid.needs) + len(arcs)
            arcs.append((node, nodes[cap.offers[0]], cap.amount))
            for offer in cap.offers:
                nodes[offer] = node
    return nodes, arcs
