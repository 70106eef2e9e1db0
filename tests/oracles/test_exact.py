"""The exact oracles at one point, against brute force and against each other."""

import random

import numpy as np
import pytest
from brute import KINDS, Brute, complete_graph, random_instance

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._oracles.general import GeneralSearch
from vitalmap._oracles.graph import bound, flows, search
from vitalmap._oracles.oracle import Goal
from vitalmap._oracles.ordering import GreedyOrder
from vitalmap._oracles.search import SearchOracle
from vitalmap._stop import Stop


def ordering_of(instance):
    prepared = prepare(parse_instance(instance, "test"))
    interdiction = prepared.under(prepared.rules)
    return prepared, GreedyOrder.at(interdiction, interdiction.elements, ())


def answer_of(instance, oracle=None, stop=None):
    prepared, ordering = ordering_of(instance)
    answer = (oracle or prepared.kind.oracle).best(ordering, Goal(), (), stop or Stop())
    return answer, frozenset(prepared.problem.ids[e] for e in ordering.interdiction.export(answer.removal))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("kind", KINDS)
def test_oracles_find_the_optimum_and_prove_it(kind, seed):
    instance = random_instance(seed, kind, "point", size=10)
    instance["keep_rank"] = instance.get("keep_rank", "penalty" not in instance)
    values = Brute(instance).at(())
    best = max(values.values())
    for oracle in None, SearchOracle(GeneralSearch):
        answer, removed = answer_of(instance, oracle)
        assert values[removed] == best
        assert answer.damage == answer.bound == best - values[frozenset()]


def sparse_graph(seed):
    """A tree with a few more edges: bridges, chains and small cuts everywhere."""
    draw = random.Random(seed)
    nodes, top = draw.randint(8, 14), draw.choice([3, 100])
    pairs = [(draw.randrange(node), node) for node in range(1, nodes)]
    pairs += [draw.sample(range(nodes), 2) for _ in range(draw.randint(4, 20))]
    prices = draw.choice([[1], [1], [1, 2, 3], [10**12 + 1, 10**12 + 7, 2 * 10**12 - 1]])
    return {
        "matroid": {"type": "graphic"},
        "budget": draw.randint(2, 4) * prices[0],
        "elements": [
            {"ends": list(pair), "weight": draw.randint(0, top), "cost": draw.choice(prices)}
            for pair in pairs
        ],
        **draw.choice([{"keep_rank": True}, {"keep_rank": True}, {"penalty": 2 * top}]),
    }


@pytest.mark.parametrize("seed", range(60))
def test_graph_search_matches_the_general_one_at_every_effort(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(search, "_STEPS_PER_SWEPT_EDGE", 0)
        monkeypatch.setattr(bound, "_MOST_SWEEPS", 128)
        monkeypatch.setattr(bound, "_TABLE_ENTRIES", 300)
        monkeypatch.setattr(bound, "STEPS_PER_CALL", 7)
    instance = sparse_graph(seed)
    assert answer_of(instance)[0].damage == answer_of(instance, SearchOracle(GeneralSearch))[0].damage


@pytest.mark.parametrize("looks", [0, 1, 2, 5, 20])
def test_stopped_search_keeps_a_true_bound(looks, monkeypatch):
    instance = complete_graph(20, 1, 12)
    optimum = answer_of(instance)[0].damage
    monkeypatch.setattr(bound, "STEPS_PER_CALL", 300)
    polls = iter(range(10**6))
    answer, _ = answer_of(instance, stop=Stop(poll=lambda: next(polls) >= looks))
    assert answer.damage <= optimum < answer.bound


@pytest.mark.parametrize(("top", "damage"), [(1, 0), (3, 1)])
def test_ties_are_not_enumerated(top, damage):
    assert vitalmap.solve(complete_graph(40, 1, 10, top=top), eps=0).at().damage == damage


@pytest.mark.parametrize("seed", range(12))
def test_guesses_are_legal(seed):
    _, ordering = ordering_of(sparse_graph(seed))
    interdiction = ordering.interdiction
    searched = search.GraphSearch(ordering)
    best = searched.best(Goal(), (), Stop())
    guess = searched.guess(Stop())
    assert guess
    assert interdiction.is_legal(interdiction.export(ordering.name(guess)))
    assert ordering.damage(guess) <= best.damage


def test_flow_gives_up_beyond_its_arc_limit_and_leaves_no_trace():
    ring = np.array([(i, (i + 1) % 20) for i in range(20)])
    net = flows.cost_network(20, ring, np.ones(20, np.int64), arc_limit=5)
    assert flows.connect(net, 0, 1, 0, 19, 2)[1] == 1
    assert not net.counters[flows.SIDE_SIZE]
    assert flows.connect(net._replace(arc_limit=1000), 0, 1, 0, 19, 2) == (19, 2)


def test_flow_looks_only_at_the_side_that_is_cut_off():
    """The sink hangs on the end of a long path, next to the source."""
    path = np.array([(i, i + 1) for i in range(1000)])
    for source, sink in (999, 1000), (1000, 999):
        net = flows.cost_network(1001, path, np.ones(1000, np.int64), arc_limit=10**6)
        assert flows.connect(net, source, sink, 999, 999, 2) == (999, 1)
        assert (net.counters[flows.SIDE_SIZE], net.queues[0, 0]) == (1, 1000)
        assert net.counters[flows.WORK] < 20
