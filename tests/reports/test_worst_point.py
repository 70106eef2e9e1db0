"""The worst case of a map, and the parameters that do not matter there, against brute force."""

import os
from dataclasses import replace

import pytest
from damage.models import PURCHASES, BruteBasis, BruteDemand, basis_instance, demand_instance
from damage.offers import BruteOffers, offers_instance
from damage.routes import BruteRoutes, routes_instance
from questions.exhaustive import Case, corners

import vitalmap
from vitalmap._analysis import worst_point
from vitalmap._analysis.worst_point import indifference, map_peak
from vitalmap._damage.known import prepare
from vitalmap._damage.outcomes import FoundWitness
from vitalmap._model.exact import ONE, ZERO, to_fraction, to_fractions
from vitalmap._reports.answers.content import content
from vitalmap._reports.study import Study

SEEDS = int(os.environ.get("WORST_SEEDS", 6))
BRUTES = {
    "demand": lambda seed, *rest: BruteDemand(demand_instance(seed, *rest)),
    "forest": lambda seed, *rest: BruteBasis(basis_instance(seed, "graphic", *rest)),
    "offers": lambda seed, *rest: BruteOffers(offers_instance(seed, "volumes", *rest, 5)),
    "routes": lambda seed, *rest: BruteRoutes(routes_instance(seed, "trips", *rest, 4)),
}


def check_constant(case, removal, point, damage, free):
    """The damage is linear between the corners, which include those of the part that `free` gives."""
    sides = list(case.sides)
    for axis, own in enumerate(point):
        low, high = map(to_fraction, free[axis]) if axis in free else (own, own)
        unit = [int(axis == other) for other in range(len(point))]
        sides += [(-low, *unit), (high, *(-x for x in unit))]
    assert {case.damage(removal, corner) for corner in corners(case.brute, sides, removal)} == {damage}


@pytest.mark.parametrize("follower", BRUTES)
def test_the_worst_case_and_what_does_not_matter_are_true(follower):
    proven = 0
    for seed in range(SEEDS):
        space = "polygon" if seed % 2 else "line"
        purchases = PURCHASES[seed // 2 % (2 if follower == "offers" else 3)]
        case = Case(seed, None, space, BRUTES[follower](seed, purchases, space))
        solution = vitalmap.solve(case.instance, eps=0)._solution
        if solution.status == "cut":
            continue
        prepared = prepare(solution.problem)
        strategy, witness, is_proven = map_peak(prepared, solution, list)
        point, removal = to_fractions(witness.point), frozenset(solution.problem.risks.named(witness.removal))
        assert any(tile.strategy == strategy and tile.cell.contains(witness.point) for tile in solution.tiles)
        assert case.damage(removal, point) == to_fraction(witness.damage)
        assert not is_proven or to_fraction(witness.damage) == max(case.greatest.values())
        proven += is_proven
        idle, stretches = indifference(prepared, witness)
        together = {axis: solution.problem.space.ranges[axis] for axis in idle}
        for free in [together, *({axis: stretch} for axis, stretch in stretches.items())]:
            check_constant(case, removal, point, to_fraction(witness.damage), free)
    assert proven


def offers(*weights, **model):
    """Of these, one is taken and one is lost."""
    rows = {"id": list("abcd")[: len(weights)], **dict(zip("cxy", zip(*weights, strict=True), strict=True))}
    ranges = {"s": (0, 1), "t": (0, 1)}
    return vitalmap.solve(rows, weight="c + s*x + t*y", params=ranges, take=1, budget=1, eps=0, **model)


def idle_at_top(result):
    prepared, top = prepare(result._solution.problem), (ONE, ONE)
    return indifference(prepared, FoundWitness(top, (0,), prepared.damage((0,), top)))


def test_a_damage_that_is_the_same_at_both_ends_of_a_range_may_differ_between():
    assert idle_at_top(offers((0, 0, 0), (1, 4, 0), (5, -4, 0))) == ([1], {})


def test_parameters_that_do_not_matter_alone_may_matter_together():
    assert idle_at_top(offers((0, 0, 0), (1, 0, 0), (0, 1, 1))) == ([0], {1: (ZERO, ONE)})


def test_the_summary_leads_with_a_worst_case_between_the_corners():
    lines = str(offers((0, 0, 0), (1, 12, 0), (5, -4, 0))).split("\n\n")[1].splitlines()
    assert lines == [
        "Worst case: 4 at s=0.25, t=1, where S1 removes a.",
        "The value of t does not matter there.",
    ]


def test_a_search_that_is_cut_short_claims_nothing_and_stays_above_the_table(monkeypatch):
    monkeypatch.setattr(worst_point, "_EFFORT", 0)
    monkeypatch.setattr(worst_point, "_EFFORT_PER_REGION", 0)
    summary = str(offers((0, 0, 0), (1, 12, 0), (5, -4, 0)))
    assert "Worst case found: 3 at s=0.5, t=1, where S1 removes a.\n\n" in summary
    assert "100%   3 " in summary


def test_a_map_that_is_not_exact_has_only_found_its_worst_case():
    result = offers((0, 0, 0), (1, 1, 0))
    rough = vitalmap.Result(replace(result._solution, guarantee=ONE / 2))
    assert "Worst case: 2 at" in str(result)
    assert "Worst case found: 2 at" in str(rough)


def test_the_questions_name_the_same_one_of_tied_points():
    result = offers((1, 0, 5), (9, -3, 5), (20, 0, 5))
    assert "Worst case: 8 (+133%) at s=0, t=1," in str(result)
    plan, curve = vitalmap.protect(result, count=0), vitalmap.curve(result)
    for found in vitalmap.worst(result), plan.before, curve.steps[-1]:
        assert found.at == {"s": 0, "t": 1}


@pytest.mark.parametrize(("s", "t", "lost", "share"), [(0, 0, 0, "400"), (1, 0, 1, "200"), (0, 1, 0, "133")])
def test_an_answer_on_a_page_takes_the_tied_case_that_the_page_has_named(s, t, lost, share):
    result = offers((1, 5, 2), (5, -3, 2), (20, 0, 2))
    worst = FoundWitness((s * ONE, t * ONE), (lost,), 4 * ONE)
    _, table, _ = content(vitalmap.curve(result)._shown, Study(result._solution), worst)
    assert table.rows[-1].cells[1:3] == [f"4 (+{share}%)", "ab"[lost]]
    assert table.rows[-1].scene.point == worst.point
