"""One prepared problem under changing rules."""

import dataclasses
import math
import random

import numpy as np
import pytest
from brute import KINDS, Brute, random_instance
from gmpy2 import mpq

from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._model.weights import Weights
from vitalmap._stop import Stop


def network(edges, **rules):
    elements = [{"ends": list(ends), "weight": weight, **dict(more)} for ends, weight, *more in edges]
    instance = {"matroid": {"type": "graphic"}, "elements": elements, **rules}
    return prepare(parse_instance(instance, "test"))


def test_protecting_one_of_three_equal_bridges_leaves_the_others_open():
    prepared = network([("ab", 1), ("ac", 1), ("ad", 1)], budget=1, penalty=12)
    assert prepared.best((), prepared.rules, Stop())[:2] == ((0,), 11)
    assert prepared.best((), prepared.rules.protecting([0]), Stop())[:2] == ((1,), 11)
    assert prepared.best((), prepared.rules.protecting([0, 1, 2]), Stop())[:2] == ((), 0)


def test_raising_the_budget_frees_no_protected_element():
    edges = [("ab", 1, ("protected", True)), ("ab", 50), ("bc", 1), ("bc", 2), ("bc", 4), ("bc", 8)]
    prepared = network(edges, budget=1, keep_rank=True)
    richer = dataclasses.replace(prepared.rules, budget=mpq(3))
    assert prepared.best((), richer, Stop())[:2] == ((2, 3, 4), 7)


def test_what_follows_from_the_rules_cannot_be_edited():
    prepared = network([("ab", 1), ("ab", 2)], budget=1)
    interdiction = prepared.under(prepared.rules)
    with pytest.raises(TypeError):
        dataclasses.replace(interdiction, budget=2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        interdiction.budget = 2
    for array in interdiction.costs, prepared.rules.protected:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", KINDS)
def test_changed_rules_answer_as_a_fresh_problem_without_new_weights(kind, seed, monkeypatch):
    instance, draw = random_instance(seed, kind, "line", size=8), random.Random(seed)
    prepared = prepare(parse_instance(instance, "test"))
    assert prepared.size <= prepared.ground.matroid.size
    monkeypatch.setattr(Weights, "__init__", None)
    for _ in range(4):
        budget, guarded, point = draw.randint(0, 4), draw.sample(range(8), 2), (mpq(draw.randint(0, 3), 3),)
        rules = dataclasses.replace(prepared.rules, budget=mpq(budget)).protecting(guarded)
        elements = [
            e | {"protected": e["protected"] or i in guarded} for i, e in enumerate(instance["elements"])
        ]
        if draw.random() < 0.3:
            elements = [element | {"cost": draw.randint(1, 2)} for element in elements]
            codes = np.array([element["cost"] - 1 for element in elements])
            rules = dataclasses.replace(rules, prices=(mpq(1), mpq(2)), price_of=codes)
        values = Brute(instance | {"budget": budget, "elements": elements}).at(point)
        best = prepared.best(point, rules, Stop(), hint=draw.sample(range(8), 1))
        assert prepared.baseline(point) == values[frozenset()]
        assert values[frozenset(f"e{i}" for i in best.removal)] == max(values.values())
        for removal, value in values.items():
            damage = prepared.damage([int(name[1:]) for name in removal], point)
            assert damage == (None if value == math.inf else value - values[frozenset()])
        assert best.damage == best.bound == prepared.damage(best.removal, point)
