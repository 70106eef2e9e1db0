"""The loads of routes, on roads with chains, dead ends and one-way streets.

A false load shows in a search only if it hides the worst removal. So these tests hold each bound against
all the removals that it speaks of.
"""

import itertools
import random

import networkx as nx
import pytest
from bounds.internals import extension_bounds
from bounds.truth import check_sensitive, seeds
from damage.models import PURCHASES, purchases_of, with_purchases


def roads(draw, purchases):
    count, one_way, top = draw.randint(8, 16), draw.choice([0, 0.15, 0.5]), draw.choice([2, 30])
    pairs = [draw.sample([draw.randrange(max(0, node - 2), node), node], 2) for node in range(1, count)]
    pairs += [draw.sample(range(count), 2) for _ in range(draw.randint(2, 7))]
    elements = [
        {"id": f"e{number}", "ends": [f"n{u}", f"n{v}"], "weight": [draw.randint(0, top)]}
        | {"one_way": draw.random() < one_way, "cost": 1, "protected": False}
        for number, (u, v) in enumerate(pairs)
    ]
    trips = {}
    for _ in range(draw.choice([1, 2, 5, 30])):
        origin, destination = draw.sample(range(count), 2)
        trips.setdefault(f"n{origin}", {})[f"n{destination}"] = draw.randint(1, 5)
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes", "budget": 4}
    instance |= {"nodes": [{"id": f"n{node}"} for node in range(count)], "elements": elements, "trips": trips}
    instance |= draw.choice([{"keep_rank": True}, {"penalty": 4 * top}, {"penalty": 30 * top}])
    return with_purchases(instance, purchases, draw)


def payments(instance, lost):
    """By trip that has a route without these links, what it pays."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(node["id"] for node in instance["nodes"])
    for link in instance["elements"]:
        if link["id"] not in lost:
            for ends in [link["ends"]] if link["one_way"] else [link["ends"], link["ends"][::-1]]:
                graph.add_edge(*ends, weight=link["weight"][0])
    paid = {}
    for origin, amounts in instance["trips"].items():
        lengths = nx.single_source_dijkstra_path_length(graph, origin)
        for end in amounts.keys() & lengths.keys():
            paid[origin, end] = amounts[end] * min(lengths[end], instance.get("penalty", lengths[end]))
    return paid


def value(instance, routed, removal):
    """None if the removal is not legal."""
    risks = purchases_of(instance)
    paid = payments(instance, {link for name in removal for link in risks[name]["elements"]})
    stranded = sum(instance["trips"][origin][end] for origin, end in routed.keys() - paid.keys())
    if stranded and "penalty" not in instance:
        return None
    return sum(paid.values()) + stranded * instance.get("penalty", 0)


@pytest.mark.parametrize("purchases", PURCHASES)
def test_no_extension_adds_more_than_its_bound(purchases):
    tight = 0
    for seed in seeds(40):
        draw = random.Random(f"{seed} bypasses {purchases}")
        instance = roads(draw, purchases)
        routed, (names, bound) = payments(instance, ()), extension_bounds(instance)
        for _ in range(4):
            chosen = draw.sample(names, min(len(names), 7))
            bought, most = chosen[: draw.randint(0, 1)], draw.randint(1, 3)
            available = chosen[len(bought) : draw.randint(3, 7)]
            if (start := value(instance, routed, bought)) is None:
                continue
            sets = (more for size in range(most) for more in itertools.combinations(available, size + 1))
            values = [value(instance, routed, [*bought, *more]) for more in sets]
            if greatest := max((found - start for found in values if found is not None), default=0):
                assert greatest <= bound(bought, available, most), (instance, bought, available, most)
                tight += most > 1 and bound(bought, available, most) < 1.05 * greatest
    check_sensitive(tight)
