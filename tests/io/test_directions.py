"""`--directed` and `--one-way`: which way each link carries, and what it has each way."""

import json
import random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import vitalmap
from vitalmap import InputError
from vitalmap._io.stored.instance import instance_document

ARCS = "u,v,km,lanes,kind\na,b,1,10,up\nb,a,3,30,down\nb,c,5,50,up\n"
STREETS = "u,v,km,oneway\na,b,1,yes\nb,c,2,no\nc,d,3,-1\n"


def carried(problem):
    """By id, each direction in which the link carries, with its weight or capacity."""
    follower, found = problem.follower, {}
    there = getattr(follower, "weights", None) or follower.capacities
    back = getattr(follower, "reverse_weights", None) or getattr(follower, "reverse_capacities", None)
    closed = None if hasattr(follower, "weights") else (0,) * (len(problem.space.names) + 1)
    for link, name in enumerate(problem.ids):
        u, v = (follower.graph.nodes[node] for node in follower.graph.ends[link])
        ways = {u + v: there[link], v + u: (back or there)[link]}
        found[name] = {
            way: row and (row[0] if len(row) == 1 else row) for way, row in ways.items() if row != closed
        }
    return found


@pytest.fixture
def routes(load, save):
    """What a source carries when the weight is `km`, and all trips start at its first node."""

    def read(source, name="a.csv", sources="a", **options):
        source = save(name, source) if isinstance(source, str) else source
        return carried(load(source, **{"weight": "km", "demand": 1, "sources": sources} | options))

    return read


def test_a_table_loses_its_rows_one_by_one_unless_they_are_merged(routes, notes):
    assert routes(ARCS, directed=True) == {"a-b": {"ab": 1}, "b-a": {"ba": 3}, "b-c": {"bc": 5}}
    assert any("lost one by one; --opposite mean" in note for note in notes)
    for rule in ("mean", "min", "max"):
        assert routes(ARCS, directed=True, opposite=rule) == {"a-b": {"ab": 1, "ba": 3}, "b-c": {"bc": 5}}
    assert routes(ARCS, opposite="mean") == {"a-b": {"ab": 2, "ba": 2}, "b-c": {"bc": 5, "cb": 5}}
    assert "so 1 one-way link can carry either way" in notes[-1]
    assert notes[-1].endswith("--directed follows them: 'b-c'")


def test_each_direction_has_its_own_capacity_and_its_own_factor(routes):
    merged = {"directed": True, "opposite": "mean"}
    assert routes(ARCS, weight=None, capacity="lanes", **merged) == {
        "a-b": {"ab": 10, "ba": 30},
        "b-c": {"bc": 50},
    }
    assert routes(ARCS.replace("30", "inf"), weight=None, capacity="lanes", **merged)["a-b"] == {
        "ab": 10,
        "ba": None,
    }
    assert routes(ARCS, vary={"kind": (1, 2)}, **merged)["a-b"] == {"ab": (0, 1, 0), "ba": (0, 0, 3)}
    assert routes(ARCS, vary={"id": (1, 2)}, **merged)["a-b"] == {"ab": (0, 1, 0), "ba": (0, 3, 0)}
    assert routes(ARCS, weight="km*[kind = down]", **merged)["a-b"] == {"ab": 0, "ba": 3}


def test_the_cost_of_a_link_is_still_merged(load, save):
    problem = load(save("a.csv", ARCS), route="a,c", weight="km", cost="km", directed=True, opposite="max")
    assert (problem.risks.costs, carried(problem)["a-b"]) == ([3, 5], {"ab": 1, "ba": 3})


def test_each_direction_has_the_length_of_its_own_line(routes):
    text = 'u,v,wkt\na,b,"LINESTRING (0 0, 0 400)"\nb,a,"LINESTRING (0 400.5, 0 0)"\n'
    found = routes(text, weight="distance", directed=True, opposite="mean")
    assert found == {"a-b": {"ab": 400, "ba": 400.5}}


def test_a_rule_that_leaves_one_arc_makes_a_one_way_link(routes, notes):
    graph = nx.DiGraph([("a", "b", {"km": 1}), ("b", "a", {"km": 9}), ("b", "c", {"km": 2})])
    assert routes(graph, directed=True, rows="km < 9") == {"a-b": {"ab": 1}, "b-c": {"bc": 2}}
    assert "one-way links: 2 of 2, among them any whose opposite arc was left out" in notes


@pytest.mark.parametrize("seed", range(12))
def test_merged_arcs_keep_their_ids_and_all_that_they_carry(seed, load):
    draw, graph = random.Random(seed), nx.MultiDiGraph()
    graph.add_edge("a", "b", km=1)
    for _ in range(14):
        graph.add_edge(*draw.choices("abcd", k=2), km=draw.randint(1, 4), oneway=draw.random() < 0.2)
    arcs = sorted((u + v, km) for u, v, km in graph.edges(data="km") if u != v)
    for opposite in (None, "keep"):
        plain, directed = (
            load(graph, route="a,b", weight="km", opposite=opposite, directed=d) for d in (False, True)
        )
        assert directed.ids == plain.ids
        ways = sorted(way for link in carried(directed).values() for way in link.items())
        assert [way for way in ways if len(set(way[0])) == 2] == arcs


