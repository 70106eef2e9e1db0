"""Files that could be taken for something they are not."""

import io
import itertools
import json
import zipfile

import networkx as nx
import openpyxl
import pytest

from vitalmap._errors import InputError

BOTH_WAYS = "from,to,km\na,b,1\nb,a,3\nb,c,4\nc,b,4\nc,a,9\n"
ZONED = "<NUMBER OF ZONES> 1\n<FIRST THRU NODE> {}\n~ init term length ;\n2 3 4 ;\n3 4 5 ;\n1 2 0 ;\n"


def streets(*arcs):
    return nx.MultiDiGraph([(u, v, data) for u, v, data in arcs])


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def sheet_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def rewritten(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


@pytest.mark.parametrize("order", list(itertools.permutations(range(4)))[::3])
@pytest.mark.parametrize("clue", ["osmid", "km"])
def test_parallel_streets_pair_by_what_they_are(order, clue, save, weights):
    """The times alone would pair them the other way."""
    arcs = ["a,b,1,10", "a,b,5,20", "b,a,5,12", "b,a,1,22"]
    path = save("a.csv", f"u,v,{clue},time\n" + "\n".join(arcs[k] for k in order))
    assert sorted(weights(path, weight="time", opposite="max").values()) == ["20", "22"]
    assert set(weights(path, weight="time", opposite="mean").values()) == {"16"}


@pytest.mark.parametrize("count", [3, 40])
def test_parallel_arcs_without_other_clues_pair_with_the_nearest(count, weights):
    there = [("a", "b", {"weight": 100 * k}) for k in range(1, count + 1)]
    back = [("b", "a", {"weight": 100 * k + 2}) for k in range(count, 0, -1)]
    assert list(weights(streets(*there, *back)).values()) == [str(100 * k + 1) for k in range(1, count + 1)]


@pytest.mark.parametrize(
    ("there", "back", "links"),
    [
        ({"osmid": 1}, {"osmid": 2}, 2),
        ({"osmid": [1, 2]}, {"osmid": "[2, 1]"}, 1),
        ({"osmid": 1}, {}, 1),
        ({"oneway": True}, {"oneway": "yes"}, 2),
        ({"geometry": "LINESTRING (0 0, 1 1, 2 0)"}, {"geometry": "LINESTRING (2 0, 1 -1, 0 0)"}, 2),
        ({"geometry": "LINESTRING (0 0, 1 1, 2 0)"}, {"geometry": "LINESTRING (2 0, 1 1, 0 0)"}, 1),
        ({"geometry": "LINESTRING (0 1, 1 2, 2 1)"}, {"geometry": "LINESTRING (2 0, 1 1, 0 0)"}, 1),
        ({"id": "e0"}, {"id": "e1"}, 1),
    ],
)
def test_opposite_arcs_are_one_link_unless_something_tells_them_apart(there, back, links, weights, notes):
    found = weights(streets(("a", "b", there | {"weight": 1}), ("b", "a", back | {"weight": 3})))
    assert list(found.values()) == (["2"] if links == 1 else ["1", "3"])
    assert ("kept 1 pair" if links == 2 else "merged 1 pair") in notes[0]


@pytest.mark.parametrize("form", ["graph", "json", "gml", "graphml"])
def test_named_keys_tell_arcs_apart(form, tmp_path, weights):
    graph = nx.MultiDiGraph()
    for u, v, key, weight in [
        ("a", "b", "rail", 1),
        ("b", "a", "road", 3),
        ("b", "c", "road", 4),
        ("c", "b", "road", 6),
    ]:
        graph.add_edge(u, v, key, weight=weight)
    path = tmp_path / f"a.{form}"
    if form == "json":
        path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    elif form != "graph":
        getattr(nx, f"write_{form}")(graph, path)
    assert weights(graph if form == "graph" else path) == {"a-b": "1", "b-a": "3", "b-c": "5"}


def test_rounding_is_no_difference(weights, notes):
    weights(streets(("a", "b", {"weight": 0.1 + 0.2}), ("b", "a", {"weight": 0.3})))
    assert "; 0 differed" in notes[0]


def test_a_row_per_direction_is_noted_and_can_be_merged(save, weights, notes):
    path = save("a.csv", BOTH_WAYS)
    assert len(weights(path)) == 5
    assert any("4 of 5 rows have their reverse" in note and "--opposite" in note for note in notes)
    notes.clear()
    assert weights(path, opposite="min") == {"a-b": "1", "b-c": "4", "c-a": "9"}
    assert len(weights(path, opposite="keep")) == 5
    assert not any("their reverse" in note for note in notes)
    assert len(weights(save("b.csv", "u,v,w,directed\na,b,1,false\nb,a,1,false\n"), opposite="mean")) == 2


@pytest.mark.parametrize("through", [2, 1])
def test_zone_centroids_are_noted_and_can_be_dropped(through, save, load, notes):
    path = save("a.tntp", ZONED.format(through))
    assert len(load(path).ids) == 3
    assert any("--drop-zones" in note for note in notes)
    problem = load(path, drop_zones=True)
    assert (problem.ids, problem.follower.matroid.nodes) == (["2-3", "3-4"], ["2", "3", "4"])


def test_zones_that_are_junctions_stay(save, load):
    with pytest.raises(InputError, match="--drop-zones does not apply"):
        load(save("a.tntp", ZONED.format(1) + "1 4 1 ;\n"), drop_zones=True)


@pytest.mark.parametrize(
    ("column", "on", "off", "rule"),
    [
        ("in_service", "True", "False", "in_service != false"),
        ("status", "1", "0", "status != false"),
        ("under_construction", "f", "t", "under_construction != true"),
        ("Status", "Open", "Out of service", "Status != out of service"),
    ],
)
def test_rows_out_of_service_are_noted_with_a_rule_that_drops_them(
    column, on, off, rule, save, weights, notes
):
    path = save("a.csv", f"u,v,weight,{column}\na,b,1,{on}\nb,c,2,{off}\n")
    assert len(weights(path)) == 2
    assert any(f"--rows '{rule}'" in note for note in notes)
    notes.clear()
    assert weights(path, rows=rule) == {"a-b": "1"}
    assert [note for note in notes if "--ends" not in note] == [f"--rows '{rule}' left out 1 of 2 rows"]


def test_a_constant_weight_and_mixed_units_are_noted(save, weights, notes):
    path = save("a.csv", "source,target,Weight,speed,speed_unit\na,b,1.0,10,G\nb,c,1.0,155,M\n")
    weights(path)
    weights(path, weight="speed")
    assert "the same in every row" in notes[0]
    assert "without its units" in notes[1]


def test_numbers_written_on_yed_edges_are_the_weight(save, weights):
    nodes = "".join(f'<node id="{n}"><data key="g"><y:Geometry x="{n}" y="0"/></data></node>' for n in "12")
    edge = '<edge source="1" target="2"><data key="g"><y:EdgeLabel>7.5</y:EdgeLabel></data></edge>'
    assert weights(save("a.graphml", f"<graphml><graph>{nodes}{edge}</graph></graphml>")) == {"1-2": "15/2"}


def test_text_ids_stay_apart_and_numbers_meet(save, load, notes):
    def nodes(source):
        return load(source, weight=1).follower.matroid.nodes

    graphml = '<graphml><graph><node id="1"/><node id="{}"/><edge source="1" target="{}"/></graph></graphml>'
    assert nodes(save("a.graphml", graphml.format("1.0", "1.0"))) == ["1", "1.0"]
    assert nodes(save("a.graphml", graphml.format("2", "2.0"))) == ["1", "2"]
    assert nodes(save("a.json", '{"edges": [{"source": "1", "target": "1.0"}]}')) == ["1", "1.0"]
    assert nodes(save("a.csv", "u,v\n1,1.0\n1,1.1\n")) == ["1", "1.0", "1.1"]
    assert nodes({"u": ["1"], "v": ["1.0"]}) == ["1", "1.0"]
    assert nodes({"u": [1, 2], "v": [2.0, 3.0]}) == ["1", "2", "3"]
    assert nodes(save("a.csv", "u,v\n1,2.0\n2,3.0\n")) == ["1", "2", "3"]
    assert "'2', '2.0' are read as one" in notes[-1]


def test_a_row_of_units_is_skipped_but_no_other_row_of_words(save, weights, notes):
    assert weights(save("a.csv", "from,to,length\n-,-,[km]\na,b,1\nb,c,2\n")) == {"a-b": "1", "b-c": "2"}
    assert "line 2: skipped the row of units" in notes[0]
    assert weights(save("a.csv", "from,to,length\n,,furlongs\na,b,1\n")) == {"a-b": "1"}
    with pytest.raises(InputError, match="line 2"):
        weights(save("a.csv", "from,to,length\nx,y,far\na,b,1\nb,c,2\n"))


@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_formulas_that_were_never_computed_are_refused_where_used(stored, save, load):
    book = saved(sheet_of(["u", "v", "km", "keep"], ["a", "b", 1, "=C2<3"], ["b", "c", 5, "=C3<3"]))
    path = save("a.xlsx", rewritten(book, b"<v />", stored))
    for options in {"protected": "keep"}, {"weight": "keep"}, {"rows": "keep != 1"}, {"id": "keep"}:
        with pytest.raises(InputError, match=r"row 2.*formula with no saved value"):
            load(path, **options)
    assert load(path).ids == ["a-b", "b-c"]


def test_a_formula_whose_saved_value_is_empty_is_a_blank(save, load):
    book = saved(sheet_of(["u", "v", "km", "keep"], ["a", "b", 1, '=""'], ["b", "c", 5, "x"]))
    path = save("a.xlsx", rewritten(book, b'<c r="D2">', b'<c r="D2" t="str">'))
    assert load(path, protected="keep").risks.protected == [False, True]


def test_merged_cells_hold_their_value_throughout(save, load):
    book = sheet_of(["Roads"], ["u", "v", "km", "keep"], ["a", "b", 1, "x"], [None, "c", 2], ["b", "c", 3])
    for area in "A1:D1", "A3:A4", "D3:D4":
        book.active.merge_cells(area)
    problem = load(save("a.xlsx", saved(book)), protected="keep")
    assert (problem.ids, problem.risks.protected) == (["a-b", "a-c", "b-c"], [True, True, False])


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?"])
def test_an_error_value_is_no_node(error, save, load):
    rows = [["u", "v", "km"], ["#1", "b", 1], [error, "b", 2]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for path in save("a.xlsx", saved(sheet_of(*rows))), save("a.csv", text):
        with pytest.raises(InputError, match=r" 3: column 'u' has no value \('#"):
            load(path)
        assert load(path, skip_incomplete=True).ids == ["#1-b"]


def test_hidden_sheets_and_far_styles_are_passed_over(save, weights, notes):
    book = sheet_of(["u", "v", "km"], ["a", "b", 1], ["b", "c", 2])
    book.active["XFD2"].number_format = "0.0"
    book.active.row_dimensions[3].hidden = True
    hidden = book.copy_worksheet(book.active)
    hidden.title, hidden.sheet_state, hidden["C2"] = "old", "hidden", 7
    path = save("a.xlsx", saved(book))
    assert weights(path) == {"a-b": "1", "b-c": "2"}
    assert "1 hidden row" in notes[0]
    assert weights(path, sheet="old")["a-b"] == "7"
