"""Small random instances, and brute force on them that shares no code with the package."""

import functools
import itertools
import math
import random
from collections import Counter
from fractions import Fraction

KINDS = ("graphic", "partition", "uniform", "linear")

SPACES = {
    "point": ({}, []),
    "line": ({"s": [0, 1]}, []),
    "polygon": ({"s": [0, 1], "t": [0, 2]}, ["s + t <= 5/2"]),
    "cube": ({"s": [0, 1], "t": [0, 1], "u": [0, 1]}, []),
    "flat": ({"s": [0, 1], "t": [0, 1], "u": [0, 1]}, ["s + t + u = 1"]),
    "pinned": ({"s": ["1/3", "1/3"], "t": [0, 1]}, ["t >= 1"]),
}


def random_instance(seed, kind, space, size=9):
    """Ties, zeros, huge numbers, loops, costs, protection, penalties and kept rank all turn up."""
    draw = random.Random(f"{seed} {kind} {space}")
    parameters, constraints = SPACES[space]
    top, scale = draw.choice([1, 2, 30, 30]), draw.choice([0, 0, 0, 10**20])
    priced = draw.random() < 0.4
    elements = [
        {
            "id": f"e{i}",
            "weight": [draw.randint(0, top) + scale * draw.randint(0, 1) for _ in range(len(parameters) + 1)],
            "cost": draw.choice([0, 1, 1, 2, 2, 3, "3/2"]) if priced else 1,
            "protected": draw.random() < 0.1,
        }
        for i in range(size)
    ]
    matroid = {"type": kind}
    nodes = draw.choice([3, 4, 4, 5])
    for i, element in enumerate(elements):
        if kind == "graphic":
            ends = draw.sample(range(nodes), 2) if draw.random() < 0.95 else [0, 0]
            element["ends"] = [f"n{node}" for node in ends]
        elif kind == "partition":
            element["group"] = "ab"[i % 2]
        elif kind == "linear":
            element["vector"] = [draw.randint(-1, 1) for _ in range(3)]
    if kind == "partition":
        matroid["take"] = {"a": draw.randint(1, 2), "b": draw.randint(1, 2)}
    elif kind == "uniform":
        matroid["rank"] = draw.randint(1, size - 3)
    instance = {
        "matroid": matroid,
        "parameters": parameters,
        "constraints": constraints,
        "budget": draw.choice([1, 2, 2, 3]),
        "elements": elements,
    }
    rule = draw.choice(["plain", "keep_rank", "penalty", "keep_rank", "penalty", "keep_rank and penalty"])
    if "keep_rank" in rule:
        instance["keep_rank"] = True
    if "penalty" in rule:
        instance["penalty"] = draw.randint(0, 4 * top)
    return instance


