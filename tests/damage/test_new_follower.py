"""A follower that the package does not know gets maps and every question from the engine.

It is the r-interdiction median problem: each customer is served from the cheapest depot that is left.
"""

import itertools
import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from brute import SPACES, affine, check_map
from gmpy2 import mpq
from questions.exhaustive import SIDES, corners, proper_subsets

import vitalmap
from vitalmap._damage.engine import rivals
from vitalmap._damage.engine.cells import FollowerOnCell
from vitalmap._damage.engine.prepared import Engine
from vitalmap._damage.known import PREPARERS
from vitalmap._methods.settings import Settings
from vitalmap._model.effect import Response
from vitalmap._model.exact import added, evaluate
from vitalmap._model.followers.follower import Follower
from vitalmap._model.problem import Problem
from vitalmap._model.risks import ElementRisks, SharedRisk
from vitalmap._model.space import Space
from vitalmap._oracles.risks.relaxation import LEGAL, Relaxation
from vitalmap._oracles.risks.scale import Scale
from vitalmap._solver.run import run
from vitalmap._solver.watch import Observer
from vitalmap._stop import Stop

UNIT = mpq(1, 2**20)


@dataclass(frozen=True, eq=False)
class Depots(Follower):
    """Per customer, the cost of serving it from each depot. The depots are the elements."""

    costs: list

    def fixed(self, point):
        return replace(self, costs=[[(evaluate(cost, point),) for cost in row] for row in self.costs])


class PreparedDepots(Engine):
    def respond(self, removal, point):
        lost, rows = self.problem.risks.lost(removal), self.problem.follower.costs
        left = [depot for depot in range(len(self.problem.ids)) if depot not in lost]
        chosen = [min(left, key=lambda depot: evaluate(row[depot], point)) for row in rows]
        function = added(row[depot] for row, depot in zip(rows, chosen, strict=True))
        return Response(evaluate(function, point), function, sorted(set(chosen)))

    def relaxation(self, point, rules, stop):
        return DepotLoads(self, [point], point)

    def on_cell(self, cell, elements, rules, stop):
        return DepotsOnCell(self, cell)


class DepotsOnCell(FollowerOnCell):
    def relaxation(self, vertex):
        """The value under the highest costs of the cell is a constant, and the baseline is concave."""
        return DepotLoads(self.prepared, self.cell.vertices, self.cell.vertices[vertex])


