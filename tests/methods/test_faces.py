"""The worst case of a catalogue is the same on the faces of a box as on all of it."""

import itertools
import random
from fractions import Fraction

import pytest
from brute import Brute

import vitalmap
from vitalmap._damage.basis.elements import faces, peak


def catalogue(seed):
    """Each offer depends on one factor or none. The last factor lowers its weights."""
    draw = random.Random(seed)
    elements = []
    for i in range(9):
        weight = [draw.choice([0, 0, 9]), 0, 0, 0, 0]
        weight[i % 5] += draw.randint(5, 12) * (-1 if i % 5 == 4 else 1)
        elements.append({"id": f"e{i}", "group": "aab"[i % 3], "weight": weight})
    return {
        "matroid": {"type": "partition", "take": {e["group"]: draw.randint(1, 2) for e in elements}},
        "parameters": {name: ["0.7", "1.3"] for name in "pqrs"},
        "budget": draw.randint(1, 2),
        "elements": elements,
        **draw.choice([{"keep_rank": True}, {"penalty": 20}, {"keep_rank": True, "penalty": 14}]),
    }


@pytest.mark.parametrize("seed", range(12))
def test_faces_hold_the_worst_case(seed, monkeypatch):
    instance, made = catalogue(seed), []
    whole = vitalmap.worst(instance)
    monkeypatch.setattr(faces, "_FEW_AXES", 0)
    monkeypatch.setattr(peak, "faces", lambda *given: made.extend(faces.faces(*given)) or made)
    on_faces, brute = vitalmap.worst(instance), Brute(instance)
    assert made
    assert on_faces.status == whole.status == "complete"
    assert on_faces.damage == whole.damage
    for corner in itertools.product([Fraction(7, 10), Fraction(13, 10)], repeat=4):
        values = brute.at(corner)
        assert max(values.values()) - values[frozenset()] <= whole.damage