def test_only_the_rows_of_the_rule_are_one_way(routes, notes):
    assert routes(STREETS, one_way="oneway = yes") == {
        "a-b": {"ab": 1},
        "b-c": {"bc": 2, "cb": 2},
        "c-d": {"cd": 3, "dc": 3},
    }
    routes(STREETS)
    assert "--one-way 'oneway in yes,-1' follows them: 'a-b', 'c-d'" in notes[-1]
    assert routes(STREETS, one_way="oneway in yes,-1")["c-d"] == {"dc": 3}
    assert routes(STREETS, directed=True) == {"a-b": {"ab": 1}, "b-c": {"bc": 2}, "c-d": {"cd": 3}}
    assert any(note.startswith("--directed makes every row one-way") for note in notes)


def test_a_rule_on_a_table_that_lists_both_arcs(routes, notes):
    assert routes(ARCS, one_way="km = 5")["b-a"] == {"ba": 3, "ab": 3}
    assert any(note.startswith("most two-way rows have their reverse") for note in notes)
    assert routes(ARCS, one_way="km = 5", opposite="mean") == {"a-b": {"ab": 1, "ba": 3}, "b-c": {"bc": 5}}


@pytest.mark.parametrize(
    ("columns", "cells", "ways"),
    [
        ("highway,junction,oneway", "primary,,yes", "ab"),
        ("highway,junction,oneway", "primary,,-1", "ba"),
        ("highway,junction,oneway", "primary,,", "ab ba"),
        ("highway,junction,oneway", "primary,,reversible", "ab ba"),
        ("highway,junction,oneway", "primary,roundabout,", "ab"),
        ("highway,junction,oneway", "motorway,,", "ab"),
        ("highway,junction,oneway", "motorway,,no", "ab ba"),
        ("highway,junction,oneway", "motorway_link,,", "ab ba"),
        ("fclass,oneway", "primary,F", "ab"),
        ("fclass,oneway", "primary,T", "ba"),
        ("fclass,oneway", "primary,B", "ab ba"),
        ("highway,oneway", "primary,F", "ab ba"),
    ],
)
def test_streets_from_openstreetmap(columns, cells, ways, routes):
    assert routes(f"u,v,km,{columns}\na,b,1,{cells}\n", directed=True) == {
        "a-b": dict.fromkeys(ways.split(), 1)
    }


def test_a_table_of_osmnx_has_a_row_for_each_arc(routes):
    text = "u,v,km,highway,oneway\na,b,1,x,False\nb,a,2,x,False\nb,c,3,x,True\n"
    assert routes(text, directed=True) == {"a-b": {"ab": 1}, "b-a": {"ba": 2}, "b-c": {"bc": 3}}


def test_an_undirected_graph_of_osmnx_remembers_its_directions(routes, notes):
    graph = nx.Graph()
    graph.add_edge("a", "b", km=1, osmid=1, oneway=True, **{"from": "b", "to": "a"})
    graph.add_edge("b", "c", km=2, osmid=2, oneway=False, **{"from": "b", "to": "c"})
    assert routes(graph, directed=True) == {"a-b": {"ba": 1}, "b-c": {"bc": 2, "cb": 2}}
    renamed = nx.relabel_nodes(graph, {"b": "x"})
    routes(renamed)
    assert "--one-way 'oneway in true' follows them" in notes[-1]
    routes(renamed, one_way="oneway = true")
    assert "--one-way: the graph is undirected, so it may list a link's ends in either order" in notes


@pytest.mark.parametrize(("gap", "snap"), [(0, None), (1e-6, 1)])
def test_lines_run_as_they_are_drawn_also_in_parts(gap, snap, load):
    lines = [[[[1, 0], [2, 0]], [[0, 0], [1, gap]]], [[[2, 0], [2, 1]]]]
    features = [
        {
            "properties": {"highway": "x", "oneway": tag},
            "geometry": {"type": "MultiLineString", "coordinates": parts},
        }
        for parts, tag in zip(lines, ["yes", "-1"], strict=True)
    ]
    problem = load(
        {"type": "FeatureCollection", "features": features}, route="1,2", weight=1, directed=True, snap=snap
    )
    ends = [
        [problem.coordinates[problem.network.nodes[node]] for node in pair] for pair in problem.network.ends
    ]
    assert ends == [[(0, 0), (2, 0)], [(2, 1), (2, 0)]]
    assert problem.follower.reverse_weights == [None, None]


