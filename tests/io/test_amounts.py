"""Demand, supply, capacity and sources, and the nodes' columns that they come from."""

import json

import networkx as nx
import pytest

from vitalmap import InputError
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions
from vitalmap._io.stored.instance import instance_document

LINKS = "id,source,target,limit,km\nab,a,b,10,1\nbc,b,c,20,2\nca,c,a,30,3\n"
NODES = "node,name,load,gen,kind\na,Aston,0,50,plant\nb,Bury,7,0,town\nc,Crewe,5,0,town\n"
CASE = """mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 1 90 0 0 0 1 1 0 230 1 1.1 0.9;
3 1 -5 0 0 0 2 1 0 230 1 1.1 0.9;
4 1 8 0 0 0 2 1 0 110 1 1.1 0.9;
];
mpc.gen = [
1 0 0 0 0 1 100 1 60 0;
1 0 0 0 0 1 100 1 40.5 0;
2 0 0 0 0 1 100 0 999 0;
];
mpc.branch = [
1 2 0 0.1 0 0 0 0 0 0 1;
2 3 0 0.1 0 25 0 0 0 0 1;
3 4 0 0.1 0 9 0 0 0 0 1;
];
"""
WATER = """[JUNCTIONS]
Jü 10 4
J2 10 3 daily
J3 10
[RESERVOIRS]
R 50 daily
[PIPES]
p1 R Jü 100 8 100
p2 Jü J2 100 8 100
p3 J2 J3 100 8 100
[DEMANDS]
Jü 1.5 daily ;homes
Jü 1
[OPTIONS]
Units LPS
Demand Multiplier 2
[END]
"""


def constants(rows):
    return [row and float(row[0]) for row in rows]


def said(notes, words):
    return any(words in note for note in notes)


@pytest.fixture
def town(load, save):
    def read(links=LINKS, nodes=NODES, **options):
        return load(save("links.csv", links), nodes=save("nodes.csv", nodes), **{"demand": "load"} | options)

    return read


def test_amounts_with_parameters(town):
    problem = town(demand="t*load", supply="gen - u", capacity="limit*u", params={"t": (1, 2), "u": (0, 0)})
    assert problem.follower.demands == [(0, 0, 0), (0, 7, 0), (0, 5, 0)]
    assert problem.follower.supplies[0] == (50, 0, -1)
    assert problem.follower.capacities[2] == (0, 0, 30)
    assert problem.description.formula == "demand = t*load, supply = gen - u, capacity = limit*u"


@pytest.mark.parametrize("sources", ["a", "aston", ["a"], "kind = plant", "gen > 0"])
def test_sources_by_id_name_or_rule(town, sources):
    assert town(sources=sources).follower.supplies == [None, (0,), (0,)]


def test_sources_root_a_tree(town, notes):
    problem = town(LINKS + "de,d,e,1,1\n", demand=None, weight="km", sources="a,c")
    assert problem.follower.matroid.sources == (0, 2)
    assert problem.follower.matroid.rank == 2
    assert said(notes, "2 nodes cannot reach a source")


def test_matpower(load, save, notes):
    problem = load(save("case.m", CASE), demand="pd", supply="pmax", capacity="rate_a")
    assert constants(problem.follower.demands) == [0, 90, 0, 8]
    assert constants(problem.follower.supplies) == [100.5, 0, 5, 0]
    assert constants(problem.follower.capacities) == [None, 25, 9]
    assert problem.description.unit == "MW"
    assert said(problem.description.caveats, "negative demand of 1 node, 5 in all, is read as supply")
    assert constants(load(save("case.m", CASE), weight="rate_a").follower.weights) == [0, 25, 9]
    assert load(save("case.m", CASE), demand="pd/1000", sources=1).description.unit == ""


def test_demand_that_rows_leave_out_is_reported(load, save):
    problem = load(save("case.m", CASE), demand="pd", supply="pmax", rows="kv >= 220")
    assert said(problem.description.caveats, "1 node that no link reaches, with 8 in column 'pd': '4'")


def test_loads_that_code_changes_have_no_unit(load, save):
    path = save("case.m", CASE + "mpc.bus(2, [PD, QD]) = mpc.bus(2, [PD, QD]) / 1e3;\n")
    description = load(path, demand="pd", sources="type = 3").description
    assert description.unit == ""
    assert said(description.caveats, "line 17: code that changes the loads is not run")
    assert not load(path, weight="x").description.caveats


def test_a_faulty_generator_stops_only_those_who_need_it(load, save):
    path = save("case.m", CASE.replace("2 0 0 0 0 1 100 0", "7 0 0 0 0 1 100 0"))
    assert len(load(path, weight="x").ids) == 3
    with pytest.raises(InputError, match="line 10: the generator is at '7'"):
        load(path, demand="pd", supply="pmax")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_epanet(load, save, notes, encoding):
    problem = load(save("net.inp", WATER.encode(encoding)), demand="demand", sources="kind != junction")
    assert constants(problem.follower.demands) == [2.5, 3, 0, 0]
    assert problem.follower.sources == [3]
    assert problem.description.unit == "L/s"
    assert said(notes, "multiplier of 2")


