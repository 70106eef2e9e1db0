import csv
from dataclasses import replace

import pytest
from gmpy2 import mpq
from reports.mosaics import box, catalogue, graph, problem_on, uniform_map

from vitalmap._analysis import vitality
from vitalmap._errors import InputError
from vitalmap._model.solution import Tile, ValuePiece
from vitalmap._reports.formats import SUFFIXES, TABLES
from vitalmap._reports.tables import table
from vitalmap._reports.write import Report


@pytest.fixture
def solution():
    """One of five is taken. The cheapest always goes, then whichever is next, and the dearest as padding."""
    weights = [(0, 0), (1, 4), (4, 0), (10, 0), (20, 0)]
    problem = problem_on(catalogue(5, 1, 1), box("t"), weights, ids=["=1+1", "b", "c", "d", "e"])
    upper, lower = problem.space.polytope.split((mpq(-3), mpq(4)))
    return replace(
        uniform_map(problem, ()),
        strategies=[(0, 1, 4), (0, 2, 4)],
        tiles=[Tile(lower, 0, mpq(1)), Tile(upper, 1, mpq(1))],
        pieces=[ValuePiece(lower, 0, (mpq(4), mpq(0))), ValuePiece(upper, 1, (mpq(1), mpq(4)))],
    )


def records(solution, name):
    header, rows = table(solution, name)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_strategies(solution):
    assert records(solution, "strategies")[1] == {
        "strategy": "S2",
        "share": 0.25,
        "removed": "=1+1; c; e",
        "padding": "e",
        "cost": 3,
        "regions": 1,
        "at t": 0.875,
        "damage": 4.5,
        "replacements": "b",
        "least damage": 4,
        "greatest damage": 5,
        "exact range": True,
    }


def test_elements_are_ranked_without_padding(solution):
    header, rows = table(solution, "elements")
    assert header == ["element", "group", "share", "everywhere", "strategies", "counted", "name"]
    assert [row.pop() for row in rows] == ["=1+1", "b", "c"]
    assert {row.pop() for row in rows} == {
        "the exact share of the map's regions, with ties sampled at 256 evenly spread points"
    }
    assert rows == [
        ["=1+1", "g0", 1, True, "S1; S2"],
        ["b", "g0", 0.75, False, "S1"],
        ["c", "g0", 0.25, False, "S2"],
    ]


def test_without_time_for_ties_the_maps_own_removals_are_ranked(solution, monkeypatch):
    monkeypatch.setattr(vitality, "_EFFORT", -1)
    sliver, rest = solution.problem.space.polytope.split((mpq(1, 10**30), mpq(-1)))
    almost = replace(solution, strategies=[(0,), ()], tiles=[Tile(rest, 0, mpq(1)), Tile(sliver, 1, mpq(0))])
    (row,) = records(almost, "elements")
    assert (row["share"], row["everywhere"]) == (1, False)
    assert "without their ties" in row["counted"]


def test_a_strategy_without_a_region_is_refused(solution):
    with pytest.raises(InputError, match="S2 has no region"):
        table(replace(solution, tiles=solution.tiles[:1]), "elements")


def test_regions_and_pieces(solution):
    common = {"strategy": "S2", "share": 0.25, "min t": 0.75, "max t": 1, "vertices": "(0.75); (1)"}
    assert records(solution, "regions")[1] == common | {"region": 2, "removed": "=1+1; c; e"}
    assert records(solution, "pieces")[1] == common | {"piece": 2, "constant": 1, "slope t": 4}


def test_infinite_and_huge_damage():
    bridge = uniform_map(problem_on(graph([(0, 1)]), box("t")), (0,), "cut")
    assert records(bridge, "strategies")[0]["damage"] == float("inf")
    assert table(bridge, "elements")[1] == [
        ["e0", "n0", "n1", 1, True, "S1", "exact", "e0 (n0\N{EN DASH}n1)"]
    ]
    huge = uniform_map(problem_on(catalogue(2, 1, 1), box(""), [(0,), (10**400,)]), (0,))
    assert records(huge, "strategies")[0]["damage"] == "1e+400"


@pytest.mark.parametrize("name", TABLES)
def test_a_csv_file_holds_the_table_and_no_formula(solution, name, tmp_path):
    Report(solution, print, name).write(tmp_path / "out.CSV")
    header, *rows = csv.reader((tmp_path / "out.CSV").read_text("utf-8-sig").splitlines())
    expected_header, expected_rows = table(solution, name)
    assert (header, len(rows)) == (expected_header, len(expected_rows))
    assert not any(cell.startswith("=") for row in rows for cell in row)
    assert {type(cell) for row in expected_rows for cell in row} <= {str, int, float, bool}


@pytest.mark.parametrize(
    ("suffix", "start"), list(zip(SUFFIXES, [b"<!DOCTYPE", b"\x89PNG", b"<?xml", b"%PDF"], strict=False))
)
def test_the_suffix_chooses_the_format(solution, suffix, start, tmp_path):
    Report(solution, print).write(tmp_path / f"out{suffix}")
    assert (tmp_path / f"out{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "wanted", "message"),
    [
        ("out.docx", "strategies", "out.docx.*html"),
        ("out.csv", "rows", "regions"),
        ("out.csv", "pieces", "--pieces"),
        ("out.geojson", "strategies", "only a network"),
    ],
)
def test_a_refusal_leaves_the_file_alone(solution, name, wanted, message, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=message):
        Report(replace(solution, pieces=None), print, wanted).write(tmp_path / name)
    assert (tmp_path / name).read_text() == "mine"