def contested_instance(seed, kind, space, size=10):
    """Weights that cross often and rules that allow no cut, so that the map has several strategies."""
    instance, draw = random_instance(seed, kind, space, size), random.Random(seed)
    for element in instance["elements"]:
        slopes = [draw.randint(-30, 30) for _ in instance["parameters"]]
        element["weight"] = [100 + draw.randint(0, 12) - sum(slopes) // 2, *slopes]
    return instance | {"keep_rank": True, "penalty": None} if seed % 2 else instance | {"penalty": 112}


def sparse_instance(seed, space):
    """A tree with a few more edges: bridges, chains, small cuts and ties, under every kind of rule."""
    draw = random.Random(f"{seed} sparse {space}")
    (parameters, constraints), nodes, top = SPACES[space], draw.randint(4, 8), draw.choice([2, 9, 100])
    pairs = [(draw.randrange(node), node) for node in range(1, nodes) if draw.random() < 0.95]
    pairs += [draw.choices(range(nodes), k=2) for _ in range(draw.randint(3, 8))]
    prices = draw.choice([[1], [1], [1, 2, 3], [0, 2, 2, 2, 2, 3], [10**12 + 1, 10**12 + 7, 2 * 10**12 - 1]])
    unit = draw.choice([1, 1, 1, Fraction(1, 3) + Fraction(1, 10**17)])
    elements = [
        {
            "id": f"e{i}",
            "ends": list(pair),
            "weight": [draw.randint(0, top) * draw.choice([1, unit]) for _ in range(len(parameters) + 1)],
            "cost": draw.choice(prices),
            "protected": draw.random() < 0.08,
        }
        for i, pair in enumerate(pairs)
    ]
    kept, penalty = {"keep_rank": True}, {"penalty": draw.randint(top // 2, 3 * top)}
    return {
        "matroid": {"type": "graphic"},
        "parameters": parameters,
        "constraints": constraints,
        "budget": draw.randint(2, 4) * (prices[0] or 2),
        "elements": elements,
        **draw.choice([kept, kept, penalty, kept | penalty]),
    }


def affine(coefficients, point):
    """Exactly. The sum is reduced only once, which is several times quicker than adding fractions."""
    top, bottom = 0, 1
    for coefficient, x in zip(coefficients, (1, *point), strict=True):
        c = Fraction(coefficient) if isinstance(coefficient, str | float) else coefficient
        below = c.denominator * x.denominator
        top, bottom = top * below + c.numerator * x.numerator * bottom, bottom * below
    return Fraction(int(top), int(bottom))


def in_integers(weights, penalty):
    """The weights and the penalty as multiples of one unit, and that unit."""
    scale = math.lcm(*(Fraction(x).denominator for x in (*weights.values(), penalty or 0)))
    return (
        {name: int(x * scale) for name, x in weights.items()},
        penalty and int(penalty * scale),
        Fraction(1, scale),
    )


def determinant(rows):
    if not rows:
        return 1
    minors = ([row[:i] + row[i + 1 :] for row in rows[1:]] for i in range(len(rows)))
    return sum((-1) ** i * rows[0][i] * determinant(minor) for i, minor in enumerate(minors))


def is_independent(matroid, elements):
    if matroid["type"] == "graphic":
        parts = {}
        for u, v in (element["ends"] for element in elements):
            if v in parts.setdefault(u, {u}):
                return False
            joined = parts[u] | parts.get(v, {v})
            parts.update(dict.fromkeys(joined, joined))
        return True
    if matroid["type"] == "partition":
        return all(n <= matroid["take"][g] for g, n in Counter(e["group"] for e in elements).items())
    if matroid["type"] == "uniform":
        return len(elements) <= matroid["rank"]
    vectors = [element["vector"] for element in elements]
    return determinant([[sum(map(math.prod, zip(u, v, strict=True))) for v in vectors] for u in vectors]) != 0


class Brute:
    """Tries every removal."""

    def __init__(self, instance):
        self.instance, self.penalty = instance, instance.get("penalty")
        self.elements = {element["id"]: element for element in instance["elements"]}
        self.independent = functools.cache(
            lambda ids: is_independent(instance["matroid"], [self.elements[i] for i in ids])
        )
        self.rank = len(self.greedy(self.elements))
        self.removals = [
            r for r in self.affordable() if not (instance.get("keep_rank") and self.lowers_rank(r))
        ]
        self.cuts = [r for r in self.removals if self.penalty is None and self.lowers_rank(r)]

    def affordable(self):
        found = [(frozenset(), self.instance["budget"])]
        for name, element in self.elements.items():
            if not element.get("protected"):
                cost = self.cost([name])
                found += [(removal | {name}, left - cost) for removal, left in found if cost <= left]
        return [removal for removal, _ in found]

    def cost(self, removal):
        return sum(Fraction(self.elements[name].get("cost", 1)) for name in removal)

    def greedy(self, order, removed=()):
        taken, extended = frozenset(), vars(self).setdefault("_extended", {})
        for name in order:
            if name not in removed:
                if (step := (taken, name)) not in extended:
                    extended[step] = taken | {name} if self.independent(taken | {name}) else taken
                taken = extended[step]
        return taken

    def rank_lost(self, removal):
        return self.rank - len(self.greedy(self.elements, removal))

    def lowers_rank(self, removal):
        return self.rank_lost(removal) > 0

    def weights(self, point):
        return {name: affine(element["weight"], point) for name, element in self.elements.items()}

    def values(self, weights, penalty, removals=None):
        """Of the given removals, or of every legal one."""
        weights, penalty, unit = in_integers(weights, penalty)
        order, values = sorted(weights, key=weights.get), {}
        for removal in removals or self.removals:
            paid = [weights[name] for name in self.greedy(order, removal)]
            if penalty is not None:
                paid = [min(weight, penalty) for weight in paid] + [penalty] * (self.rank - len(paid))
            values[removal] = unit * sum(paid) if len(paid) == self.rank else math.inf
        return values

    def at(self, point, removals=None):
        return self.values(self.weights(point), self.penalty, removals)

    def reference(self, point):
        """What a relative damage is a share of."""
        return self.at(point, [frozenset()])[frozenset()]

    def kinks(self, removal):
        """Lists of rows. The value before and after the removal bends only where two of one list tie."""
        rows = [element["weight"] for element in self.instance["elements"]]
        return [rows + [[self.penalty, *[0] * len(self.instance["parameters"])]] * (self.penalty is not None)]


def inner_point(draw, vertices):
    shares = [draw.randint(1, 50) ** 2 for _ in vertices]
    return tuple(affine([0, *axis], shares) / sum(shares) for axis in zip(*vertices, strict=True))


def check_map(instance, result, promised, brute=None):
    """The regions tile the polytope, and each one's strategy is legal and as good as the result says."""
    is_padded, brute, draw = brute is None, brute or Brute(instance), random.Random(0)
    if brute.cuts:
        (cut,) = result.strategies
        assert result.status == "cut"
        assert frozenset(cut.remove) in brute.cuts
        assert brute.cost(cut.remove) == min(map(brute.cost, brute.cuts))
        return
    assert result.guarantee >= promised
    assert sum(strategy.share for strategy in result.strategies) == 1
    if is_padded and all(element.get("cost", 1) == 1 for element in instance["elements"]):
        assert {len(s.remove) for s in result.strategies} == {max(map(len, brute.removals))}
    values_at = functools.cache(brute.at)
    if result.upper_bound is not None:
        greatest = max(values_at(result.regions[0].vertices[0]).values())
        assert result.upper_bound == greatest if result.guarantee == 1 else result.upper_bound >= greatest
    for region in draw.sample(result.regions, min(len(result.regions), 12)):
        inner = inner_point(draw, region.vertices)
        holders = [r for r in result.regions if all(affine(side, inner) >= 0 for side in r.halfspaces)]
        assert holders == [region]
        assert region.guarantee >= result.guarantee
        for point in (inner, *region.vertices):
            values = values_at(point)
            zero = values[frozenset()] if result.measure == "damage" else 0
            reached = values[frozenset(region.strategy.remove)]
            assert reached - zero >= region.guarantee * (max(values.values()) - zero)


def poor_oracle(instance, beta, measure):
    """The worst legal removal that still keeps the factor."""
    brute = Brute(instance)

    def oracle(query):
        values = brute.values(query.weights, query.penalty)
        zero = values[frozenset()] if measure == "damage" else 0
        needed = zero + beta * (max(values.values()) - zero)
        return min((removal for removal, value in values.items() if value >= needed), key=values.get)

    return oracle


def complete_graph(nodes, criteria, budget, seed=0, top=1000):
    """Random weights; with several criteria, a blend of them."""
    draw = random.Random(seed)
    names = [f"c{i}" for i in range(criteria)] if criteria > 1 else []
    return {
        "matroid": {"type": "graphic"},
        "parameters": {name: [0, 1] for name in names},
        "constraints": [" + ".join(names) + " = 1"] if names else [],
        "budget": budget,
        "elements": [
            {
                "id": f"{u}-{v}",
                "ends": [u, v],
                "weight": [0] * bool(names) + [draw.randint(1, top) for _ in range(criteria)],
            }
            for u, v in itertools.combinations(range(nodes), 2)
        ],
    }