def test_a_node_table_adds_to_the_files_columns(load, save):
    nodes = {"id": ["J2"], "demand": [9], "extra": [1]}
    problem = load(
        save("net.inp", WATER), nodes=nodes, demand="demand + extra", sources="R", fill={"extra": 0}
    )
    assert constants(problem.follower.demands) == [2.5, 10, 0, 0]


@pytest.mark.parametrize("form", ["object", "graphml", "gml", "json"])
def test_graphs_have_their_nodes_attributes(load, tmp_path, form):
    source = graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"b": 2, "c": 3.5}, "need")
    if form == "json":
        (source := tmp_path / "g.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    elif form != "object":
        getattr(nx, f"write_{form}")(graph, source := tmp_path / f"g.{form}")
    with pytest.raises(InputError, match="has no value for node 'a'; --fill need=0"):
        load(source, demand="need", sources="a")
    assert constants(load(source, demand="need", sources="a", fill={"need": 0}).follower.demands) == [
        0,
        2,
        3.5,
    ]


@pytest.mark.parametrize(
    ("rule", "expected"), [("mean", [15, None]), ("min", [10, 4]), ("keep", [10, 20, None, 4])]
)
def test_opposite_arcs(load, save, rule, expected):
    path = save("arcs.csv", "from,to,limit\na,b,10\nb,a,20\nb,c,inf\nc,b,4\n")
    assert (
        constants(load(path, demand=1, sources="a", capacity="limit", opposite=rule).follower.capacities)
        == expected
    )


@pytest.mark.parametrize(
    ("options", "caveat"),
    [
        ({"supply": "gen/10"}, "demand exceeds the total supply of the network by 7"),
        ({"sources": "a", "nodes": NODES + "z,Zeal,4,0,town\n"}, "no link reaches, with 4 in column 'load'"),
        (
            {"sources": "a", "links": LINKS + "de,d,e,1,1\n", "nodes": NODES + "d,,2,0,\ne,,0,0,\n"},
            "a demand of 2 is unserved, as 1 node cannot reach any supply: 'd'",
        ),
        (
            {"sources": "a", "links": "source,target,num_parallel\na,b,2\nb,c,1\n"},
            "several circuits to 1 link, among them 1 bridge ('a-b')",
        ),
    ],
)
def test_caveats(town, options, caveat):
    assert said(town(**options).description.caveats, caveat)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--demand needs something to serve it"),
        ({"supply": 0}, "no node has any supply"),
        ({"sources": "a", "demand": 0}, "no node has any demand"),
        ({"sources": "x"}, "there is no node 'x'"),
        ({"sources": "kind = dam"}, "no node meets --sources 'kind = dam'; the values: 'plant', 'town'"),
        ({"supply": "gen - 1"}, "nodes.csv, line 3: the supply must not be negative, but is -1"),
        ({"sources": "a", "capacity": "limit - 15"}, "links.csv, line 2: the capacity must not be negative"),
        ({"sources": "a", "demand": "load - t", "params": {"t": (0, 6)}}, "line 4: .* 'c' changes its sign"),
        ({"sources": "a", "nodes": NODES.replace(",7,", ",,")}, "line 3: column 'load' has no value"),
        (
            {"sources": "a", "nodes": NODES.replace("c,Crewe,5,0,town\n", "")},
            "lacks 1 node of the network: 'c'",
        ),
        ({"sources": "a", "demand": "limit"}, "there is no node column or parameter 'limit'"),
        ({"weight": "km"}, "name the sources with --sources, or leave out the weight"),
        ({"sources": "a", "keep_rank": True}, "--keep-rank does not apply: with --demand"),
        ({"sources": "a", "penalty": 0}, "--penalty does not apply: with --demand"),
        ({"demand": None, "capacity": "limit"}, "--capacity does not apply: there is no --demand"),
    ],
)
def test_faults(town, options, message):
    with pytest.raises(InputError, match=message):
        town(**options)


def test_a_rule_on_the_distance_drops_nodes_with_their_demand(town):
    problem = town(
        nodes="id,x,y,load\na,0,0,\nb,1,0,2\nc,9,0,3\n", sources="a", rows="distance < 2", fill={"load": 0}
    )
    assert constants(problem.follower.demands) == [0, 2]
    assert said(problem.description.caveats, "with 3 in column 'load': 'c'")


def test_sources_replace_those_of_an_instance(town, load):
    problem = load(instance_document(town(sources="a")), sources="Bury")
    assert problem.follower.supplies == [(0,), None, (0,)]
    assert problem.description.formula == "demand = load, sources: Bury"


def test_inspect_suggests_demand_until_a_weight_is_chosen(save, notes):
    path = save("case.m", CASE)
    found = survey(path, ModelOptions(), notes.append)
    assert found.proposals[0].options == ["--demand", "pd", "--supply", "pmax", "--capacity", "rate_a"]
    assert {column.name: column.maximum for column in found.node_columns}["pmax"] == 100.5
    assert len(survey(path, ModelOptions(weight="x"), notes.append).proposals) == 1
    assert survey(path, ModelOptions(demand="pd"), notes.append).proposals[0].options == [
        "--demand",
        "pd",
        "--supply",
        "pmax",
    ]
