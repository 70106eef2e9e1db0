"""Shared risks and lost nodes, their costs and protection, and writing all the parts of a problem."""

import shlex
from dataclasses import replace

import pytest

from vitalmap import InputError
from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document
from vitalmap._model.description import Description
from vitalmap._model.risks import NodeRisks
from vitalmap._questions.asking import Reading
from vitalmap._questions.protect.prices import measure_prices

LINKS = """id,source,target,weight,Storms,owner,price,buried
ab,a,b,1,north,north,2,no
bc,b,c,2,north; east,acme,2,no
cd,c,d,3,east,acme,2,no
da,d,a,4,,acme,5,yes
"""


def members(problem):
    return {name: problem.lost_ids([risk]) for risk, name in enumerate(problem.risks.names)}


@pytest.fixture
def ring(load, save):
    return lambda text=LINKS, **options: load(save("ring.csv", text), **options)


def test_overlapping_risks(ring):
    problem = ring(lose_by="storms", cost="price")
    assert members(problem) == {"north": ("ab", "bc"), "east": ("bc", "cd"), "da": ("da",)}
    assert problem.risks.costs == [2, 2, 5]
    assert problem.description.risk_noun == "storm"


def test_equal_names_in_two_columns_stay_apart(ring):
    assert list(members(ring(lose_by=["storms", "owner"]))) == ["Storms:north", "east", "owner:north", "acme"]


def test_no_risk_takes_a_protected_element(ring):
    problem = ring(lose_by="owner", protected="buried", cost="price", protected_ids="north")
    assert members(problem)["acme"] == ("bc", "cd")
    assert problem.risks.protected == [True, False, True]


def test_a_risk_may_be_the_element_of_its_name(ring):
    assert members(ring(LINKS.replace("4,,", "4,da,"), lose_by="storms"))["da"] == ("da",)


def test_a_link_has_the_risks_of_both_arcs(ring):
    problem = ring("from,to,weight,duct\na,b,1,x\nb,a,1,y\n", lose_by="duct", opposite="mean")
    assert members(problem) == {"x": ("a-b",), "y": ("a-b",)}


@pytest.mark.parametrize("kind", [{"take": 1}, {"vector": "v"}, {"independent": lambda ids: len(ids) < 2}])
def test_risks_of_other_matroids(load, kind):
    table = {"id": ["p", "q"], "v": [1, 2], "weight": [3, 4], "zone": [["x", "y"], ["y"]]}
    assert members(load(table, lose_by="zone", **kind)) == {"x": ("p",), "y": ("p", "q")}


def test_a_node_column_comes_before_a_link_column(ring):
    nodes = {"id": list("abcd"), "price": [1, 2, 3, 4], "buried": [True, False, False, False]}
    risks = ring(lose_nodes=True, nodes=nodes, cost="price", protected="buried").risks
    assert isinstance(risks, NodeRisks)
    assert (risks.costs, risks.protected) == ([1, 2, 3, 4], [True, False, False, False])
    assert ring(LINKS.replace(",5,", ",2,"), lose_nodes=True, cost="price").risks.costs == [2] * 4


@pytest.mark.parametrize(
    "text",
    [
        "risk,cost\nnorth,2.5\neast,3\n",
        "north,2.5\neast,3\n",
        "cost,risk\n2.5,north\n3,east\n",
        "risk,2030\nnorth,2.5\neast,3\n",
        "r;c\nnorth;2,5\neast;3\n",
    ],
)
def test_costs_from_a_table(ring, save, notes, text):
    problem = ring(lose_by="storms", cost=str(save("costs.csv", text)))
    assert problem.risks.costs == [2.5, 3, 1]
    assert problem.description.files == ("ring.csv", "costs.csv")
    assert any("--cost does not list 1 risk" in note for note in notes)


@pytest.mark.parametrize(("text", "first"), [("1,1\n2,5\n3,6\n", 1), ("1,4\n2,5\n3,6\n", 4)])
def test_a_table_of_numbers_without_a_header(load, save, notes, text, first):
    problem = load([(1, 2, 1), (2, 3, 1)], lose_nodes=True, cost=save("costs.csv", text))
    assert problem.risks.costs == [first, 5, 6]
    assert not any("--cost" in note for note in notes)


