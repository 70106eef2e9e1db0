"""Risks from a table of their own, or from a column of the nodes."""

import itertools
import json

import networkx as nx
import pandas as pd
import pytest

import vitalmap
from vitalmap import InputError
from vitalmap._cli.main import main

LINKS = "id,from,to,km,fee\np,A,B,1,2\nq,B,C,2,2\nr,C,D,3,5\ns,D,A,4,5\nt,A,C,9,1\n"
NODES = "bus,country,load,price\nA,DE,0,3\nB,FR,5,4\nC,FR,7,4\nD,NA,11,1\n"
BY_LINK = {"north": "pq", "south": "qr", "s": "s", "t": "t"}
BY_NODE = {"DE": "pst", "FR": "pqrt", "NA": "rs"}
# As in EPANET's files, links and nodes are numbered alike.
PIPES = "id,from,to,km\n1,1,2,1\n2,2,3,1\n3,3,4,1\n4,4,1,1\n5,1,3,1\n"
SEGMENTS = {"segment:1": "145", "segment:2": "1235", "segment:3": "34"}


def taken(problem):
    return {name: "".join(problem.lost_ids([risk])) for risk, name in enumerate(problem.risks.names)}


@pytest.fixture
def ring(save, load):
    return lambda **options: load(save("links.csv", LINKS), **{"weight": "km"} | options)


@pytest.mark.parametrize(
    "text",
    [
        "link,storm\np,north\nq,north\nq,south\nr,south\n",
        "storm,link\nnorth,p\nnorth,q\nsouth,q\nsouth,r\n",
        "p,north\nq,north\nq,south\nr,south\n",
        "Storms of 2024\n\nwhat;storm\np;north\nq;north|south\nr;south\ns;\n",
        "id,storms,remark\np,north,old\nq,north;south,\nr,south,\nt,none,\n",
        ",id,storm\n0,p,north\n1,q,\"['north', 'south']\"\n2,r,south\n",
        'storm,links,cost\nnorth,"p, q",1\nsouth,q;r,2\n',
        "storm,links\nnorth,p q\nsouth,\"['q', 'r']\"\n",
        "north,p,q\nsouth,q,r,r\n",
        "storm,link 1,link 2\nnorth,p,q\nsouth,q,r\n",
        "from,to,storm\nB,A,north\nB,C,north;south\nC,D,south\n",
        "B,A,north\nB,C,north\nC,B,south\nC,D,south\n",
        "link,storm\nB-A,north\nB-C,north;south\nr,south\n",
        '{"north": ["p", "q"], "south": ["q", "r"]}',
    ],
    ids=range(14),
)
def test_each_layout_gives_the_same_risks(text, ring, save):
    assert taken(ring(lose_by=str(save("storms.txt", text)))) == BY_LINK


@pytest.mark.parametrize(
    "given",
    [
        {"p": "north", "q": ["north", "south"], "r": "south", "s": None},
        {"north": ["p", "q"], "south": {"q", "r"}},
        {"north": [("A", "B"), ("C", "B")], "south": ["q", ("C", "D")]},
        {("B", "A"): "north", ("B", "C"): "north;south", ("C", "D"): "south"},
        {"link": list("pqqr"), "storm": ["north", "north", "south", "south"]},
        [
            {"link": "p", "storm": "north"},
            {"link": "q", "storm": "north;south"},
            {"link": "r", "storm": "south"},
        ],
        [{"p": "north", "q": "north"}, {"q": "south", "r": "south"}],
        pd.Series(["north", "north", "south", "south", None], index=list("pqqrs")),
        pd.DataFrame({"storm": ["north", "south"], "links": [["p", "q"], ["q", "r"]]}),
        pd.DataFrame({"storm": ["north", "north;south", "south"]}, index=list("pqr")),
    ],
    ids=range(10),
)
def test_python_objects(given, ring):
    assert taken(ring(lose_by=given)) == BY_LINK


