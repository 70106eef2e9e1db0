"""Seeded instances on which bounds are nearly tight, and the truth about them."""

import functools
import itertools
import os
import random
from fractions import Fraction

from brute import SPACES, Brute, affine, contested_instance, inner_point
from damage.models import BruteBasis, BruteDemand, demand_instance, with_purchases
from damage.offers import STRUCTURES, BruteOffers, offers_instance
from damage.routes import KINDS, BruteRoutes, routes_instance

NOTHING = frozenset()
_ROUND = int(os.environ.get("BOUNDS_ROUND", "0"))
"""Other rounds have fresh seeds, for a longer hunt after a bound has changed."""
_CLOSE = Fraction(95, 100)
"""A claim counts as nearly tight within this factor of the truth, so that one which is 10% off would fail."""


def seeds(count):
    return range(1000 * _ROUND, 1000 * _ROUND + count)


def check_sensitive(tight):
    """The usual seeds must meet nearly tight claims, or the test could not see a false one."""
    assert tight or _ROUND, "no claim was nearly tight, so this test needs other instances"


@functools.cache
def case(seed, kind, space, purchases="elements"):
    """The brute force of an instance without infinite damages. It remembers its values at each point."""
    draw = random.Random(f"{seed} bounds {kind} {space} {purchases}")
    if kind == "demand":
        instance = demand_instance(seed, purchases, space) | {"budget": draw.randint(1, 2)}
        if seed % 4:
            _contest_demand(instance, draw)
        brute = BruteDemand(instance)
    elif kind in STRUCTURES:
        instance = offers_instance(seed, kind, purchases, space, 8) | {"penalty": 150}
        _reweigh(instance, draw)
        brute = BruteOffers(instance)
    elif kind in KINDS:
        instance = routes_instance(seed, kind, purchases, space) | {"penalty": 400}
        _reweigh(instance, draw)
        brute = BruteRoutes(instance)
    else:
        instance = _sparse(draw, space) if kind == "sparse" else contested_instance(seed, kind, space, 8)
        _reweigh(instance, draw)
        if purchases == "nodes":
            _lighten(instance)
        instance = with_purchases(instance, purchases, draw)
        brute = Brute(instance) if purchases == "elements" else BruteBasis(instance)
    brute.everything_at = functools.cache(brute.at)
    return brute


def _sparse(draw, space):
    """A tree with a few more edges, so that there are bridges, chains and parallel edges."""
    (parameters, constraints), nodes = SPACES[space], draw.randint(4, 7)
    pairs = [(draw.randrange(node), node) for node in range(1, nodes)]
    pairs += [draw.sample(range(nodes), 2) for _ in range(draw.randint(2, 4))]
    prices = draw.choice([[1], [1], [1, 2], [Fraction(99, 100), 1, Fraction(101, 100)]])
    elements = [
        {"id": f"e{i}", "ends": list(pair), "cost": draw.choice(prices), "protected": draw.random() < 0.05}
        for i, pair in enumerate(pairs)
    ]
    instance = {"matroid": {"type": "graphic"}, "parameters": parameters, "constraints": constraints}
    rule = draw.choice([{"keep_rank": True}, {"keep_rank": True}, {"penalty": 125}])
    return instance | rule | {"elements": elements, "budget": draw.randint(1, 3)}


def _reweigh(instance, draw):
    """Gentle slopes keep the bounds tight, steep ones make many cells, and a coarse step makes ties."""
    steepness, step = draw.choice([(4, 1), (10, 1), (30, 1), (10, 5)])
    for element in instance["elements"]:
        slopes = [draw.randrange(-steepness, steepness + 1, step) for _ in instance["parameters"]]
        element["weight"] = [90 + draw.randrange(0, 31, step) - sum(slopes) // 2, *slopes]


def _lighten(instance):
    """A lost node saves an edge, so it does damage only if the lightest edges weigh next to nothing."""
    corners = list(itertools.product(*instance["parameters"].values()))
    least = min(affine(element["weight"], corner) for element in instance["elements"] for corner in corners)
    for element in instance["elements"]:
        element["weight"][0] -= int(least)
    instance.update(keep_rank=False, penalty=160 - int(least))


def _contest_demand(instance, draw):
    """The nodes hang on one unlimited source, and all want about the same."""
    hub, *others = instance["nodes"]
    hub.pop("supply", None)
    hub["source"] = True
    if instance.get("lose_nodes"):
        hub["protected"] = True
    for node in others:
        slopes = [draw.randint(-12, 12) for _ in instance["parameters"]]
        node["demand"] = [draw.randint(50, 56) - sum(slopes) // 2, *slopes]
    for node, link in zip(others, instance["elements"], strict=False):
        link["ends"] = [hub["id"], node["id"]]


def check_claim(brute, claim, measure="damage"):
    """Hold a claim against the truth at its vertices and at inner points.

    The result says whether it was nearly tight: the removals fall short somewhere, by about what it admits.
    """
    draw, is_tight = random.Random(0), False
    inner = [inner_point(draw, claim.vertices) for _ in range(2)]
    for point in (*claim.vertices, *inner):
        values = brute.everything_at(point)
        zero = values[NOTHING] if measure == "damage" else 0
        reached, greatest = max(map(values.__getitem__, claim.removals)) - zero, max(values.values()) - zero
        if all(values.get(rival) != greatest + zero for rival in claim.rivals):
            assert reached >= claim.ratio * greatest, (brute.instance, claim, point)
            is_tight |= _CLOSE * reached < claim.ratio * greatest and reached < greatest
    return is_tight


def check_bound(reached, truth, bound):
    """The result says whether the bound was nearly tight although the truth had not been reached."""
    assert reached <= truth <= bound
    return reached < truth and bound - truth <= (1 - _CLOSE) * abs(truth)
