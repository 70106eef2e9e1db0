"""Seeded instances with quantities, caps and posts, and their brute force."""

import functools
import itertools
import math
import random
from fractions import Fraction

from brute import SPACES, Brute, affine
from damage.models import purchases_of, with_purchases

STRUCTURES = ("volumes", "caps", "posts")


def offers_instance(seed, structure, purchases, space, size=7):
    """Ties, fractions, zeros, huge amounts, needs that cannot be met, and every kind of rule all turn up."""
    draw = random.Random(f"{seed} offers {structure} {purchases} {space}")
    (parameters, constraints), top = SPACES[space], draw.choice([1, 3, 30])
    least = draw.choice([0, 0, -top])
    costs = draw.choice([[1], [1], [1], [1], [0, 1, 1, 2, "3/2"], [1, 2], ["0.99", "1.01", "0.67", "1.34"]])
    most, unit = draw.choice([1, 3, 20]), draw.choice([1, 1, Fraction(1, 6), 10**12, 10**30])

    def amount(times=1):
        whole = draw.randint(draw.random() < 0.9, most * times)
        return whole * unit + (draw.randint(0, 2) if unit > 1 else 0)

    names = [f"n{i}" for i in range(draw.randint(2, 4) if structure == "posts" else draw.randint(1, 2))]
    matroid = {"type": "transversal" if structure == "posts" else "laminar"}
    matroid["needs"] = {name: amount(draw.choice([1, 2, 5])) for name in names}
    elements = []
    for number in range(draw.randint(size - 2, size)):
        weight = [draw.randint(least, top) + top, *(draw.randint(least, top) for _ in parameters)]
        element = {"id": f"e{number}", "weight": weight, "quantity": amount()}
        element |= {
            "cost": draw.choice(costs),
            "protected": draw.random() < 0.1,
        }
        if structure == "posts":
            element["posts"] = draw.sample(names, draw.choice([0, 1, 1, 1, 2, 2, 2, 2, 2, len(names)]))
        else:
            element["group"] = draw.choice(names)
        elements.append(element)
    if structure == "caps":
        matroid["caps"] = []
        parts = [[e["id"] for e in elements if e["group"] == name] for name in names]
        for part in parts:
            if len(part) > 1:
                middle = draw.randint(1, len(part) - 1)
                for half in part[:middle], part[middle:]:
                    matroid["caps"].append({"id": f"c{len(parts)}", "amount": amount(2), "elements": half})
                    parts.append(half)
        matroid["caps"] = draw.sample(matroid["caps"], len(matroid["caps"]) * 2 // 3)
    instance = {
        "version": 3,
        "matroid": matroid,
        "elements": elements,
        "budget": draw.choice([1, 2, 2, 3, 4]),
    }
    instance |= {"parameters": parameters, "constraints": constraints, "keep_rank": draw.random() < 0.35}
    if draw.random() < 0.6:
        instance["penalty"] = draw.randint(top, 4 * top)
    return instance if purchases == "elements" else with_purchases(instance, purchases, draw)


class BruteOffers(Brute):
    """Ranks come from trying every cut, and values from those. `elements` holds what can be bought."""

    def __init__(self, instance):
        self.instance, self.penalty = instance, instance.get("penalty")
        self.offers, self.elements = {e["id"]: e for e in instance["elements"]}, purchases_of(instance)
        self.quantity = functools.cache(lambda names: sum(self.offers[name]["quantity"] for name in names))
        self.supply = functools.cache(self._supply)
        self.rank = self.supply(frozenset(self.offers))
        self.removals = [
            r for r in self.affordable() if not (instance.get("keep_rank") and self.lowers_rank(r))
        ]
        self.cuts = [r for r in self.removals if self.penalty is None and self.lowers_rank(r)]

    @functools.cached_property
    def _limits(self):
        """By the offers that get round some choice of limits, the least that such a choice holds back."""
        matroid, least = self.instance["matroid"], {}
        limits = [(amount, name, ()) for name, amount in matroid["needs"].items()]
        limits += [(cap["amount"], None, cap["elements"]) for cap in matroid.get("caps", [])]
        for size in range(len(limits) + 1):
            for chosen in itertools.combinations(limits, size):
                full, capped = {name for _, name, _ in chosen}, {e for *_, held in chosen for e in held}
                free = frozenset(
                    name
                    for name, e in self.offers.items()
                    if name not in capped and set(e.get("posts", [e.get("group")])) - full
                )
                least[free] = min(least.get(free, math.inf), sum(amount for amount, _, _ in chosen))
        return least

    def _supply(self, offers):
        """The least that some limits hold back, with the quantities of the offers that get round them."""
        return min(held + self.quantity(free & offers) for free, held in self._limits.items())

    def left(self, removal):
        return frozenset(self.offers).difference(*(self.elements[name]["elements"] for name in removal))

    def rank_lost(self, removal):
        return self.rank - self.supply(self.left(removal))

    def weights(self, point):
        return {name: affine(offer["weight"], point) for name, offer in self.offers.items()}

    def values(self, weights, penalty, removals=None):
        order, values = sorted(weights, key=weights.get), {}
        paid = {name: weight if penalty is None else min(weight, penalty) for name, weight in weights.items()}
        for removal in removals or self.removals:
            left = [name for name in order if name in self.left(removal)]
            ranks = [self.supply(frozenset(left[:count])) for count in range(len(left) + 1)]
            value = sum(
                paid[name] * (b - a) for name, (a, b) in zip(left, itertools.pairwise(ranks), strict=True)
            )
            missing = self.rank - ranks[-1]
            values[removal] = math.inf if missing and penalty is None else value + missing * (penalty or 0)
        return values
