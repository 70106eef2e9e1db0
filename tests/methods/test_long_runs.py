"""Stopping and resuming a run."""

import itertools
import random
from fractions import Fraction

import pytest
from brute import KINDS, check_map, complete_graph, random_instance
from processes import catalogue

import vitalmap
from vitalmap._api import solving
from vitalmap._model.polytope import Polytope
from vitalmap._oracles import partition
from vitalmap._solver import run
from vitalmap._solver.executors import tasks as executors
from vitalmap._stop import Stop

MEDIUM = complete_graph(14, 3, 3)
ENDLESS_POINT = complete_graph(90, 1, 80)


def stopped_after(looks, monkeypatch, instance, **options):
    """A run whose time is up at a fixed look at the clock."""
    with monkeypatch.context() as patch:
        counter = itertools.count()
        patch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: next(counter) >= looks))
        return vitalmap.solve(instance, **options)


@pytest.mark.parametrize("looks", [0, 4, 15, 40])
@pytest.mark.parametrize("method", ["adaptive", "arrangement"])
@pytest.mark.parametrize("kind", KINDS)
def test_stopped_run_is_honest_and_can_be_resumed(kind, method, looks, monkeypatch):
    instance = random_instance(11, kind, "flat", size=7) | {"penalty": 70}
    partial = stopped_after(looks, monkeypatch, instance, eps=0, method=method)
    assert partial.status == ("complete" if partial.guarantee == 1 else "partial")
    check_map(instance, partial, 0)
    resumed = vitalmap.solve(instance, resume=partial)
    assert resumed.status == "complete"
    check_map(instance, resumed, 1)


def test_interchangeable_bridges_survive_padding_pieces_and_resuming(monkeypatch):
    """A hub with equal spokes, heavier than all else, so that padding wants them."""
    spokes = [{"id": f"s{i}", "ends": ["a", f"leaf{i}"], "weight": [9, 0]} for i in range(5)]
    twins = [{"id": f"t{i}", "ends": ["a", "b"], "weight": w} for i, w in enumerate([[0, 1], [1, 7], [8, 0]])]
    instance = {"matroid": {"type": "graphic"}, "parameters": {"t": [0, 1]}, "budget": 2, "penalty": 12}
    instance["elements"] = spokes + twins
    partial = stopped_after(0, monkeypatch, instance, eps=0)
    last_spokes = vitalmap.solve(instance, oracle=lambda query: ["s3", "s4"], beta=0.01, pieces=True)
    assert {piece.value for piece in last_spokes.pieces} == {(51, 1)}
    for earlier in partial, last_spokes:
        result = vitalmap.solve(instance, resume=earlier, eps=0, pieces=True)
        check_map(instance, result, 1)
        assert vitalmap.verify(result).ok


def test_no_time_to_rule_out_a_cut_claims_nothing_and_loses_nothing(monkeypatch):
    ring = {"u": "abcd", "v": "bcda", "w": [1, 2, 3, 4]}
    options = {"source": {name: list(column) for name, column in ring.items()}, "budget": 1}
    earlier = vitalmap.solve(**options)
    monkeypatch.setattr(run, "_CUT_SECONDS", 0)
    assert vitalmap.solve(**options, time_limit=0).guarantee == 0
    assert vitalmap.solve(**options, time_limit=0, resume=earlier).regions == earlier.regions


def test_guarantee_grows_while_the_run_goes_on(monkeypatch):
    ratios = [stopped_after(looks, monkeypatch, MEDIUM, eps=0).guarantee for looks in (0, 300, 1000)]
    assert 0 == ratios[0] < ratios[1] < ratios[2] < 1


@pytest.mark.parametrize("space", ["point", "polygon"])
@pytest.mark.parametrize("measure", ["damage", "total"])
def test_resume_tightens_a_complete_result(space, measure, tmp_path):
    instance = random_instance(2, "graphic", space) | {"penalty": 70}
    vitalmap.solve(instance, eps=0.5, measure=measure, output=tmp_path / "map.json")
    result = vitalmap.solve(instance, resume=tmp_path / "map.json", eps=0.01, measure="damage")
    check_map(instance, result, Fraction(99, 100))


@pytest.mark.parametrize(
    ("other", "part"),
    [
        (complete_graph(5, 2, 2, seed=1), "elements"),
        (complete_graph(5, 2, 1), "budget"),
        (complete_graph(5, 2, 2) | {"keep_rank": True}, "keep_rank"),
        (complete_graph(5, 2, 2) | {"constraints": []}, "parameters"),
    ],
)
def test_resume_refuses_another_instance(other, part):
    with pytest.raises(vitalmap.InputError, match=f"another instance: they differ in {part}"):
        vitalmap.solve(other, resume=vitalmap.solve(complete_graph(5, 2, 2)))


@pytest.mark.parametrize("keep_rank", [False, True])
def test_stop_inside_one_hard_search_gives_a_strategy_and_a_bound(keep_rank, monkeypatch):
    result = stopped_after(40, monkeypatch, ENDLESS_POINT, eps=0, keep_rank=keep_rank)
    outcome = result.at()
    assert result.status == "partial"
    assert 0 < result.guarantee == outcome.damage / (result.upper_bound - outcome.baseline) < 1


@pytest.mark.parametrize("space", ["point", "polygon"])
@pytest.mark.parametrize("kind", KINDS)
def test_run_without_time_still_shows_a_harmful_removal(kind, space):
    instance = random_instance(5, kind, space) | {"penalty": 70, "budget": 3}
    result = vitalmap.solve(instance, time_limit=0)
    check_map(instance, result, 0)
    assert max(result.at(vertex).damage for region in result.regions for vertex in region.vertices) > 0


def test_split_that_there_is_no_time_to_measure_is_undone(monkeypatch):
    monkeypatch.setattr(executors, "_GEOMETRY_SECONDS", 0)
    measuring, measure = [], Polytope.measure_parts
    monkeypatch.setattr(Polytope, "measure_parts", lambda *parts: measuring.append(1) or measure(*parts))
    monkeypatch.setattr(solving, "Stop", lambda _: Stop(poll=lambda: bool(measuring)))
    result = vitalmap.solve(catalogue(9, 9), eps=0)
    assert (result.status, len(result.regions)) == ("partial", 1)
    assert result.at([0] * 9).damage > 0


def test_ten_parameters_are_solved_and_verified():
    triangle = complete_graph(3, 1, 1) | {"parameters": {f"p{i}": [0, 1] for i in range(10)}}
    for element in triangle["elements"]:
        element["weight"] += [1] * 10
    result = vitalmap.solve(triangle, eps=0)
    assert (result.status, result.strategies[0].share) == ("complete", 1)
    assert any("tiled" in sentence for sentence in vitalmap.verify(result, samples=0).proved)


def test_catalogue_with_unround_costs_is_refused_before_memory_runs_out(monkeypatch):
    draw = random.Random(0)
    costs = [draw.randrange(10**9, 2 * 10**9) for _ in range(80)]
    table = {"weight": [10**10 * (1 + i // 40) - cost for i, cost in enumerate(costs)], "cost": costs}
    monkeypatch.setattr(partition, "GROUP_TABLE", 10_000)
    with pytest.raises(vitalmap.InputError, match="over 10,000 entries; use rounder costs"):
        vitalmap.solve(table, weight="weight", cost="cost", take=40, budget=3 * 10**10)
