import csv
import shlex
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

from vitalmap._errors import InputError
from vitalmap._io.files.csv_writer import original_cell, safe_cell, write_csv
from vitalmap._io.inspection.columns import Column
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document

COLUMNS = {
    "id": ["=1+1", "'@é", 'a,"b";\nc'],
    "u": ["-x", "b", "c"],
    "v": ["b", "c", "-x"],
    "kind": ["p", "q", "p"],
    "base": ["3/2", 1, -2],
    "slope": [1, "1/3", 0],
    "fee": [0.5, 1, 1],
    "lock": [False, True, False],
}
MODEL = {"weight": "base + cost*slope", "params": {"cost": (-1, 1)}, "cost": "fee", "protected": "lock"}
MATROIDS = [{}, {"take": 2}, {"group": "kind", "take": 1}, {"vector": "base,slope"}]


def keywords(words):
    """The options that the words of a command line stand for."""
    options, words = {}, iter(words)
    for word in words:
        name, _, value = word[2:].replace("-", "_", word.split("=")[0].count("-") - 2).partition("=")
        value = name in ("keep_rank", "skip_incomplete") or value or next(words)
        if name == "param":
            options.setdefault("params", {})[value.split("=")[0]] = value.split("=")[1].split(":")
        else:
            options[name] = value
    return options


@pytest.mark.parametrize("matroid", MATROIDS)
@pytest.mark.parametrize("suffix", [".json", ".csv", ".TSV"])
def test_a_problem_survives_the_round_trip(matroid, suffix, load, tmp_path):
    problem = load(COLUMNS, **MODEL, **matroid, where="-cost <= 1/2", penalty="-1/3", keep_rank=True)
    path, notes = tmp_path / f"out{suffix}", []
    write_problem(problem, path, None, notes.append)
    options = keywords(shlex.split(notes[0].partition(": ")[2])) if notes else {}
    again = replace(load(path, **{"budget": None} | options), description=problem.description)
    assert instance_document(again) == instance_document(problem)


def test_msti_is_scaled_sorted_and_protects_by_cost(load, tmp_path):
    path, notes = tmp_path / "out.msti", []
    write_problem(load(COLUMNS, **MODEL, budget=1.3), path, (mpq(1),), notes.append)
    edges = "edge 2 0 -12 2\nedge 1 2 8 3\nedge 0 1 15 1\n"
    assert path.read_text() == "problem_type msti\nn_verts 3\nn_edges 3\ncap 2\n" + edges
    assert "weights were multiplied by 6" in notes[0]


def test_a_blocker_file_keeps_its_target(save, load, tmp_path):
    text = "problem_type mebsp\nn_verts 3\nn_edges 2\ntarget_weight 9\nedge 2 1 5 2\nedge 0 1 6 3\n"
    write_problem(load(save("a.msti", text), budget=0), tmp_path / "a.json", None, print)
    write_problem(load(tmp_path / "a.json", budget=None), tmp_path / "b.msti", None, print)
    assert (tmp_path / "b.msti").read_text() == text


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.msti", MODEL, "give 'cost' with --at"),
        ("a.msti", {"weight": 1, "take": 1}, "only hold a network"),
        ("a.msti", {"weight": 1, "penalty": 0}, "--penalty"),
        ("a.msti", {"weight": "1e19"}, "64 bits"),
        ("a.csv", {"weight": 1, "independent": bool}, "function"),
        ("a.doc", {"weight": 1}, "must end in"),
    ],
)
def test_what_a_format_cannot_hold_leaves_the_old_file(name, options, message, load, save):
    path = save(name, "precious")
    with pytest.raises(InputError, match=message):
        write_problem(load(COLUMNS, **options), path, None, print)
    assert path.read_text() == "precious"


def test_formulas_become_text_and_numbers_stay(tmp_path):
    write_csv(tmp_path / "a.csv", ["=a"], [["+1+1", " @b", "-2.5", Fraction(-1, 4), -1e-9, None, True, "é"]])
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert rows == [["'=a"], ["'+1+1", "' @b", "-2.5", "-0.25", "-1e-09", "", "true", "é"]]
    for text in ("=a", "'=a", "''-1", "'plain", "-1", "\tx"):
        assert original_cell(safe_cell(text)) == text


def test_a_survey_needs_no_weight_and_its_suggestion_reads(save, load):
    path = save("a.csv", "from,to,lanes,Road Length,note\na,b,2,1.5,\nb,c,2,,new\nc,a,2,4,\n")
    found = survey(path, ModelOptions(), print)
    assert (found.format, found.elements, found.matroid.rank, found.budget) == ("CSV", 3, 2, None)
    assert found.columns[3:] == [Column("Road Length", True, 1, mpq(3, 2), 4), Column("note", False, 2)]
    assert found.proposals[0].options == ["--weight", "`Road Length`", "--skip-incomplete"]
    assert load(path, **keywords(found.proposals[0].options)).ids == ["a-b", "c-a"]


def test_a_survey_of_a_catalogue_and_of_an_instance(load):
    offers = {"region": list("aabb"), "size": [1, 2, 3, 4], "price": [4, 3, 2, 1]}
    found = survey(offers, ModelOptions(), print)
    assert (found.matroid, found.proposals[0].options) == (
        None,
        ["--weight", "price", "--group", "region", "--take", "1"],
    )
    found = survey(
        instance_document(load(offers, **keywords(found.proposals[0].options))), ModelOptions(), print
    )
    assert (found.format, found.budget, found.proposals[0].options, found.matroid.rank) == (
        "instance",
        1,
        [],
        2,
    )
