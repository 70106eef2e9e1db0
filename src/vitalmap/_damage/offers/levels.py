"""Weights that never fall along a greedy order, as the relaxation takes them."""

from __future__ import annotations

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats
from ..._oracles.offers.loads import UnitPrices
from ..._oracles.offers.supply import SortedSupply


def running_maxima(values: Floats, blocks: Indices) -> Floats:
    """For each value, the greatest of its block up to there."""
    distinct, ranks = np.unique(values, return_inverse=True)
    offsets = blocks * len(distinct)
    by_block = np.argsort(blocks, kind="stable")
    maxima = np.empty_like(values)
    maxima[by_block] = distinct[np.maximum.accumulate((offsets + ranks)[by_block]) - offsets[by_block]]
    return maxima


def unit_prices(supply: SortedSupply, order: Indices, values: Floats) -> UnitPrices:
    """The running maxima of the elements' `values` along their `order`, capped at that of the penalty.

    Without a penalty, a block's top is its last level.
    """
    network = supply.network
    levels = np.full(len(network.blocks), np.inf)
    levels[order] = running_maxima(values[order], network.blocks[order])
    tops, own = levels[network.offers :], levels[supply.order]
    if len(order) == network.offers:
        tops = np.full(len(tops), own.min())
        np.maximum.at(tops, supply.blocks, own)
    return UnitPrices(np.minimum(own, tops[supply.blocks]), tops)
