"""Shortest routes, against brute force."""

import itertools
from fractions import Fraction

import pytest
from brute import SPACES, check_map
from damage.checks import check_blocking, check_cover, check_pieces, check_stops, check_workers
from damage.models import PURCHASES
from damage.routes import KINDS, BruteRoutes, routes_instance
from questions.exhaustive import SIDES, Case, statuses_of

import vitalmap
from vitalmap._damage.engine import rivals
from vitalmap._oracles.routes import relaxation

MODELS = list(itertools.product(KINDS, PURCHASES))


def check_solve(seed, kind, purchases, space, size=5, **options):
    instance, eps = routes_instance(seed, kind, purchases, space, size), Fraction(seed // 3 % 3, 8)
    brute, measure = BruteRoutes(instance), "total" if seed % 5 == 1 else "damage"
    result = vitalmap.solve(instance, eps=eps, measure=measure, pieces=True, **options)
    check_map(instance, result, 1 - eps, brute)
    check_pieces(brute, result)
    return result


def check_questions(seed, kind, purchases, space):
    brute = BruteRoutes(routes_instance(seed, kind, purchases, space, 4 if space == "polygon" else 5))
    case = Case(seed, None, space, brute, eps=Fraction(seed % 4 == 2, 4))
    return statuses_of(case)


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_points(kind, purchases):
    results = [check_solve(seed, kind, purchases, "point", 7) for seed in range(30)]
    assert {result.status for result in results} == {"complete", "cut"}


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_maps(kind, purchases):
    spaces = [space for space in SPACES if space != "point"]
    results = [check_solve(seed, kind, purchases, spaces[seed % 5]) for seed in range(40)]
    assert max(len(result.strategies) for result in results) > 1


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_questions(kind, purchases):
    statuses = [check_questions(seed, kind, purchases, list(SIDES)[seed % 3]) for seed in range(6)]
    assert "complete" in set.union(*statuses)


@pytest.mark.parametrize("kind", KINDS)
def test_crowded_cells_and_loads_that_give_up(kind, monkeypatch):
    monkeypatch.setattr(rivals, "_ROOM", 1)
    monkeypatch.setattr(relaxation, "_FIRST_BATCH", 1)
    monkeypatch.setattr(relaxation, "_LEAST_WORK", 0)
    monkeypatch.setattr(relaxation, "_WORK_PER_ARC", 1)
    for seed in range(30, 44):
        check_solve(seed, kind, "elements", ["point", "line"][seed % 2])
    check_solve(44, kind, "elements", "polygon", 4, method="arrangement")


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_block_and_cover(kind, purchases):
    for seed in range(4):
        check_blocking(BruteRoutes(routes_instance(seed, kind, purchases, "point")), seed)
    assert sum(check_cover(BruteRoutes(routes_instance(s, kind, purchases, "cube", 4))) for s in range(3))


@pytest.mark.parametrize(("kind", "purchases"), [("trips", "elements"), ("access", "nodes")])
def test_a_stopped_run_has_true_bounds_and_resumes(kind, purchases):
    statuses = set()
    for seed, space, looks in itertools.product(range(3), ["point", "line"], [0, 4, 30]):
        brute = BruteRoutes(routes_instance(seed, kind, purchases, space))
        statuses |= check_stops(Case(seed, None, space, brute), looks)
    assert {"partial", "map partial"} <= statuses


def test_routes_that_differ_only_beyond_the_first_word():
    """After the loss of the first link, floats cannot tell which of the next two carries the trip."""
    tiny = Fraction(1, 10**30)
    for weights in itertools.permutations([1 + tiny, 1 + 2 * tiny]):
        elements = [
            {"id": f"e{number}", "ends": ["a", "b"], "weight": weight, "protected": weight == max(weights)}
            for number, weight in enumerate([0, *weights])
        ]
        instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes", "keep_rank": True}
        instance |= {"elements": elements, "trips": {"a": {"b": 1}}, "budget": 2}
        assert vitalmap.worst(instance).damage == 1 + 2 * tiny


def test_workers_change_nothing(tmp_path):
    check_workers((routes_instance(seed, "trips", "elements", "polygon") for seed in range(99)), tmp_path)
