"""Small instances with demand, shared risks and lost nodes, and brute force for unserved demand."""

import itertools
import random
from fractions import Fraction

from brute import SPACES, Brute, affine

PURCHASES = ("elements", "risks", "nodes")


def with_purchases(instance, purchases, draw):
    """The instance with overlapping risks or with lost nodes, which then get the costs and the protection."""
    elements, priced = instance["elements"], draw.random() < 0.4

    def terms():
        return {
            "cost": draw.choice([0, 1, 1, 2, 2, "3/2"]) if priced else 1,
            "protected": draw.random() < 0.1,
        }

    if purchases == "risks":
        ids = [element["id"] for element in elements]
        risks = [
            {"id": f"r{i}", "elements": draw.sample(ids, draw.randint(1, 3)), **terms()}
            for i in range(draw.randint(2, 5))
        ]
        return instance | {"risks": risks}
    if purchases == "nodes":
        listed = {node["id"]: node for node in instance.get("nodes", [])}
        names = dict.fromkeys([*listed, *(str(end) for element in elements for end in element["ends"])])
        nodes = [listed.get(name, {"id": name}) | terms() for name in names]
        plain = [element | {"cost": 1, "protected": False} for element in elements]
        return instance | {"lose_nodes": True, "nodes": nodes, "elements": plain}
    return instance


def demand_instance(seed, purchases, space):
    """Bridges, ties, loops, capacities, costs, protection and a shortage before any loss all turn up."""
    draw = random.Random(f"{seed} demand {purchases} {space}")
    (parameters, constraints), count, top = SPACES[space], draw.randint(3, 6), draw.choice([1, 3, 40])
    limited, priced = draw.choice([0, 0.5, 1]), draw.random() < 0.4

    def amount(scale=1):
        """It is not negative on the unit cube, nor on the polygon of twice that height."""
        slopes = [draw.randint(-top, top) * draw.randint(0, 1) for _ in parameters]
        return [scale * c for c in (draw.randint(0, top) - 2 * sum(min(s, 0) for s in slopes), *slopes)]

    nodes = [{"id": f"n{i}", "demand": amount()} for i in range(count)]
    for node in draw.sample(nodes, draw.randint(1, 2)):
        node |= (
            {"supply": [1 + c if not i else c for i, c in enumerate(amount(count))]}
            if draw.random() < limited
            else {"source": True}
        )
    pairs = [(draw.randrange(i), i) for i in range(1, count) if draw.random() < 0.95]
    pairs += [draw.choices(range(count), k=2) for _ in range(draw.randint(1, 4))]
    elements = [
        {
            "id": f"e{i}",
            "ends": [f"n{u}", f"n{v}"],
            "cost": draw.choice([0, 1, 1, 2, 2, "3/2"]) if priced else 1,
            "protected": draw.random() < 0.1,
            **({"capacity": amount(2)} if draw.random() < limited else {}),
        }
        for i, (u, v) in enumerate(pairs)
    ]
    instance = {"matroid": {"type": "graphic"}, "damage": "demand", "nodes": nodes, "elements": elements}
    instance |= {"parameters": parameters, "constraints": constraints, "budget": draw.choice([1, 2, 2, 3])}
    return with_purchases(instance, purchases, draw)


def purchases_of(instance):
    """By name, what can be bought: its cost, its protection and the ids of the elements that it takes."""
    elements = instance["elements"]
    if instance.get("lose_nodes"):
        return {
            node["id"]: node | {"elements": [e["id"] for e in elements if node["id"] in map(str, e["ends"])]}
            for node in instance["nodes"]
        }
    exposed = {element["id"] for element in elements if not element.get("protected")}
    shared = {
        r["id"]: r | {"elements": exposed.intersection(r["elements"])} for r in instance.get("risks", [])
    }
    taken = {name for risk in shared.values() for name in risk["elements"]}
    return shared | {e["id"]: e | {"elements": [e["id"]]} for e in elements if e["id"] not in taken}


class BruteDemand(Brute):
    """Tries every removal against every set of nodes. `elements` holds what can be bought."""

    def __init__(self, instance):
        self.instance, self.elements, self.cuts = instance, purchases_of(instance), []
        self.removals = self.affordable()

    def rank_lost(self, removal):
        return 0

    def pieces(self, removal):
        """The affine functions of which the unserved demand is the greatest."""
        instance, lost = self.instance, {e for name in removal for e in self.elements[name]["elements"]}
        gone, zero = removal if instance.get("lose_nodes") else (), [0] * (len(instance["parameters"]) + 1)
        for size in range(len(instance["nodes"]) + 1):
            for inside in itertools.combinations(instance["nodes"], size):
                names = {node["id"] for node in inside}
                inflows = [
                    None if n.get("source") else n.get("supply", zero) for n in inside if n["id"] not in gone
                ]
                inflows += [
                    link.get("capacity")
                    for link in instance["elements"]
                    if link["id"] not in lost and (link["ends"][0] in names) != (link["ends"][1] in names)
                ]
                if None not in inflows:
                    rows = [
                        zero,
                        *(node["demand"] for node in inside),
                        *([-c for c in row] for row in inflows),
                    ]
                    yield tuple(map(sum, zip(*rows, strict=True)))

    def at(self, point, removals=None):
        return {f: max(affine(row, point) for row in self.known_pieces(f)) for f in removals or self.removals}

    def known_pieces(self, removal):
        known = vars(self).setdefault("_pieces", {})
        if removal not in known:
            known[removal] = set(self.pieces(removal))
        return known[removal]

    def reference(self, point):
        return sum(affine(node["demand"], point) for node in self.instance["nodes"])

    def kinks(self, removal):
        """The rows between two of which the value before or after this removal may bend."""
        corners = list(itertools.product(*self.instance["parameters"].values()))
        for rows in map(self.known_pieces, (frozenset(), removal)):
            heights = {row: [affine(row, corner) for corner in corners] for row in rows}
            yield [
                row
                for row, own in heights.items()
                if not any(
                    other != own and all(map(Fraction.__ge__, other, own)) for other in heights.values()
                )
            ]