def test_a_callers_own_keys(load):
    frame = pd.DataFrame({"id": [1, 2, 3], "u": list("abc"), "v": list("bca"), "weight": 1})
    assert taken(load(frame, lose_by=pd.Series(["x", "x", "y"]))) == {"x": "12", "y": "3"}
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    problem = load(graph, weight=1, lose_by={("a", "b", 1): "x", ("b", "c", 0): "x"})
    assert problem.lost_ids([0]) == ("a-b#2", "b-c")


def test_a_nodes_risk_takes_all_its_links(ring, save):
    nodes = save("buses.csv", NODES)
    assert taken(ring(lose_by="country", nodes=nodes)) == BY_NODE
    assert taken(ring(lose_by=nodes)) == BY_NODE
    assert taken(ring(lose_by={"A": "DE", "B": "FR", "C": "FR", "D": "NA"})) == BY_NODE
    chosen = {"demand": "load", "sources": "A", "weight": None, "node_rows": "load < 11"}
    assert taken(ring(lose_by="country", nodes=nodes, **chosen)) == BY_NODE


def test_the_elements_column_goes_first(ring, save, notes):
    problem = ring(lose_by="fee", nodes=save("buses.csv", "bus,fee\nA,x\nB,x\nC,y\nD,y\n"))
    assert taken(problem) == {"2": "pq", "5": "rs", "1": "t"}
    assert "not that of the nodes" in problem.description.caveats[0]


def test_a_node_without_a_risk_is_named_and_can_be_filled(ring, save):
    options = {"lose_by": "country", "nodes": save("buses.csv", "bus,country\nA,DE\nB,\n")}
    assert "no risk for 3 nodes: 'B', 'C', 'D'" in ring(**options).description.caveats[0]
    assert taken(ring(**options, fill={"country": "FR"})) == {"DE": "pst", "FR": "pqrst"}


def test_valve_segments_in_each_form(save, load):
    pipes = save("pipes.csv", PIPES)
    of_nodes = pd.Series([1, 2, 2, 3], index=list("1234"), name="segment")
    of_links = pd.Series([1, 2, 3, 3, 1], index=list("12345"), name="segment")
    stacked = pd.concat({"Junction": of_nodes, "Pipe": of_links}, names=["type", "name"])
    for given in (
        [of_nodes, of_links],
        [save("n.csv", of_nodes.to_csv()), save("l.csv", of_links.to_csv())],
        [save("n2.csv", "junction,node_segment\n1,1\n2,2\n3,2\n4,3\n"), of_links],
        save("both.csv", stacked.to_csv()),
        save("wide.csv", "segment,pipes,junctions\n1,1;5,1\n2,2,2 3\n3,3;4,4\n"),
    ):
        assert taken(load(pipes, lose_by=given)) == SEGMENTS
    unnamed = [save(f"{k}.csv", part.rename(None).to_csv()) for k, part in enumerate([of_nodes, of_links])]
    problem = load(pipes, lose_by=unnamed, cost={2: 7}, protected_ids="3")
    assert list(taken(problem).values()) == list(SEGMENTS.values())
    assert (problem.risks.costs, problem.risks.protected) == ([1, 7, 1], [False, False, True])


def test_numbers_alone_are_told_apart_by_how_many_there_are(save, load):
    for text in "1,1\n2,1\n3,2\n4,2\n5,2\n", "1,1\n1,2\n2,3\n2,4\n2,5\n", "1,1 2\n2,3 4 5\n":
        problem = load(save("pipes.csv", PIPES), weight=1, lose_by=save("a.csv", text))
        assert taken(problem) == {"risk:1": "12", "risk:2": "345"}
        assert "as their risks" in problem.description.caveats[-1]


@pytest.mark.parametrize("text", ["1,2,x\n2,3,x\n3,4,y\n", "from,to,line\n1,2,x\n2,3,x\n3,4,y\n"])
def test_ends_that_count_up_are_no_row_numbers(text, save, load):
    problem = load(save("pipes.csv", PIPES), weight=1, lose_by=save("a.csv", text))
    assert taken(problem) == {"x": "12", "y": "3", "4": "4", "5": "5"}


