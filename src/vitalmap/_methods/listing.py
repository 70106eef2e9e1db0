"""One search that lists every removal which could beat a champion somewhere on a cell.

Under the running maximum w~ of a vertex's weights, the convex bound on the damage of F is at most
D_F(w~) + sum over F of (w~ - w). The search walks this once per vertex, with a single packing.
"""

from __future__ import annotations

import contextlib
import math
import os

import numpy as np
from gmpy2 import mpq

from .._model.exact import ONE, ZERO
from .._model.matroids import Indices
from .._model.solution import Removal
from .._oracles.lineup import Goal
from .._oracles.search import Search
from .._stop import Stop, Stopped
from .cell import proven
from .frame import Frame

_LONGEST = int(os.environ.get("LONGEST", 1500))
"""A longer list costs more to screen than two searches on halves of the cell."""
_STEPS = int(os.environ.get("STEPS", 1_000_000))
_STEPS_PER_CENTRE_STEP = 30


def list_rivals(
    frame: Frame, search: Search, champion: Removal, goals: list[Goal], stop: Stop
) -> tuple[Indices | None, mpq]:
    """The removals that may miss the goal at some vertex, as rows of places; and the ratio proven so far.

    There are no rows if they are too many or too slow to find, or if `stop` is due.
    """
    places = frame.centre.find(champion)
    levels = np.maximum.accumulate(np.take_along_axis(frame.values, frame.leaders, axis=1), axis=1)
    bonus = np.maximum(levels - frame.values, 0.0)
    floors = [frame.least_damage(places, vertex) for vertex in range(len(goals))]
    margins = [search.margin(row, frame.error) for row in levels]
    thresholds = [
        search.above(goal.bar(floor), point) - margin
        for goal, floor, point, margin in zip(goals, floors, frame.cell.vertices, margins, strict=True)
    ]
    ceilings: list[float] = []
    rivals = None
    with contextlib.suppress(Stopped):
        ceilings = [search.walk(*row, frame.mobile, stop).ceiling for row in zip(levels, bonus, strict=True)]
        found: list[Indices] = []
        allowance = _STEPS + _STEPS_PER_CENTRE_STEP * search.steps
        # The vertex with the widest gap is the likeliest to overflow.
        for vertex in np.argsort(np.subtract(thresholds, ceilings), kind="stable").tolist():
            room = _LONGEST
            walk = search.walk(levels[vertex], bonus[vertex], frame.mobile, stop)
            while not walk.done and room and walk.steps <= allowance:
                if walk.steps > search.patience:
                    search.sharpen(levels.mean(axis=0), bonus.mean(axis=0), stop)
                    walk, room = search.walk(levels[vertex], bonus[vertex], frame.mobile, stop), _LONGEST
                stop.check()
                found.append(walk.advance(thresholds[vertex], -math.inf, room)[0])
                room -= len(found[-1])
            if not walk.done:
                break
        else:
            rivals = np.concatenate(found)
    unit = frame.game.weights.unit
    ratios = [
        proven(floor + goal.offset, mpq(ceiling + margin) * unit + goal.offset)
        for goal, floor, ceiling, margin in zip(goals, floors, ceilings, margins, strict=False)
    ]
    return rivals, min(ratios, default=ZERO if goals else ONE)
