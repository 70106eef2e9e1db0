"""Small instances with demand, shared risks and lost nodes, and brute force for them."""

import functools
import itertools
import math
import random
from fractions import Fraction

from brute import (
    SPACES,
    Brute,
    affine,
    contested_instance,
    in_integers,
    is_independent,
    random_instance,
    sparse_instance,
)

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
            {"id": f"r{i}", "elements": draw.sample(ids, min(draw.randint(1, 3), len(ids))), **terms()}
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


def one_way_instance(seed, purchases, space):
    """Few or many links are one-way, in either direction, or have a reverse capacity of their own."""
    instance, draw = demand_instance(seed, purchases, space), random.Random(f"{seed} one way")
    links, share = instance["elements"], draw.choice([0.25, 0.6, 1])
    zero = [0] * (len(instance["parameters"]) + 1)
    capacities = [link.get("capacity", "inf") for link in links]
    for link in links:
        if draw.random() >= share:
            continue
        match draw.choice(["forward", "forward", "backward", "unequal", "unequal"]):
            case "forward":
                link["one_way"] = True
            case "backward":
                link |= {
                    "ends": link["ends"][::-1],
                    "capacity": zero,
                    "reverse_capacity": link.get("capacity", "inf"),
                }
            case _:
                link["reverse_capacity"] = draw.choice(capacities)
    return instance | {"version": 3}


def reverse_capacity(link, zero):
    """None is unlimited."""
    row = zero if link.get("one_way") else link.get("reverse_capacity", link.get("capacity"))
    return None if row == "inf" else row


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
                    link.get("capacity") if link["ends"][1] in names else reverse_capacity(link, zero)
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


def basis_instance(seed, kind, purchases, space):
    """Beside the kinds of `brute`, "sparse" is a network with bridges and "rooted" one with sources."""
    draw = random.Random(f"{seed} basis {kind} {purchases} {space}")
    if kind == "sparse" or (kind == "rooted" and seed % 2):
        instance = sparse_instance(seed, space) | {"budget": draw.choice([1, 2, 3, 4])}
        instance["elements"] = [e | {"cost": min(e["cost"], 2)} for e in instance["elements"][-11:]]
    else:
        make = contested_instance if seed % 3 == 0 else random_instance
        instance = make(seed, "graphic" if kind == "rooted" else kind, space, 7 if space == "polygon" else 10)
    if seed % 5 == 4:
        shift = draw.choice([1, 20, 110])
        for element in instance["elements"]:
            element["weight"][0] -= shift
        if instance.get("penalty") is not None:
            instance["penalty"] -= shift
    if kind == "rooted":
        names = sorted({str(end) for element in instance["elements"] for end in element["ends"]})
        sources = draw.sample(names, draw.randint(1, min(3, len(names))))
        instance["nodes"] = [{"id": name, "source": True} for name in sources]
    return with_purchases(instance, purchases, draw)


def mesh_instance(seed, purchases):
    """Some 12 nodes, from nearly a tree to nearly complete, at one point."""
    draw = random.Random(f"{seed} mesh {purchases}")
    count, top, unit = (
        draw.randint(9, 13),
        draw.choice([3, 20, 1000]),
        draw.choice([1, 1, Fraction(1, 3**40)]),
    )
    pairs = [(draw.randrange(max(node - 3, 0), node), node) for node in range(1, count)]
    pairs += [draw.sample(range(count), 2) for _ in range(draw.choice([3, 8, 16, 35]))]
    elements = [
        {"id": f"e{i}", "ends": list(pair), "weight": [draw.randint(1, top) ** 2 + unit * draw.randint(0, 1)]}
        for i, pair in enumerate(pairs)
    ]
    kept, penalty = {"keep_rank": True}, {"penalty": draw.randint(1, 2 * top**2)}
    instance = {"matroid": {"type": "graphic"}, "parameters": {}, "budget": 3, "elements": elements}
    instance |= draw.choice([kept, kept, penalty, kept | penalty, {}])
    instance["nodes"] = [
        {"id": str(n), "source": True} for n in draw.sample(range(count), draw.choice([0, 0, 2]))
    ]
    if purchases == "nodes":
        return with_purchases(instance, purchases, draw)
    members = [[] for _ in range(12)]
    for element in elements:
        for risk in draw.sample(members, draw.choice([1, 1, 2])):
            risk.append(element["id"])
    return instance | {"risks": [{"id": f"r{i}", "elements": own} for i, own in enumerate(members) if own]}


class BruteBasis(Brute):
    """Tries every purchase. `elements` holds what can be bought, and `items` the elements of the matroid."""

    def __init__(self, instance):
        self.instance, self.penalty, self.elements = instance, instance.get("penalty"), purchases_of(instance)
        self.sources = {node["id"] for node in instance.get("nodes", []) if node.get("source")}
        self.items = {element["id"]: dict(element) for element in instance["elements"]}
        for item in self.items.values():
            if "ends" in item:
                item["ends"] = [None if str(end) in self.sources else str(end) for end in item["ends"]]
        self.independent = functools.cache(
            lambda ids: is_independent(instance["matroid"], [self.items[i] for i in ids])
        )
        self.required = functools.cache(self.required)
        self.removals = [
            r for r in self.affordable() if not (instance.get("keep_rank") and self.lowers_rank(r))
        ]
        self.cuts = [r for r in self.removals if self.penalty is None and self.lowers_rank(r)]

    def lost(self, removal):
        return {item for name in removal for item in self.elements[name]["elements"]}

    def required(self, removal):
        """The rank that the follower needs: within each component, it has to join the nodes that are left."""
        if not self.instance.get("lose_nodes"):
            return len(self.greedy(self.items))
        parts = []
        for item in self.items.values():
            joined = set(item["ends"]).union(*(part for part in parts if part & set(item["ends"])))
            parts = [part for part in parts if not part & joined] + [joined]
        return sum(max(len(part - removal) - 1, 0) for part in parts)

    def rank_lost(self, removal):
        return self.required(frozenset(removal)) - len(self.greedy(self.items, self.lost(removal)))

    def weights(self, point):
        return {name: affine(item["weight"], point) for name, item in self.items.items()}

    def values(self, weights, penalty, removals=None):
        weights, penalty, unit = in_integers(weights, penalty)
        order, values = sorted(weights, key=weights.get), {}
        for removal in removals or self.removals:
            paid, rank = (
                [weights[name] for name in self.greedy(order, self.lost(removal))],
                self.required(removal),
            )
            if penalty is not None:
                paid = [min(weight, penalty) for weight in paid] + [penalty] * (rank - len(paid))
            values[removal] = unit * sum(paid) if len(paid) == rank else math.inf
        return values
