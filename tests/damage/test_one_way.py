"""Unserved demand with a capacity each way, against brute force: maps, questions, `block` and `verify`."""

import itertools
import random
from fractions import Fraction

import pytest
from brute import affine, check_map, inner_point
from damage.models import PURCHASES, BruteDemand, demand_instance, one_way_instance
from damage.test_demand import check_block, check_questions, check_solve
from gmpy2 import mpq
from questions.exhaustive import Case

import vitalmap
from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._model.sparse import SparseRows
from vitalmap._stop import Stop
from vitalmap._verify.followers.known import referee_of


@pytest.mark.parametrize("space", ["point", "line", "polygon", "cube", "flat"])
@pytest.mark.parametrize("purchases", PURCHASES)
def test_maps(purchases, space):
    results = [check_solve(seed, purchases, space, one_way_instance) for seed in range(8)]
    assert all(vitalmap.verify(result, samples=2).ok for result in results[:2])


@pytest.mark.parametrize("space", ["point", "line", "polygon"])
@pytest.mark.parametrize("purchases", PURCHASES)
def test_questions(purchases, space):
    assert all(check_questions(seed, purchases, space, one_way_instance) == {"complete"} for seed in range(4))


def check_values(instance, draw):
    """The solver, the problem fixed at a point and the referee each value every removal rightly."""
    brute, problem = BruteDemand(instance), parse_instance(instance, "the instance")
    corners = [tuple(Fraction(str(x)) for x in vertex) for vertex in problem.space.polytope.vertices]
    point = inner_point(draw, corners)
    exact = tuple(map(mpq, point))
    prepared, fixed, referee = prepare(problem), prepare(problem.fixed(exact)), referee_of(problem, exact)
    for names, value in brute.at(point).items():
        removal = tuple(sorted(map(problem.risks.names.index, names)))
        response = prepared.respond(removal, exact)
        assert response.value == fixed.respond(removal, ()).value == referee.value(removal) == value
        assert affine(response.function, point) == value
        assert all(
            affine(response.function, corner) <= brute.at(corner, [names])[names] for corner in corners
        )
    assert max(value for _, value in referee.removals(problem.budget, Stop())) == max(
        brute.at(point).values()
    )
    return problem


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("purchases", PURCHASES)
def test_values(purchases, is_sparse, monkeypatch):
    if is_sparse:
        monkeypatch.setattr("vitalmap._model.sparse.is_many", lambda parameters: parameters > 0)
    problems = [
        check_values(one_way_instance(seed, purchases, "polygon"), random.Random(seed)) for seed in range(40)
    ]
    assert (
        any(isinstance(problem.follower.reverse_capacities, SparseRows) for problem in problems) == is_sparse
    )


def check_stopped(seed, purchases, looks):
    instance, case = one_way_instance(seed, purchases, "polygon"), one_way_instance(seed, purchases, "line")
    questions = Case(seed, None, "line", BruteDemand(case))
    answers = []
    for ask in lambda: vitalmap.solve(instance, eps=0), questions.check_worst, questions.check_evaluate:
        with pytest.MonkeyPatch.context() as patch:
            counter = itertools.count()
            patch.setattr(Stop, "due", lambda _, counter=counter: next(counter) >= looks)
            answers.append(ask())
    check_map(instance, answers[0], 0, BruteDemand(instance))
    check_map(instance, vitalmap.solve(instance, resume=answers[0]), 1, BruteDemand(instance))
    return {answer.status for answer in answers}


@pytest.mark.parametrize("purchases", PURCHASES)
def test_a_stopped_run_has_true_bounds_and_resumes(purchases):
    runs = [check_stopped(seed, purchases, looks) for seed in range(3) for looks in (0, 3, 12, 50)]
    assert {"partial"} in runs


@pytest.mark.parametrize("purchases", PURCHASES)
def test_block(purchases):
    for seed in range(10):
        check_block(seed, purchases, one_way_instance)


def check_cover(seed, purchases):
    instance, draw = one_way_instance(seed, purchases, "polygon"), random.Random(seed)
    found = vitalmap.cover(instance, eps="0.1", miss="0.4", confidence="0.5", prove=True)
    listed = [frozenset(strategy.remove) for strategy in found.strategies]
    corners = [(0, 0), (1, 0), (0, 2), (1, Fraction(3, 2)), (Fraction(1, 2), 2)]
    for point in *corners, *(inner_point(draw, corners) for _ in range(5)):
        values = BruteDemand(instance).at(point)
        reached, baseline = max(values[removal] for removal in [frozenset(), *listed]), values[frozenset()]
        assert reached - baseline >= Fraction(9, 10) * (max(values.values()) - baseline)


@pytest.mark.parametrize("purchases", PURCHASES)
def test_a_proven_cover_holds_everywhere(purchases):
    for seed in range(4):
        check_cover(seed, purchases)


@pytest.mark.parametrize("purchases", PURCHASES)
def test_equal_capacities_both_ways_change_no_damage(purchases):
    for seed in range(10):
        instance = demand_instance(seed, purchases, "line")
        links = [link | {"reverse_capacity": link.get("capacity", "inf")} for link in instance["elements"]]
        assert (
            vitalmap.worst(instance | {"version": 3, "elements": links}).damage
            == vitalmap.worst(instance).damage
        )


def network(demands, links, **more):
    """The node `well` is the source. A link is named by its ends."""
    nodes = [{"id": "well", "source": True}, *({"id": name, "demand": d} for name, d in demands.items())]
    elements = [{"id": name, "ends": name.split("-"), **own} for name, own in links.items()]
    return {
        "version": 3,
        "matroid": {"type": "graphic"},
        "damage": "demand",
        "budget": 1,
        "nodes": nodes,
        "elements": elements,
    } | more


def test_a_check_valve_makes_a_bridge_of_a_link_in_a_ring():
    links = {"well-a": {}, "a-b": {"one_way": True}, "well-b": {}}
    found = vitalmap.rank(network({"a": 1, "b": 2}, links))
    assert {loss.remove: loss.damage for loss in found.removals} == {
        ("well-a",): 1,
        ("a-b",): 0,
        ("well-b",): 0,
    }


def test_the_worst_case_heeds_a_reverse_capacity_that_rises_with_the_demand():
    """The demand grows with t, but the way round grows faster, so that t = 0 is the worst."""
    links = {
        "well-a": {},
        "a-well": {"capacity": [0, 0], "reverse_capacity": [0, 9], "protected": True},
    }
    found = vitalmap.worst(network({"a": [6, 1]}, links, parameters={"t": [0, 1]}))
    assert (found.damage, found.at) == (6, {"t": 0})


def test_a_node_that_never_had_supply_is_not_cut_off_by_a_loss():
    instance = network({"a": 1, "uphill": 2}, {"well-a": {}, "uphill-a": {"one_way": True}})
    found = vitalmap.evaluate(instance, remove="well-a")
    assert (found.greatest.damage, found.cut_off) == (1, (("a",),))
