"""Which risks and factors a column's cells name, and the files that list costs and protection."""

import openpyxl
import pytest

from vitalmap import InputError


def offers(cells):
    return {"id": [f"e{k}" for k in range(len(cells))], "weight": [1] * len(cells), "class": cells}


@pytest.fixture
def risks(load):
    """Each shared risk's rows, as a text of digits."""

    def read(cells):
        problem = load(offers(cells), take=1, weight=1, lose_by="class")
        return {
            name: "".join(element[1:] for element in problem.lost_ids([risk]))
            for risk, name in enumerate(problem.risks.names)
            if name not in problem.ids
        }

    return read


@pytest.mark.parametrize(
    ("cells", "expected", "guess"),
    [
        (["A", "['A', 'B']", "[]"], {"A": "01", "B": "1"}, "read as lists"),
        (['["St John\'s", "A, B"]', "['St John\\'s', nan]"], {"St John's": "01", "A, B": "0"}, "as lists"),
        (["[12, 34]", "12.0", "{34,56}", "[np.int64(56)]"], {"12": "01", "34": "02", "56": "23"}, "as lists"),
        (["d1, d2", "d2,d3"], {"d1": "0", "d2": "01", "d3": "1"}, "read as lists"),
        (["west", "east", "west, east", "east, sea"], {"west": "02", "east": "123", "sea": "3"}, "as lists"),
        (["red, blue", "blue|green"], {"red": "0", "blue": "01", "green": "1"}, "as lists"),
        (["Acme, Inc.", "Bolt", "Acme, Inc., Bolt"], {"Acme, Inc.": "02", "Bolt": "12"}, "read as lists"),
        (
            ["Austin, TX", "Paris, TX", "Paris"],
            {"Austin, TX": "0", "Paris, TX": "1", "Paris": "2"},
            "one name",
        ),
        (["1,5", "2,5"], {"1,5": "0", "2,5": "1"}, "one name"),
        (["1,2", "1", "2"], {"1": "01", "2": "02"}, "read as lists"),
        (["none", "No", "n/a", "-", "NULL", "NA", "d1"], {"d1": "6"}, "read as no risk"),
        (["YES", "NO", "YES"], {"YES": "02"}, "read as no risk"),
        (["NA", "ZA", "NO", "n/a"], {"NA": "0", "ZA": "1", "NO": "2"}, "'NA', 'NO' is read as a code"),
        (["NA", "EMEA", "APAC"], {"NA": "0", "EMEA": "1", "APAC": "2"}, "read as a code"),
        (["Acme Power", "ACME POWER", "acme  power", "AcmePower"], {"Acme Power": "0123"}, "as one name"),
        (["a", "A"], {"a": "0", "A": "1"}, "kept apart"),
        (["0", "1"], {"0": "0", "1": "1"}, "'0' is a risk"),
    ],
)
def test_each_guess_at_risks_is_said(risks, notes, cells, expected, guess):
    assert risks(cells) == expected
    assert any(guess in note for note in notes)


@pytest.mark.parametrize(
    "cells",
    [
        ["Acme, Inc.", "Acme", "Bolt, Ltd"],
        ["[north]", "(3, 4)", "Duct (old, deep)", "Nan"],
        ["none;", "d1, d2;", "line 1 23", "line 12 3"],
    ],
)
def test_names_that_stay_whole(risks, notes, cells):
    assert list(risks(cells)) == [cell.rstrip(";") for cell in cells]
    assert not notes


@pytest.mark.parametrize(
    ("cells", "options", "factors"),
    [
        (["Acme Power", "ACME POWER", "acme  power", "AcmePower"], {}, ["Acme Power"] * 4),
        (["1", "1.0", "2", "2.00"], {}, ["1", "1", "2", "2"]),
        (["1.0", "2.0"], {}, ["1.0", "2.0"]),
        (["yes", "no", "n/a"], {}, ["yes", "no", None]),
        (["NA", "EU"], {}, ["NA", "EU"]),
        (["none", "old"], {}, [None, "old"]),
        (["none", "old"], {"params": {"none": (1, 3)}}, ["none", "old"]),
        (["Acme", "ACME"], {"params": {"ACME": (1, 3)}}, ["ACME", "ACME"]),
        (["Acme", "ACME"], {"where": "Acme <= ACME"}, ["Acme", "ACME"]),
        (["a;b", "a"], {}, ["a;b", "a"]),
        (["none", "Acme", "ACME"], {"id": "class"}, ["none", "Acme", "ACME"]),
    ],
)
def test_each_rows_factor(load, cells, options, factors):
    problem = load(offers(cells), take=1, vary={"class": (1, 2)}, **options)
    assert [[None, *problem.space.names][row.index(1)] for row in problem.follower.weights] == factors
    assert len(problem.space.names) == len(set(factors) - {None})


NAMES = ["Mill Road", "Quay, east", "7", "8"]


@pytest.fixture
def listing(load, save):
    def read(option, content):
        path = save("list.csv", content) if isinstance(content, str | bytes) else content
        return load({"id": NAMES, "weight": [1] * 4}, take=1, **{option: path}).risks

    return read


@pytest.mark.parametrize(
    "text",
    [
        "id,cost,remark\nMill Road,2,\n7,5,buried\n",
        "remark,id,year,price\nold,Mill Road,1990,2\n,7,2001,5\n",
        ",name,effort\n7,Mill Road,2\n8,7,5\n",
        "Mill Road,2,old\n7,5,buried\n",
    ],
)
def test_costs_beside_remarks(listing, text):
    assert listing("cost", text).costs == [2, 1, 5, 1]


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("Mill Road\n", "1000"),
        ("7\n8\n8\n", "0011"),
        ("id\nMill Road\n\nQuay, east\n", "1100"),
        ('# our own\nprotected links\n"Quay, east"\n7.0\n', "0110"),
        ("mill road;\r\n8;\r\n".encode("utf-16"), "1001"),
        ("id,why\nMill Road,hospital\n7,\n", "1010"),
        ("id,remark,protected\nMill Road,old,no\n7,,yes\n", "0010"),
        ("id,protected\nMill Road,\n7,\n", "0000"),
    ],
)
def test_lists_of_what_is_protected(listing, text, marks):
    assert listing("protected", text).protected == [mark == "1" for mark in marks]


@pytest.mark.parametrize("text", ["1\t0\n2\t1\n", "1 0\n2 1\n"])
def test_names_and_marks_are_no_plain_list(load, save, text):
    risks = load([(1, 2, 1), (10, 21, 1)], lose_nodes=True, protected=save("marks.txt", text)).risks
    assert risks.protected == [False, True, False, False]


@pytest.mark.parametrize("cells", [["id", "Mill Road", 7], ["Mill Road", 7]])
def test_a_plain_list_in_a_workbook(listing, tmp_path, cells):
    book = openpyxl.Workbook()
    for cell in cells:
        book.active.append([cell])
    book.save(path := tmp_path / "list.xlsx")
    assert listing("protected", path).protected == [True, False, True, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7\nMil Road\n", "line 2: there is no element 'Mil Road'"),
        ("id,safe\n7,yes\n8,ys\n", "line 3, column 'safe': 'ys' is neither"),
        ("id,state\n7,protected\n8,open\n", "is neither true nor false"),
        ("nothing\n", "list.csv"),
    ],
)
def test_faults_in_a_list_of_what_is_protected(listing, text, message):
    with pytest.raises(InputError, match=message):
        listing("protected", text)
