"""`--fills`: lists of posts, matrices of marks, and a row for each pair."""

import pytest

from vitalmap import InputError
from vitalmap._io.stored.convert import write_problem

WARD = {"Ann": {"icu", "day"}, "Bo": {"day"}, "Cy": {"icu", "lab"}}
MATRIX = "name,wage,icu,day,lab\nAnn,3,{0},{0},{1}\nBo,4,{1},{0},{1}\nCy,5,{0},{1},{0}\n"


@pytest.fixture
def posts(save, load):
    """By id, the names of each offer's posts."""

    def read(source, fills="posts", **options):
        given = save("staff.csv", source) if isinstance(source, str) else source
        problem = load(given, fills=fills, **{"weight": 1} | options)
        polymatroid = problem.follower.polymatroid
        names = ({polymatroid.needs[post].name for post in own} for own in polymatroid.serves)
        return dict(zip(problem.ids, names, strict=True))

    return read


@pytest.mark.parametrize(
    "cells",
    [
        ["icu;day", "day", "lab;icu;"],
        ["icu ; day;icu", " Day", "ICU;lab"],
        ["icu, day", "day", "lab, icu"],
        ["['icu', 'day']", "['day']", '["icu", "lab"]'],
        [["icu", "day"], "day", ("icu", "lab")],
    ],
)
def test_lists(posts, cells):
    assert posts({"name": list(WARD), "posts": cells}) == WARD


def test_several_columns_of_names(posts):
    assert posts("name,first,second\nAnn,icu,day\nBo,day,\nCy,lab,ICU\n", "first,second") == WARD


@pytest.mark.parametrize(
    "marks",
    [
        ("x", ""),
        ("X", "-"),
        ("1", "0"),
        ("1.0", "0.0"),
        ("yes", "no"),
        ("TRUE", "FALSE"),
        ("✓", ""),
        ("✔️", "✗"),
    ],
)
@pytest.mark.parametrize(
    "fills", ["icu,day,lab", "icu..lab", "icu..", "ICU, day .. lab", ["icu", "day", "lab"]]
)
def test_a_matrix(posts, marks, fills):
    assert posts(MATRIX.format(*marks), fills) == WARD


def test_a_matrix_of_numbered_posts_without_a_corner(posts):
    assert posts(",1,2\nAnn,1,0\nBo,1,1\n", "1..2") == {"Ann": {"1"}, "Bo": {"1", "2"}}


def test_doubtful_marks_get_a_note(posts, notes):
    assert posts(MATRIX.format("0.5", "0"), "icu..lab") == WARD
    assert "--fills 'icu..lab = 1' counts only the ones" in notes[-1]
    assert posts(MATRIX.format("✓", "x"), "icu..lab") == WARD
    assert "beside '✓', 'x' is read as no" in notes[-1]
    assert posts(MATRIX.format("✓", "").replace("✓", "x", 1), "icu..lab") == WARD
    assert "beside '✓', 'x' is read as yes" in notes[-1]


def test_a_rule_says_what_a_mark_is(posts):
    assert posts(MATRIX.format("3", "1"), "icu..lab >= 2") == WARD
    assert posts(MATRIX.format("T", "never"), "icu,day,lab in x,T") == WARD
    assert posts("name,Nurse in charge,day\nAnn,x,\nBo,,x\n", "Nurse in charge,day")["Ann"] == {
        "Nurse in charge"
    }


def test_one_column_of_marks_is_one_post(posts, notes):
    for yes, no in ("yes", "no"), ("x", ""), ("1", "0"):
        notes.clear()
        assert posts(f"name,driver\nAnn,{yes}\nBo,{no}\n", "driver") == {"Ann": {"driver"}, "Bo": set()}
        assert "read as the one post" in notes[1]
    for column, first, second in ("posts", "1", "0"), ("can", "x", "y"), ("can", "1;", "0"):
        wanted = {"Ann": {first.strip(";")}, "Bo": {second}}
        assert posts(f"name,{column}\nAnn,{first}\nBo,{second}\n", column) == wanted


def test_a_row_for_each_pair(posts, notes):
    pairs = "name,posts,wage\nAnn,icu,3\nBo,day,4\nAnn,day,3.0\nCy,icu,5\nCy,lab,5\n"
    assert posts(pairs, id="name", weight="wage") == WARD
    assert "5 rows make 3 offers" in notes[0]
    assert len(posts(pairs)) == 5
    assert "pass --id name" in notes[1]
    for option in "weight", "cost", "quantity", "lose_by":
        with pytest.raises(InputError, match=r"line 4: the rows of 'Ann' disagree in column 'wage'.*line 2"):
            posts(pairs.replace("3.0", "2"), id="name", **{option: "wage"})


@pytest.mark.parametrize(
    ("text", "fills", "message"),
    [
        (
            MATRIX.format("x", "").replace("4,,x", "4,,maybe"),
            "icu..lab",
            "line 3, column 'day': 'maybe' is no mark",
        ),
        (MATRIX.format("x", ""), "wage..lab", "line 2, column 'wage': 3 is no mark.*'wage..lab >= 1'"),
        (MATRIX.format("x", ""), "lab..icu", "'icu' comes before 'lab'"),
        (MATRIX.format("x", ""), "icu..labs", "nearest: 'lab'"),
        (MATRIX.format("0", "0"), "icu..lab", "no row has a post"),
        ("name,posts\nAnn,\nBo,none\n", "posts", "no row has a post"),
    ],
)
def test_faults(posts, text, fills, message):
    with pytest.raises(InputError, match=message):
        posts(text, fills)


def test_needs_of_posts(load, save, notes):
    staff = save("staff.csv", "name,wage,icu,day,lab,van\nAnn,3,x,,,\nBo,4,x,x,,\nCy,5,,,x,\nDi,6,,,,\n")
    problem = load(staff, fills="icu..", weight="wage", needs={"ICU": 2, "van": 1, "cook": 0}, take=1)
    assert problem.follower.polymatroid.needs == [("icu", 2), ("day", 1), ("lab", 1), ("van", 1)]
    idle, shortage = problem.description.caveats
    assert "1 offer with no post can supply nothing; the first: staff.csv, line 5" in idle
    assert "--needs: 'ICU' is read as post 'icu'" in notes
    assert (
        "2 of the need of 5 cannot be met, as no offer fills 'van', and too few offers fill 'icu', 'day';"
        in shortage
    )
    with pytest.raises(InputError, match="no post 'vans'; the nearest: 'van'"):
        load(staff, fills="icu..", needs={"vans": 1})


def test_a_post_whose_offers_are_left_out_is_still_needed(load):
    staff = {"posts": ["icu", "lab"], "wage": [1, 2]}
    caveats = load(staff, fills="posts", rows="wage < 2", needs={"icu": 1, "lab": 1}).description.caveats
    assert "no offer fills 'lab'" in caveats[-1]


@pytest.mark.parametrize("names", [["yes", "no"], ["none", "a, b"], ["Day", "day"]])
def test_odd_names_survive_a_table(posts, load, names, tmp_path):
    elements = [{"weight": 1, "posts": own} for own in (names[:1], names[1:], [])]
    problem = load({"matroid": {"type": "transversal", "needs": 1}, "elements": elements})
    write_problem(problem, tmp_path / "a.csv", None, print)
    assert list(posts(tmp_path / "a.csv").values()) == [{names[0]}, {names[1]}, set()]
