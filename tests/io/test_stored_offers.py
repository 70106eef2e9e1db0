"""Quantities, caps and posts in the instance file."""

import copy
import itertools
import random

import pytest
from gmpy2 import mpq

import vitalmap
from vitalmap import InputError
from vitalmap._io.stored.instance import instance_document, parse_instance
from vitalmap._io.tables.caps import find_crossing
from vitalmap._model.polymatroid import Cap

TENDER = {
    "matroid": {
        "type": "laminar",
        "needs": {"bolt": "7/2", "nut": 2},
        "caps": [
            {"id": "Acme", "amount": 2, "elements": ["b", "a"]},
            {"id": "Acme", "amount": 1.5, "elements": ["d"]},
        ],
    },
    "budget": 1,
    "penalty": 9,
    "elements": [
        {"id": "a", "weight": 1, "group": "bolt", "quantity": 3},
        {"id": "b", "weight": 2, "group": "bolt"},
        {"id": "c", "weight": 3, "group": "bolt", "quantity": "2.5"},
        {"id": "d", "weight": 4, "group": "nut", "quantity": 5},
    ],
}
WARD = {
    "matroid": {"type": "transversal", "needs": {"day": 1, "night": 2}},
    "budget": 1,
    "elements": [
        {"id": "a", "weight": 1, "posts": ["night", "day"]},
        {"id": "b", "weight": 2, "posts": []},
    ],
}


def changed(document, path, value):
    document = part = copy.deepcopy(document)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return document


def test_a_tender_is_read_exactly():
    polymatroid = parse_instance(TENDER, "here").follower.polymatroid
    assert polymatroid.quantities == [3, 1, mpq(5, 2), 5]
    assert polymatroid.needs == [("bolt", mpq(7, 2)), ("nut", 2)]
    assert polymatroid.serves == [(0,), (0,), (0,), (1,)]
    assert polymatroid.caps == [("Acme", 2, (0, 1)), ("Acme", mpq(3, 2), (3,))]


@pytest.mark.parametrize("given", [TENDER, WARD])
def test_version_3_reads_back(given):
    problem = parse_instance(given, "here")
    document = instance_document(problem)
    assert document["version"] == 3
    assert vars(parse_instance(document, "here").follower.polymatroid) == vars(problem.follower.polymatroid)


def test_one_amount_serves_a_nameless_group_or_every_name():
    alone = {"matroid": {"type": "laminar", "needs": 2.5}, "budget": 1, "elements": [{"weight": 1}]}
    document = instance_document(parse_instance(alone, "here"))
    assert document["matroid"] == {"type": "laminar", "needs": "2.5"}
    assert document["elements"] == [{"id": "e0", "weight": [1]}]
    for given, names in (TENDER, ["bolt", "nut"]), (WARD, ["night", "day"]):
        problem = parse_instance(changed(given, ["matroid", "needs"], 4), "here")
        assert problem.follower.polymatroid.needs == [(name, 4) for name in names]


@pytest.mark.parametrize(
    ("given", "path", "value", "message"),
    [
        (
            TENDER,
            ["matroid", "caps", 1, "elements"],
            ["b", "c"],
            "cross: 'b' is under both, 'a' only.*'c' only",
        ),
        (TENDER, ["matroid", "caps", 1, "elements"], ["c", "d"], "cap 2.*one group.*'c' is in 'bolt'"),
        (TENDER, ["matroid", "caps", 1, "elements"], [], "cap 2.*at least one element"),
        (TENDER, ["matroid", "caps", 1, "elements"], ["d", "d"], "cap 2.*'d' is given twice"),
        (TENDER, ["matroid", "caps", 1, "elements"], ["e"], "cap 2.*no element 'e'"),
        (TENDER, ["matroid", "caps", 0, "amount"], -1, "cap 1.*-1 is negative"),
        (TENDER, ["matroid", "needs", "nut"], -2, "needs: 'nut': -2 is negative"),
        (TENDER, ["matroid", "needs"], None, "'needs' is missing"),
        (TENDER, ["matroid", "take"], 1, "no key 'take'"),
        (TENDER, ["elements", 2, "quantity"], -1, "element 3.*-1 is negative"),
        (TENDER, ["elements", 2, "quantity"], [1, 2], "element 3.*not a number"),
        (TENDER, ["elements", 2, "group"], "bolts", "element 3.*no need for group 'bolts'; the nearest"),
        (TENDER, ["elements", 2, "group"], None, "element 3.*expected a name"),
        (TENDER, ["elements", 2, "posts"], ["nut"], "element 3.*no key 'posts'"),
        (TENDER, ["damage"], "demand", "damage: expected weight, not"),
        (TENDER, ["lose_nodes"], True, "only a graphic matroid"),
        (WARD, ["matroid", "caps"], [], "no key 'caps'"),
        (WARD, ["elements", 1, "posts"], ["nite"], "element 2.*no need for post 'nite'; the nearest"),
        (WARD, ["elements", 1, "posts"], ["day", "day"], "element 2.*'day' is given twice"),
        (WARD, ["elements", 1, "posts"], "day", "element 2.*expected a list"),
    ],
)
def test_faults(given, path, value, message):
    with pytest.raises(InputError, match=message):
        parse_instance(changed(given, path, value), "here")


def test_a_crossing_is_found_whenever_there_is_one():
    draw, verdicts = random.Random(0), set()
    for _ in range(500):
        sets = [set(draw.sample(range(6), draw.choice([1, 2, 2, 3, 5, 6]))) for _ in range(4)]
        crossing = find_crossing([Cap("", 1, tuple(sorted(offers))) for offers in sets])
        assert bool(crossing) == any(a & b and a - b and b - a for a, b in itertools.combinations(sets, 2))
        verdicts.add(bool(crossing))
        if crossing:
            first, second = set(crossing.first.offers), set(crossing.second.offers)
            assert crossing.in_both in first & second
            assert crossing.only_in_first in first - second
            assert crossing.only_in_second in second - first
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["matroid", "needs", "nut"], 1),
        (["matroid", "caps", 0, "amount"], 3),
        (["matroid", "caps", 0, "elements"], ["a"]),
        (["elements", 0, "quantity"], 1),
    ],
)
def test_resuming_notices_another_instance(path, value):
    earlier = vitalmap.solve(TENDER)
    assert vitalmap.solve(TENDER, resume=earlier).status == "complete"
    with pytest.raises(InputError, match="another instance"):
        vitalmap.solve(changed(TENDER, path, value), resume=earlier)
