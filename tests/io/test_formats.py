"""Each format on a small file whose right reading can be seen at a glance."""

import gzip
import io
import sys
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from vitalmap import _limits
from vitalmap._errors import InputError

TRIANGLE = {"1-2": "1", "1-3": "9", "2-3": "2"}
CASE = """function mpc = grid % a comment with mpc.branch = [
mpc.bus = [
 1 3 0 0 0 0 1 1 0 380 1 1.1 0.9;  2 1 0 0 0 0 1 1 0 380 1 1.1 0.9
 7, 1, 0, 0, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9
 9 4 0 0 0 0 1 1 0 110 1 1.1 0.9
];
mpc.branch = [
 1 2 0.01 1e-1 0 250 0 0 0 0 1 -360 360;
%{
 1 2 0.01 0.5 0 250 0 0 0 0 1 -360 360;
%}
 2 7 0.02 0.2 0 ... the rest follows
     100 0 0 0 0 1 -360 360; % a transformer
 1 7 0.03 0.3 0 100 0 0 0 0 0 -360 360;
 7 9 0.03 0.3 0 100 0 0 0 0 1 -360 360];
mpc.bus_name = {'St John''s'; '50% Hill'; 'Mill'; 'Off'};
"""
WATER = """[TITLE]
A "town
[pipes]
;ID Node1 Node2 Length Diameter Roughness
 P1 R "Low Road" 100 12 130 ; open
 P2 "Low Road" J 250.5 8 130 Closed
[JUNCTIONS]
 J 1
 "Low Road" 2
[RESERVOIRS]
 R 50
[PUMPS]
 U R J HEAD 1
[VALVES]
 V J R 6 PRV 30 0
[STATUS]
 U 1.5
 V CLOSED
[COORDINATES]
 R 0 0
 "Low Road" 3 4
[VERTICES]
 P1 3 0
[END]
"""
STEINER = "SECTION Graph\nNodes 3\nEdges 3\nE 1 2 1\nE 1 3 9\ne 2 3 2\nEND\n\n"
STEINER += "SECTION Coordinates\nDD 1 0 5\nEND\nEOF\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n% remark\n3 3 4\n1 2 1\n1 3 9\n2 3 2\n3 2 2\n"
DIMACS = "c roads, small\np sp 3 4\na 1 2 1\na 1 3 9\na 2 3 1\na 3 2 3\n"
TRIANGLES = {
    "a.gr": DIMACS,
    "bare.gr": DIMACS.partition("4\n")[2],
    "flow.min": "p min 3 3\nn 1 5\na 1 2 0 7 1\na 1 3 0 7 9\na 2 3 0 7 2\n",
    "a.stp": "33D32945 STP File, STP Format Version 1.0\n" + STEINER,
    "pace.gr": STEINER,
    "a.mtx": MARKET,
    "array.mtx": "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n9\n0\n2\n0\n",
    "edges.txt": "1 2 1\n1 3 9\n2 3 2\n",
    "comments.txt": "# Roads, lengths\n% of 2020\n1\t2\t1\n1\t3\t9\n2\t3\t2\n",
    "counts.txt": "3 3\n1 2 1\n1 3 9\n2 3 2\n",
    "a.edgelist": "1 2 {'weight': 1}\n1 3 {'weight': 9, 'name': 'a b'}\n2 3 {'weight': 2}\n",
    "square.txt": "0 1 9\n1 0 2\n9 2 0\n",
    "labelled.csv": ",1,2,3\n1,0,1,9\n2,1,0,2\n3,9,2,0\n",
    "counted.txt": "3\n0 1 9\n1 0 2\n9 2 0\n",
    "lower.txt": "0\n1 0\n9 2 0\n",
    "strictly lower.txt": "1\n9 2\n",
    "upper.csv": "0,1,9\n0,2\n0\n",
    "zeros below.csv": "0,1,9\n0,0,2\n0,0,0\n",
    "junctions.csv": "To Junction,From Junction,km\n2,1,1\n3,1,9\n3,2,2\n",
    "quotes.csv": "bus0,bus1,km,geometry\n1,2,1,'LINESTRING (0 0, 1 0)'\n1,3,9,\n"
    "2,3,2,'LINESTRING (1 0, 1 1, 2 2)'\n",
    "links.json": '{"edges": [{"from": 1, "to": 2, "w": 1}, {"from": 1, "to": 3, "w": 9},'
    ' {"from": 2, "to": 3, "w": 2}]}',
}


