"""Each way of searching a sparse graph, forced on small ones, against brute force."""

import itertools
import math
import random
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from brute import Brute, check_map, sparse_instance

import vitalmap
from vitalmap._api import solving
from vitalmap._oracles.graph import moves, portfolio, search, splitting, trees
from vitalmap._oracles.graph.program import relaxation
from vitalmap._stop import Stop

PATHS = ("packing", "packing and walks", "program", "program and walks", "wild duals", "both")


def force(path, patch):
    """Skip the first walks, and leave all finding and proving to one path."""
    patch.setattr(search, "_HUGE", 0)
    if path == "both":
        patch.setattr(portfolio, "_HEAD_START", 0)
        patch.setattr(portfolio, "_HEAD_START_PER_EDGE", 0)
        patch.setattr(splitting, "_STEPS_PER_WORK", 0)
        patch.setattr(splitting, "_STORED_LOADS", 20)
        patch.setattr(splitting, "_FEW", 3)
        return
    patch.setattr(moves.LocalSearch, "_filled", lambda self, *_: np.zeros(self._graph.size, bool))
    patch.setattr(portfolio, "_HEAD_START", math.inf)
    if not path.startswith("packing"):
        patch.setattr(portfolio, "_LARGE", 0)
        patch.setattr(portfolio, "_MESH", 100)
    if not path.endswith("walks"):
        patch.setattr(splitting, "_STEPS_PER_WORK", 0)
        patch.setattr(splitting, "_FEW", 0)
    if path == "wild duals":
        solve, draw = relaxation.Relaxation.solve, np.random.default_rng(0)

        def wild(self, *arguments):
            honest = solve(self, *arguments)
            noise = draw.normal(1, 0.5, len(honest.duals) + 1)
            return honest._replace(
                value=math.inf if draw.random() < 0.2 else honest.value,
                duals=honest.duals * noise[1:] + noise[1:] - 1,
                price=honest.price * noise[0],
            )

        patch.setattr(relaxation.Relaxation, "solve", wild)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("path", PATHS)
def test_point_is_exact(path, seed, monkeypatch):
    force(path, monkeypatch)
    instance = sparse_instance(f"{path} {seed}", "point")
    result = vitalmap.solve(instance, eps=0)
    check_map(instance, result, 1)
    assert result.upper_bound == result.at().value


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("path", PATHS)
def test_map_keeps_eps(path, seed, monkeypatch):
    force(path, monkeypatch)
    instance, eps = sparse_instance(f"{path} {seed}", "line" if seed % 4 else "flat"), Fraction(seed % 2, 8)
    check_map(instance, vitalmap.solve(instance, eps=eps), 1 - eps)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("path", PATHS)
def test_stopped_run_has_a_true_bound(path, seed, monkeypatch):
    force(path, monkeypatch)
    looks, counter = random.Random(seed).randint(0, 25), itertools.count()
    monkeypatch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: next(counter) >= looks))
    instance = sparse_instance(f"stopped {path} {seed}", "point" if seed % 2 else "line")
    result = vitalmap.solve(instance, eps=0)
    check_map(instance, result, 0)
    assert result.upper_bound is None or result.upper_bound >= max(Brute(instance).at(()).values())


@pytest.mark.parametrize("seed", range(20))
def test_run_with_no_time_does_at_least_the_harm_of_the_thriftiest_single_loss(seed):
    instance = sparse_instance(seed, "point")
    brute, result = Brute(instance), vitalmap.solve(instance, time_limit=0)
    values = brute.at(())
    singles = {removal: value - values[frozenset()] for removal, value in values.items() if len(removal) == 1}
    harmful = [damage for damage in singles.values() if damage > 1e-9]
    assert values[frozenset(result.strategies[0].remove)] == result.at().value
    assert result.at().damage >= min(harmful, default=0)


def test_packing_goes_on_alone_where_highs_cannot_be_loaded(monkeypatch):
    force("program", monkeypatch)
    monkeypatch.setitem(sys.modules, "vitalmap._oracles.graph.program.bound", None)
    instance = sparse_instance(1, "point")
    check_map(instance, vitalmap.solve(instance, eps=0), 1)


def grid(side, seed=0, **rules):
    draw = random.Random(seed)
    edges = [
        {"id": f"{u}{v}", "ends": [str(u), str(v)], "weight": [draw.randint(1, 50), draw.randint(1, 50)]}
        for u, v in nx.grid_2d_graph(side, side).edges
    ]
    return {"matroid": {"type": "graphic"}, "parameters": {"t": [0, 1]}, "elements": edges, **rules}


def in_few_looks(instance, patch, **options):
    """A search that has lost its pruning would look at the stop millions of times."""
    counter = itertools.count()
    patch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: next(counter) > 5000))
    result = vitalmap.solve(instance, eps=0, **options)
    assert result.status == "complete"
    return result


@pytest.mark.parametrize("penalty", [30, 10**15])
def test_penalty_with_kept_rank_is_a_cap_on_the_weights(penalty, monkeypatch):
    instance = grid(6, budget=8, keep_rank=True)
    capped = [edge | {"weight": [min(edge["weight"][0], penalty), 0]} for edge in instance["elements"]]
    both = in_few_looks(instance, monkeypatch, penalty=penalty, at=0)
    assert both.at().value == vitalmap.solve(instance | {"elements": capped}, eps=0, at=0).at().value


@pytest.mark.parametrize("rules", [{}, {"penalty": 80}])
@pytest.mark.parametrize(
    "extra",
    [
        [(["(0, 0)", "far"], 10**15)],
        [(["(0, 0)", "far"], -(10**15))],
        [(["(2, 2)", "(3, 3)"], 10**15)],
    ],
    ids=["bridge", "light bridge", "out of reach"],
)
def test_huge_weight_that_cannot_matter_leaves_the_pruning_alone(extra, rules, monkeypatch):
    instance = grid(6, budget=3, keep_rank=True, **rules)
    more = [{"ends": ends, "weight": [weight, 0]} for ends, weight in extra]
    result = in_few_looks(instance | {"elements": instance["elements"] + more}, monkeypatch)
    plain = vitalmap.solve(instance, eps=0)
    assert [result.at(t / 7).damage for t in range(8)] == [plain.at(t / 7).damage for t in range(8)]


@pytest.mark.parametrize("seed", range(5))
def test_point_within_eps_is_made_exact_where_that_is_quick(seed):
    instance = grid(5, seed, budget=5, keep_rank=True)
    assert vitalmap.solve(instance, eps=0.3, at=1).guarantee == 1


@pytest.mark.parametrize("seed", range(20))
def test_series_classes_are_the_cuts_of_one_and_two_edges(seed):
    instance = sparse_instance(seed, "point")
    brute, ends = Brute(instance), np.array([element["ends"] for element in instance["elements"]])
    classes = dict(zip(brute.elements, trees.series_classes(8, ends), strict=True))
    assert {e for e in classes if classes[e] < 0} == {e for e in classes if brute.lowers_rank({e})}
    for e, f in itertools.combinations([e for e in classes if classes[e] >= 0], 2):
        assert (classes[e] == classes[f]) == brute.lowers_rank({e, f})
