"""The tables of the dynamic program for partition matroids, and their limits."""

import itertools
import random

import pytest
from gmpy2 import mpq

import vitalmap
from vitalmap import _limits
from vitalmap._oracles import partition
from vitalmap._oracles.partition import GroupRemoval, MultipleChoiceKnapsack
from vitalmap._stop import Stop


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("history", [0, 12, 10**6])
def test_knapsack_is_exact_with_long_gains_and_little_memory(history, seed, monkeypatch):
    monkeypatch.setattr(partition, "_HISTORY", history)
    draw = random.Random(seed)
    scale, budget = draw.choice([1, 2**60, 10**40]), draw.randint(0, 25)
    priced = {
        place: GroupRemoval(
            draw.randint(0, 9), mpq(draw.randint(-1, 3) * scale + draw.randint(-9, 9)), (place, None)
        )
        for place in range(12)
    }
    menus = [[GroupRemoval(0, mpq(0), None), *(priced[3 * g + i] for i in range(3))] for g in range(4)]
    knapsack = MultipleChoiceKnapsack(menus, budget, Stop())
    totals = [(sum(o.cost for o in row), sum(o.gain for o in row)) for row in itertools.product(*menus)]
    for part in range(budget + 1):
        assert knapsack.gain(part) == max(gain for cost, gain in totals if cost <= part)
    chosen = [priced[place] for place in knapsack.places()]
    assert sum(option.cost for option in chosen) <= budget
    assert sum(option.gain for option in chosen) == knapsack.gain(budget)


def test_long_gains_have_the_same_limit_as_short_ones():
    """The table has 2,250,000 entries, whose sums need over 62 bits."""
    menu = [GroupRemoval(cost, mpq(cost**2 * 10**20 + 1), None) for cost in range(1500)]
    assert MultipleChoiceKnapsack([menu, menu], 2000, Stop()).gain(2000) == (1499**2 + 501**2) * 10**20 + 2


def test_refusal_counts_the_ways_to_spend_the_budget(monkeypatch):
    monkeypatch.setattr(_limits, "BUDGET_TABLE", 30)
    offers = {"part": ["a", "b"] * 10, "weight": list(range(20))}
    with pytest.raises(vitalmap.InputError, match="in 6 ways in one group and in 6 in the groups before it"):
        vitalmap.solve(offers, group="part", take=5, budget=9, keep_rank=True)
