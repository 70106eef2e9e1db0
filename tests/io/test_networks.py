import json

import networkx as nx
import pytest

from vitalmap._errors import InputError

GML = """# a parallel edge, a repeated label and a node without a position
graph [
  node [ id 0 label "S&#227;o" Longitude 0 Latitude 0 ]
  node [ id 1 label "Hub" Longitude 90 Latitude 0 ]
  node [ id 2 label "Hub" ]
  edge [ source 0 target 1 speed 1.5 ]
  edge [ source 0 target 1 speed 2 ]
  edge [ source 1 target 2 speed 3 ]
]"""
GRAPHML = """<graphml>
<key id="k" for="edge" attr.name="weight"><default>7</default></key>
<graph edgedefault="directed"><node id="a"/><node id="b"/>
<edge source="a" target="b"/><edge source="b" target="a"><data key="k">8</data></edge>
<edge source="b" target="a" directed="false"/>
</graph></graphml>"""
NET = """<NUMBER OF LINKS> 3
<END OF METADATA>
~\tInit node\tTerm node\tLength (km)\tFree Flow Time\t;
1 2 4 1 ;
2 3 5 1 ;
2 1 7 1 ;
"""
MSTI = "problem_type msti\nn_verts 3\nn_edges 2\ncap 4\nedge 0 1 5 2\nedge 2 1 6 3\n"
MATRIX = [[0, 12, 13, 14], [12, 0, 23, 24], [13, 23, 0, 34], [14, 24, 34, 0]]


def tsplib(kind, *points):
    lines = "".join(f"{node} {point}\n" for node, point in enumerate(points, 1))
    return f"TYPE : TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"


def explicit(form, entries):
    header = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n"
    return header + " ".join(map(str, entries))


@pytest.mark.parametrize(
    ("kind", "a", "b", "length"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "1.3 -1.3", 3),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -4.4", 4),
        ("MAX_3D", "0 0 0", "1 2 3", 3),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 -0.50", "0 0.40", 167),  # a degree and a half of the equator
        ("XRAY1", "359 0 0", "1 1 1", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ],
)
def test_tsplib_metrics(kind, a, b, length, save, weights):
    assert weights(save("a.tsp", tsplib(kind, a, b))) == {"1-2": str(length)}