@pytest.mark.parametrize("name", TRIANGLES)
@pytest.mark.parametrize("form", ["as named", "nameless", "packed", "from Windows", "piped"])
def test_a_triangle_in_every_text_format(name, form, save, weights, monkeypatch):
    data = TRIANGLES[name].encode()
    if form == "piped":
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    path = {
        "as named": save(name, data),
        "nameless": save("network", data),
        "packed": save(name + ".gz", gzip.compress(data)),
        "from Windows": save("w" + name, TRIANGLES[name].replace("\n", "\r\n").encode("utf-16")),
        "piped": "-",
    }[form]
    assert weights(path) == TRIANGLE


@pytest.mark.parametrize(
    "text",
    [
        "km,A,B,C,D\nA,-,1,2,3\nB,1,-,4,5\nC,2,4,-,6\nD,3,5,6,-\n",
        "Distances\n;A;B;C;D\nD;3;5;6,0;0\nA;0;1;2;3\nB;1;0;4;5\nC;2;4;0;6\n",
        ",A,B,C,D\nA,,1,2,3\nB,,,4,5\nC,,,,6\nD,,,,\n",
        ",A,B,C\nB,1\nC,2,4\nD,3,5,6\n",
        ",B,C,D\nA,1,2,3\nB,,4,5\nC,,,6\n",
        "A B C D\nA 0 1 2 3\nB 0 4 5\nC 0 6\nD 0\n",
        "A,B,C,D\n0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n",
        ",a,b,c,d\nA,0,1,2,3\nB,1,0,4,5\nC,2,4,0,6\nD,3,5,6,0\n",
        "A,0\nB,1,0\nC,2,4,0\nD,3,5,6,0\n",
        "A,B,1\nA,C,2\nA,D,3\nB,C,4\nB,D,5\nC,D,6\n",
    ],
)
def test_distances_between_named_places(text, save, weights):
    assert weights(save("a.csv", text)) == {
        "A-B": "1",
        "A-C": "2",
        "A-D": "3",
        "B-C": "4",
        "B-D": "5",
        "C-D": "6",
    }


def test_a_matrix_with_gaps_zeros_and_two_directions(save, load, weights, notes):
    path = save("a.csv", ",a,b,c\na,0,1,inf\nb,3,0,0\nc,,0,0\n")
    assert weights(path) == {"a-b": "2", "b-c": "0"}
    assert any("--rows 'weight != 0'" in note for note in notes)
    assert weights(path, rows="weight != 0", opposite="max") == {"a-b": "3"}
    square = save("b.csv", ",a,b\na,0,1\nb,1,0\n")
    assert load(square, vector="a,b", weight=1).follower.matroid.rank == 2


def test_a_header_is_not_taken_for_an_edge(save, weights):
    assert weights(save("a.csv", "u,v,2020\nu,w,4\n"), weight="`2020`") == {"u-w": "4"}
    with pytest.raises(InputError, match="expected a header"):
        weights(save("numbered.csv", "1,5,6,2\n2,6,7,2\n3,5,7,2\n"))


def test_matpower(save, load, weights, notes):
    path = save("a.m", CASE)
    assert weights(path, weight="x") == {"1-2": "1/10", "2-7": "1/5"}
    assert notes == ["left out 2 branch rows out of service, or at an isolated bus"]
    problem = load(path, weight="rate_a + kv")
    assert problem.follower.weights == [(630,), (210,)]
    assert problem.description.node_names == {"1": "St John's", "2": "50% Hill", "7": "Mill"}
    load(save("b.m", CASE + "mpc.branch(:, 4) = mpc.branch(:, 4) / 16;\n"), weight="x")
    assert "line 17: code that changes the branches is not run" in notes[-1]


def test_epanet(save, load, weights):
    path = save("a.inp", WATER)
    assert weights(path) == {"P1": "100", "P2": "501/2", "U": "0", "V": "0"}
    assert weights(path, weight="diameter", rows="kind != pump") == {"P1": "12", "P2": "8", "V": "6"}
    assert list(weights(path, rows="status != closed")) == ["P1", "U"]
    described = load(path).description
    assert (described.lines, described.crs) == ({"P1": [(0, 0), (3, 0), (3, 4)]}, "plane")


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_matrix_market_as_scipy_writes_it(symmetry, tmp_path, load):
    matrix = np.array([[5, 0.1, 0], [0.1, 0, -2e-9], [0, -2e-9, 0]])
    scipy.io.mmwrite(tmp_path / "a.mtx", scipy.sparse.coo_array(matrix), symmetry=symmetry)
    assert [float(weight) for (weight,) in load(tmp_path / "a.mtx").follower.weights] == [0.1, -2e-9]


