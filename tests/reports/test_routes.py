"""What reports say of shortest routes, against brute force and on a town that can be checked by hand."""

import csv
import itertools
import json
import math
import pickle
import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from api.test_verify_routes import MODELS
from brute import affine
from damage.routes import BruteRoutes, routes_instance
from reports.test_any_follower import QUESTIONS
from reports.test_losses import figure_text

import vitalmap
from vitalmap._cli.main import main
from vitalmap._reports.subjects.routes import traveller

FOREIGN = re.compile(r"(?i)(?<!keep-)(?<!vitalmap )\brank(?![\"a-z,])|basis|replac|bridge|cheapest|mpq")
CONGESTION = "Congestion is not modelled"
PLACES = {"Home": [9.0, 52.0], "Mill": [9.1, 52.1], "Work": [9.2, 52.0], "Farm": [9.3, 52.0]}


def town(**more):
    """A triangle with a spur to Farm. The lane from Home to Mill is one-way."""
    roads = {"high": ("Home", "Work", 4), "lane": ("Home", "Mill", 3), "hill": ("Mill", "Work", 3)}
    roads |= {"spur": ("Work", "Farm", 2), "ring": ("Work", "Home", 20)}
    elements = [
        {"id": name, "ends": [u, v], "weight": km, "one_way": name == "lane"}
        for name, (u, v, km) in roads.items()
    ]
    trips = {"Home": {"Work": 10, "Farm": 1}, "Work": {"Home": 2}}
    instance = {"version": 3, "matroid": {"type": "graphic"}, "damage": "routes", "budget": 1}
    return instance | {"elements": elements, "trips": trips, "positions": PLACES, "keep_rank": True} | more


def flat(answer):
    return " ".join(str(answer).split())


def trip_weights(brute, removal, point):
    """By trip, its amount and the weight of its route, or None."""
    left = zip(brute.trips, brute.left(frozenset(removal)), strict=True)
    return [(amount, min((affine(row, point) for row in rows), default=None)) for (_, amount), rows in left]


def check_route(instance, detour, lost, point):
    """It leads from its origin to its destination, over open links, and has its weight."""
    links, node, weight = {link["id"]: link for link in instance["elements"]}, detour["new_origin"], 0
    for link in map(links.get, detour["new_route"]):
        is_forwards = link["ends"][0] == node
        assert link["id"] not in lost
        assert is_forwards or (link["ends"][1] == node and not link.get("one_way"))
        weight += affine(link["weight"] if is_forwards else link.get("reverse_weight", link["weight"]), point)
        node = link["ends"][is_forwards]
    assert (node, weight) == (detour["destination"], detour["after"])


def check_detours(seed, kind, purchases):
    """Returns the kinds of trip that were met."""
    instance, point = routes_instance(seed, kind, purchases, "line"), (Fraction(seed % 4, 3),)
    brute, draw = BruteRoutes(instance), random.Random(seed)
    removal = draw.sample(sorted(brute.elements), min(len(brute.elements), draw.randint(1, 2)))
    found, penalty = vitalmap.evaluate(instance, remove=removal, at=point), instance.get("penalty", math.inf)
    expected = []
    for (amount, old), (_, new) in zip(*(trip_weights(brute, r, point) for r in ((), removal)), strict=True):
        added = amount * (min(penalty, math.inf if new is None else new) - min(penalty, old))
        if added or new is None:
            expected.append((amount, old, new, None if added == math.inf else added))
    listed = [(each["amount"], each["before"], each["after"], each["damage"]) for each in found.detours]
    assert Counter(listed) == Counter(expected)
    damages = [math.inf if damage is None else damage for *_, damage in listed]
    assert damages == sorted(damages, reverse=True)
    assert found.stranded == brute.rank_lost(removal)
    for detour in found.detours:
        if detour["after"] is not None:
            check_route(instance, detour, found.lost, point)
    assert not FOREIGN.search(f"{found} {found!r}")
    return {"stranded" if each["after"] is None else "delayed" for each in found.detours}


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_each_trip_that_loses_is_listed_with_its_weights_and_its_route(kind, purchases):
    assert len(set().union(*(check_detours(seed, kind, purchases) for seed in range(40)))) == 2


