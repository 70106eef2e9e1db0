"""The loads of routes, on roads with chains, dead ends and one-way streets.

A false load shows in a search only if it hides the worst removal. So these tests hold each bound against
all the removals that it speaks of.
"""

import itertools
import random
from fractions import Fraction

import networkx as nx
import pytest
from bounds.internals import bounds_on_the_space, extension_bounds
from bounds.truth import NOTHING, check_sensitive, seeds
from damage.models import PURCHASES, purchases_of, with_purchases
from damage.routes import KINDS, BruteRoutes, routes_instance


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


@pytest.mark.parametrize(
    ("arcs", "trips"),
    [
        # Only the origin can still reach v, and the search from u has further to go.
        ("ou uv ov ua ab bc cd", {"o": {"v": 1}, "a": {"b": 1}}),
        # The origin can still reach only its destination, and the search towards v has further to go.
        ("uv vo uo av ba cb dc", {"u": {"o": 1}}),
    ],
)
def test_an_origin_within_the_closed_set_keeps_its_own_way_round(arcs, trips):
    weights = [1, 1, 50, 1, 1, 1, 1]
    elements = [
        {"id": arc, "ends": list(arc), "weight": [weight], "one_way": True}
        for arc, weight in zip(arcs.split(), weights, strict=True)
    ]
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes", "budget": 1, "nodes": []}
    _, bound = extension_bounds(instance | {"elements": elements, "trips": trips, "keep_rank": True})
    assert bound([], ["uv"], 1) >= 48


@pytest.mark.parametrize("kind", KINDS)
def test_the_value_on_a_cell_bounds_the_damage_at_each_point(kind):
    tight = 0
    for seed in seeds(40):
        instance = routes_instance(seed, kind, "elements", "line") | {"penalty": 60, "budget": 2}
        brute, bound = BruteRoutes(instance), bounds_on_the_space(instance)
        values = [brute.at((Fraction(sixths, 6),)) for sixths in range(7)]
        for removal in brute.removals:
            greatest = max(at[removal] - at[NOTHING] for at in values)
            assert greatest <= bound(removal), (instance, removal)
            tight += 0 < bound(removal) < 1.05 * greatest
    check_sensitive(tight)