def test_node_files_without_a_header(save, load):
    roads = save("a.gr", DIMACS)
    assert load(roads, nodes=save("a.co", "p aux sp co 1\nv 2 30 40\n")).coordinates == {"2": (30, 40)}
    net = save("net.tntp", "~\ta\tb\tlength\ttoll\tspeed\t;\n\t1\t2\t5\t0\t7\t;\n\t2\t3\t6\t\t8\t;\n")
    problem = load([net, save("xy.tntp", "1 10 20\n2 30 40\n")], weight="speed")
    assert (problem.follower.weights, problem.coordinates) == ([(7,), (8,)], {"1": (10, 20), "2": (30, 40)})


def archive(*names):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as packed:
        for name in names:
            packed.writestr(name, "")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.net", "*Vertices 2\n*Edges\n1 2\n", "Pajek.*read_pajek"),
        ("a.xml", '<?xml version="1.0"?>\n<!-- c -->\n<gexf/>', "GEXF.*read_gexf"),
        ("a.txt", "?SNDlib native format; type: network\n", "SNDlib"),
        ("a.xml", '<network xmlns="http://sndlib.zib.de/network"/>', "SNDlib"),
        ("a.cyjs", '{"elements": {"nodes": [], "edges": []}}', "Cytoscape.*GraphML"),
        ("a.xgmml", '<?xml version="1.0"?><graph/>', "Cytoscape"),
        ("a.ods", archive("mimetype", "content.xml"), "OpenDocument.*xlsx"),
        ("a.osm", '<?xml version="1.0"?><osm/>', "OpenStreetMap.*OSMnx"),
        ("a.osm.pbf", b"\0\0\0\x0d\x0a\x09OSMHeader\xff", "OpenStreetMap"),
        ("a.gml", '<?xml version="1.0"?><ogr:FeatureCollection/>', "geographic XML"),
        ("a.zip", archive("a.csv"), "unpack it"),
        ("a.gz", gzip.compress(DIMACS.encode())[:-9], "truncated"),
        ("a.gr", DIMACS[:-8], "line 2: 4 lines announced, 3 found"),
        ("a.gr", DIMACS[:-3], "line 6.*truncated"),
        ("a.gr", DIMACS.replace("a 1 3", "a 1 4"), "line 4: '4' is not a node number up to 3"),
        ("a.stp", STEINER[:40], "truncated"),
        ("a.stp", STEINER.replace("E 1 3 9\n", ""), "3 edges announced, 2 found"),
        ("a.mtx", MARKET[:-6], "4 values announced, 3 found"),
        ("a.mtx", MARKET.replace("3 9", "3 9.5"), "line 5.*no integer entry"),
        ("a.mtx", MARKET.replace("3 3 4", "3 4 4"), "square"),
        ("a.mtx", MARKET.replace("integer", "complex"), "no weights"),
        ("a.m", CASE[:-70], "line 7.*never closed"),
        ("a.m", CASE.replace("2 7 0.02", "2 8 0.02"), "line 13.*'8', which is no bus"),
        ("a.m", "x = 1;\n", "no MATPOWER case"),
        ("a.inp", WATER.replace("U R J", "U R K"), "line 13.*'K', which is no node"),
        ("a.inp", WATER.replace(" 12 130", ""), "line 5: a pipe needs 6 values"),
        ("a.inp", WATER.replace("P2", "P1"), "line 6.*already taken"),
        ("a.txt", "\0\n9 2\n", "a.txt"),
        ("a.txt", "1 2 1\n1 3 9\n2 3 2\n2 4\n", "line 4.*truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_what_cannot_be_read_is_named(name, content, message, save, load):
    with pytest.raises(InputError, match=message):
        load(save(name, content))


@pytest.mark.parametrize("name", TRIANGLES)
def test_limits_hold_for_every_format(name, save, load, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_limits, "ELEMENTS", 2)
        with pytest.raises(InputError, match="limit of 2"):
            load(save(name, TRIANGLES[name]))
    monkeypatch.setattr(_limits, "FILE_BYTES", 5000)
    with pytest.raises(InputError, match=r"unpacked.*limit of 5,000"):
        load(save(name + ".gz", gzip.compress((TRIANGLES[name] + "\n" * 5000).encode())))
