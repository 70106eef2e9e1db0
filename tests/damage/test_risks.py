"""The cheapest basis under shared risks and lost nodes, against brute force."""

import itertools
import json
import math
from dataclasses import replace
from fractions import Fraction

import pytest
from bounds.internals import forced
from brute import check_map
from damage.checks import check_blocking, check_pieces, check_stops, check_workers
from damage.models import BruteBasis, basis_instance, mesh_instance
from questions.exhaustive import Case, proper_subsets, statuses_of

import vitalmap
from vitalmap._damage.engine import points, rivals
from vitalmap._damage.known import prepare
from vitalmap._stop import Stop

MODELS = [
    *((kind, "risks") for kind in ("graphic", "sparse", "rooted", "partition", "uniform", "linear")),
    *((kind, "nodes") for kind in ("graphic", "sparse", "rooted")),
    ("rooted", "elements"),
]


def check_solve(seed, kind, purchases, space, **options):
    instance, eps = basis_instance(seed, kind, purchases, space), Fraction(seed // 3 % 3, 8)
    brute, measure = BruteBasis(instance), "total" if seed % 10 == 1 else "damage"
    result = vitalmap.solve(instance, eps=eps, measure=measure, pieces=True, **options)
    check_map(instance, result, 1 - eps, brute)
    check_pieces(brute, result)
    if space == "point" and purchases != "elements":
        values, removal = brute.at(()), frozenset(result.strategies[0].remove)
        assert all(values.get(subset, -math.inf) < values[removal] for subset in proper_subsets(removal))
    return result


def case_of(seed, kind, purchases, space, **options):
    return Case(seed, None, space, BruteBasis(basis_instance(seed, kind, purchases, space)), **options)


def check_questions(seed, kind, purchases, space):
    case = case_of(seed, kind, purchases, space, eps=Fraction(seed % 4 == 2, 4))
    return statuses_of(case)


def check_singles(seed, kind, purchases):
    """The table of single losses, with the nodes that each strands."""
    instance = basis_instance(seed, kind, purchases, "point")
    own = prepare(vitalmap.solve(instance)._solution.problem)
    for removal, damage, cut, _, stranded, *_ in own.single_losses((), Stop())[0]:
        assert (damage, cut) == (own.damage(removal, ()), own.rank_lost(removal) > 0)
        assert (stranded or 0) == sum(map(len, own.cut_off(removal, ())))


@pytest.mark.parametrize("space", ["point", "line", "polygon", "cube", "flat"])
@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_maps(kind, purchases, space):
    seeds = [4, 7] if space == "cube" else range(6)
    results = [check_solve(seed, kind, purchases, space) for seed in seeds]
    assert vitalmap.verify(results[0], samples=2).ok
    more = (check_solve(seed, kind, purchases, space) for seed in range(6, 99))
    assert space == "point" or any(len(result.strategies) > 1 for result in itertools.chain(results, more))


@pytest.mark.parametrize("space", ["point", "line"])
@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_questions(kind, purchases, space):
    assert all("partial" not in check_questions(seed, kind, purchases, space) for seed in range(5))


@pytest.mark.parametrize("kind", ["sparse", "rooted"])
@pytest.mark.parametrize("purchases", ["risks", "nodes"])
def test_single_losses_strand_what_they_cut_off(kind, purchases):
    for seed in range(8):
        check_singles(seed, kind, purchases)


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_block_finds_the_cheapest_loss_that_reaches_a_target(kind, purchases):
    for seed in range(5):
        check_blocking(BruteBasis(basis_instance(seed, kind, purchases, "point")), seed)


@pytest.mark.parametrize(
    ("kind", "purchases"), [("sparse", "nodes"), ("graphic", "risks"), ("linear", "risks")]
)
def test_a_stopped_run_has_true_bounds_and_resumes(kind, purchases):
    runs = itertools.product(range(2), ["point", "line"], [0, 4, 30])
    statuses = set().union(
        *(check_stops(case_of(seed, kind, purchases, space), looks) for seed, space, looks in runs)
    )
    assert {"partial", "map partial"} <= statuses


@pytest.mark.parametrize(("kind", "purchases"), [("sparse", "nodes"), ("partition", "risks")])
def test_the_paths_for_long_lists_and_long_removals(kind, purchases, monkeypatch):
    monkeypatch.setattr(rivals, "_ROOM", 1)
    monkeypatch.setattr(points, "_FEW_RISKS", 1)
    for seed in range(6):
        check_solve(seed, kind, purchases, "polygon")
        check_solve(seed, kind, purchases, "line", method="arrangement")
        check_questions(seed, kind, purchases, "line")


def test_a_crowded_cell_on_which_the_champion_turns_harmless(monkeypatch):
    monkeypatch.setattr(rivals, "_ROOM", 1)
    assert check_solve(10187, "sparse", "nodes", "polygon").status == "complete"


@pytest.mark.parametrize("purchases", ["risks", "nodes"])
def test_workers_change_nothing(purchases, tmp_path):
    instances = (basis_instance(seed, "graphic", purchases, "polygon") for seed in range(0, 99, 3))
    result, one = check_workers(instances, tmp_path)
    assert [tuple(s["lost"]) for s in json.loads(one.read_text())["strategies"]] == [
        s.lost for s in result.strategies
    ]


@pytest.mark.parametrize(("kind", "purchases"), [("sparse", "nodes"), ("rooted", "risks")])
def test_verify_proves_the_worst_loss_and_refutes_any_lesser(kind, purchases):
    refuted = 0
    for seed in range(12):
        instance = basis_instance(seed, kind, purchases, "point")
        result, values = vitalmap.solve(instance, eps=0), BruteBasis(instance).at(())
        assert vitalmap.verify(result).verdict == "proved"
        names, most = result._solution.problem.risks.names, max(values.values())
        if most < math.inf and (lesser := [removal for removal in values if values[removal] < most]):
            removal = tuple(sorted(map(names.index, max(lesser, key=values.get))))
            wrong = replace(result._solution, strategies=[removal], bound=None)
            assert vitalmap.verify(vitalmap.Result(wrong)).verdict == "wrong"
            refuted += 1
    assert refuted


def check_mesh(seed, purchases):
    """A network that is large enough for the loads and the dropping of links to decide much."""
    instance = mesh_instance(seed, purchases)
    brute, found = BruteBasis(instance), vitalmap.worst(instance)
    values = brute.at(())
    assert values[frozenset(found.remove)] == max(values.values())
    assert found.damage == found.upper_bound == max(values.values()) - values[frozenset()]
    return found


@pytest.mark.parametrize("purchases", ["risks", "nodes"])
def test_larger_networks(purchases):
    damages = [check_mesh(seed, purchases).damage for seed in range(8)]
    assert any(0 < damage < math.inf for damage in damages)


def check_cases(seed, purchases):
    """The search by cases finds the worst removal, and lists each of the next ones once."""
    instance = mesh_instance(seed, purchases) | {"keep_rank": True}
    values = BruteBasis(instance).at(())
    minimal = [
        value - values[frozenset()]
        for removal, value in values.items()
        if removal and all(values.get(subset, -math.inf) < value for subset in proper_subsets(removal))
    ]
    with forced("slow, by cases"):
        assert vitalmap.worst(instance).damage == max(minimal, default=0)
        listed = [each.damage for each in vitalmap.rank(instance, top=6).removals]
    assert listed[:6] == sorted(minimal, reverse=True)[:6]


@pytest.mark.parametrize("purchases", ["risks", "nodes"])
def test_heavy_links_as_cases(purchases):
    for seed in range(16):
        check_cases(seed, purchases)
    with forced("cases"):
        for seed in range(4):
            check_solve(seed, "graphic", purchases, "line")


def test_ones_own_matroid():
    for seed in range(8):
        instance = basis_instance(seed, "linear", "risks", "line")
        brute = BruteBasis(instance)
        elements = [{key: value for key, value in e.items() if key != "vector"} for e in instance["elements"]]
        own = instance | {"matroid": {"type": "custom"}, "elements": elements}
        check_map(instance, vitalmap.solve(own, independent=brute.independent, eps=0), 1, brute)


def hub_with_a_leaf():
    """The hub joins a and b cheaply, and is the only neighbour of the leaf."""
    links = {("hub", "a"): 1, ("hub", "b"): 1, ("a", "b"): 20, ("hub", "leaf"): 3}
    elements = [{"id": f"{u}-{v}", "ends": [u, v], "weight": weight} for (u, v), weight in links.items()]
    return {
        "matroid": {"type": "graphic"},
        "lose_nodes": True,
        "keep_rank": True,
        "budget": 2,
        "elements": elements,
    }


def test_a_node_that_strands_a_leaf_can_be_lost_together_with_it():
    assert [(set(x.remove), x.damage) for x in vitalmap.rank(hub_with_a_leaf()).removals] == [
        ({"hub", "leaf"}, 15)
    ]
    assert vitalmap.worst(hub_with_a_leaf(), budget=1).remove == ()


def test_a_lost_leaf_makes_the_tree_cheaper():
    assert vitalmap.evaluate(hub_with_a_leaf(), remove="leaf").greatest.damage == -3


@pytest.mark.parametrize(
    ("options", "message"),
    [({"oracle": "approx"}, "single links only"), ({"oracle": list, "beta": 1}, "about single elements")],
)
def test_other_oracles_are_refused_with_the_reason(options, message):
    with pytest.raises(vitalmap.InputError, match=message):
        vitalmap.solve(hub_with_a_leaf(), **options)
