"""The bound behind the shortlist, and the walks that list by it."""

import itertools
import math
import random

import numpy as np
import pytest
from brute import Brute, inner_point, random_instance

from vitalmap._damage.known import prepare
from vitalmap._io.stored.instance import parse_instance
from vitalmap._methods.cell_bounds import CellBounds
from vitalmap._methods.certificates.listing import vertex_objective
from vitalmap._oracles.general import GeneralSearch
from vitalmap._oracles.graph.search import GraphSearch
from vitalmap._oracles.interdiction import Interdiction
from vitalmap._stop import Stop


def on_a_line(seed):
    instance = random_instance(seed, "graphic", "line", size=10) | {"keep_rank": True, "penalty": None}
    draw = random.Random(seed)
    for element in instance["elements"]:
        element["weight"] = [draw.randint(0, 30), draw.randint(-30, 30)]
    prepared = prepare(parse_instance(instance, "test"))
    interdiction = Interdiction(prepared.ground, prepared.rules)
    return Brute(instance), CellBounds(interdiction, interdiction.elements, interdiction.polytope)


def value_of(bounds, objective, places):
    base, after = bounds.centre.base, bounds.centre.avoiding(places)
    damage = objective.levels[after].sum() - objective.levels[base].sum()
    return damage + objective.bonus[places].sum() - objective.refund[np.setdiff1d(after, base)].sum()


def places_of(bounds, removal):
    return sorted(bounds.centre.find(int(name[1:]) for name in removal))


@pytest.mark.parametrize("seed", range(30))
def test_value_at_the_vertices_bounds_the_damage_between_them(seed):
    brute, bounds = on_a_line(seed)
    ends = [vertex_objective(bounds, values) for values in bounds.values]
    for (t,) in (0,), (1,), inner_point(random.Random(seed), [(0,), (1,)]):
        values = brute.at((t,))
        for removal, value in values.items():
            low, high = (value_of(bounds, objective, places_of(bounds, removal)) for objective in ends)
            assert value - values[frozenset()] <= (1 - t) * low + t * high + 1e-9


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("search", [GraphSearch, GeneralSearch])
def test_walk_lists_exactly_the_removals_above_its_threshold(search, seed):
    brute, bounds = on_a_line(seed)
    for values, share in itertools.product(bounds.values, [0.5, 0.9]):
        objective = vertex_objective(bounds, values)._replace(overtaking=np.ones(len(values), bool))
        every = {
            tuple(p := places_of(bounds, removal)): value_of(bounds, objective, p)
            for removal in brute.removals
        }
        threshold = math.floor(share * max(every.values())) - 0.5
        walk, listed = search(bounds.centre).walk(objective, Stop()), {}
        while not walk.done:
            for row, value in zip(*walk.advance(threshold, -math.inf, 7), strict=True):
                listed[tuple(row[row >= 0].tolist())] = value
        assert listed == pytest.approx({key: value for key, value in every.items() if value > threshold})
