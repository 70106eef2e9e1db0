"""A catalogue's groups that a ceiling rules out change no verdict."""

import random

import numpy as np
from bounds.truth import seeds
from brute import SPACES

import vitalmap
from vitalmap._methods.certificates import separable


def catalogue(seed):
    """Many groups of unequal size, of which the budget reaches only a few. A coarse step makes ties."""
    draw = random.Random(f"{seed} ceilings")
    parameters, constraints = SPACES[draw.choice(["line", "polygon"])]
    takes, step = {f"g{i}": draw.randint(1, 3) for i in range(7)}, draw.choice([1, 1, 5])
    prices = draw.choice([[1], [1], [1, 2]])
    elements = [
        {
            "id": f"{group}.{i}",
            "group": group,
            "weight": [draw.randrange(60, 100, step), *(draw.randrange(-10, 11, step) for _ in parameters)],
            "cost": draw.choice(prices),
            "protected": draw.random() < 0.1,
        }
        for group, take in takes.items()
        for i in range(take + draw.randint(0, 3))
    ]
    rules = draw.choice([{"keep_rank": True}, {"penalty": 105}, {"keep_rank": True, "penalty": 90}])
    space = {"parameters": parameters, "constraints": constraints, "budget": draw.randint(1, 3)}
    return {"matroid": {"type": "partition", "take": takes}, "elements": elements} | space | rules


def test_each_excess_is_that_of_all_groups(monkeypatch):
    worst, ruled_out = separable._AllRivals.worst, []

    def checked(rivals, vertex, stop):
        lead, ceilings = worst(rivals, vertex, stop), rivals._ceilings
        rivals._ceilings = np.full_like(ceilings, np.inf)
        assert lead.excess == worst(rivals, vertex, stop).excess
        rivals._ceilings = ceilings
        ruled_out.append(len(lead.plane.args[1]) < len(rivals.groups))
        return lead

    monkeypatch.setattr(separable._AllRivals, "worst", checked)
    for seed in seeds(12):
        assert vitalmap.solve(catalogue(seed), eps=0.05).status == "complete"
    assert any(ruled_out)