def test_lists_and_lost_nodes_apply_to_an_instance(ring, load, save):
    marks = save("marks.csv", "b,yes\nc,no\n")
    risks = load(instance_document(ring()), lose_nodes=True, cost={"a": 7}, protected=marks).risks
    assert (risks.costs, risks.protected) == ([7, 1, 1, 1], [False, True, False, False])


def test_prices_of_protection(ring, tmp_path, notes):
    model = {"lose_nodes": True, "nodes": {"id": list("abcd"), "guard": [4, 3, 2, 1]}}
    arguments = (
        None,
        Reading(ring(**model), tmp_path / "ring.csv", ModelOptions(**model), notes.append),
        frozenset(),
    )
    assert measure_prices("guard", *arguments) == {0: 4, 1: 3, 2: 2, 3: 1}
    with pytest.raises(InputError, match="--protection-cost: there is no column 'gard'"):
        measure_prices("gard", *arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"lose_by": "owner", "cost": "price"},
            "line 5: .* risk 'acme' disagree in column 'price': 5 .* line 3",
        ),
        ({"lose_nodes": True, "protected": "buried"}, "line 5: the links of node 'a' disagree in column"),
        ({"lose_by": "owner", "text": LINKS.replace("acme", "ab")}, "line 3: 'ab' names a risk, .* line 2"),
        ({"lose_by": "owner", "lose_nodes": True}, "--lose-by does not apply"),
        ({"lose_nodes": True, "take": 1}, "--lose-nodes does not apply: .* not read as a network"),
        ({"lose_by": "owner", "cost": {"acne": 1}}, "--cost: there is no risk 'acne'; the nearest: 'acme'"),
    ],
)
def test_faults(ring, options, message):
    with pytest.raises(InputError, match=message):
        ring(**options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,cost\na,1\nz,2\n", "costs.csv, line 3: there is no node 'z'"),
        ("node,cost\na,1\na,2\n", "line 3: the id 'a' is already taken"),
        ("node,cost\na,-1\n", "line 2, column 'cost': -1 is negative"),
        ("node\na\n", "needs a table of two columns"),
        ("node,low,high\na,1,2\n", "any of 'low', 'high' could hold them"),
        ("node,kind,remark\na,pole,old\n", "no column holds numbers"),
    ],
)
def test_faults_in_a_table_of_costs(ring, save, text, message):
    with pytest.raises(InputError, match=message):
        ring(lose_nodes=True, cost=save("costs.csv", text))


MANY = "id,source,target,weight\n" + "".join(f"e{k},{k},{k + 1},{k}\n" for k in range(14))


@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize(
    "options",
    [
        {"lose_by": "storms", "cost": "price", "protected": "buried"},
        {"lose_nodes": True, "sources": "a,c"},
        {"vary": {"owner": (1, 2)}},
        {"text": MANY, "vary": {"id": (1, 2)}, "params": {"e3": 1}},
    ],
)
def test_convert_writes_every_part(ring, tmp_path, notes, options, suffix):
    problem, path = ring(**options), tmp_path / f"out.{suffix}"
    write_problem(problem, path, None, notes.append)
    words = shlex.split(notes[-1].partition("with: ")[2]) if suffix == "csv" else []
    again = read_problem(
        path, model_options(parser().parse_args(["inspect", str(path), *words])), notes.append
    )
    first, second = (instance_document(replace(p, description=Description())) for p in (problem, again))
    assert first == second


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        ("csv", {"demand": 1, "sources": "a"}),
        ("csv", {"lose_nodes": True, "cost": {"a": 2}}),
        ("csv", {"lose_by": "storms", "cost": {"north": 2}}),
        ("csv", {"lose_by": "storms", "protected_ids": "north"}),
        ("msti", {"demand": 1, "sources": "a"}),
        ("msti", {"sources": "a"}),
        ("msti", {"lose_nodes": True}),
        ("msti", {"lose_by": "storms"}),
    ],
)
def test_convert_refuses_what_a_format_cannot_hold(ring, tmp_path, notes, suffix, options):
    with pytest.raises(InputError, match=r"cannot hold .*; write \.json instead"):
        write_problem(ring(**options), tmp_path / f"out.{suffix}", None, notes.append)
    assert not (tmp_path / f"out.{suffix}").exists()
