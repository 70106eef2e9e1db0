"""Damaged input either gives a problem that can be written and read back, or an `InputError`."""

import json
import random

import pytest
from garbling import damaged

from vitalmap._errors import InputError
from vitalmap._io.geometry.shapes import to_shape
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions
from vitalmap._io.stored.instance import instance_document, parse_instance
from vitalmap._model.expression import parse_constraint

SAMPLES = {
    "edges.csv": 'id,source,target,weight\na,1,2,1.5\nb,2,3,"2"\nc,1,3,3\n',
    "edges.txt": "Title\nfrom;to;km\nx;y;1,5\ny;z;2\nTotal;;3,5\n",
    "points.tsp": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1 2\n3 4 5\nEOF",
    "matrix.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 1\n1 0\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n",
    "net.tntp": "<NUMBER OF LINKS> 2\n~ init term length ;\n1 2 3 ;\n2 1 4 ;\n",
    "a.msti": "problem_type msti\nn_verts 3\nn_edges 2\ncap 1\nedge 0 1 2 1\nedge 1 2 3 1\n",
    "a.in": "3\n0 1 1\n0 2 3\n1 2 5\n0\n",
    "a.gml": 'graph [ directed 1 node [ id 0 label "a" graphics [ x 1 y 2 ] ] node [ id 1 pos 1 pos 2 ]\n'
    "edge [ source 0 target 1 weight 2 ] ]",
    "a.graphml": '<graphml><key id="k" attr.name="weight"><default>1</default></key><graph><node id="a"/>'
    '<node id="b"/><edge source="a" target="b"><data key="k">2</data></edge></graph></graphml>',
    "links.json": '{"directed": true, "nodes": [{"id": 1, "pos": [0, 1]}, {"id": 2, "name": "b"}],'
    ' "links": [{"source": 1, "target": 2, "weight": 1.5}]}',
    "graph.json": '{"matroid": {"type": "graphic"}, "parameters": {"t": [0, 1]}, "constraints": ["t <= 1"],'
    ' "positions": {"a": [0, 1]}, "elements": [{"id": "e", "ends": ["a", 2], "weight": [1, 2], "cost": 1}]}',
    "a.gr": "c x\np sp 3 3\na 1 2 1\na 2 1 2\na 2 3 2\n",
    "a.stp": "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 1\nE 2 3 2\nEND\n"
    "SECTION Coordinates\nDD 1 0 5\nEND\nEOF\n",
    "a.mtx": "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1.5\n2 1 2\n3 2 1e2\n",
    "array.mtx": "%%MatrixMarket matrix array integer symmetric\n2 2\n0\n1\n0\n",
    "a.m": "mpc.bus = [1 1 0 0 0 0 1 1 0 9; 2 1 0 0 0 0 1 1 0 9];\nmpc.bus_name = {'a'; 'b'};\n"
    "mpc.branch = [\n1 2 1 2 0 0 0 0 0 0 1; % c\n2 1 1 3 ...\n0 0 0 0 0 0 1];\n",
    "a.inp": "[JUNCTIONS]\na 1\nb 1\n[PIPES]\np a b 1 2 3 0 Open\n[PUMPS]\nq a b HEAD 1\n[STATUS]\nq Closed\n"
    "[COORDINATES]\na 0 0\nb 1 1\n[VERTICES]\np 0 1\n[END]\n",
    "matrix.csv": ",a,b,c\na,0,1,2\nb,1,0,3\nc,2,4,0\n",
    "triangle.txt": "0\n1 0\n2 3 0\n",
    "bare.txt": "# c\n1 2 3\n2 3 4\n3 1 5\n1 4 1\n",
    "a.edgelist": "a b {'weight': 1}\nb c {'weight': 2}\n",
    "lines.csv": 'u,v,status,wkt\n1,2,0,"SRID=4326;LINESTRING (0 0, 1 1, 2 0)"\n'
    '2,1,1,"MULTILINESTRING ((2 0, 1 3), (1 3, 0 0))"\n',
    "a.geojson": '{"type": "FeatureCollection", "crs": {"properties": {"name": "EPSG:3857"}}, "features": ['
    '{"properties": {"name": "a"},'
    ' "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1], [2, 0]]}},'
    ' {"id": 1, "geometry": {"type": "MultiLineString",'
    ' "coordinates": [[[2, 0], [3, 3]], [[3, 3], [4, 4]]]}}]}',
    "described.json": '{"matroid": {"type": "graphic"}, "elements": [{"ends": [1, 2], "weight": 1}],'
    ' "description": {"files": ["a"], "crs": "plane", "labels": {"e0": "x"},'
    ' "lines": {"e0": [[0, 0], [1.5, 2]]}}}',
    "groups.json": '{"version": 1, "matroid": {"type": "partition", "take": {"g": 1}}, "budget": 1,'
    ' "keep_rank": true, "elements": [{"group": "g", "weight": "1 + 2", "protected": false}]}',
    "routes.json": '{"matroid": {"type": "graphic"}, "damage": "routes", "trips": {"a": {"c": "1.5"}},'
    ' "nodes": [{"id": "a", "source": true}, {"id": "b", "demand": 2, "zone": true}], "elements": ['
    '{"ends": ["a", "b"], "weight": 1, "reverse_weight": 2},'
    ' {"ends": ["b", "c"], "weight": 1, "one_way": 1}]}',
    "streets.csv": "u,v,minutes,highway,oneway\na,b,1,motorway,\nb,c,2,x,-1\nc,a,3,x,no\n",
    "vectors.json": '{"matroid": {"type": "linear"}, "penalty": 1,'
    ' "elements": [{"vector": [1, 2], "weight": 1}]}',
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(name, save, load):
    rng, refused, rounds = random.Random(name), 0, 300
    for _ in range(rounds):
        path = save(name, damaged(SAMPLES[name], rng))
        try:
            survey(path, ModelOptions(), len)
            document = instance_document(load(path, **{"weight": "x"} if name == "a.m" else {}))
        except InputError:
            refused += 1
        else:
            text = json.dumps(document, allow_nan=False)
            assert instance_document(parse_instance(json.loads(text), name)) == document
    assert 0 < refused < rounds


@pytest.mark.filterwarnings("error")
def test_damaged_binary_geometry():
    whole = bytes.fromhex("0105000020e610000001000000010200000002000000" + "000000000000f03f" * 4)
    rng, sizes = random.Random(0), set()
    for _ in range(2000):
        data = bytearray(whole[: rng.choice([len(whole), rng.randint(1, len(whole))])])
        data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 5, 255, rng.randrange(256)])
        try:
            shape = to_shape(bytes(data), "")
            sizes.add(shape and shape.points.shape)
        except InputError:
            sizes.add("refused")
    assert {"refused", (2, 2)} <= sizes <= {"refused", None, (1, 2), (2, 2)}


def test_damaged_rules(save, load):
    rng, path, sizes = random.Random(0), save("a.csv", SAMPLES["edges.csv"]), set()
    for _ in range(300):
        try:
            sizes.add(len(load(path, rows=damaged(rng.choice(["`weight` >= 2", "id != 'a'"]), rng)).ids))
        except InputError:
            sizes.add(None)
    assert {None, 2, 3} <= sizes


def test_damaged_constraints():
    rng, lengths = random.Random(0), set()
    for _ in range(2000):
        try:
            text = damaged("0 <= -(a + 2*`b`)/3 - 1.5 = b", rng)
            lengths.update(map(len, parse_constraint(text, ["a", "b"])))
        except InputError:
            lengths.add(None)
    assert lengths == {3, None}
