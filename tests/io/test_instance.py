import copy
import json
from decimal import Decimal

import pytest
from gmpy2 import mpq

from vitalmap._errors import InputError, OracleError
from vitalmap._io.files.json_text import load_json
from vitalmap._io.stored.instance import instance_document, parse_instance

GRAPH = {
    "matroid": {"type": "graphic"},
    "parameters": {"s": [0, 1], "t": [0, 2]},
    "constraints": ["s + t <= 5/2"],
    "budget": 2,
    "penalty": 0,
    "keep_rank": True,
    "target": 0.1,
    "positions": {"a": [0.1, 2]},
    "elements": [
        {"id": "x", "ends": ["a", 7], "weight": "4 + s + t/3", "cost": 0.5},
        {"id": "y", "ends": [7, "a"], "weight": [2**53, -1, "1/8"], "protected": True},
    ],
}


def test_a_document_is_written_exactly_and_reads_back():
    document = instance_document(parse_instance(GRAPH, "here"))
    assert document["elements"] == [
        {"id": "x", "ends": ["a", "7"], "weight": [4, 1, "1/3"], "cost": "0.5"},
        {"id": "y", "ends": ["7", "a"], "weight": ["9007199254740992", -1, "0.125"], "protected": True},
    ]
    assert (document["penalty"], document["target"], document["keep_rank"]) == ("0", "0.1", True)
    assert instance_document(parse_instance(json.loads(json.dumps(document)), "here")) == document


def test_options_override_the_file_and_a_result_yields_its_instance(save, load):
    path = save("result.json", json.dumps({"version": 1, "instance": GRAPH, "regions": []}))
    assert load(path, budget=None).budget == 2
    problem = load(path, budget=0, penalty=0.1, keep_rank=False, params={"t": (1, 1)}, where="2*s <= 1")
    assert (problem.budget, problem.penalty, problem.keep_rank) == (0, mpq(1, 10), False)
    assert set(problem.space.polytope.vertices) == {(0, 1), (mpq(1, 2), 1)}
    for options in ({"weight": 1}, {"take": 1}, {"skip_incomplete": True}, {"independent": bool}):
        with pytest.raises(InputError, match="does not apply"):
            load(path, **options)


def test_a_custom_matroid_needs_its_function_again(load):
    document = instance_document(load({"weight": [1, 2]}, independent=lambda ids: len(ids) < 2))
    assert document["matroid"] == {"type": "custom"}
    assert parse_instance(document, "here", lambda ids: True).follower.matroid.rank == 2
    with pytest.raises(OracleError, match="independent="):
        _ = parse_instance(document, "here").follower.matroid.rank


@pytest.mark.parametrize(
    ("top", "element", "message"),
    [
        ({"penality": 1}, {}, "nearest: 'penalty'"),
        ({"version": 4, "novelty": 1}, {}, "version 4"),
        ({"matroid": {"type": "graph"}}, {}, "nearest: 'graphic'"),
        ({"constraints": ["s >= 2"]}, {}, "here: the polytope is empty"),
        ({"parameters": {"s": [0, 1], "t": [None, 1]}}, {}, "unbounded"),
        ({}, {"costs": 1}, r"element 2 \('y'\).*nearest: 'cost'"),
        ({}, {"id": "x"}, "element 2.*already taken"),
        ({}, {"weight": [1, 2]}, "element 2.*list of 3"),
        ({}, {"weight": [1, 2, float("nan")]}, "element 2.*not a number"),
        ({}, {"weight": "s*t"}, "element 2.*not affine"),
        ({}, {"cost": -1}, "element 2.*negative"),
        ({}, {"ends": ["a"]}, "element 2.*list of 2"),
    ],
)
def test_faults_are_named(top, element, message):
    document = copy.deepcopy(GRAPH) | top
    document["elements"][1] |= element
    with pytest.raises(InputError, match=message):
        parse_instance(document, "here")


def test_json_decimals_stay_exact(save):
    assert load_json(save("a.json", "[0.10000000000000000000001]")) == [Decimal("0.10000000000000000000001")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"b": 1}, "b": "NaN",\n"a": 2}', "line 2: the key 'a' appears twice"),
        ("[1,\nNaN]", "line 2: NaN"),
        ("[1,\n" + "9" * 5000 + "]", "line 2.*2000 digits"),
        ("[1,\n1e99999999999999999999]", "line 2.*2000 digits"),
        ("[" * 100_000, "nested too deeply"),
        ("[1,\n2 3]", "line 2: not JSON"),
    ],
    ids=range(6),
)
def test_json_faults_have_a_line(text, message, save):
    with pytest.raises(InputError, match=message):
        load_json(save("a.json", text))