MARKET = "%%MatrixMarket matrix coordinate real {}\n2 2 1\n2 1 7\n"
GRAPHML = """<graphml><graph edgedefault="{}"><node id="1"/><node id="2"/>
<edge source="2" target="1" {}><data key="weight">7</data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("name", "text", "ways"),
    [
        ("a.mtx", MARKET.format("general"), {"21": 7}),
        ("a.mtx", MARKET.format("symmetric"), {"21": 7, "12": 7}),
        ("a.graphml", GRAPHML.format("directed", ""), {"21": 7}),
        ("a.graphml", GRAPHML.format("undirected", 'directed="true"'), {"21": 7}),
        (
            "a.gml",
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 weight 7 ] ]",
            {"21": 7},
        ),
        ("a.gr", "p sp 2 2\na 2 1 7\na 1 2 8\n", {"21": 7, "12": 8}),
        ("a.gr", "p edge 2 2\ne 2 1 7\ne 1 2 7\n", {"21": 7, "12": 7}),
        ("a.tntp", "~ from to weight ;\n2 1 7 ;\n", {"21": 7}),
        ("a.txt", "2 1 {'weight': 7}\n", {"21": 7}),
        ("a.csv", "u,v,weight,directed\n2,1,7,no\n", {"21": 7, "12": 7}),
        ("a.csv", ",1,2\n1,0,7\n2,7,0\n", {"21": 7, "12": 7}),
        ("a.csv", ",1,2\n1,0,8\n2,7,0\n", {"21": 7, "12": 8}),
        ("a.csv", ",1,2\n1,0,\n2,7,0\n", {"21": 7}),
        ("a.csv", ",1,2\n1,0,7\n2,,0\n", {"12": 7}),
    ],
)
def test_a_format_has_its_own_directions(name, text, ways, routes):
    assert list(routes(text, name, "2", weight="weight", directed=True).values()) == [ways]


@pytest.mark.parametrize("make", [np.array, sparse.csr_array])
def test_matrices_have_directions(make, routes):
    matrix = make([[0, 1], [2, 0]])
    assert routes(matrix, sources=0, weight="weight", directed=True) == {"0-1": {"01": 1, "10": 2}}


def test_water_does_not_flow_back_through_a_pump(save):
    text = "[JUNCTIONS]\nA 0 5\n[RESERVOIRS]\nR 0\nS 0\n[PIPES]\nP R A 1 1 1\n[PUMPS]\nU A S POWER 1\n[END]\n"
    model = {"demand": "demand", "sources": "R,S", "budget": 1}
    damages = [vitalmap.worst(save("a.inp", text), directed=d, **model).damage for d in (False, True)]
    assert damages == [0, 5]


def test_demand_that_no_supply_reaches_in_its_direction_is_noted(load, save, notes):
    load(save("a.csv", STREETS), demand=1, sources="b", one_way="oneway = yes")
    assert notes[-1].endswith("a demand of 1 is unserved, as 1 node cannot reach any supply: 'a'")


def test_what_has_no_directions_says_so(load, save, notes):
    case = "mpc.bus = [1 1 0 0 0 0 1 1 0 9; 2 1 5 0 0 0 1 1 0 9];\nmpc.branch = [1 2 1 2 0 0 0 0 0 0 1];\n"
    with pytest.raises(InputError, match=r"a.m \(MATPOWER\) have no directions"):
        load(save("a.m", case), demand="pd", sources="1", directed=True)
    with pytest.raises(InputError, match="have no directions"):
        load(nx.path_graph(3), route="0,2", weight=1, directed=True)
    for option in ({"directed": True}, {"one_way": "km > 1"}):
        with pytest.raises(InputError, match="a spanning tree has no directions"):
            load(save("a.csv", STREETS), weight="km", **option)
    with pytest.raises(InputError, match="--one-way does not apply: --directed already"):
        load(save("a.csv", STREETS), route="a,b", directed=True, one_way="km > 1")
    load(save("a.csv", STREETS), weight="km")
    assert not [note for note in notes if "direct" in note]


@pytest.mark.parametrize("vary", [None, {"id": (1, 2)}])
def test_ways_back_survive_the_instance_file(vary, load, save):
    rows = "".join(f"x{k},a,1,{k}\n" for k in range(13))
    path = save("a.csv", f"u,v,km,lanes\na,b,1,inf\nb,a,3,30\nb,c,5,50\nc,b,5,inf\nc,d,2,0\nd,c,2,4\n{rows}")
    for model in ({"weight": "km"}, {"capacity": "lanes"}):
        problem = load(path, demand=1, sources="a", directed=True, opposite="mean", vary=vary, **model)
        document = json.loads(json.dumps(instance_document(problem)))
        assert document["version"] == 3
        assert carried(load(document)) == carried(problem)
    assert document["elements"][1]["reverse_capacity"] == "inf"


def test_links_that_are_alike_both_ways_need_no_new_version(load, save):
    path = save("a.csv", "u,v,lanes\na,b,1\nb,a,1\n")
    problem = load(path, demand=1, sources="a", capacity="lanes", directed=True, opposite="mean")
    assert instance_document(problem)["version"] == 2
