"""Reading candidates: the whole is what one table with all the rows gives, and today's part is untouched."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from vitalmap import InputError
from vitalmap._io.candidates import with_candidates
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._io.stored.instance import instance_document
from vitalmap._io.stored.table_file import write_table

LINKS = """id,source,target,km,toll,zone,owner,hit,safe,oneway
ab,a,b,1,2,North,Acme,2,no,no
bc,b,c,3,0,North,Acme,2,no,yes
ca,c,a,4,1,South,,3,yes,no
cd,c,d,2,1,South,North,3,no,no
n1,a,d,7,2,north,Acme,2,no,yes
n2,d,b,5,0,West,,4,no,no
n3,b,a,6,1,South,North,3,yes,no"""
OFFERS = """id,part,price,co2,tonnes,firm,land,most,posts,x,y
a,bolt,1,2,5,Acme,DE,6,day;night,1,0
b,bolt,2,1,4,Brix,DE,3,day,0,1
c,nut,3,0,9,Acme,DE,7,night,1,1
d,nut,4,1,2,Cora,FR,2,day,2,1
n1,bolt,2,2,inf,Acme,DE,6,night,1,3
n2,nut,1,1,3,Dune,FR,1,day;night,0,2
n3,nut,5,0,1,Cora,FR,2,day,4,1"""
WEIGHT = {"weight": "km + t*toll", "params": {"t": (0, 1)}}
PRICE = {"weight": "price + t*co2", "params": {"t": (0, 1)}}
NETWORKS = {
    "tree": WEIGHT,
    "rooted": {"blend": "km,toll", "sources": "a,c"},
    "varied": {"weight": "km*(1 + [toll > 1])", "vary": {"zone": (1, 2)}},
    "demand": {"demand": 1, "sources": "a", "capacity": "km*t", "params": {"t": (1, 2)}},
    "one-way demand": {"demand": 1, "sources": "a", "capacity": "km", "one_way": "oneway = yes"},
    "routes": {"route": ("a", "d"), "one_way": "oneway = yes", **WEIGHT},
    "access": {"demand": 1, "sources": "a", "weight": "km", "vary": {"id": (1, 2)}},
}
CATALOGUES = {
    "uniform": {"take": 2, **PRICE},
    "partition": {"take": 1, "group": "part", **PRICE},
    "counted": {"needs": {"bolt": 1, "nut": 2}, "group": "part", **PRICE},
    "linear": {"vector": "x,y", **PRICE},
    "caps": {
        "take": 6,
        "group": "part",
        "quantity": "tonnes",
        "at_most": {"firm": "most", "land": 8},
        **PRICE,
    },
    "posts": {"fills": "posts", "take": 3, "quantity": "tonnes", **PRICE},
}
LINK_RISKS = [{}, {"cost": "hit", "protected": "safe"}, {"lose_nodes": True}]
LINK_RISKS += [{"lose_by": "zone", "cost": "hit", "protected": "safe"}, {"lose_by": "zone,owner"}]
CASES = [(LINKS, model | risks) for model in NETWORKS.values() for risks in LINK_RISKS]
CASES += [(OFFERS, model | risks) for model in CATALOGUES.values() for risks in ({}, {"lose_by": "firm"})]


@pytest.fixture
def extend(notes):
    def read(source, candidates, **options):
        model = ModelOptions(**{"budget": 1} | options)
        today = read_problem(source, model, lambda _: None)
        return with_candidates(candidates, today, source, model, notes.append)

    return read


@pytest.fixture
def links(save):
    return save("links.csv", "\n".join(LINKS.splitlines()[:5]))


def facts(problem):
    """All that an answer depends on. The order of risks and caps is none of it."""
    document = instance_document(problem)
    document.pop("description", None)
    document.get("risks", []).sort(key=str)
    document["matroid"].get("caps", []).sort(key=str)
    return document


def ends(whole, count=1):
    return [tuple(whole.network.nodes[node] for node in pair) for pair in whole.network.ends[-count:]]


@pytest.mark.parametrize(("text", "options"), CASES)
def test_the_whole_is_that_of_one_table_and_begins_with_today(text, options, save, load, extend):
    header, *rows = text.splitlines()
    source = save("today.csv", "\n".join([header, *rows[:4]]))
    whole = extend(source, save("new.csv", "\n".join([header, *rows[4:]])), **options)
    assert facts(whole) == facts(load(save("all.csv", text), **options))
    today, part = load(source, **options), whole.select(np.arange(4))
    assert list(part.risks.names) == list(today.risks.names)
    assert whole.space.names[: len(today.space.names)] == today.space.names
    point = whole.space.centre
    assert facts(part.fixed(point)) == facts(today.fixed(point[: len(today.space.names)]))
    assert whole.description.files == ("today.csv", "new.csv")


@pytest.mark.parametrize(("text", "options"), [c for c in CASES if "demand" not in c[1] or "weight" in c[1]])
def test_an_instance_takes_the_columns_that_convert_writes(text, options, save, load, extend, tmp_path):
    whole = load(save("all.csv", text.replace("\nca,", "\nac,")), **options)
    write_table(whole, tmp_path / "table.csv", lambda _: None)
    header, *rows = (tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()
    today = instance_document(whole.select(np.arange(4)))
    found, expected = facts(extend(today, save("new.csv", "\n".join([header, *rows[4:]])))), facts(whole)
    for cap in (*found["matroid"].get("caps", ()), *expected["matroid"].get("caps", ())):
        cap["id"] = cap["id"].removeprefix("cap#2 ").removeprefix("cap ")
    assert found | {"matroid": 0} == expected | {"matroid": 0}
    assert sorted(found["matroid"].get("caps", ()), key=str) == expected["matroid"].get("caps", [])


def test_an_instance_takes_expressions(links, load, extend, notes):
    today = instance_document(load(links, **WEIGHT))
    rows = [{"ends": ["a", "d"], "weight": "2 + 3*t"}, {"ends": ["a", "b"], "weight": 4, "cost": 2}]
    whole = extend(today, rows)
    assert (whole.ids[4:], whole.follower.weights[4:]) == (["a-d", "a-b"], [(2, 3), (4, 0)])
    assert whole.risks.costs[4:] == [1, 2]
    with pytest.raises(InputError, match=r"the candidates, row 0.*'s'"):
        extend(today, [{"ends": ["a", "d"], "weight": "s"}])
    extend(today, [{"ends": ["a", "d"], "weight": 1}])
    assert "no candidate's weight depends on a parameter" in notes[-1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,from,to,km\nn,a,d,1\nm,a,e,1", {}, r"new.csv, line 3: there is no node 'e'"),
        ("id,from,to,km\nbc,a,d,1", {}, r"new.csv, line 2: the id 'bc' is already taken"),
        ("id,from,to,km\nn,a,d,1\nn,b,d,1", {}, r"line 3: the id 'n' is already taken by .*line 2"),
        ("id,from,to,km\nNorth,a,d,1", {"lose_by": "zone"}, r"line 2: .* taken by a risk"),
        ("from,to,km,zone\na,d,1,ab", {"lose_by": "zone"}, r"line 2: 'ab' names a risk, but is also"),
        ("id,from,to,miles\nn,a,d,1", {}, r"new.csv: .*no column or parameter 'km'"),
        ("id,from,to,km\nn,a,d,\nm,a,d,1", {}, r"line 2: column 'km' has no value"),
        ("id,p,q,km\nn,a,d,1", {}, r"new.csv: no columns name the ends"),
        ("id,from,to,km\n", {}, r"new.csv"),
        ("from,to,km\na,d,-1", {"route": ("a", "d")}, r"line 2: the weight of 'a-d' is -1"),
        ("from,to,km\na,d,1", {"vary": {"zone": (1, 2)}}, r"new.csv: --vary: there is no column 'zone'"),
        ("from,to\na,d", {"weight": None, "demand": 1, "sources": "a", "capacity": "km"}, r"new.csv: .*'km'"),
    ],
)
def test_faulty_links(text, options, message, links, save, extend):
    with pytest.raises(InputError, match=message):
        extend(links, save("new.csv", text), **{"weight": "km"} | options)


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        ("partition", {"part": "screw"}, "row 0: there is no group 'screw'"),
        ("caps", {"part": "screw"}, "row 0: there is no group 'screw'"),
        ("caps", {"most": 9}, "row 0: the source gives 'firm Acme' another cap, 6"),
        ("caps", {"land": "FR"}, "cross"),
        ("posts", {"posts": "day, noon"}, "row 0: there is no post 'noon'"),
    ],
)
def test_faulty_offers(model, change, message, save, extend):
    row = {"part": "bolt", "price": 1, "co2": 1, "tonnes": 1, "firm": "Acme", "land": "DE", "most": None}
    with pytest.raises(InputError, match=message):
        extend(save("offers.csv", OFFERS), [row | change], **CATALOGUES[model])


def test_filters_spare_candidates_and_missing_columns_have_stated_defaults(links, save, extend, notes):
    options = {"rows": "km < 4", "cost": "hit", "protected": "safe", "lose_by": "owner", "route": ("a", "d")}
    new = save("new.csv", "from,to,km,status\nA,D,9,planned")
    whole = extend(links, new, weight="km", one_way="oneway = yes", **options)
    assert (whole.risks.names[-1], whole.risks.costs[-1], whole.risks.protected[-1]) == ("a-d", 1, False)
    assert whole.follower.reverse_weights[-1] == (9,)
    caveats = [text for text in whole.description.caveats if text.startswith("new.csv: ")]
    assert [text.split(": ")[1] for text in caveats] == ["--cost", "--lose-by", "--one-way"]
    assert any("so each candidate can be lost" in note for note in notes)


def test_the_guessed_weight_is_that_of_the_source(save, extend):
    source = save("links.csv", "from,to,Length (km)\n1,2,3\n2,3,4")
    whole = extend(source, save("new.csv", "u;v;price;length (km)\n01;2;9;2,5"))
    assert (whole.ids, whole.follower.weights[-1]) == (["1-2", "2-3", "1-2#2"], (2.5,))


def test_opposite_candidates_merge_with_each_other_only(extend):
    source = nx.DiGraph([(1, 2, {"weight": 1}), (2, 3, {"weight": 1}), (3, 1, {"weight": 1})])
    new = pd.DataFrame({"u": [2, 3, 2], "v": [1, 2, 3], "weight": [5, 6, 8]})
    whole = extend(source, new, route=(1, 3), directed=True)
    assert ends(whole, 2) == [("2", "1"), ("3", "2")]
    assert whole.follower.weights[3:] == [(5,), (6,)]
    assert whole.follower.reverse_weights == [None, None, None, None, (8,)]


def test_a_graph_of_candidates_keeps_its_keys(extend):
    whole = extend(nx.cycle_graph(4), nx.Graph([(2, 0)]), weight=1)
    assert (whole.description.keys["2-0"], whole.description.keys["0-1"]) == (((2, 0),), ((0, 1),))


def test_a_custom_matroid_is_asked_about_candidates(extend):
    rule = {"independent": lambda ids: len(ids) < 2 or ids == {"a", "n"}}
    whole = extend({"id": ["a", "b"], "weight": [1, 2]}, {"id": ["n"], "weight": [3]}, **rule)
    assert whole.follower.matroid.rank == 2


def test_distances_come_from_the_nodes(links, extend):
    nodes = {
        "node": list("abcd"),
        "name": ["Aston", "Bray", "Cove", "Cove"],
        "x": [0, 1, 2, 3],
        "y": [0, 0, 0, 4],
    }
    whole = extend(links, [{"from": "aston", "to": "d"}], nodes=nodes, weight="distance")
    assert (ends(whole), whole.follower.weights[-1]) == ([("a", "d")], (5,))
    with pytest.raises(InputError, match="'Cove' is the name of several nodes"):
        extend(links, [{"from": "a", "to": "Cove"}], nodes=nodes, weight="distance")


def test_a_grid_takes_a_table_of_branches(save, extend):
    buses = "".join(f"{bus} {kind} 10 0 0 0 1 1 0 230 1 1.1 0.9;\n" for bus, kind in ((1, 3), (2, 1), (3, 1)))
    branches = "".join(f"{u} {v} 0 0.1 0 50 0 0 0 0 1 -360 360;\n" for u, v in ((1, 2), (2, 3)))
    case = f"function mpc = c\nmpc.bus = [\n{buses}];\nmpc.branch = [\n{branches}];\n"
    new = save("new.csv", "from,to,rateA\n1,3,70\n1,2,0")
    whole = extend(save("c.m", case), new, demand="Pd", sources="1", capacity="rateA")
    assert (ends(whole, 2), whole.follower.capacities[2:]) == ([("1", "3"), ("1", "2")], [(70,), None])


def test_under_directed_a_new_pipe_carries_both_ways(save, extend):
    text = "[JUNCTIONS]\nj 0 1\nk 0 1\n[RESERVOIRS]\nr 9\n[PIPES]\np r j 1 1 1 0 CV\nq j k 1 1 1 0 Open\n"
    new = {"from": ["k"], "to": ["r"]}
    options = {"demand": 1, "sources": "r", "directed": True}
    assert extend(save("n.inp", text), new, **options).follower.reverse_capacities[-1] is None
    assert extend(save("n.inp", text), new | {"directed": ["yes"]}, **options).follower.reverse_capacities[
        -1
    ] == (0,)


def test_lines_attach_to_the_nearest_nodes(save, extend):
    def drawn(name, *lines):
        shapes = ({"type": "LineString", "coordinates": line} for line in lines)
        features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
        return save(name, json.dumps({"type": "FeatureCollection", "features": features}))

    source = drawn("map.geojson", [[0, 0], [1000, 0]], [[1000, 0], [1000, 1000]])
    new = drawn("new.geojson", [[1000, 1003], [0, 1003], [0, 0]])
    whole = extend(source, new, weight="distance")
    assert (whole.ids[-1], ends(whole), whole.follower.weights[-1]) == ("candidate 1", [("3", "1")], (2003,))
    assert len(whole.description.lines["candidate 1"]) == 3
    assert any("at most 3 away" in text for text in whole.description.caveats)
    with pytest.raises(InputError, match=r"new.geojson, feature 1: the line ends 3 from the nearest node"):
        extend(source, new, weight="distance", snap=1)


def test_a_source_that_is_used_up_gets_a_clear_error(extend):
    with pytest.raises(InputError, match="cannot be a pipe or an iterator"):
        extend(iter([(1, 2, 1), (2, 3, 1)]), [(1, 3, 1)])
