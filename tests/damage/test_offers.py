"""Quantities, caps and posts, against brute force."""

import itertools
from fractions import Fraction

import pytest
from brute import SPACES, check_map
from damage.checks import check_blocking, check_cover, check_pieces, check_stops, check_workers
from damage.offers import STRUCTURES, BruteOffers, offers_instance
from questions.exhaustive import SIDES, Case, statuses_of

import vitalmap
from vitalmap._damage.engine import rivals
from vitalmap._oracles.offers import program, supply

MODELS = [(structure, purchases) for structure in STRUCTURES for purchases in ("elements", "risks")]


def check_solve(seed, structure, purchases, space, size=7, **options):
    instance, eps = offers_instance(seed, structure, purchases, space, size), Fraction(seed // 3 % 3, 8)
    brute = BruteOffers(instance)
    is_total = seed % 5 == 1 and min(min(e["weight"]) for e in instance["elements"]) >= 0
    result = vitalmap.solve(
        instance, eps=eps, measure="total" if is_total else "damage", pieces=True, **options
    )
    check_map(instance, result, 1 - eps, brute)
    check_pieces(brute, result)
    return result


def check_questions(seed, structure, purchases, space):
    brute = BruteOffers(offers_instance(seed, structure, purchases, space, 6))
    case = Case(seed, None, space, brute, eps=Fraction(seed % 4 == 2, 4))
    return statuses_of(case)


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_points(structure, purchases):
    results = [check_solve(seed, structure, purchases, "point", 9) for seed in range(30)]
    assert {result.status for result in results} == {"complete", "cut"}


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_maps(structure, purchases):
    spaces = [space for space in SPACES if space != "point"]
    results = [check_solve(seed, structure, purchases, spaces[seed % 5]) for seed in range(20)]
    assert max(len(result.strategies) for result in results) > 1


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_questions(structure, purchases):
    statuses = [check_questions(seed, structure, purchases, list(SIDES)[seed % 3]) for seed in range(6)]
    assert "complete" in set.union(*statuses)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_loads_serve_without_the_program_and_with_short_searches(structure, monkeypatch):
    monkeypatch.setattr(program, "_MOST_STEPS", 0)
    monkeypatch.setattr(supply, "_REACH", 3)
    monkeypatch.setattr(rivals, "_ROOM", 1)
    for seed in range(30, 50):
        check_solve(seed, structure, "elements", ["point", "line"][seed % 2], 8)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_arrangement_method(structure):
    for seed in range(50, 54):
        check_solve(seed, structure, "elements", "polygon", 6, method="arrangement")


def test_the_program_bounds_with_rounded_costs(monkeypatch):
    monkeypatch.setattr(program, "_BUDGETS_PER_OFFER", 1)
    units, start = set(), program.CapProgram.start

    def watched(self, *arguments):
        units.add(self._unit if (is_used := start(self, *arguments)) else 0)
        return is_used

    monkeypatch.setattr(program.CapProgram, "start", watched)
    for seed in range(100, 160):
        check_solve(seed, "caps", "elements", "point", 9)
    assert max(units) > 1


@pytest.mark.parametrize(("structure", "purchases"), MODELS)
def test_block_and_cover(structure, purchases):
    for seed in range(4):
        check_blocking(BruteOffers(offers_instance(seed, structure, purchases, "point", 6)), seed)
    assert sum(check_cover(BruteOffers(offers_instance(s, structure, purchases, "cube"))) for s in range(4))


@pytest.mark.parametrize(("structure", "purchases"), [("caps", "elements"), ("posts", "risks")])
def test_a_stopped_run_has_true_bounds_and_resumes(structure, purchases):
    statuses = set()
    for seed, space, looks in itertools.product(range(3), ["point", "line"], [0, 4, 30]):
        brute = BruteOffers(offers_instance(seed, structure, purchases, space, 6))
        statuses |= check_stops(Case(seed, None, space, brute), looks)
    assert {"partial", "map partial"} <= statuses


@pytest.mark.parametrize("structure", ["caps", "posts"])
def test_workers_change_nothing(structure, tmp_path):
    check_workers((offers_instance(seed, structure, "elements", "polygon") for seed in range(99)), tmp_path)