@pytest.mark.parametrize(("kind", "purchases"), MODELS)
def test_each_single_closure_has_its_damage_its_flow_and_what_it_strands(kind, purchases):
    for seed in range(15):
        instance = routes_instance(seed, kind, purchases, "point") | {"budget": 0}
        for purchase in (*instance["elements"], *instance.get("risks", ()), *instance["nodes"]):
            purchase.pop("cost", None)
        brute, flows = BruteRoutes(instance), vitalmap.solve(instance).at().amounts
        found = vitalmap.rank(instance, budget=1)
        for loss, row in zip(found.removals, found.to_frame().itertuples(), strict=True):
            values = brute.at((), [frozenset(), frozenset(loss.remove)])
            assert loss.damage == values[frozenset(loss.remove)] - values[frozenset()]
            assert loss.stranded == brute.rank_lost(loss.remove)
            assert loss.flow == max((flows.get(link, 0) for link in loss.lost), default=0)
            assert (row.flow, row.stranded) == (float(loss.flow), float(loss.stranded))
        stranded = [loss.stranded for loss in found.removals if loss.damage == math.inf]
        assert stranded == sorted(stranded, reverse=True)


def test_a_terminal_says_who_loses_and_where_they_go():
    said = flat(vitalmap.solve(town()))
    for words in (
        "5 links on 4 nodes, with 3 trips; budget 1; no trip stranded",
        CONGESTION,
        "Not counted: the closure of spur (Work\N{EN DASH}Farm), which strands a trip.",
        "Total travel 108 (untouched: 54) Damage 54 (+100%) Delayed 3 trips with an amount of 13",
        "Hit hardest Work to Home, amount 2: 20 instead of 4 Home to Work, amount 10: 6 instead of 4",
        "Detours over lane (Home\N{EN DASH}Mill), hill (Mill\N{EN DASH}Work), ring",
    ):
        assert words in said


def test_a_node_changes_to_another_source():
    nodes = [{"id": name, "source": name in ("Home", "Farm"), "demand": 5} for name in PLACES]
    instance = {key: value for key, value in town(nodes=nodes).items() if key != "trips"}
    found = vitalmap.evaluate(instance, remove="spur")
    assert "Work, demand 5: 4 from Home instead of 2 from Farm" in flat(found)
    assert [(each["origin"], each["new_origin"]) for each in found.detours] == [("Farm", "Home")]
    assert "takes 4 instead of 2, now from Home" in figure_text(found.plot())


def test_origins_add_up_their_trips():
    ring = {"from": list("abcdef"), "to": list("bcdefa"), "km": [1] * 6}
    found = vitalmap.evaluate(
        ring, weight="km", route=list(itertools.permutations("abcdef", 2)), remove="a-b"
    )
    totals = dict.fromkeys("abcf", 0)
    for each in found.detours:
        totals[each["origin"]] += each["damage"]
    assert totals == {"a": 6, "b": 6, "c": 2, "f": 2}
    assert "By origin a: 6, b: 6, c: 2, f: 2" in flat(found)