class DepotLoads(Relaxation):
    """Each cost is the highest at the `corners`, and a damage counts from the baseline at the `point`."""

    def __init__(self, prepared, corners, point):
        rows, self.risks = prepared.problem.follower.costs, prepared.problem.risks
        self.costs = np.array([[int(max(evaluate(c, x) for x in corners) // UNIT) for c in r] for r in rows])
        self.scale = Scale(UNIT, 1, len(rows) + 1)
        self.offset = int(self.costs.min(axis=1).sum() - prepared.baseline(point) // UNIT)

    def left(self, bought):
        return np.delete(np.arange(self.costs.shape[1]), self.risks.lost(np.flatnonzero(bought).tolist()))

    def assess(self, bought, available, left):
        return int(self.costs[:, self.left(bought)].min(axis=1).sum()), LEGAL

    def loads(self, bought, available, count, prices):
        """A customer pays more only if its depot goes, and then at most the price of a depot that stays."""
        left, loads = self.left(bought), np.zeros(self.costs.shape[1], np.int64)
        most_lost = count * max(len(self.risks.lost([risk])) for risk in range(len(self.risks)))
        for row in self.costs:
            order = left[np.argsort(row[left])]
            loads[order[0]] += row[order[min(most_lost, len(order) - 1)]] - row[order[0]]
        return np.array([loads[self.risks.lost([risk])].sum() for risk in range(len(self.risks))])


@pytest.fixture(autouse=True)
def _known(monkeypatch):
    monkeypatch.setitem(PREPARERS, Depots, PreparedDepots)


class BruteDepots:
    """A seeded instance with ties, costs and, for odd seeds, shared risks. The last depot is protected."""

    cuts = ()

    def __init__(self, seed, space):
        draw, (parameters, constraints) = random.Random(f"{seed} {space}"), SPACES[space]
        ids, top = [f"d{i}" for i in range(6)], draw.choice([2, 9])
        self.rows = [
            [(draw.randint(40, 40 + 2 * top), *(draw.randint(-top, top) for _ in parameters)) for _ in ids]
            for _ in range(3)
        ]
        risks = ElementRisks(ids, [mpq(draw.choice([1, 1, 2])) for _ in ids], [False] * 5 + [True])
        if seed % 2:
            risks = risks.grouped({name: SharedRisk(draw.sample(range(5), 2)) for name in "XYZ"})
        follower = Depots([[tuple(map(mpq, cost)) for cost in row] for row in self.rows])
        self.problem = Problem(ids, follower, risks, Space.build(parameters, constraints), mpq(2 + seed % 2))
        self.instance = {"parameters": parameters, "constraints": constraints}
        free = [risk for risk in range(len(risks)) if not risks.protected[risk]]
        subsets = (f for size in range(4) for f in itertools.combinations(free, size))
        self.lost = {
            frozenset(risks.named(f)): risks.lost(f) for f in subsets if risks.cost(f) <= self.problem.budget
        }
        self.removals = list(self.lost)

    def at(self, point):
        costs = [[affine(cost, point) for cost in row] for row in self.rows]
        return {
            removal: sum(min(c for depot, c in enumerate(row) if depot not in lost) for row in costs)
            for removal, lost in self.lost.items()
        }

    def damages(self, point):
        values = self.at(point)
        return {removal: value - values[frozenset()] for removal, value in values.items()}

    def kinks(self, removal):
        return self.rows

    def solved(self, eps=0):
        return vitalmap.Result(run(self.problem, Settings(eps=eps), None, Stop(), Observer(print)))


def check_new_follower(seed, space):
    brute, eps = BruteDepots(seed, space), Fraction(seed % 3, 20)
    result = brute.solved(eps)
    check_map(brute.instance, result, 1 - eps, brute)

    points = corners(brute, SIDES[space])
    tables = list(map(brute.damages, points))
    greatest = {removal: max(table[removal] for table in tables) for removal in brute.removals}
    worst = vitalmap.worst(result)
    assert worst.damage == worst.upper_bound == max(greatest.values())
    assert brute.damages(tuple(worst.at.values()))[frozenset(worst.remove)] == worst.damage

    damages = [table[frozenset(worst.remove)] for table in tables]
    evaluated = vitalmap.evaluate(result, remove=worst.remove)
    assert (evaluated.least.damage, evaluated.greatest.damage) == (min(damages), max(damages))

    table = tables[-1]
    minimal = [f for f in table if f and all(table[g] < table[f] for g in proper_subsets(f))]
    last = min(sorted(map(table.get, minimal))[-3:], default=math.inf)
    ranking = vitalmap.rank(result, at=points[-1], top=3)
    assert {frozenset(loss.remove): loss.damage for loss in ranking.removals} == {
        f: table[f] for f in minimal if table[f] >= last
    }

    left = {
        name: max(damage for removal, damage in greatest.items() if name not in removal)
        for name in brute.problem.risks.names
    }
    plan = vitalmap.protect(result, count=1)
    assert plan.damage == plan.lower_bound == min(left.values())
    assert all(left[name] == plan.damage for name in plan.protect)
    return len(result.strategies)


@pytest.mark.parametrize("space", list(SIDES))
def test_a_new_follower_gets_maps_and_questions(space):
    strategies = [check_new_follower(seed, space) for seed in range(6)]
    assert space == "point" or max(strategies) > 1


def test_crowded_cells_are_split_where_its_baseline_bends(monkeypatch):
    monkeypatch.setattr(rivals, "_ROOM", 1)
    for seed in range(6, 10):
        check_new_follower(seed, "line")


def test_a_cover_holds_its_worst_removals():
    brute = BruteDepots(2, "line")
    cover = vitalmap.cover(brute.solved(), eps=0, miss="0.3", confidence="0.5", prove=True)
    for table in map(brute.damages, corners(brute, SIDES["line"])):
        assert max(table[frozenset(s.remove)] for s in cover.strategies) == max(table.values())
