"""Problems of routes: their options, the nodes that they name, their files, and what `inspect` suggests."""

import json
import shlex

import networkx as nx
import pytest
from damage.routes import KINDS, BruteRoutes, routes_instance

import vitalmap
from vitalmap import InputError
from vitalmap._cli.main import main
from vitalmap._io.building.routes.reach import unrouted_trips
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document

ROADS = {"u": list("abac"), "v": list("bccd"), "km": [1, 2, 7, 1], "toll": [0, -1, 0, 0]}
HOMES = {"node": list("abcd"), "homes": [1, 0, 10, 100], "lon": [10, 10.01, 10.02, 10.03], "lat": [50] * 4}
NET = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> {}
~ init term length free_flow_time ;
1 2 9 1 ;
2 3 9 1 ;
1 4 8 2 ;
4 3 8 2 ;
1 5 7 5 ;
5 3 7 5 ;
"""


def pairs(problem):
    names = problem.network.nodes
    return {
        (names[u] if u >= 0 else None, names[v]): x for u, v, x in zip(*problem.follower.trips, strict=True)
    }


def test_the_three_kinds_of_trips():
    model = {"weight": "km", "budget": 1, "keep_rank": True}
    assert vitalmap.worst(ROADS, route=("a", "d"), **model).damage == 4
    assert vitalmap.worst(ROADS, trips={("a", "d"): 2, ("b", "a"): 1}, **model).damage == 2 * 4 + 8
    assert vitalmap.worst(ROADS, nodes=HOMES, demand="homes", sources="a", **model).damage == 110 * 4


@pytest.mark.parametrize(("through", "damage"), [(1, 2), (4, 6)])
def test_no_route_passes_through_a_zone(through, damage, save):
    path = save("net.tntp", NET.format(through))
    assert vitalmap.worst(path, route="1,3", weight="free_flow_time", budget=1).damage == damage


@pytest.mark.parametrize("route", ["a,c", ("a", "c"), ["a", "c"], [("a", "c")], ["A, C"], '"a","c"'])
def test_the_forms_of_a_route(route, load):
    assert pairs(load(ROADS, weight="km", route=route)) == {("a", "c"): 1}


def test_names_with_commas_and_tuples(load):
    towns = {"u": ["Paris, TX", "Paris", "TX, Rome"], "v": ["Rome", "Rome", "Paris"], "weight": [1, 1, 1]}
    assert pairs(load(towns, route=["Rome,Paris, TX", '"Paris, TX",Rome'])).keys() == {
        ("Rome", "Paris, TX"),
        ("Paris, TX", "Rome"),
    }
    assert pairs(load(towns, route=("Paris, TX", "TX, Rome"))).keys() == {("Paris, TX", "TX, Rome")}
    with pytest.raises(InputError, match="can be split in several ways; quote the names"):
        load(towns, route="Paris, TX, Rome")
    grid = nx.grid_2d_graph(2, 2)
    for route in ((0, 0), (1, 1)), [((0, 0), (1, 1))]:
        assert pairs(load(grid, weight=1, route=route)).keys() == {("(0, 0)", "(1, 1)")}


PARAMETERS = {"weight": "km + t*toll", "params": {"t": (0, 5), "s": (0, 1)}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"route": "a,x"}, "--route: there is no node 'x'"),
        ({"route": "a,b,c"}, "expected one origin and one destination"),
        ({"route": [("a", "b", "c")]}, "expected an origin and a destination"),
        ({"route": "a,a"}, "there is no trip from one node to another"),
        ({"route": "a,b", "weight": "toll"}, "row 1: the weight of 'b-c' is -1, but routes need 0 or more"),
        ({"route": "a,b", **PARAMETERS}, "the weight of 'b-c' is -3 at t=5, but"),
        ({"route": "a,b", **PARAMETERS, "where": "t + s <= 4"}, "the weight of 'b-c' is -2 at t=4, but"),
        ({"route": "a,b", "penalty": -1}, "--penalty: -1 is negative"),
        ({"route": "a,b", "trips": [("a", "b")]}, "--route does not apply: --trips already"),
        ({"route": "a,b", "demand": 1}, "--demand does not apply: --trips or --route already"),
        ({"route": "a,b", "capacity": 1}, "--capacity does not apply: each trip takes its shortest route"),
        ({"demand": 1, "supply": 1}, "--supply does not apply: each trip takes its shortest route"),
        ({"route": "a,b", "take": 1}, "--take does not apply: routes need a network"),
        ({"route": "a,b", "quantity": 1}, "--quantity does not apply: routes need a network"),
        (
            {"demand": "s*homes", "sources": "a", "params": {"s": (0, 1)}},
            "uses parameter 's', but the amount of a trip",
        ),
        ({"demand": "homes - 1", "sources": "a"}, "row 1: with --weight, the demand must not be negative"),
        ({"demand": 0, "sources": "a"}, "no node has any demand"),
        ({"demand": 1, "sources": "50.001,10.02"}, r"a place is written as 'POINT\(LON, LAT\)'"),
        ({"demand": 1, "sources": "POINT(50.001 10.02)"}, r"swapped; .* as in 'POINT\(10.02 50.001\)'"),
        ({"demand": 1, "sources": "POINT(-10.02 50)"}, r"far outside the network, which has a node at POINT"),
        ({"route": "a,POINT(1 2)", "nodes": None}, "the nodes have no coordinates"),
    ],
)
def test_faults(options, message, load):
    with pytest.raises(InputError, match=message):
        load(ROADS, **{"weight": "km", "nodes": HOMES} | options)


def test_a_point_stands_for_the_nearest_node(load, notes):
    model = {"weight": "km", "nodes": HOMES}
    problem = load(ROADS, demand=1, sources="a,POINT(10.02, 50.001)", **model)
    assert problem.follower.sources == [0, 2]
    said = "--sources: 'POINT(10.02, 50.001)' is read as the nearest node, 'c', which is 111 m away"
    assert said in problem.description.caveats
    assert pairs(load(ROADS, route="point(10.011,50),POINT (10.03 50)", **model)).keys() == {("b", "d")}
    again = load(instance_document(problem), sources="POINT(10.03 50)")
    assert again.follower.sources == [3]
    assert said not in again.description.caveats


def test_a_point_in_degrees_on_a_projected_map(load):
    graph = nx.Graph([("a", "b", {"weight": 1})], crs="EPSG:32632")
    nx.set_node_attributes(graph, {"a": {"x": 500_000, "y": 5_538_000}, "b": {"x": 507_000, "y": 5_539_000}})
    for point in ("POINT(9.09 50)", "POINT(506000 5538500)"):
        assert load(graph, demand=1, weight=1, sources=point).follower.sources == [1]
    with pytest.raises(InputError, match="seems to be swapped"):
        load(graph, demand=1, weight=1, sources="POINT(50 9.09)")


def test_trips_without_a_route_and_ends_that_can_be_lost_are_noted(load, notes):
    trips = {("a", "d"): 1, ("d", "a"): 2.5, ("c", "b"): 4}
    load(ROADS, weight="km", trips=trips, directed=True, lose_nodes=True, protected_ids="a,b")
    assert "no route for 2 trips with an amount of 6.5, such as from 'c' to 'b'" in notes[-2]
    assert notes[-1].endswith("whose loss strands them; --protected-ids protects them: 'c', 'd'")


@pytest.mark.parametrize("kind", KINDS)
def test_seeded_instances_survive_their_file_and_know_their_routes(kind, load):
    unrouted = 0
    for seed in range(150):
        instance = routes_instance(seed, kind, "elements", "line", 7)
        problem = load(instance)
        document = json.loads(json.dumps(instance_document(problem)))
        assert instance_document(load(document)) == document
        found = unrouted_trips(problem.follower)
        routed = [amount for trip, amount in enumerate(problem.follower.trips.amounts) if trip not in found]
        assert sorted(routed) == sorted(amount for _, amount in BruteRoutes(instance).trips)
        unrouted += len(found)
    assert unrouted


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trips": {"a": {"x": 1}}}, "trips from 'a': there is no node 'x'"),
        ({"trips": {"a": {"b": -1}}}, "trips from 'a' to 'b': -1 is negative"),
        ({"trips": {"a": [1]}}, "expected an object with nodes as its keys"),
        ({"trips": {}}, "there are no trips"),
        ({"penalty": -1}, "penalty: -1 is negative"),
        ({"nodes": [{"id": "b", "demand": 1}]}, "none is a source"),
        ({"nodes": [{"id": "b", "demand": [1, 1]}]}, "cannot depend on a parameter"),
        ({"elements": [{"ends": ["a", "b"], "weight": "1 - t"}]}, "element 1: the weight is -1 at t=2"),
        (
            {"elements": [{"ends": ["a", "b"], "weight": 1, "reverse_weight": "1 - t"}]},
            "reverse_weight is -1 at t=2",
        ),
        (
            {"elements": [{"ends": ["a", "b"], "weight": 1, "reverse_weight": 1, "one_way": True}]},
            "has no reverse_w",
        ),
    ],
)
def test_faults_of_an_instance(change, message, load):
    instance = {"matroid": {"type": "graphic"}, "damage": "routes", "parameters": {"t": [0, 2]}}
    instance |= {"elements": [{"ends": ["a", "b"], "weight": 1}], "trips": {"a": {"b": 1}}}
    with pytest.raises(InputError, match=message):
        load(instance | change)


def test_options_replace_the_trips_of_an_instance(load):
    access = instance_document(load(ROADS, weight="km", demand=1, sources="d", directed=True))
    problem = load(access, route="a,d")
    assert (pairs(problem), problem.follower.sources) == ({("a", "d"): 1}, ())
    assert (problem.description.formula, problem.description.caveats) == ("km", ())
    with pytest.raises(InputError, match="each trip of the instance has its own origin"):
        load(instance_document(problem), sources="a")
    with pytest.raises(InputError, match=r"--route does not apply: .* not one of routes"):
        load(instance_document(load(ROADS, weight="km")), route="a,d")


def test_resuming_needs_the_same_trips():
    model = {"weight": "km", "budget": 1, "keep_rank": True}
    earlier = vitalmap.solve(ROADS, trips={("a", "d"): 2, ("b", "a"): 1}, **model)
    assert (
        vitalmap.solve(ROADS, trips={("b", "a"): 1, ("a", "d"): 2}, resume=earlier, **model).at().damage == 16
    )
    with pytest.raises(InputError, match="they differ in trips"):
        vitalmap.solve(ROADS, trips={("a", "d"): 3, ("b", "a"): 1}, resume=earlier, **model)


@pytest.mark.parametrize("model", [{"route": [("a", "d, e"), ("b", "a")]}, {"demand": 2, "sources": "b"}])
def test_a_table_holds_simple_trips(model, load, notes, tmp_path):
    roads = ROADS | {"v": ["b", "c", "c", "d, e"]}
    problem, table, again = (
        load(roads, weight="km", one_way="km = 2", **model),
        tmp_path / "a.csv",
        tmp_path / "a.json",
    )
    write_problem(problem, table, None, notes.append)
    assert main(["convert", str(table), *shlex.split(notes[-1].partition(": ")[2]), "-o", str(again)]) == 0
    assert pairs(load(again)) == pairs(problem)
    assert load(again).follower.reverse_weights == [(1,), None, (7,), (1,)]


def test_what_a_table_cannot_hold_is_refused(load, save, tmp_path):
    arcs = nx.DiGraph([("a", "b", {"weight": 1}), ("b", "a", {"weight": 2})])
    for problem, name, what in [
        (load(ROADS, weight="km", trips={("a", "d"): 2}), "a.csv", "these trips"),
        (load(save("a.tntp", NET.format(4)), weight=1, route="1,3"), "a.csv", "zones"),
        (load(arcs, route="a,b", directed=True), "a.csv", "a link with another weight each way"),
        (load(ROADS, weight="km", route="a,d"), "a.msti", "routes"),
    ]:
        with pytest.raises(InputError, match=f"cannot hold {what}; write .json"):
            write_problem(problem, tmp_path / name, None, print)


TIMES = "from,to,km,travel_time,oneway\na,b,1,4,no\nb,c,2,5,yes\nc,a,3,7,no\n"
OSMNX = "u,v,length,highway,oneway\na,b,1,x,False\nb,a,1,x,False\nb,c,2,x,True\n"


@pytest.mark.parametrize(
    ("name", "text", "given", "expected"),
    [
        ("a_net.tntp", NET.format(4), "", "--weight free_flow_time --trips a_trips.tntp --directed"),
        ("b_net.tntp", NET.format(1), "", "--weight free_flow_time --demand 1 --sources 1 --directed"),
        ("a_net.tntp", NET.format(4), "--route 1,3", "--weight free_flow_time --route 1,3 --directed"),
        ("a.csv", TIMES, "", "--weight travel_time --demand 1 --sources a --one-way 'oneway in yes'"),
        (
            "a.csv",
            TIMES,
            "--sources c --weight km",
            "--weight km --demand 1 --sources c --one-way 'oneway in yes'",
        ),
        ("a.csv", OSMNX, "", "--weight length --demand 1 --sources b --directed --opposite mean"),
        ("a.gr", "p sp 2 1\na 1 2 5\n", "", "--weight weight --demand 1 --sources 1 --directed"),
        ("a.csv", "u,v,weight,mph\na,b,-1,30\nb,c,2,30\n", "", "--weight weight"),
    ],
)
def test_inspect_leads_roads_to_routes(name, text, given, expected, save, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    save(name, text)
    save("a_trips.tntp", "Origin 1\n3 : 10;\n")
    assert main(["inspect", name, *given.split()]) == 0
    words = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert words[3:] == [*shlex.split(expected), "--budget", "2", "--keep-rank"]
    assert main(words[1:]) == 0


def test_inspect_offers_directions_for_demand(save, capsys):
    path = save("a.min", "p min 2 1\nn 1 5\nn 2 -5\na 1 2 0 9 1\n")
    assert main(["inspect", str(path)]) == 0
    assert "--capacity capacity --directed --budget 2" in capsys.readouterr().out
