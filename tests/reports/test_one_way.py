"""Reports of unserved demand where links are one-way."""

import json
import random

import networkx as nx
import pytest
from damage.models import PURCHASES, purchases_of, with_purchases
from reports.test_conclusion import words
from reports.test_losses import LIMITS, figure_text, opened, valley
from reports.test_routes import flat

import vitalmap

WAYS = [{}, {"one_way": True}, {"one_way": True}, {"capacity": 0, "reverse_capacity": 5}, {"capacity": 0}]


def network(links, demands, sources, **more):
    nodes = [{"id": node, "demand": demand} | sources.get(node, {}) for node, demand in demands.items()]
    elements = [{"id": u + v, "ends": [u, v], "one_way": True} for u, v in links]
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "demand", "budget": 1}
    return instance | {"nodes": nodes, "elements": elements} | more


def supplied(instance, lost=(), gone=()):
    graph = nx.DiGraph([("root", node["id"]) for node in instance["nodes"] if node.get("source")])
    for link in instance["elements"]:
        if link["id"] not in lost and link.get("capacity") != 0:
            graph.add_edge(*link["ends"])
        if (
            link["id"] not in lost
            and not link.get("one_way")
            and link.get("reverse_capacity", link.get("capacity")) != 0
        ):
            graph.add_edge(*link["ends"][::-1])
    graph.remove_nodes_from(gone)
    return nx.descendants(graph, "root")


@pytest.mark.parametrize("purchases", PURCHASES)
def test_a_single_loss_cuts_off_those_to_whom_no_directed_path_is_left(purchases):
    counts = set()
    for seed in range(25):
        draw, names = random.Random(seed), list("abcdefg")
        instance = network(["ab"], dict.fromkeys(names, 1), {name: {"source": True} for name in "ac"})
        instance["elements"] += [
            {"id": f"e{i}", "ends": draw.sample(names, 2), **draw.choice(WAYS)} for i in range(9)
        ]
        instance = with_purchases(instance, purchases, draw)
        for purchase in (*instance.get("risks", ()), *instance["nodes"]):
            purchase.pop("cost", None)
        for row in vitalmap.rank(instance, budget=1).to_frame().fillna(0).values.tolist():
            gone = {row[0]} if purchases == "nodes" else set()
            left = supplied(instance, purchases_of(instance)[row[0]]["elements"], gone)
            assert row[-1] == len(supplied(instance) - left - gone)
            counts.add(row[-1])
    assert {0, 1, 2} <= counts


def test_an_area_from_which_a_lost_link_only_leads_out_is_not_blamed_on_the_loss():
    sources = {"s": {"source": True}, "w": {"supply": 1}}
    instance = network(["sa", "wa"], {"s": 0, "a": 3, "w": 2}, sources)
    found = vitalmap.evaluate(instance, remove="sa,wa")
    assert found.cut_off == (("a",),)
    assert "Short 1 node: a Unserved before 1" in flat(found)


def test_nodes_that_never_had_supply_are_not_blamed_on_the_loss():
    result = vitalmap.solve(network(["sa", "xa"], {"s": 0, "a": 3, "x": 2}, {"s": {"source": True}}))
    assert result.at().cut_off == (("a",),)
    assert "Cut off 1 node: a Unserved before 2" in flat(result)


def test_directions_are_drawn_and_given_to_a_gis(open_html, tmp_path):
    instance = valley(version=3)
    instance["elements"][0]["one_way"] = True
    instance["elements"][2] |= {"capacity": 0, "reverse_capacity": 50}
    result = vitalmap.solve(instance)
    result.save(tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [feature["properties"]["direction"] for feature in features[:4]] == [1, 0, -1, 0]
    assert "One-way link" in figure_text(result.plot())
    tab = opened(open_html, result, tmp_path)
    assert "one-way" in words(tab, "#key")
    assert "a one-way link carries nothing back" in words(tab, "#background")
    assert LIMITS in words(tab, "#limits")


def test_an_assignment_names_only_those_who_go_without(open_html, tmp_path):
    seats = {"X": {"supply": 2}, "Y": {"supply": 1}}
    wishes = ["Xa", "Xb", "Xc", "Ya", "Yb", "Yc"]
    found = vitalmap.evaluate(
        network(wishes, {"X": 0, "Y": 0, "a": 1, "b": 1, "c": 1}, seats, lose_nodes=True), remove="X"
    )
    assert "Short 3 nodes: a, b, c" in flat(found)
    assert "Cut off or short: 3 nodes" in figure_text(found.plot())
    tab = opened(open_html, found, tmp_path)
    assert tab.locator("#short li").all_inner_texts() == ["a", "b", "c"]
    assert LIMITS not in words(tab, "body") + str(found)
    heights = json.loads(tab.text_content("#data"))["network"]["places"][1::2]
    assert heights[0] == heights[1] > heights[2] == heights[3] == heights[4]