def test_a_first_row_is_kept_although_its_risk_sounds_like_a_heading(ring, save):
    assert taken(ring(lose_by=save("a.csv", "p,line1\nq,line2\n")))["line1"] == "p"
    assert taken(ring(lose_by=save("a.csv", "p,road\nq,road\n")))["road"] == "pq"


def test_names_that_links_and_nodes_share_are_never_read_in_silence(save, load):
    pipes = save("pipes.csv", PIPES + "6,4,9,1\n")
    problem = load(pipes, lose_by=save("a.csv", "name,zone\n1,x\n2,x\n"))
    assert taken(problem)["x"] == "12"
    assert "both a link and a node, such as '1', are read as elements" in " ".join(
        problem.description.caveats
    )
    assert taken(load(pipes, lose_by=save("a.csv", "node,zone\n1,x\n2,x\n")))["x"] == "1245"
    with pytest.raises(InputError, match="line 4: '1' is both a link and a node"):
        load(pipes, lose_by=save("a.csv", "name,zone\n9,x\n6,x\n1,y\n"))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("link,storm\np,north\npp,north\n", "line 3: there is no element 'pp'; the nearest: 'p'"),
        ("pp,north\nq,north\nr,south\n", "line 1: there is no element 'pp'"),
        ("storm,links\nnorth,p;q;z\n", "line 2: there is no element 'z'"),
        ("bus,country\nA,DE\nE,FR\n", "line 3: there is no node 'E'"),
        ("from,to,storm\nA,B,x\nB,D,x\n", "line 3: no link joins 'B' and 'D'"),
        ("from,to,storm\nA,B,x\nB,E,x\n", "line 3: there is no node 'E'"),
        ("link,storm,duct\np,x,y\n", "any of 'storm', 'duct' could name them"),
        ("link,node\np,A\nq,B\n", "no column is left to name them"),
        ("link,storm\nx,y\n", "no column names elements, such as 'p', 'q', 'r', or nodes"),
        ("link,storm\np,\nq,\n", "no risk takes anything"),
        ("p\nq\n", "needs a table of elements or nodes"),
    ],
    ids=range(11),
)
def test_faults(text, fault, ring, save):
    with pytest.raises(InputError, match=f"a.csv.*{fault}"):
        ring(lose_by=save("a.csv", text))


@pytest.mark.parametrize(
    "text", ["link,storm\np,x\nr,x\ns,y\n", "from,to,storm\nA,B,x\nD,C,x\nA,D,y\n", "name,storm\np,x\nD,y\n"]
)
def test_what_rows_leave_out_is_a_caveat(text, ring, save):
    problem = ring(lose_by=save("a.csv", text), rows="fee < 5")
    assert taken(problem) == {"x": "p", "q": "q", "t": "t"}
    assert "left out 1 risk with nothing to take: 'y'" in " ".join(problem.description.caveats)


def test_either_arc_names_a_merged_link(save, load):
    arcs = save("arcs.csv", "id,from,to,km\nf,a,b,1\ng,b,a,1\nh,b,c,1\ni,c,b,1\n")
    assert taken(load(arcs, opposite="mean", lose_by={"g": "x", "h": "x"})) == {"x": "fh"}


def test_a_catalogue_is_joined_on_its_own_columns(save, load):
    offers = save("offers.csv", "part,maker,price\nx,Acme,1\nx,Bolt,2\ny,Acme,3\ny,Cog,4\n")
    model = {"id": "part,maker", "group": "part", "take": 1}
    owners = save("owners.csv", "maker,owner\nAcme,U\nBolt,V\nCog,V\n")
    assert taken(load(offers, **model, lose_by=owners)) == {"U": "x/Acmey/Acme", "V": "x/Bolty/Cog"}
    ships = save("ships.csv", "maker,part,ship\nAcme,x,U\nCog,y,U\n")
    assert taken(load(offers, **model, lose_by=ships))["U"] == "x/Acmey/Cog"


