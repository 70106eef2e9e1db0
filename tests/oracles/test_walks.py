"""Every kind of walk hands out each removal once, however it is interrupted."""

import math
import random

import gmpy2
import numpy as np
import pytest
from brute import Brute, sparse_instance

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._oracles import general
from vitalmap._oracles.graph import bound, portfolio, splitting
from vitalmap._oracles.graph import search as graph_search
from vitalmap._oracles.incumbent import Incumbent
from vitalmap._oracles.linear import matroid, sizes
from vitalmap._oracles.linear import search as linear_search
from vitalmap._oracles.oracle import EXACT
from vitalmap._oracles.ordering import GreedyOrder
from vitalmap._stop import Stop

FIRST = int(gmpy2.prev_prime(2**31))


def ordering_of(instance):
    prepared = prepare(parse_instance(instance, "test"))
    interdiction = prepared.under(prepared.rules)
    return GreedyOrder.at(interdiction, interdiction.elements, ()).capped


def handed_out(walk, room):
    """All removals with their values. The walk is also asked once more after its end."""
    listed, was_done = [], False
    while not was_done:
        was_done = walk.done
        for row, value in zip(*walk.advance(-0.5, -math.inf, room), strict=True):
            listed.append((tuple(sorted(row[row >= 0].tolist())), round(value, 6)))
    return sorted(listed)


def by_independence_tests(ordering, room=1000):
    search = general.GeneralSearch(ordering)
    return handed_out(search.walk(search.objective, Stop()), room)


def vectors(rows, weights, costs, budget):
    elements = [
        {"id": f"e{i}", "vector": row, "weight": weight, "cost": cost}
        for i, (row, weight, cost) in enumerate(zip(rows, weights, costs, strict=True))
    ]
    return {"matroid": {"type": "linear"}, "budget": budget, "keep_rank": True, "elements": elements}


@pytest.mark.parametrize(("steps", "room"), [(1, 1), (3, 100), (10**6, 2), (10**6, 1000)])
def test_linear_walk_goes_on_where_a_prime_divided_a_pivot(steps, room, monkeypatch):
    monkeypatch.setattr(sizes, "_FEW_ENTRIES", 0)
    monkeypatch.setattr(linear_search, "_STEPS_PER_CALL", steps)
    primes, changes = [FIRST], 0
    while len(primes) < 8:
        primes.append(int(gmpy2.prev_prime(primes[-1])))
    for seed in range(15):
        draw = random.Random(seed)
        rows = [[int(i == j) for j in range(4)] for i in range(4)]
        rows += [[draw.choice([0, 1, 2, draw.choice(primes)]) for _ in range(4)] for _ in range(6)]
        ordering = ordering_of(vectors(rows, sorted(draw.sample(range(99), 10)), [1] * 10, 4))
        assert isinstance(ordering.matroid, matroid.CompiledLinear)
        search = linear_search.LinearSearch(ordering)
        walk, before = search.walk(search.objective, Stop()), ordering.matroid.tableau.table
        listed = handed_out(walk, room)
        changes += ordering.matroid.tableau.table is not before
        assert listed == by_independence_tests(ordering)
    assert changes >= 5


def test_ranking_is_right_where_a_prime_divides_a_pivot(monkeypatch):
    monkeypatch.setattr(sizes, "_FEW_ENTRIES", 0)
    monkeypatch.setattr(linear_search, "_STEPS_PER_CALL", 3)
    rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, FIRST, 1], [0, 1, 1], [0, 1, 2], [1, 0, 0]]
    ranking = vitalmap.rank(vectors(rows, [0, 10, 11, 20, 22, 25, 100], [1] * 7, 2), top=5)
    assert [loss.damage for loss in ranking.removals] == [110, 109, 100, 21, 12]


@pytest.mark.parametrize("seed", range(10))
def test_graph_walks_hand_out_each_removal_once(seed, monkeypatch):
    monkeypatch.setattr(bound, "STEPS_PER_CALL", 3)
    monkeypatch.setattr(graph_search, "_HUGE", 0)
    monkeypatch.setattr(portfolio, "_HEAD_START", 0)
    monkeypatch.setattr(portfolio, "_HEAD_START_PER_EDGE", 0)
    monkeypatch.setattr(splitting, "_STEPS_PER_WORK", 0.0001)
    ordering = ordering_of(sparse_instance(seed, "point") | {"keep_rank": True})
    search, expected = graph_search.GraphSearch(ordering), by_independence_tests(ordering)
    assert len(dict(expected)) == len(expected)
    assert by_independence_tests(ordering, 1) == expected
    assert handed_out(search.walk(search.objective, Stop()), 1) == expected
    # The portfolio may skip dominated removals, but neither repeats one nor misses the best value.
    listed = handed_out(*search.rival_walks([search.objective], ordering.everything[None], Stop()), 1)
    assert len(dict(listed)) == len(listed)
    assert max(dict(listed).values()) == max(dict(expected).values())


@pytest.mark.parametrize("seed", range(12))
def test_walk_in_a_neighbourhood_joins_the_support_to_the_incumbent(seed):
    instance = sparse_instance(seed, "point")
    ordering, values = ordering_of(instance), Brute(instance).at(())
    best = graph_search.GraphSearch(ordering).best(EXACT, (), Stop()).removal
    incumbent, support = Incumbent(ordering, EXACT, best[:1]), np.array(ordering.find(best[1:]), int)
    graph_search.GraphSearch(ordering)._search_neighbourhood(incumbent, support, Stop())
    assert incumbent.damage == max(values.values()) - values[frozenset()]
