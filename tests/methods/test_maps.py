"""Whole maps against brute force."""

import random
from fractions import Fraction

import pytest
from brute import (
    KINDS,
    SPACES,
    Brute,
    affine,
    check_map,
    complete_graph,
    contested_instance,
    inner_point,
    poor_oracle,
    random_instance,
)

import vitalmap
from vitalmap._methods.certificates import listing
from vitalmap._oracles.graph import clustering

SEEDS = range(6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("kind", KINDS)
def test_adaptive_map_is_exact(kind, space, seed):
    instance = random_instance(seed, kind, space, size=7 if space == "cube" else 9)
    result = vitalmap.solve(instance, eps=0)
    check_map(instance, result, 1)
    assert vitalmap.verify(result, samples=0, time_limit=0).ok


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", ["damage", "total"])
@pytest.mark.parametrize("kind", KINDS)
def test_point_keeps_eps(kind, measure, seed):
    instance, eps = random_instance(100 + seed, kind, "point"), Fraction(1 + seed, 15)
    check_map(instance, vitalmap.solve(instance, eps=eps, measure=measure), 1 - eps)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("measure", ["damage", "total"])
@pytest.mark.parametrize("space", ["line", "polygon"])
@pytest.mark.parametrize("kind", KINDS)
def test_adaptive_map_spends_eps_once(kind, space, measure, seed):
    """Each case goes on to further instances until a map has had to split."""
    eps = Fraction(1 + seed, 15 if measure == "damage" else 600)
    for attempt in range(8):
        instance = contested_instance(100 + seed + 7 * attempt, kind, space)
        result = vitalmap.solve(instance, eps=eps, measure=measure)
        check_map(instance, result, 1 - eps)
        if len(result.strategies) > 1:
            break
    assert len(result.strategies) > 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("eps", [0, Fraction(1, 10)])
@pytest.mark.parametrize("kind", ["graphic", "linear"])
def test_overflowing_shortlists_fall_back_to_halving_and_the_global_certificate(kind, eps, seed, monkeypatch):
    monkeypatch.setattr(listing, "MAX_RIVALS", 1 + seed % 3)
    monkeypatch.setattr(clustering, "_MOST_EDGES", 0)
    instance = random_instance(200 + seed, kind, ["line", "flat"][seed % 2], size=8)
    check_map(instance, vitalmap.solve(instance, eps=eps), 1 - eps)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("kind", KINDS)
def test_both_methods_agree_when_exact(kind, space, seed):
    instance = random_instance(300 + seed, kind, space, size=5 if space == "cube" else 7)
    adaptive, arrangement = (vitalmap.solve(instance, eps=0, method=m) for m in ("adaptive", "arrangement"))
    check_map(instance, arrangement, 1)
    for region in adaptive.regions[:10]:
        point = inner_point(random.Random(0), region.vertices)
        assert adaptive.at(point).value == arrangement.at(point).value


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("measure", ["damage", "total"])
@pytest.mark.parametrize("kind", KINDS)
def test_arrangement_map_keeps_eps(kind, measure, seed):
    instance = random_instance(400 + seed, kind, "polygon", size=7)
    result = vitalmap.solve(instance, eps="0.2", measure=measure, method="arrangement")
    check_map(instance, result, Fraction(4, 5))


@pytest.mark.parametrize(("seed", "space"), [(10369, "polygon"), (10815, "flat")])
def test_removing_a_replacement_gives_its_refund_back(seed, space):
    """The best removal takes a basis element and then its replacement, which is light at some vertex."""
    instance = random_instance(seed, "linear", space)
    check_map(instance, vitalmap.solve(instance, eps=0), 1)


def test_large_arrangement_is_refused_with_an_estimate():
    with pytest.raises(vitalmap.InputError, match=r"about \d\.\de\+\d+ cells.*adaptive"):
        vitalmap.solve(complete_graph(30, 3, 2), method="arrangement")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", ["damage", "total"])
@pytest.mark.parametrize("method", ["adaptive", "arrangement"])
@pytest.mark.parametrize("kind", KINDS)
def test_own_poor_oracle_gives_one_minus_eps_times_beta(kind, method, measure, seed):
    instance = random_instance(500 + seed, kind, ["point", "line", "line", "flat"][seed], size=6)
    beta, eps = Fraction(2, 3), Fraction(seed % 2, 10)
    oracle = poor_oracle(instance, beta, measure)
    result = vitalmap.solve(instance, oracle=oracle, beta=beta, eps=eps, method=method, measure=measure)
    check_map(instance, result, (1 - eps) * beta)


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        (lambda query: 1 / 0, "raised ZeroDivisionError"),
        (lambda query: "0-1", "not a collection"),
        (lambda query: ["nowhere"], "not the id of a removable element"),
        (lambda query: ["0-1", "0-2", "0-3", "1-2"], "over the budget"),
        (lambda query: ["0-1", "0-2", "0-3"], "lowers the rank"),
    ],
)
def test_faulty_oracle_is_named(oracle, message):
    with pytest.raises(vitalmap.OracleError, match=message):
        vitalmap.solve(complete_graph(4, 2, 3), keep_rank=True, oracle=oracle, beta=1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", ["adaptive", "arrangement"])
@pytest.mark.parametrize("space", ["point", "line", "flat"])
def test_quarter_oracle_proves_at_least_its_factor(space, method, seed):
    instance = random_instance(600 + seed, "graphic", space, size=7) | {"keep_rank": False}
    result = vitalmap.solve(instance, oracle="approx", eps="0.1", method=method)
    assert result.measure == "total"
    check_map(instance, result, Fraction(9, 40))


@pytest.mark.parametrize("seed", range(4))
def test_own_matroid_matches_the_built_in_one(seed):
    instance = random_instance(700 + seed, "graphic", "line")
    elements = [{key: value for key, value in e.items() if key != "ends"} for e in instance["elements"]]
    custom = instance | {"matroid": {"type": "custom"}, "elements": elements}
    check_map(instance, vitalmap.solve(custom, independent=Brute(instance).independent, eps=0), 1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("space", ["point", "line", "flat"])
@pytest.mark.parametrize("kind", KINDS)
def test_pieces_are_the_value_function(kind, space, seed):
    instance = random_instance(800 + seed, kind, space, size=7) | {"penalty": 40}
    result, brute = vitalmap.solve(instance, eps=0, pieces=True), Brute(instance)
    for piece in result.pieces[:10]:
        for point in (inner_point(random.Random(0), piece.vertices), *piece.vertices):
            assert affine(piece.value, point) == max(brute.at(point).values())
    assert vitalmap.verify(result, samples=0).ok


def test_budget_zero_gives_the_breakpoints_of_the_minimum_basis():
    offers = {"id": ["a", "b", "c"], "fixed": [0, 1, 4], "rate": [4, 2, 0]}
    options = {"weight": "fixed + t*rate", "params": {"t": (0, 2)}, "take": 1}
    result = vitalmap.solve(offers, **options, budget=0, pieces=True)
    assert [(piece.vertices[1][0], piece.value) for piece in result.pieces] == [
        (Fraction(1, 2), (0, 4)),
        (Fraction(3, 2), (1, 2)),
        (2, (4, 0)),
    ]


@pytest.mark.parametrize("scale", [Fraction(10) ** 400, Fraction(10) ** -400])
@pytest.mark.parametrize("kind", KINDS)
def test_numbers_beyond_floats(kind, scale):
    instance = random_instance(3, kind, "line", size=7) | {"keep_rank": True, "penalty": None}
    for element in instance["elements"]:
        element["weight"] = [c * scale for c in element["weight"]]
    check_map(instance, vitalmap.solve(instance, eps=0), 1)


@pytest.mark.parametrize("kind", KINDS)
def test_negative_weights_are_fine_for_damage_but_not_for_total(kind):
    instance = random_instance(5, kind, "line") | {"keep_rank": True, "parameters": {"s": [-40, 1]}}
    check_map(instance, vitalmap.solve(instance, eps="0.1"), Fraction(9, 10))
    with pytest.raises(vitalmap.InputError, match=r"weighs -.* at s=-40"):
        vitalmap.solve(instance, measure="total")


@pytest.mark.parametrize("eps", [0, Fraction(1, 20)])
def test_map_of_a_larger_graph_agrees_with_single_points(eps):
    instance = complete_graph(16, 3, 4)
    result, draw = vitalmap.solve(instance, eps=eps), random.Random(0)
    for region in draw.sample(result.regions, 25):
        point = inner_point(draw, region.vertices)
        fixed = {name: (x, x) for name, x in zip(result.parameters, point, strict=True)}
        best = vitalmap.solve(instance, params=fixed, eps=0).at().damage
        assert best >= result.at(point).damage >= (1 - eps) * best