def test_costs_and_protection(ring, save):
    options = {"lose_by": "country", "nodes": save("buses.csv", NODES)}
    assert ring(**options, cost="price").risks.costs == [3, 4, 1]
    assert ring(**options, cost=save("costs.csv", "FR,6\nDE,2\n")).risks.costs == [2, 6, 1]
    with pytest.raises(InputError, match="line 4: the nodes of risk 'FR' disagree in column 'load'"):
        ring(**options, cost="load")
    table = save("storms.csv", "storm,links,cost\nnorth,p;q,4\nsouth,r;s,6\n")
    assert ring(lose_by=table, cost=table).risks.costs == [4, 6, 1]
    assert ring(lose_by=table, cost="fee").risks.costs == [2, 5, 1]
    assert taken(ring(lose_by=table, protected=[True, False, False, False, False]))["north"] == "q"


def test_each_follower_says_what_becomes_of_a_lost_risks_nodes(save):
    links, model = (
        save("links.csv", LINKS),
        {"lose_by": "country", "nodes": save("buses.csv", NODES), "budget": 1},
    )
    tree = vitalmap.solve(links, weight="km", keep_rank=True, **model)
    assert "3 risks can be lost only by cutting nodes off" in " ".join(str(tree).split())
    trip = vitalmap.solve(links, weight="km", route="A,D", keep_rank=True, **model)
    assert "within 2 risks, whose loss strands them" in " ".join(str(trip).split())
    for sources, damage, says in ("A", 23, False), ("A,C,D", 5, True):
        worst = vitalmap.worst(links, demand="load", sources=sources, **model)
        assert worst.damage == damage
        assert ("at 2 nodes is still served from there: 'C', 'D'" in " ".join(str(worst).split())) == says


def test_unserved_demand_against_all_pairs_of_segments(save):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    of_nodes = {node: f"s{node % 5}" for node in graph if node}
    of_links = {edge: f"s{sum(edge) % 7}" for edge in graph.edges}
    ranked = vitalmap.rank(graph, demand=1, sources=0, lose_by=[of_nodes, of_links], budget=2, top=1)
    damages = []
    for pair in itertools.combinations(set(of_links.values()) | set(of_nodes.values()), 2):
        left = nx.restricted_view(
            graph, [n for n in of_nodes if of_nodes[n] in pair], [e for e in of_links if of_links[e] in pair]
        )
        damages.append(len(graph) - len(nx.node_connected_component(left, 0)))
    assert ranked.removals[0].damage == max(damages)


def test_a_candidate_joins_the_risks_of_its_ends_and_of_its_own_column(save):
    links = save("links.csv", LINKS)
    model = {"demand": "load", "sources": "A", "nodes": save("buses.csv", NODES), "budget": 1, "count": 1}
    plain, marked = "id,from,to\nn,A,B\n", "id,from,to,storm\nn,A,B,x\n"
    for lose_by, candidates, damage in (
        (save("a.csv", "bus,storm\nB,x\n"), plain, 5),
        (save("b.csv", "link,storm\np,x\nq,x\n"), plain, 0),
        (save("b.csv", "link,storm\np,x\nq,x\n"), marked, 5),
    ):
        new = save("new.csv", candidates)
        assert (
            vitalmap.protect(links, lose_by=lose_by, candidates=new, build_only=True, **model).damage
            == damage
        )


def test_instances_take_risks_and_keep_them(save, load, tmp_path, capsys):
    links, nodes, plain = save("links.csv", LINKS), save("buses.csv", NODES), tmp_path / "plain.json"
    assert main(["convert", str(links), "--weight", "km", "-o", str(plain)]) == 0
    assert taken(load(plain, lose_by="country", nodes=nodes)) == BY_NODE
    result = tmp_path / "result.json"
    words = [str(plain), "--lose-by", str(nodes), "--penalty", "20", "--budget", "1"]
    assert main(["solve", *words, "-o", str(result), "-o", str(tmp_path / "page.html")]) == 0
    assert main(["verify", str(result)]) == 0
    assert "buses.csv" in json.loads(result.read_text())["instance"]["description"]["files"]
    assert taken(load(result)) == BY_NODE
    assert main(["convert", *words, "-o", str(nodes)]) == 2
    assert main(["solve", str(result), "--lose-by", str(nodes)]) == 2
    assert "counts risks already" in capsys.readouterr().err
