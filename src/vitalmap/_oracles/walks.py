"""Listing the removals above a threshold, within an allowance."""

import math
from typing import NamedTuple

import numpy as np

from .._model.matroids import Indices
from .._model.weights import Floats
from .._stop import Stop
from .search import Prices, Search, Walk


class Listed(NamedTuple):
    places: Indices
    """A row per removal, padded with -1."""
    worth: Floats
    done: bool
    """If not, the room or the allowance ran out."""


def bounded_walks(
    search: Search, prices: list[Prices], ranks: Indices, thresholds: list[float], stop: Stop
) -> list[Walk]:
    """The search's walks for rivals, each taken as far as its first finite ceiling."""
    walks = search.rival_walks(prices, ranks, stop)
    for walk, threshold in zip(walks, thresholds, strict=True):
        while walk.ceiling == math.inf:
            stop.check()
            walk.advance(threshold, -math.inf, 0)
    return walks


def walk_above(
    search: Search,
    prices: Prices,
    threshold: float,
    room: int,
    allowance: int,
    stop: Stop,
    walk: Walk | None = None,
) -> Listed:
    """`walk` is one for these prices that has handed out nothing yet."""
    walk, legs, left = walk or search.walk(prices, stop), list[tuple[Indices, Floats]](), room
    while not legs or (not walk.done and left and walk.steps <= allowance):
        if walk.steps > search.patience:
            search.sharpen(prices, stop)
            walk, legs, left = search.walk(prices, stop), [], room
        stop.check()
        legs.append(walk.advance(threshold, -math.inf, left))
        left -= len(legs[-1][0])
    places, worth = map(np.concatenate, zip(*legs, strict=True))
    return Listed(places, worth, walk.done)


def distinct_worths(listed: Listed, margin: float) -> int:
    return int(np.count_nonzero(np.diff(np.sort(listed.worth)) > margin))
