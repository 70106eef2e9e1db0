"""What the network formats' own programs accept or write, beyond the plainest form."""

import json

import pytest

from vitalmap._errors import InputError

WATER = """[TITLE]
{title}
[JUNC]
A 0 ;{comment}
B 0
[Reservoir]
R 50
[PIPE]
1 A B 100 12 100
2 B R 200 12 100
10 A R 400 12 100
3 A R 500 12 100 0 CV
[PUMP]
Pa R A HEAD 1
Pb R B HEAD 1 SPEED 0
[VALVE]
V A B 12 TCV 0
{more}
[END]
"""
GRID = """function mpc = grid
mpc.bus = [1 3 0 0 0 0 1 1 0 110; 2 1 0 0 0 0 1 1 0 110];
mpc.branch = [1 2 0.01 0.5 0 100 0 0 0 0 1];
"""


def water(more="", title="", comment=""):
    return WATER.format(more=more, title=title, comment=comment)


def test_epanet_knows_sections_by_four_letters(save, load, notes):
    assert load(save("a.txt", water())).ids == ["1", "2", "10", "3", "Pa", "Pb", "V"]
    assert not any("section" in note for note in notes)
    load(save("a.inp", water("[VAVLES]\nW A B 12 TCV 0")))
    assert "line 18: EPANET has no section '[VAVLES]'" in notes[1]


@pytest.mark.parametrize(
    ("lines", "closed"),
    [
        ("", "Pb"),
        ("1 3 Closed", "1 2 Pb"),
        ("2 10 closed\n2 Open", "10 Pb"),
        ("P Pz CLOSED", "Pa Pb"),
        ("Pa 0.0\nPb 1.2", "Pa"),
        ("V Closed\nV 0\n1 0", "Pb"),
    ],
)
def test_epanet_status(lines, closed, save, load):
    assert load(save("a.inp", water("[STATUS]\n" + lines)), rows="status = closed").ids == closed.split()


@pytest.mark.parametrize("encoding", ["gbk", "shift_jis", "cp1251"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.inp", water('[LABELS]\n1 2 "@"', "@", "@")),
        ("a.m", "%{\n@\n%}\n" + GRID + "x = 1; % @\n"),
        ("a.gr", "c @\np sp 2 1\na 1 2 3\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n% @\n2 2 1\n1 2 3\n"),
        ("a.tntp", "~ @\n~ a b length ;\n1 2 3 ;\n"),
        ("a.gml", "# @\ngraph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"),
    ],
    ids=range(6),
)
def test_comments_may_be_in_any_encoding(name, text, encoding, save, weights):
    foreign = text.replace("@", "Водопровод").replace("\n", "\r\n").encode(encoding)
    assert weights(save(name, foreign), weight=1) == weights(save(name, text), weight=1)


def test_ids_in_an_unknown_encoding_are_not_guessed(save, load):
    with pytest.raises(InputError, match=r"line 14.*--encoding"):
        load(save("a.inp", water(title="Сеть").replace("Pa", "Фильтр").encode("cp1251")))


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("mpc.branch = mpc.branch(2:3, :);", "line 4: code that changes the branches"),
        ("mpc.branch = [mpc.branch; 1 2 0 9 0 0 0 0 0 0 1];", "changes the branches"),
        ("mpc.branch = [1 2 0 9 0 0 0 0 0 0 1; mpc.branch];", "changes the branches"),
        ("mpc.branch(mpc.branch(:, 1) == 1, :) = [];", "changes the branches"),
        ("for k = 1:2, mpc.branch(k, 4) *= 2; end", "changes the branches"),
        ("[mpc.gen, mpc.branch] = deal(a, b);", "changes the branches"),
        ("mpc = ext2int(mpc);", "changes the branches"),
        ("if big\nmpc.branch = [1 2 0 0.5 0 0 0 0 0 0 1];\nend", "changes the branches"),
        ("mpc.bus(2, BUS_TYPE) = 4;", "changes the buses"),
        ("mpc.line3p = [\n1 1 2 1 1 0.4];", "three-phase lines of mpc.line3p are left out"),
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\nbranch = mpc.branch;\nmpc.xfmr3p = [];", ""),
    ],
)
def test_matpower_says_what_it_passes_over(code, said, save, weights, notes):
    assert weights(save("a.m", GRID + code), weight="x") == {"1-2": "1/2"}
    assert said in " ".join(notes) if said else not notes


def test_a_matpower_case_made_by_code_is_refused(save, load):
    with pytest.raises(InputError, match="made by code"):
        load(save("a.m", "function mpc = a\nmpc = loadcase('case9');\n"))


@pytest.mark.parametrize("problem", ["p edge 3 4", "p  edge\t3    2 "])
def test_dimacs_edges_listed_both_ways_are_one(problem, save, load):
    path = save("a.txt", f"c x\n{problem}\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n")
    assert load(path, weight=1).ids == ["1-2", "2-3"]
    assert len(load(path, weight=1, opposite="keep").ids) == 4


def test_a_few_repeated_dimacs_edges_are_parallel(save, load, notes):
    assert len(load(save("a.col", "p edge 3 3\ne 1 2\ne 1 2\ne 2 3\n"), weight=1).ids) == 3
    assert "1 repeated edge" in notes[0]


@pytest.mark.parametrize(
    ("field", "values", "weight"),
    [
        ("unsigned-integer", ["3"], "3"),
        ("integer", ["+3"], "3"),
        ("real", ["+1.5D+01"], "15"),
        ("real", ["-.25d-1"], "-1/40"),
        ("real", ["0.1+101"], str(10**100)),
        ("real", ["0.1", "0.2"], "3/10"),
        ("pattern", ["", ""], "1"),
    ],
)
def test_matrix_market_entries(field, values, weight, save, weights, notes):
    text = f"%%MatrixMarket matrix coordinate {field} general\n2 2 {len(values)}\n"
    assert weights(save("a.mtx", text + "".join(f"1 2 {value}\n" for value in values))) == {"1-2": weight}
    assert any("line 4: 1 repeated value" in note for note in notes) == (len(values) > 1)


def test_a_tntp_count_may_be_unknown(save, weights):
    text = (
        "<NUMBER OF ZONES> -1\n<NUMBER OF LINKS> -1\n<END OF METADATA>\nTail Head Volume Cost ;\n1 2 50 3 ;\n"
    )
    assert weights(save("a.tntp", text), weight="cost") == {"1-2": "3"}


@pytest.mark.parametrize(
    ("ids", "graph", "edge"),
    [(["x", "y"], {}, "x-y"), ([1, 2], {}, "1-2"), ([1, 0], {}, "0-1"), ([1, 0], [], "1-0")],
)
def test_links_by_position(ids, graph, edge, save, load):
    document = {"graph": graph, "nodes": [{"id": key} for key in ids], "links": [{"source": 0, "target": 1}]}
    assert load(save("a.json", json.dumps(document)), weight=1).ids == [edge]
