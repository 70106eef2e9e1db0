"""Exhaustive search among shared risks or lost nodes."""

import itertools
import math
import time
from typing import Any

import numba
import numpy as np

_BATCH = 2_000


def solve(problem: Any, budget: int, limit: float) -> tuple[int, float, float | None]:
    """The number of subsets, the seconds for them all, and the greatest value that keeps the rank.

    Each subset gets one compiled greedy pass. Past the limit, the time is extrapolated and there is no value.
    """
    risks, matroid = problem.risks, problem.follower.matroid
    weights = np.array([float(w) for (w,) in problem.follower.weights])
    takers = np.full((len(weights), 2), len(risks))
    for risk, members in enumerate(risks.members):
        for element in members:
            takers[element, int(takers[element, 0] < len(risks))] = risk
    order, is_network = np.argsort(weights), problem.network is not None
    ends = matroid.ends if is_network else np.stack([matroid.groups] * 2, axis=1)
    start = np.arange(len(matroid.nodes)) if is_network else np.array(matroid.take)
    layout = weights[order], takers[order], ends[order], start, is_network, matroid.rank, len(risks)
    total = sum(math.comb(len(risks), size) for size in range(budget + 1))
    best, tried = _greatest(np.zeros((1, 0), np.int64), *layout), 1
    began = time.perf_counter()
    for size in range(1, budget + 1):
        subsets = itertools.combinations(range(len(risks)), size)
        while batch := list(itertools.islice(subsets, _BATCH)):
            best, tried = max(best, _greatest(np.array(batch), *layout)), tried + len(batch)
            if (took := time.perf_counter() - began) > limit and tried < total:
                return total, took * total / tried, None
    return total, time.perf_counter() - began, best


@numba.njit
def _greatest(
    subsets: Any, weights: Any, takers: Any, ends: Any, start: Any, is_network: bool, rank: int, risks: int
) -> float:
    """A network is connected and loses nodes; `state` is its union-find, or else the room in each group."""
    best = -np.inf
    for subset in subsets:
        is_lost, state = np.zeros(risks + 1, np.bool_), start.copy()
        is_lost[subset] = True
        value, needed = 0.0, rank - is_network * len(subset)
        for element in range(len(weights)):
            if needed == 0:
                break
            if is_lost[takers[element, 0]] or is_lost[takers[element, 1]]:
                continue
            u, v = ends[element, 0], ends[element, 1]
            if is_network:
                while state[u] != u:
                    state[u] = u = state[state[u]]
                while state[v] != v:
                    state[v] = v = state[state[v]]
                state[u], fits = v, u != v
            else:
                state[u] -= 1
                fits = state[u] >= 0
            value, needed = value + fits * weights[element], needed - fits
        best = best if needed else max(best, value)
    return best
