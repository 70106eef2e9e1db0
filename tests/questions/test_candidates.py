"""Candidates and their prices, as the user gives them."""

import itertools
import shlex
from fractions import Fraction

import pytest
from questions.test_invest import FOLLOWERS, NETWORKS, Investment

import vitalmap
from vitalmap._cli.main import main
from vitalmap._io.candidates import with_candidates
from vitalmap._io.options import ModelOptions, silent
from vitalmap._io.read import read_problem

RING = {"from": list("abcd"), "to": list("bcda"), "zone": list("NNSS"), "price": [9, 9, 9, 9]}
NEW = {"id": ["Long Link", "7"], "from": ["a", "a"], "to": ["c", "c"], "price": [2, 3]}
MODEL = {"demand": 1, "sources": "a", "budget": 2, "protection_budget": 2, "candidates": NEW}


def records(case):
    """The candidates of an instance under their own keys, each with the risks that take it."""
    risks, rows = case.whole.get("risks", ()), []
    for element in case.whole["elements"][len(case.today["elements"]) :]:
        row = element | {"risks": [risk["id"] for risk in risks if element["id"] in risk["elements"]]}
        if case.whole.get("damage") == "demand" and row.get("capacity") is None:
            row["capacity"] = "inf"
        rows.append(row)
    return rows


@pytest.mark.parametrize("kind", [kind for kind in FOLLOWERS if kind != "caps"])
def test_records_give_the_instance_that_holds_them(kind):
    def read(instance):
        return read_problem(instance, ModelOptions(), silent)

    def facts(problem):
        risks, follower = problem.risks, problem.follower
        taken = {
            name: (risks.lost([r]), risks.costs[r]) for name, r in risks.numbers.items() if risks.lost([r])
        }
        return (
            list(problem.ids),
            taken,
            {key: list(rows) for key, rows in follower.element_quantities.items()},
        )

    purchases = ["elements", "risks", *(["nodes"] if kind in NETWORKS else [])]
    for seed, own in itertools.product(range(8), purchases):
        case = Investment(seed, kind, own, "line")
        if case.candidates:
            whole = with_candidates(records(case), read(case.today), case.today, ModelOptions(), silent)
            assert facts(whole) == facts(read(case.whole))


@pytest.mark.parametrize("risks", [{}, {"lose_by": "zone"}, {"lose_nodes": True, "protected_ids": "a"}])
def test_prices_name_candidates(risks, tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("id,price\nlong link (a-c),2\n7.0,3\n")
    for prices in (path, {"Long Link": 2, 7.0: 3}, "price"):
        found = vitalmap.protect(RING, protection_cost=prices, **MODEL, **risks)
        assert (found.protect, found.build, found.cost) == ((), ("Long Link",), 2)


def test_a_file_prices_risks_and_candidates_alike():
    found = vitalmap.protect(RING, protection_cost={"a-b": 1, "7": 3}, **MODEL)
    assert (found.protect, found.build, found.cost) == (("a-b",), (), 1)


def test_only_what_may_be_protected_needs_the_column():
    source = {name: cells for name, cells in RING.items() if name != "price"}
    assert vitalmap.protect(source, protection_cost="price", build_only=True, **MODEL).cost == 2
    with pytest.raises(vitalmap.InputError, match="no column 'price'"):
        vitalmap.protect(source, protection_cost="price", **MODEL)
    model = MODEL | {"candidates": {"from": ["a"], "to": ["c"]}}
    with pytest.raises(vitalmap.InputError, match="the candidates: protection_cost: there is no column"):
        vitalmap.protect(RING, protection_cost="price", **model)


def test_a_candidate_without_a_price_is_not_built():
    model = MODEL | {"candidates": NEW | {"price": [None, Fraction(3, 2)]}}
    assert vitalmap.protect(RING, protection_cost="price", **model).build == ("7",)


def test_a_name_of_both_a_node_and_a_candidate_has_no_price():
    model = MODEL | {"candidates": NEW | {"id": ["b", "n"]}, "lose_nodes": True}
    with pytest.raises(vitalmap.InputError, match="'b' is both a node and a candidate"):
        vitalmap.protect(RING, protection_cost={"b": 1}, **model)


def test_a_result_takes_candidates():
    result = vitalmap.solve([(1, 2, 1), (2, 3, 1), (1, 3, 10)], budget=1)
    new = {"source": [1], "target": [3], "weight": [2], "price": [4]}
    found = vitalmap.protect(
        result, candidates=new, build_only=True, protection_cost="price", protection_budget=4
    )
    assert (found.build, found.before.damage, found.damage) == (("1-3#2",), 9, 1)


def test_the_example_builds(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example"])
    command = capsys.readouterr().out.splitlines()[-1]
    assert main(shlex.split(command)[1:]) == 0
    assert "40 (0.404%" in capsys.readouterr().out
