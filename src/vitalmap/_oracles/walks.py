"""Enumerates the removals above a threshold, within limits on their number and on the work."""

import math
from typing import NamedTuple

import numpy as np

from .._model.matroids import Indices
from .._model.weights import Floats
from .._stop import Stop
from .search import Objective, Search, Walk


class Listed(NamedTuple):
    places: Indices
    """A row per removal, padded with -1."""
    values: Floats
    done: bool
    """False if a limit ended the enumeration early."""


def bounded_walks(
    search: Search, objectives: list[Objective], ranks: Indices, thresholds: list[float], stop: Stop
) -> list[Walk]:
    """Start the search's walks for rivals, and advance each until it has a finite upper bound."""
    walks = search.rival_walks(objectives, ranks, stop)
    for walk, threshold in zip(walks, thresholds, strict=True):
        while walk.upper_bound == math.inf:
            stop.check()
            walk.advance(threshold, -math.inf, 0)
    return walks


def walk_above(
    search: Search,
    objective: Objective,
    threshold: float,
    room: int,
    allowance: int,
    stop: Stop,
    walk: Walk | None = None,
) -> Listed:
    """List up to `room` removals in about `allowance` steps. A given `walk` must have returned none yet."""
    walk, batches, left = walk or search.walk(objective, stop), list[tuple[Indices, Floats]](), room
    while not batches or (not walk.done and left and walk.steps <= allowance):
        if walk.steps > search.tighten_after:
            search.tighten(objective, stop)
            walk, batches, left = search.walk(objective, stop), [], room
        stop.check()
        before = walk.steps
        batches.append(walk.advance(threshold, -math.inf, left))
        search.count(walk.steps - before)
        left -= len(batches[-1][0])
    places, values = map(np.concatenate, zip(*batches, strict=True))
    return Listed(places, values, walk.done)


def distinct_values(listed: Listed, margin: float) -> int:
    return int(np.count_nonzero(np.diff(np.sort(listed.values)) > margin))
