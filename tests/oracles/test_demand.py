"""The search for the most unserved demand, against a brute force over all removals and all node sets."""

import itertools
import pickle
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from gmpy2 import mpq

from vitalmap._oracles.demand import Network, Topology, search
from vitalmap._oracles.oracle import EXACT, Goal
from vitalmap._stop import Stop

RISKS = ("links", "nodes", "both", "shared")
AMOUNTS = ("ties", "decimals", "huge", "near ties")


@dataclass(eq=False)
class Case:
    size: int
    ends: list
    risks: list
    demands: list
    capacities: list
    costs: list
    budget: int

    def network(self):
        starts = np.cumsum([0, *map(len, self.risks)])
        links = np.array([link for risk in self.risks for link in risk], np.int64)
        topology = Topology(self.size, np.array(self.ends, np.int64).reshape(-1, 2), (starts, links))
        capacities = [None if capacity is None else mpq(capacity) for capacity in self.capacities]
        return Network(pickle.loads(pickle.dumps(topology)), [mpq(d) for d in self.demands], capacities)

    def worst(self, goal=EXACT, hint=(), stop=None):
        return self.network().worst(np.array(self.costs, np.int64), self.budget, goal, hint, stop or Stop())

    def removals(self, start=0, left=None):
        left = self.budget if left is None else left
        yield ()
        for risk in range(start, len(self.risks)):
            if self.costs[risk] <= left:
                yield from ((risk, *rest) for rest in self.removals(risk + 1, left - self.costs[risk]))

    def shortfall(self, removal):
        """The greatest value of a node set, and the least set that has it."""
        lost = {link for risk in removal for link in self.risks[risk]}
        values = (
            (demand - sum(self.capacities[link] for link in limited - lost), nodes)
            for nodes, demand, limited, unlimited in cuts(self)
            if unlimited <= lost
        )
        return max(values, key=lambda pair: pair[0])

    def damage(self, removal):
        return self.shortfall(removal)[0] - self.shortfall(())[0]

    def optimum(self):
        return max(self.shortfall(removal)[0] for removal in self.removals()) - self.shortfall(())[0]

    def check(self, answer, optimum):
        assert list(answer.removal) == sorted(set(answer.removal))
        assert sum(self.costs[risk] for risk in answer.removal) <= self.budget
        assert self.damage(answer.removal) == answer.damage <= optimum <= answer.bound


@cache
def cuts(case):
    """Every node set, smallest first, with its demand and the links that leave it."""
    found = []
    for count in range(case.size + 1):
        for nodes in map(set, itertools.combinations(range(case.size), count)):
            crossing = {link for link, (u, v) in enumerate(case.ends) if (u in nodes) != (v in nodes)}
            unlimited = {link for link in crossing if case.capacities[link] is None}
            found.append((nodes, sum(case.demands[node] for node in nodes), crossing - unlimited, unlimited))
    return found


def random_case(seed, risks, amounts):
    rng = random.Random(f"{seed} {risks} {amounts}")
    size = rng.randint(1, 7)

    def amount(most):
        whole = mpq(rng.randint(0, most))
        if amounts == "decimals":
            return whole + mpq(rng.randrange(100), 100)
        if amounts == "huge":
            return whole * mpq(Fraction(rng.random())) / rng.choice((1, 3, 10**9 + 7))
        return whole + mpq(rng.choice((0, 0, 1, 2)), 10**30) if amounts == "near ties" else whole

    ends = [(rng.randrange(node), node) for node in range(1, size) if rng.random() < 0.9]
    ends += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 5))]
    lines = len(ends)
    ends += [
        rng.choice(((node, size), (size, node))) for node in rng.choices(range(size), k=rng.randint(0, 3))
    ]
    limited = rng.choice((0, 0, 0.5, 1))
    capacities = [
        amount(6 if link < lines else 15) if rng.random() < limited else None for link in range(len(ends))
    ]
    taken = []
    if risks in ("links", "both"):
        taken += [[link] for link in range(rng.choice((lines, len(ends))))]
    if risks in ("nodes", "both"):
        taken += [[link for link, pair in enumerate(ends) if node in pair] for node in range(size)]
    if risks == "shared":
        taken += [rng.sample(range(len(ends)), rng.randint(0, min(3, len(ends)))) for _ in range(8)]
    taken = rng.sample(taken, min(len(taken), 11))
    unit, budget = rng.choice((1, 1, 1, 7, 2 * 10**17)), rng.randint(0, 4)
    prices = rng.choice(((1,), (1,), (1, 1, 1, 5), (0, 1, 1, 2, 2, 3, 5)))
    costs = [max(0, rng.choice(prices) * unit + (rng.randint(-1, 1) if unit > 1 else 0)) for _ in taken]
    return Case(size, ends, taken, [amount(3) for _ in range(size)], capacities, costs, budget * unit)


def after(looks):
    counter = itertools.count()
    return Stop(poll=lambda: next(counter) >= looks)


def check_everything(case, rng):
    optimum = case.optimum()
    hint = rng.choice(list(case.removals()))
    network = case.network()
    amount, short = network.shortfall(hint)
    assert (amount, set(np.flatnonzero(short))) == case.shortfall(hint)
    assert network.single_losses(Stop()) == [case.shortfall([risk])[0] for risk in range(len(case.risks))]

    for start in ((), hint):
        answer = case.worst(hint=start)
        case.check(answer, optimum)
        assert answer.damage == answer.bound

    goal = Goal(mpq(rng.randint(5, 9), 10), mpq(rng.randint(0, 2)), tries_exact=rng.random() < 0.3)
    answer = case.worst(goal)
    case.check(answer, optimum)
    assert answer.bound <= goal.threshold(answer.damage)

    for enough in (optimum / 2, optimum, optimum + mpq(1, 10**40), optimum + 1):
        answer = case.worst(Goal(enough=enough))
        case.check(answer, optimum)
        assert answer.damage >= enough if enough <= optimum else answer.bound < enough

    case.check(case.worst(stop=after(rng.randrange(12))), optimum)


@pytest.mark.parametrize("amounts", AMOUNTS)
@pytest.mark.parametrize("risks", RISKS)
def test_agrees_with_brute_force(risks, amounts, monkeypatch):
    for seed in range(25):
        monkeypatch.setattr(search, "FIRST_SLICE", 40 if seed % 2 else 10**6)
        monkeypatch.setattr(search, "SLICE", 40 if seed % 2 else 10**6)
        check_everything(random_case(seed, risks, amounts), random.Random(seed))
