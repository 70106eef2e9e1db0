"""Seeded instances with trips, and their brute force."""

import functools
import math
import random
from fractions import Fraction

from brute import SPACES, Brute, affine
from damage.models import purchases_of, with_purchases

KINDS = ("trips", "access")


def routes_instance(seed, kind, purchases, space, size=5):
    """It may have one-way links, zones, bridges, ties, weights of 0, huge numbers and unroutable trips."""
    draw = random.Random(f"{seed} routes {kind} {purchases} {space}")
    (parameters, constraints), top = SPACES[space], draw.choice([1, 3, 30])
    count, one_way = draw.randint(size - 1, size + 1), draw.choice([0, 0.2, 0.6])
    unit, fine = draw.choice([1, 1, Fraction(1, 6), 10**25]), draw.choice([0, 0, 0, Fraction(1, 10**30)])
    costs = draw.choice([[1], [1], [1], [0, 1, 1, 2, "3/2"], [1, 2]])

    def weight():
        """It is not negative on the unit cube, nor on the polygon of twice that height."""
        slopes = [draw.randint(-top // 2, top) * draw.choice([0, 1, 3]) for _ in parameters]
        constant = draw.randint(0, top) - 2 * sum(min(slope, 0) for slope in slopes)
        return [constant + fine * draw.randint(0, 2), *slopes]

    def amount():
        return draw.randint(1, 4) * unit + (draw.randint(0, 2) if unit > 1 else 0)

    pairs = [draw.sample([draw.randrange(max(0, node - 2), node), node], 2) for node in range(1, count)]
    pairs += [draw.choices(range(count), k=2) for _ in range(draw.randint(2, size))]
    elements = []
    for number, (u, v) in enumerate(pairs):
        element = {"id": f"e{number}", "ends": [f"n{u}", f"n{v}"], "weight": weight()}
        element |= {"cost": draw.choice(costs), "protected": draw.random() < 0.1}
        if draw.random() < one_way:
            element["one_way"] = True
        elif draw.random() < one_way:
            element["reverse_weight"] = weight()
        elements.append(element)
    nodes = [{"id": f"n{node}", "zone": seed % 3 == 0 and draw.random() < 0.3} for node in range(count)]
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes"}
    instance |= {"nodes": nodes, "elements": elements, "parameters": parameters, "constraints": constraints}
    if kind == "access":
        for node in draw.sample(nodes, draw.randint(1, 2)):
            node["source"] = True
        for node in draw.sample(nodes, draw.choice([1, 2, count])):
            node["demand"] = amount()
    else:
        instance["trips"] = {}
        for _ in range(draw.choice([1, 2, 4, 12])):
            origin, destination = draw.sample(nodes, 2)
            instance["trips"].setdefault(origin["id"], {})[destination["id"]] = amount()
    instance |= {"budget": draw.choice([1, 2, 2, 3, 3, 4]), "keep_rank": draw.random() < 0.5}
    if draw.random() < (0.3 if instance["keep_rank"] else 0.8):
        instance["penalty"] = draw.randint(top, 8 * top)
    return with_purchases(instance, purchases, draw)


class BruteRoutes(Brute):
    """Lists every route of every trip. `elements` holds what can be bought."""

    def __init__(self, instance):
        self.instance, self.penalty = instance, instance.get("penalty")
        self.elements = purchases_of(instance)
        self.zero = (0,) * (len(instance["parameters"]) + 1)
        sources = [node["id"] for node in instance["nodes"] if node.get("source")]
        trips = [(sources, node["id"], node["demand"]) for node in instance["nodes"] if "demand" in node]
        for origin, amounts in instance.get("trips", {}).items():
            trips += [([origin], destination, amount) for destination, amount in amounts.items()]
        self.trips = [
            (routes, amount)
            for starts, end, amount in trips
            if (routes := [route for start in starts for route in self._routes([start], end, [], self.zero)])
        ]
        self.left = functools.cache(self._left)
        self.removals = [
            r for r in self.affordable() if not (instance.get("keep_rank") and self.lowers_rank(r))
        ]
        self.cuts = [r for r in self.removals if self.penalty is None and self.lowers_rank(r)]

    def _routes(self, nodes, end, links, row):
        """Each way to go on to the end, as the risks that take it and its weight."""
        if nodes[-1] == end:
            risks = {name for name, risk in self.elements.items() if set(risk["elements"]) & set(links)}
            yield risks | (set(nodes) if self.instance.get("lose_nodes") else set()), row
        elif len(nodes) == 1 or not any(
            n["id"] == nodes[-1] and n.get("zone") for n in self.instance["nodes"]
        ):
            for link in self.instance["elements"]:
                ways = [(*link["ends"], link["weight"])]
                if not link.get("one_way"):
                    ways.append((*link["ends"][::-1], link.get("reverse_weight", link["weight"])))
                for tail, head, weight in ways:
                    if tail == nodes[-1] and head not in nodes:
                        longer = tuple(a + b for a, b in zip(row, weight, strict=True))
                        yield from self._routes([*nodes, head], end, [*links, link["id"]], longer)

    def _left(self, removal):
        """By trip, the weights of the routes that a removal leaves."""
        return [{row for risks, row in routes if risks.isdisjoint(removal)} for routes, _ in self.trips]

    def rank_lost(self, removal):
        left = self.left(frozenset(removal))
        return sum(amount for (_, amount), rows in zip(self.trips, left, strict=True) if not rows)

    def at(self, point, removals=None):
        weigh = functools.cache(lambda row: affine(row, point))
        penalty, values = math.inf if self.penalty is None else self.penalty, {}
        for removal in removals or self.removals:
            paid = [min([penalty, *map(weigh, rows)]) for rows in self.left(removal)]
            amounts = (amount for _, amount in self.trips)
            values[removal] = (
                math.inf if math.inf in paid else sum(map(Fraction.__mul__, map(Fraction, paid), amounts))
            )
        return values

    def kinks(self, removal):
        penalty = [] if self.penalty is None else [(self.penalty, *self.zero[1:])]
        return [[*rows, *penalty] for lost in {frozenset(), frozenset(removal)} for rows in self.left(lost)]