def test_query_has_the_flows_and_the_detours(tmp_path, capsys):
    result = vitalmap.solve(town(), output=tmp_path / "a.json")
    assert main(["query", str(tmp_path / "a.json"), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["flows"] == {"lane": "11", "hill": "11", "spur": "1", "ring": "2"}
    assert said["detours"][1] == {
        **{"origin": "Home", "destination": "Work", "amount": "10", "before": "4", "after": "6"},
        **{"damage": "20", "new_origin": "Home", "new_route": ["lane", "hill"]},
    }
    assert (said["stranded"], result.at().detours[1]["damage"]) == ("0", 20)
    assert not FOREIGN.search(f"{said} {result.at()!r}")


def test_the_table_of_closures_in_each_format(tmp_path):
    found = vitalmap.rank(town())
    assert "54 (+100%) high (Home\N{EN DASH}Work) 13" in flat(found)
    assert "infinite spur (Work\N{EN DASH}Farm) 1 1 strands trips to 1 node" in flat(found)
    for suffix in "csv", "json", "geojson":
        found.save(tmp_path / f"a.{suffix}")
    first, *_, last = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [first[key] for key in ("element", "damage", "flow", "stranded")] == [
        "high",
        "54.0",
        "13.0",
        "0.0",
    ]
    assert (last["cut"], last["damage"], last["stranded"]) == ("true", "inf", "1.0")
    rows = json.loads((tmp_path / "a.json").read_text())["removals"]
    assert [(row["flow"], row["stranded"]) for row in rows] == [("13", "0"), *[("0", "0")] * 3, ("1", "1")]
    layer = json.loads((tmp_path / "a.geojson").read_text())
    assert CONGESTION in layer["description"]
    assert layer["features"][-1]["geometry"]["coordinates"] == [PLACES["Work"], PLACES["Farm"]]
    assert [layer["features"][-1]["properties"][key] for key in ("damage", "stranded")] == [None, 1]


def test_a_gis_gets_flows_damages_and_directions(tmp_path):
    vitalmap.solve(town()).save(tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    keys = "role", "flow", "flow_after", "damage", "stranded", "direction"
    assert {each["properties"]["id"]: [each["properties"][key] for key in keys] for each in features} == {
        "high": ["removed", 13, 0, 54, 0, 0],
        "lane": ["detour", 0, 11, 0, 0, 1],
        "hill": ["detour", 0, 11, 0, 0, 0],
        "spur": ["cut", 1, 1, None, 1, 0],
        "ring": ["detour", 0, 2, 0, 0, 0],
    }


def test_figures_show_routes_flows_or_colours():
    few, ranking = figure_text(vitalmap.solve(town()).plot()), figure_text(vitalmap.rank(town()).plot())
    assert all(words in few for words in ("Routes before", "Routes after", "End of a route", "One-way link"))
    assert all(words in ranking for words in ("Strands a trip", "30 or more", "1. high"))
    trips = {u: {v: 1 for v in PLACES if v != u} for u in PLACES}
    many = figure_text(vitalmap.evaluate(town(trips=trips), remove="high").plot())
    assert all(
        words in many for words in ("Less flow, by 5", "More flow, by 2 to 3", "New route of the 3 trips")
    )


def test_a_large_network_is_reported_without_valuing_every_closure(monkeypatch):
    monkeypatch.setattr(traveller, "_MOST_REPAIRS", 1)
    said = str(vitalmap.solve(town()))
    assert "among those that strand no trip" in said
    assert "Not counted" not in said


@pytest.mark.parametrize("question", [*QUESTIONS, "cover"])
@pytest.mark.parametrize("rules", [{}, {"keep_rank": False, "penalty": 30}, {"lose_nodes": True}])
def test_every_answer_speaks_of_routes(question, rules, tmp_path):
    result = vitalmap.solve(town(**rules))
    if question == "cover":
        answer = vitalmap.cover(result, miss="0.3", confidence="0.5")
    elif question == "evaluate":
        answer = vitalmap.evaluate(result, remove="Work" if "lose_nodes" in rules else "spur")
    else:
        answer = QUESTIONS[question](result)
    for suffix in "json", "csv", "geojson":
        answer.save(tmp_path / f"a.{suffix}")
    texts = [str(answer), figure_text(answer.plot()), (tmp_path / "a.geojson").read_text()]
    assert all(CONGESTION in text for text in texts)
    texts += [repr(answer), (tmp_path / "a.json").read_text(), (tmp_path / "a.csv").read_text()]
    assert not FOREIGN.search(" ".join(texts))
    assert str(pickle.loads(pickle.dumps(answer))) == texts[0]


def test_block_owns_up_to_congestion(tmp_path, capsys):
    (tmp_path / "a.json").write_text(json.dumps(town()))
    assert main(["block", str(tmp_path / "a.json"), "--target", "100"]) == 0
    said = flat(capsys.readouterr().out)
    assert CONGESTION in said
    assert "Remove high Cost 1 Total travel 108" in said