@pytest.mark.parametrize("order", ["ROW", "COL"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
def test_tsplib_triangles(half, diagonal, order, save, weights):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    kept = [MATRIX[i][j] for i, j in cells if (diagonal if i == j else (i < j) == (half == "UPPER"))]
    found = weights(save("a.tsp", explicit(f"{half}_{diagonal}{order}", kept)))
    assert found == {f"{i}-{j}": f"{i}{j}" for i in range(1, 5) for j in range(i + 1, 5)}


def test_tsplib_files_become_columns(save, load):
    a, b = save("a.tsp", tsplib("EUC_2D", "0 0", "3 4")), save("b.tsp", tsplib("MAN_2D", "0 0", "3 4"))
    assert load([a, b], blend="b,a").follower.weights == [(0, 7, 5)]
    with pytest.raises(InputError, match="4 nodes, unlike the 2"):
        load([a, save("c.tsp", explicit("FULL_MATRIX", [x for row in MATRIX for x in row]))])


@pytest.mark.parametrize(("rule", "length"), [(None, "11/2"), ("min", "4"), ("max", "7")])
def test_opposite_arcs_are_one_link(rule, length, save, weights, notes):
    assert weights(save("a.tntp", NET), weight="length", opposite=rule) == {"1-2": length, "2-3": "5"}
    assert "merged 1 pair of opposite arcs into one link each; 1 differed" in notes[0]


def test_columns_are_merged_before_the_weight_is_computed(save, weights):
    assert weights(save("a.tntp", NET), weight="11/length")["1-2"] == "2"


def test_tntp_net_flow_and_node_files_join(save, weights):
    flow = save("flow.tntp", "From To Volume Cost\n2 1 300 0\n1 2 100 0\n2 3 200 0\n")
    nodes = save("node.tntp", "Node X Y ;\n1 0 0 ;\n2 3000 4000 ;\n3 3000 0 ;\n")
    found = weights(
        [flow, save("net.tntp", NET), nodes], weight="distance + volume + length", opposite="keep"
    )
    assert found == {"1-2": "5104", "2-3": "4205", "2-1": "5307"}


def test_gml_as_network_maps_have_it(save, load, weights):
    path = save("a.gml", GML)
    assert weights(path) == {"São-Hub": "3/2", "São-Hub#2": "2", "Hub-Hub#2": "3"}
    assert load(path).coordinates == {"São": (0, 0), "Hub": (90, 0)}
    with pytest.raises(InputError, match=r"line 8.*no coordinates"):
        load(path, weight="distance")
    quarter_of_the_equator = load(path, weight="distance", skip_incomplete=True).follower.weights[0][0]
    assert quarter_of_the_equator * 1000 == 10_007_557


def test_graphml_defaults_and_mixed_edges(save, weights):
    assert weights(save("a.graphml", GRAPHML)) == {"a-b": "15/2", "b-a": "7"}


@pytest.mark.parametrize("name", ["a.gml", "a.graphml", "links.json", "edges.json"])
@pytest.mark.parametrize("suffix", ["", ".txt"])
def test_files_written_by_networkx(name, suffix, tmp_path, weights):
    graph = nx.MultiGraph([("Köln", "B & B", {"weight": 0.1}), ("Köln", "B & B", {"weight": 1e-7})])
    path = tmp_path / (name + suffix)
    if name.endswith("json"):
        path.write_text(json.dumps(nx.node_link_data(graph, edges=name[:5])))
    else:
        (nx.write_gml if name == "a.gml" else nx.write_graphml)(graph, path)
    assert weights(path) == {"Köln-B & B": "1/10", "Köln-B & B#2": "1/10000000"}


def test_coordinates_from_a_second_file(save, weights, notes):
    edges = save("edges.csv", "u,v\n1,2\n")
    plane = save("nodes.csv", "zone,bus,x,y\n1,2,0,1\n1,1,0,0\n")
    assert weights(edges, nodes=plane) == {"1-2": "1"}
    assert any("--coordinates degrees" in note for note in notes)
    features = [{"properties": {"id": n}, "geometry": {"coordinates": [0, n - 1]}} for n in (1, 2)]
    globe = save("nodes.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    one_degree = {"1-2": "22239/200"}
    assert weights(edges, nodes=globe) == weights(edges, nodes=plane, coordinates="degrees") == one_degree
    with pytest.raises(InputError, match="no column names the network's nodes"):
        weights(edges, nodes=save("other.csv", "id,x,y\na,0,0\n"))


def test_msti_and_mebsp(save, load):
    problem = load(save("a.msti", MSTI), budget=None)
    assert (problem.ids, problem.follower.weights, problem.risks.costs) == (
        ["0-1", "2-1"],
        [(5,), (6,)],
        [2, 3],
    )
    assert (problem.budget, problem.target) == (4, None)
    blocker = save("b.msti", MSTI.replace("msti", "mebsp").replace("cap", "target_weight"))
    assert load(blocker).target == 4
    with pytest.raises(InputError, match="--budget"):
        load(blocker, budget=None)


def test_edge_list_with_costs(save, weights):
    path = save("a.in", "3\n0 1 1 2\n0 2 3 4\n1 2 5 6\n0\n1\n4 6\n")
    assert weights(path, weight="10*c1 + c2") == {"0-1": "12", "0-2": "34", "1-2": "56"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gml", GML[:-1], "line 2.*truncated"),
        ("a.gml", GML.replace("target 2", "target 9"), "line 8.*'9', which is no node"),
        ("a.gml", "a [ " * 5000, "nested too deeply"),
        ("a.graphml", GRAPHML[:-30], "truncated"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML, "entity"),
        ("a.json", '{"nodes": [], "links": [\n{"sou', "line 2.*truncated"),
        ("a.tntp", NET[:-10], "3 links announced, 2 found"),
        ("a.tntp", NET.replace("2 3", "2 \0"), "line 5: a node has no name"),
        ("a.tntp", NET[:-3], "line 6.*truncated"),
        ("a.msti", MSTI[:-13], "n_edges is 2, but 1"),
        ("a.msti", MSTI.replace("edge 2", "edge 3"), "line 6.*not a node from 0 to 2"),
        ("a.msti", MSTI.replace("n_verts 3", "n_verts 1e12"), "limit"),
        ("a.tsp", tsplib("EUC_2D", "0 0", "1 1")[:-10], "1 of 2 nodes"),
        ("a.tsp", tsplib("EUC_2D", "0 0", "1 nan"), "line 6: 'nan' is not a number"),
        ("a.tsp", tsplib("EUC2D", "0 0", "1 1"), "nearest: 'EUC_2D'"),
        ("a.tsp", "DIMENSION: 85900\n", "line 1.*limit"),
        ("a.tsp", explicit("UPPER_ROW", range(5)), "6 weights, not 5"),
        ("a.tsp", explicit("FULL_MATRIX", range(16)), "not symmetric between nodes 1 and 2"),
    ],
    ids=range(18),
)
def test_damaged_files(name, text, message, save, load):
    with pytest.raises(InputError, match=message):
        load(save(name, text))
