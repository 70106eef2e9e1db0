"""Damaged input either gives a problem that can be written and read back, or an `InputError`."""

import json
import random
import re

import pytest

from vitalmap._errors import InputError
from vitalmap._io.instance import instance_document, parse_instance
from vitalmap._io.options import ModelOptions
from vitalmap._io.survey import survey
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
    "groups.json": '{"version": 1, "matroid": {"type": "partition", "take": {"g": 1}}, "budget": 1,'
    ' "keep_rank": true, "elements": [{"group": "g", "weight": "1 + 2", "protected": false}]}',
    "vectors.json": '{"matroid": {"type": "linear"}, "penalty": 1,'
    ' "elements": [{"vector": [1, 2], "weight": 1}]}',
}
SCRAPS = ["", "0", "-1", "2.5", "1e400", "1e-400", "9" * 30, "NaN", "null", "true", "[]", "{}", "[[1]]", '""']
SCRAPS += ['"1/0"', '"\\ud800"', '{"a": []}', "é", "²", *"\0\n\t \"',;:[]<>/&~#`()*="]


def damaged(text, rng):
    if rng.random() < 0.15:
        return text[: rng.randrange(len(text))]
    pieces = re.findall(rng.choice([r'"[^"]*"|[\w.]+|.|\n', r"\[[^][]*\]|\{[^{}]*\}|\w+|.|\n"]), text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        pieces[rng.randrange(len(pieces))] = rng.choice(rng.choice([SCRAPS, SCRAPS[:17], pieces]))
    return "".join(pieces)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(name, save, load):
    rng, refused, rounds = random.Random(name), 0, 300
    for _ in range(rounds):
        path = save(name, damaged(SAMPLES[name], rng))
        try:
            survey(path, ModelOptions(), len)
            document = instance_document(load(path))
        except InputError:
            refused += 1
        else:
            text = json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
            assert instance_document(parse_instance(json.loads(text), name)) == document
    assert 0 < refused < rounds


def test_damaged_constraints():
    rng, lengths = random.Random(0), set()
    for _ in range(2000):
        try:
            text = damaged("0 <= -(a + 2*`b`)/3 - 1.5 = b", rng)
            lengths.update(map(len, parse_constraint(text, ["a", "b"])))
        except InputError:
            lengths.add(None)
    assert lengths == {3, None}
