"""Each way of searching a sparse graph, forced on small ones, against brute force."""

import itertools
import math
import random
import sys
from fractions import Fraction

import highspy
import networkx as nx
import numpy as np
import pytest
from brute import Brute, check_map, sparse_instance

import vitalmap
from vitalmap._api import solving
from vitalmap._oracles.graph import clustering, moves, portfolio, search, splitting, trees
from vitalmap._oracles.graph.program import bound, relaxation
from vitalmap._stop import Stop

PATHS = {
    "packing": ({"packing"}, {"program", "highs", "walk"}),
    "packing and walks": ({"packing", "walk"}, {"program", "highs"}),
    "program": ({"program", "highs"}, {"packing tree", "walk"}),
    "program and walks": ({"program", "highs", "walk"}, {"packing tree"}),
    "wild duals": ({"program", "highs"}, {"packing tree", "walk"}),
    "both": ({"packing tree", "packing", "program", "highs"}, {"walk"}),
}
"""Per path, the parts of the search that must run and those that must not."""


def record_parts(patch):
    """Returns a set that receives the name of each part of the search when it runs."""
    ran = set()

    def record(owner, method, name):
        original = getattr(owner, method)

        def recording(self, *arguments):
            ran.add(name(self) if callable(name) else name)
            return original(self, *arguments)

        patch.setattr(owner, method, recording)

    record(splitting.EdgeBranching, "step", lambda tree: "program tree" if tree._program else "packing tree")
    record(splitting.EdgeBranching, "_by_program", "program")
    record(splitting.Packing, "refine", "packing")
    record(splitting.PackingWalk, "advance", "walk")
    record(highspy.Highs, "run", "highs")
    return ran


def draws_on(path, seed, patch):
    """Yields seeds until the solve of one has taken the whole path. Many small graphs are closed sooner.

    With each seed comes a function that says whether the path has been taken.
    """
    force(path, patch)
    ran, (required, excluded) = record_parts(patch), PATHS[path]
    for attempt in range(60):
        ran.clear()
        yield f"{path} {seed} {attempt}", lambda: ran >= required
        assert not ran & excluded
        if ran >= required:
            return
    pytest.fail(f"no instance ran all of {required}")


def force(path, patch):
    """Skip the first walks, and leave all finding and proving to one path."""
    patch.setattr(search, "_HUGE", -1)
    patch.setattr(clustering, "_MOST_EDGES", 0)
    if path == "both":
        patch.setattr(portfolio, "_HEAD_START", 0)
        patch.setattr(portfolio, "_HEAD_START_PER_EDGE", 0)
        patch.setattr(splitting, "_STEPS_PER_WORK", 0)
        patch.setattr(splitting, "_STORED_LOADS", 20)
        patch.setattr(splitting, "_FEW_EDGES", 3)
        return
    patch.setattr(moves.LocalSearch, "_filled", lambda self, *_: np.zeros(self._graph.size, bool))
    patch.setattr(portfolio, "_HEAD_START", math.inf)
    if not path.startswith("packing"):
        patch.setattr(portfolio, "_LARGE", 0)
        patch.setattr(portfolio, "_MESH", 100)
    if not path.endswith("walks"):
        patch.setattr(splitting, "_STEPS_PER_WORK", 0)
        patch.setattr(splitting, "_FEW_EDGES", 0)
    if path == "program and walks":  # Given more rounds, the program would leave nothing for a walk.
        patch.setattr(bound, "_has_stalled", lambda values, *_: len(values) > 1)
    if path == "wild duals":
        solve, draw = relaxation.RestrictedProgram.solve, np.random.default_rng(0)

        def wild(self, *arguments):
            honest = solve(self, *arguments)
            noise = draw.normal(1, 0.5, len(honest.duals) + 1)
            return honest._replace(
                value=math.inf if draw.random() < 0.2 else honest.value,
                duals=honest.duals * noise[1:] + noise[1:] - 1,
                budget_dual=honest.budget_dual * noise[0],
            )

        patch.setattr(relaxation.RestrictedProgram, "solve", wild)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("path", PATHS)
def test_point_is_exact(path, seed, monkeypatch):
    for draw, _ in draws_on(path, seed, monkeypatch):
        instance = sparse_instance(draw, "point")
        result = vitalmap.solve(instance, eps=0)
        check_map(instance, result, 1)
        assert result.upper_bound == result.at().value


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("path", PATHS)
def test_map_keeps_eps(path, seed, monkeypatch):
    for draw, _ in draws_on(path, seed, monkeypatch):
        instance, eps = sparse_instance(draw, "line" if seed % 4 else "flat"), Fraction(seed % 2, 8)
        check_map(instance, vitalmap.solve(instance, eps=eps), 1 - eps)


def check_stopped(instance):
    result = vitalmap.solve(instance, eps=0)
    check_map(instance, result, 0)
    assert result.upper_bound is None or result.upper_bound >= max(Brute(instance).at(()).values())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("path", PATHS)
def test_stopped_run_has_a_true_bound(path, seed, monkeypatch):
    for draw, is_taken in draws_on(path, seed, monkeypatch):
        looks = itertools.count(-random.Random(draw).randint(0, 5))
        stop = Stop(poll=lambda looks=looks, is_taken=is_taken: is_taken() and next(looks) >= 0)
        monkeypatch.setattr(solving, "Stop", lambda _, stop=stop: stop)
        check_stopped(sparse_instance(f"stopped {draw}", "point" if seed % 2 else "line"))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("path", ["packing", "program"])
def test_run_stopped_early_has_a_true_bound(path, seed, monkeypatch):
    force(path, monkeypatch)
    looks = itertools.count(-3 * seed)
    monkeypatch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: next(looks) >= 0))
    check_stopped(sparse_instance(f"stopped {path} {seed}", "point" if seed % 2 else "line"))


@pytest.mark.parametrize("seed", range(20))
def test_run_with_no_time_does_at_least_the_harm_of_the_most_cost_effective_single_loss(seed):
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
    instance, ran = sparse_instance(1, "point"), record_parts(monkeypatch)
    check_map(instance, vitalmap.solve(instance, eps=0), 1)
    assert ran == {"packing tree", "packing"}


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
