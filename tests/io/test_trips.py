"""`--trips`: the layouts in which trips come, and their faults."""

import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from garbling import damaged
from scipy import sparse

from vitalmap import InputError

RING = {"u": [1, 2, 3, 0], "v": [2, 3, 0, 1], "weight": [1, 2, 3, 4]}
TOWNS = {"u": ["Ayr", "Bath", "Cork"], "v": ["Bath", "Cork", "Ayr"], "weight": [1, 2, 3]}
EXPECTED = {("1", "2"): 5, ("1", "3"): 2.5, ("3", "1"): 3}
TNTP = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 14.5
<END OF METADATA>

~ Origin: a survey
Origin \t1
  1 :  4.0;  2 :  5.0;
  3 :  2.5;  9 : 0.0;
Origin 2

Origin 3
  1:3;
"""
LAYOUTS = {
    "tntp": TNTP,
    "header": "origin,destination,trips\n1,2,5\n1,3,2.5\n3,1,3\n2,1,0\n",
    "no header": "1,2,5\n1,3,2.5\n3,1,3\n",
    "spaces and a comment": "# survey\n1 2 5\n1 3 2.5\n3 1 3\n",
    "commented header": "# destination,origin,trips\n2,1,5\n3,1,2.5\n1,3,3\n",
    "other order": "volume;mode;d_zone_id;o_zone_id\n5;car;2;1\n2,5;car;3;1\n3;bus;1;3\n",
    "own names": "von Zone,nach Zone,Fahrten\n1,2,5\n1,3,2.5\n3,1,3\n",
    "index": ",o,d,flow,minutes\n0,1,2,5,9\n1,1,3,2.5,9\n2,3,1,3,9\n",
    "repeats and a total": "from,to,trips\n1,2,1\n1,3,2.5\n3,1,3\n1.0,002,4\nTotal,,10.5\n",
    "matrix": ",1,2,3\n1,0,5,2.5\n2,0,0,0\n3,3,0,0\n",
    "blanks": "from/to,3,2,1\n3,-,,3\n1,2.5,5,\n",
    "totals": "Morning peak\nzone,1,2,3,Total\n1,,5,2.5,7.5\n2,,,,0\n3,3,,,3\nTotal,3,5,2.5,10.5\n",
    "blank corner and totals": ",1,2,3,All\n1,0,5,2.5,7.5\n3,3,0,0,3\nAll,3,5,2.5,10.5\n",
    "totals first": ",Productions,1,2,3\nAttractions,,3,5,2.5\n1,7.5,0,5,2.5\n3,3,3,0,0\n",
    "nameless totals": ",1,2,3,\n1,0,5,2.5,7.5\n3,3,0,0,3\n,3,5,2.5,10.5\n",
    "pivot": ",Sum of trips,Column Labels,,,\n,Row Labels,1,2,3,Grand Total\n,1,,5,2.5,7.5\n,3,3,,,3\n",
    "names beside numbers": "zone,name,1,2,3\n,,Quay,Mill,Park\n1,Quay,0,5,2.5\n3,Park,3,0,0\n",
    "zero corner": "0,1,2,3\n1,0,5,2.5\n2,0,0,0\n3,3,0,0\n",
    "R": '"1" "2" "3"\n"1" 0 5 2.5\n"3" 3 0 0\n',
}


@pytest.fixture
def trips(load, save):
    def read(given, network=RING, **options):
        if isinstance(given, str):
            given = save("trips.tntp" if given.startswith("<") else "trips.csv", given)
        follower = load(network, trips=given, **options).follower
        names = follower.graph.nodes
        return {(names[u], names[v]): amount for u, v, amount in zip(*follower.trips, strict=True)}

    return read


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_trips(name, trips):
    assert trips(LAYOUTS[name]) == EXPECTED


def test_what_is_left_out_or_added_up_is_noted(trips, notes):
    trips(TNTP)
    assert "--trips: left out 1 trip with an amount of 4 from a node to itself" in notes
    trips(LAYOUTS["repeats and a total"])
    assert "--trips: the trips of 1 repeated pair of nodes add up, such as those from '1' to '2'" in notes
    trips(LAYOUTS["totals"])
    assert "--trips: skipped column 'Total', as it holds totals" in notes
    assert trips("o,d,trips\n1,2,\n2,1,4\n") == {("2", "1"): 4}
    assert any("left out 1 row without an amount; the first: " in note for note in notes)


@pytest.mark.parametrize("header", ["", "origin,destination\n", "home town,work town\n"])
def test_without_amounts_each_row_is_one_trip(header, trips):
    assert trips(header + "Ayr,Bath\nayr, BATH\nCork,Ayr\n", TOWNS) == {
        ("Ayr", "Bath"): 2,
        ("Cork", "Ayr"): 1,
    }


def test_a_node_may_be_called_like_a_total(trips):
    network = {"u": ["Total", "Shell"], "v": ["Shell", "Esso"], "weight": [1, 2]}
    assert trips(",Shell,Total\nEsso,1,2\n", network) == {("Esso", "Shell"): 1, ("Esso", "Total"): 2}


def test_workbooks_and_typed_files(trips, tmp_path):
    book = openpyxl.Workbook()
    for row in (["u", "v"], [1, 2]):
        book.active.append(row)
    sheet = book.create_sheet("OD matrix")
    for row in ([], [None, None, 1, 2, 3], [None, 1, None, 5, 2.5], [None, 3, 3]):
        sheet.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert trips(path) == EXPECTED
    pd.DataFrame([[0, 5, 2.5], [3, 0, 0]], [1, 3], ["1", "2", "3"]).to_parquet(path := tmp_path / "a.parquet")
    assert trips(path) == EXPECTED


ROWS = [(1, 2, 5), (1, 3, 2.5), (3, 1, 3)]
FRAME = pd.DataFrame(ROWS, columns=["origin", "destination", "trips"])
MATRIX = np.array([[0, 0, 0, 0], [0, 0, 5, 2.5], [0, 0, 0, 0], [0, 3, 0, 0]])
OBJECTS = [
    ROWS,
    [list(row) for row in ROWS],
    np.array(ROWS),
    pd.DataFrame(ROWS),
    FRAME,
    FRAME.set_index(["origin", "destination"]),
    FRAME.set_index(["origin", "destination"])["trips"],
    FRAME.to_dict("list"),
    FRAME.to_dict("records"),
    FRAME.pivot_table("trips", "origin", "destination", "sum"),
    FRAME.pivot_table("trips", "origin", "destination", "sum", margins=True),
    FRAME.pivot_table("trips", "origin", "destination", "sum").reset_index(),
    {(1, 2): 5, (1, 3): 2.5, (3, 1): 3},
    {1: {2: 5, 3: 2.5}, 3: {1: 3}},
    MATRIX,
    MATRIX.tolist(),
    pd.DataFrame(MATRIX),
    sparse.csr_array(MATRIX),
]


@pytest.mark.parametrize("given", OBJECTS, ids=range(len(OBJECTS)))
def test_python_objects(given, trips):
    assert trips(given) == EXPECTED


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (TNTP.replace("9 : 0.0", "9 : 0.001"), r"tntp, line 8, column 'destination': there is no node '9'"),
        (TNTP.replace("2.5", "-2.5"), "tntp, line 8, the amount: -2.5 is negative"),
        (TNTP.replace("2.5", "2*t"), r"line 8, column 'amount': '2\*t' is not a number"),
        (TNTP.replace("3 :  2.5", "3  2.5"), "line 8: expected 'destination : amount;', not '3  2.5"),
        (TNTP.partition("Origin 3")[0], "line 2: a total of 14.5 trips announced, 11.5 found"),
        ("<NUMBER OF LINKS> 1\n1 2 3 ;\n", "line 2: expected 'Origin' and a zone"),
        ("o,d,trips\n1,2,5\n1,7,1\n", "csv, line 3, column 'd': there is no node '7'"),
        ("1,2,many\n2,3,1\n", "line 1, column 'amount': 'many' is not a number"),
        ("7,2,3\n1,2,5\n", "csv, line 1, column 'origin': there is no node '7'"),
        ("o,d,trips\n1,2,5\n,2,1\n", "line 3, column 'o': the trip has an amount, but no node"),
        ("o,d,trips\n1,2,-5\n", "line 2, the amount: -5 is negative"),
        ("o,d,trips\n1,1,5\n1,2,0\n", "there is no trip from one node to another"),
        ("o,d,cars,lorries\n1,2,5,6\n", "any of the columns 'cars', 'lorries' could hold the amounts"),
        ("a,b,c\nx,y,1\n", "needs columns 'origin' and 'destination', or a matrix"),
        (",1,2,7\n1,0,5,1\n", "line 2, column 'destination': there is no node '7'"),
        (",1,2,3\n1,0,5,1\n2,4\n", "line 3: the row ends early"),
        ("0,5,7,1\n2,0,9,9\n4,4,0,1\n1,1,1,0\n", "a matrix needs the nodes above its columns"),
        (np.ones((5, 5)), "for nodes that count from 0, but there is no node 4"),
        ({1: 5}, "expected an origin, a destination and an amount, not 1"),
        ([], "there is no trip"),
        (7, "must be a path, a table, a mapping or a matrix"),
    ],
    ids=range(21),
)
def test_faults(given, message, trips):
    with pytest.raises(InputError, match=message):
        trips(given)


def test_a_total_may_be_rounded(trips):
    assert trips(TNTP.replace("14.5", "1.5e+001")) == EXPECTED


def test_trips_at_a_node_that_a_rule_left_out(trips, notes):
    assert trips(LAYOUTS["header"], rows="weight not in 2,3") == {("1", "2"): 5}
    assert "--trips: left out 2 trips with an amount of 5.5 at nodes whose links were all left out" in notes


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LAYOUTS)
def test_damaged_files(name, trips):
    draw, refused, rounds = random.Random(name), 0, 60
    for _ in range(rounds):
        try:
            found = trips(damaged(LAYOUTS[name], draw))
        except InputError:
            refused += 1
        else:
            assert min(found.values()) > 0
    assert 0 < refused < rounds
