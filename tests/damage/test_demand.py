"""Unserved demand against brute force: points, maps, questions, `block`, `verify` and files."""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from brute import affine, check_map, inner_point
from damage.models import PURCHASES, BruteDemand, demand_instance
from questions.exhaustive import Case, statuses_of

import vitalmap
from vitalmap._stop import Stop


def check_solve(seed, purchases, space, make=demand_instance):
    instance, eps = make(seed, purchases, space), Fraction(seed % 3, 8)
    brute, measure = BruteDemand(instance), ["damage", "total"][seed % 4 == 1]
    result = vitalmap.solve(instance, eps=eps, measure=measure, pieces=True)
    check_map(instance, result, 1 - eps, brute)
    for piece in result.pieces[:5]:
        point, removal = inner_point(random.Random(0), piece.vertices), frozenset(piece.strategy.remove)
        assert affine(piece.value, point) == brute.at(point)[removal] == result.at(point).value
    return result


def check_questions(seed, purchases, space, make=demand_instance):
    case = Case(
        seed,
        None,
        space,
        BruteDemand(make(seed, purchases, space)),
        eps=Fraction(seed % 3 == 2, 4),
    )
    return statuses_of(case)


@pytest.mark.parametrize("space", ["point", "line", "polygon", "cube", "flat"])
@pytest.mark.parametrize("purchases", PURCHASES)
def test_maps(purchases, space):
    results = [check_solve(seed, purchases, space) for seed in range(8)]
    assert all(vitalmap.verify(result, samples=2).ok for result in results[:2])
    more = (check_solve(seed, purchases, space) for seed in range(8, 99))
    assert space == "point" or any(len(result.strategies) > 1 for result in itertools.chain(results, more))


@pytest.mark.parametrize("space", ["point", "line", "polygon"])
@pytest.mark.parametrize("purchases", PURCHASES)
def test_questions(purchases, space):
    assert all(check_questions(seed, purchases, space) == {"complete"} for seed in range(4))


@pytest.mark.parametrize("purchases", PURCHASES)
def test_a_stopped_run_has_true_bounds_and_resumes(purchases, monkeypatch):
    statuses = set()
    for seed, looks in itertools.product(range(3), [0, 3, 12, 50]):
        instance = demand_instance(seed, purchases, "polygon")
        with monkeypatch.context() as patch:
            counter = itertools.count()
            patch.setattr(Stop, "due", lambda _, counter=counter, looks=looks: next(counter) >= looks)
            partial = vitalmap.solve(instance, eps=0)
            for name in "check_worst", "check_evaluate":
                counter = itertools.count()
                patch.setattr(Stop, "due", lambda _, counter=counter, looks=looks: next(counter) >= looks)
                statuses.add(
                    getattr(
                        Case(seed, None, "line", BruteDemand(demand_instance(seed, purchases, "line"))), name
                    )().status
                )
        check_map(instance, partial, 0, BruteDemand(instance))
        check_map(instance, vitalmap.solve(instance, resume=partial), 1, BruteDemand(instance))
        statuses.add(f"map {partial.status}")
    assert {"partial", "map partial"} <= statuses


def check_block(seed, purchases, make=demand_instance):
    instance = make(seed, purchases, "point")
    brute = BruteDemand(instance | {"budget": 99})
    values = brute.at(())
    for target in {*random.Random(seed).choices(list(values.values()), k=2), max(values.values()) + 1}:
        found = vitalmap.block(instance, target=target)
        assert found.cost == min((brute.cost(f) for f in values if values[f] >= target), default=None)
        assert found.remove is None or values[frozenset(found.remove)] == found.value >= target


@pytest.mark.parametrize("purchases", PURCHASES)
def test_block_finds_the_cheapest_loss_that_reaches_a_target(purchases):
    for seed in range(10):
        check_block(seed, purchases)


@pytest.mark.parametrize("purchases", PURCHASES)
def test_files_keep_the_problem_and_workers_change_nothing(purchases, tmp_path):
    instance = demand_instance(5, purchases, "polygon")
    one, two, again = (tmp_path / name for name in ("one.json", "two.json", "again.json"))
    result = vitalmap.solve(instance, eps=0, output=one)
    vitalmap.solve(instance, eps=0, output=two, jobs=2)
    vitalmap.load(one).save(again)
    assert one.read_text() == two.read_text() == again.read_text()
    document = json.loads(one.read_text())
    assert document["version"] == document["instance"]["version"] == 2
    assert [tuple(s.get("lost", s["remove"])) for s in document["strategies"]] == [
        s.lost for s in result.strategies
    ]
    check_map(instance, vitalmap.solve(one, eps=0), 1, BruteDemand(instance))


@pytest.mark.parametrize("purchases", PURCHASES)
def test_verify_proves_the_worst_loss_and_refutes_any_lesser(purchases):
    refuted = 0
    for seed in range(12):
        instance = demand_instance(seed, purchases, "point")
        result, values = vitalmap.solve(instance, eps=0), BruteDemand(instance).at(())
        assert vitalmap.verify(result).verdict == "proved"
        names, most = result._solution.problem.risks.names, max(values.values())
        if lesser := [removal for removal in values if values[removal] < most]:
            removal = tuple(sorted(map(names.index, max(lesser, key=values.get))))
            wrong = replace(result._solution, strategies=[removal], bound=None)
            assert vitalmap.verify(vitalmap.Result(wrong)).verdict == "wrong"
            refuted += 1
    assert refuted


def feeder():
    """A well feeds a ring of three, from which a spur leads to a farm."""
    nodes = [
        {"id": "well", "source": True},
        *({"id": name, "demand": d} for name, d in {"a": 1, "b": 2, "farm": 5}.items()),
    ]
    pairs = [("well", "a"), ("a", "b"), ("b", "well"), ("b", "farm")]
    elements = [{"id": f"{u}-{v}", "ends": [u, v]} for u, v in pairs]
    return {
        "matroid": {"type": "graphic"},
        "damage": "demand",
        "budget": 2,
        "nodes": nodes,
        "elements": elements,
    }


def test_answers_say_who_is_cut_off():
    outcome = vitalmap.solve(feeder()).at()
    assert (outcome.damage, outcome.cut_off) == (8, (("a", "b", "farm"),))
    assert vitalmap.evaluate(feeder(), remove="b-farm,well-a,a-b").cut_off == (("a",), ("farm",))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oracle": "approx"}, "approximates spanning trees"),
        ({"oracle": list, "beta": 1}, "asked about weights"),
        ({"penalty": 3}, "no meaning"),
        ({"keep_rank": True}, "no meaning"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(options, message):
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.solve(feeder(), **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": [{"id": "a", "demand": 1}]}, "no node is a source"),
        ({"nodes": [{"id": "a", "demand": -1}]}, r"node 1 \('a'\): demand must not be negative, but is -1"),
        ({"nodes": [{"id": "a", "supply": "1 - t"}], "parameters": {"t": [0, 3]}}, "falls to -2"),
        ({"risks": [{"id": "a-b", "elements": ["a-b"]}]}, "an element has this id too"),
        ({"risks": [{"id": "storm", "elements": ["a-c"]}]}, r"risk 1 \('storm'\): there is no element 'a-c'"),
        ({"damage": "flow"}, "expected weight or demand"),
    ],
)
def test_a_faulty_instance_is_refused(change, message):
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.solve(feeder() | change)
