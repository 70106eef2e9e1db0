"""The decision questions by brute force: every removal and plan, at every vertex of the arrangement."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from brute import Brute, affine, contested_instance, random_instance

import vitalmap

SIDES = {
    "point": [],
    "line": [(0, 1), (1, -1)],
    "polygon": [(0, 1, 0), (1, -1, 0), (0, 0, 1), (2, 0, -1), (Fraction(5, 2), -1, -1)],
}
"""The spaces of `brute.SPACES` with up to two parameters, as half-spaces."""


def corners(brute, sides, removal=frozenset()):
    """All points of the polytope at which enough ties and sides meet. Between them the removal's damage is
    linear, and that of any other is linear or convex.
    """
    count = len(brute.instance["parameters"])
    pairs = (pair for rows in brute.kinks(removal) for pair in itertools.combinations(rows, 2))
    ties = {tuple(x - y for x, y in zip(a, b, strict=True)) for a, b in pairs}
    points = set()
    for planes in itertools.combinations([*ties, *sides], count):
        match planes:
            case []:
                points.add(())
            case [(c, a)] if a:
                points.add((Fraction(-c, a),))
            case [(c, a, b), (f, d, e)] if a * e != b * d:
                points.add((Fraction(b * f - c * e, a * e - b * d), Fraction(c * d - a * f, a * e - b * d)))
    return sorted(point for point in points if all(affine(side, point) >= 0 for side in sides))


def proper_subsets(removal):
    return (frozenset(g) for size in range(len(removal)) for g in itertools.combinations(removal, size))


class Case:
    """A seeded instance. Each `check_` method asks one question and holds the answer against the truth.

    With `eps` or a stop, an answer may be off, but its witnesses and bounds must still be true.
    """

    def __init__(self, seed, kind, space, brute=None, **options):
        make = contested_instance if seed % 3 == 0 else random_instance
        self.brute = brute or Brute(make(seed, kind, space, 7 if space == "polygon" else 9))
        self.instance, self.draw, self.options = self.brute.instance, random.Random(seed), options
        self.points, self.ratio = corners(self.brute, SIDES[space]), 1 - Fraction(options.get("eps", 0))
        values = [self.brute.at(point) for point in self.points]
        self.baselines = list(map(self.brute.reference, self.points))
        self.damages = {f: [at[f] - at[frozenset()] for at in values] for f in self.brute.removals}
        self.greatest = {removal: max(damages) for removal, damages in self.damages.items()}
        self.sides = SIDES[space]

    def damage(self, removal, point):
        values = self.brute.at(point, [frozenset(), frozenset(removal)])
        return values[frozenset(removal)] - values[frozenset()]

    def check_witness(self, witness, legal=True):
        point = tuple(witness.at.values())
        assert all(affine(side, point) >= 0 for side in self.sides)
        assert not legal or frozenset(witness.remove) in self.damages
        assert self.damage(witness.remove, point) == witness.damage

    def check_between(self, status, low, truth, high):
        assert low <= truth <= high
        assert status == "partial" or low >= self.ratio * high or self.ratio * low >= high

    def check_worst(self):
        found = vitalmap.worst(self.instance, **self.options)
        self.check_witness(found)
        self.check_between(found.status, found.damage, max(self.greatest.values()), found.upper_bound)
        assert (found.status == "cut") == (found.damage == math.inf)
        return found

    def check_relative(self):
        if min(self.baselines) <= 0:
            with pytest.raises(vitalmap.InputError, match=r"(baseline|demand) above 0"):
                vitalmap.worst(self.instance, relative=True)
            return None
        found = vitalmap.worst(self.instance, relative=True, **self.options)
        self.check_witness(found)
        truth = max(d / b for row in self.damages.values() for d, b in zip(row, self.baselines, strict=True))
        self.check_between(
            found.status,
            found.damage / self.brute.reference(tuple(found.at.values())),
            truth,
            found.upper_bound,
        )
        return found

    def check_evaluate(self):
        removal = self.draw.sample(
            sorted(self.brute.elements), min(self.draw.randint(0, 4), len(self.brute.elements))
        )
        found = vitalmap.evaluate(self.instance, remove=removal, **self.options)
        damages = [
            self.damage(removal, point) for point in corners(self.brute, self.sides, frozenset(removal))
        ]
        for end in found.least, found.greatest:
            assert set(end.remove) == set(removal)
            self.check_witness(end, legal=False)
        self.check_between(found.status, found.least.bound, min(damages), found.least.damage)
        self.check_between(found.status, found.greatest.damage, max(damages), found.greatest.bound)
        assert found.rank_lost == self.brute.rank_lost(removal)
        return found

    def check_curve(self):
        found = vitalmap.curve(self.instance, **self.options)
        budgets = [step.budget for step in found.steps]
        assert budgets == sorted({*budgets, *map(self.brute.cost, self.brute.removals)})
        for step in found.steps:
            self.check_witness(step)
            assert self.brute.cost(step.remove) <= step.budget <= self.instance["budget"]
            truth = max(d for f, d in self.greatest.items() if self.brute.cost(f) <= step.budget)
            self.check_between(found.status, step.damage, truth, step.upper_bound)
        return found

    def lean_removals(self, point):
        """Those that do damage, and more of it than any legal proper subset."""
        values = self.brute.at(point)
        lean = [
            f for f in values if f and all(values.get(g, -math.inf) < values[f] for g in proper_subsets(f))
        ]
        return {f: values[f] - values[frozenset()] for f in lean}

    def check_rank(self):
        point, top = self.draw.choice(self.points), self.draw.choice([1, 2, 5, 50])
        found, lean = vitalmap.rank(self.instance, at=point, top=top), self.lean_removals(point)
        listed = {frozenset(loss.remove): loss.damage for loss in found.removals}
        assert [loss.damage for loss in found.removals] == sorted(listed.values(), reverse=True)
        assert all(loss.cut == self.brute.lowers_rank(loss.remove) for loss in found.removals)
        assert listed.items() <= lean.items()
        assert all(lean[f] <= found.upper_bound for f in lean.keys() - listed)
        if found.status != "partial":
            last = min(sorted(lean.values(), reverse=True)[:top], default=0)
            assert listed.keys() == {f for f in lean if lean[f] >= last}
        return found

    def check_singles(self):
        point = self.draw.choice(self.points)
        found = vitalmap.rank(
            self.instance, at=point, budget=1, keep_rank=self.instance.get("damage") != "demand"
        )
        names = [
            n for n, e in self.brute.elements.items() if not e["protected"] and self.brute.cost([n]) <= 1
        ]
        if found.status != "partial" and sum(sorted(self.brute.cost([n]) for n in names)[:2]) > 1:
            assert {loss.remove: (loss.damage, loss.cut) for loss in found.removals} == {
                (n,): (self.damage([n], point), self.brute.lowers_rank([n])) for n in names
            }
        return found

    def check_protect(self):
        names, count, funds = sorted(self.brute.elements), self.draw.choice([None, 0, 1, 2, 3, 4]), 0
        prices, means = dict.fromkeys(names, 0), {"count": count}
        if count is None or self.draw.random() < 0.3:
            prices = {name: self.draw.choice([0, 1, 2, 3, Fraction(1, 2)]) for name in names[1:]}
            funds = self.draw.randint(0, 5)
            means |= {"protection_cost": prices, "protection_budget": funds}
        found = vitalmap.protect(self.instance, **means, **self.options)
        falling = sorted(self.greatest, key=self.greatest.get, reverse=True)
        left = {
            frozenset(plan): next(self.greatest[f] for f in falling if f.isdisjoint(plan))
            for size in range(len(names) + 1 if count is None else count + 1)
            for plan in itertools.combinations(prices, size)
            if sum(map(prices.get, plan)) <= funds
        }
        plan = frozenset(found.protect)
        self.check_witness(found)
        self.check_witness(found.before)
        assert plan.isdisjoint(found.remove)
        assert found.damage <= left[plan] <= found.upper_bound
        self.check_between(found.status, found.lower_bound, min(left.values()), found.upper_bound)
        self.check_between(found.status, found.before.damage, left[frozenset()], found.before.bound)
        if found.status != "partial":
            assert (found.status == "cut") == (min(left.values()) == math.inf)
            assert self.ratio < 1 or all(left[plan - {name}] > left[plan] for name in plan)
        return found


CHECKS = [
    name
    for name in vars(Case)
    if name.startswith("check_") and name not in ("check_witness", "check_between")
]


def statuses_of(case):
    """Ask and check every question, and return the statuses of the answers."""
    answers = [getattr(case, name)() for name in CHECKS]
    assert all(map(str, answers))
    return {answer.status for answer in answers if answer is not None}
