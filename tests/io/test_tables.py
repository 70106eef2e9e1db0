import io
import unicodedata
import zipfile

import openpyxl
import pytest
from gmpy2 import mpq

from vitalmap import _limits
from vitalmap._errors import InputError

ROADS = "source,target,length\nKöln,Bonn,1234.5\nBonn,Ulm,2.25\nUlm,Köln,-3\n"
LENGTHS = {"Köln-Bonn": "2469/2", "Bonn-Ulm": "9/4", "Ulm-Köln": "-3"}
OFFERS = "offer,region,price,lock,fee\na,north,1,x,2\nb,north,2,,0\nc,south,3,no,0.5\nd,south,4,TRUE,1\n"

FORMS = {
    "clean": ROADS,
    "byte-order mark": ROADS.encode("utf-8-sig"),
    "Unicode text": ROADS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked UTF-16": ROADS.encode("utf-16-be"),
    "Windows code page": ROADS.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", ROADS),
    "old line ends": ROADS.replace("\n", "\r"),
    "continental": ROADS.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "thousands": ROADS.replace("1234.5", '"1,234.5"'),
    "spaced thousands": ROADS.replace("1234.5", "1\u00a0234.5").replace("-3", "\u22123"),
    "declared separator": "sep=|\n" + ROADS.replace(",", "|"),
    "spaces": ROADS.replace(",", "  "),
    "padding": ROADS.replace(",", " , ").replace("\n", " ,\n\n,,,\n"),
    "capitals": ROADS.replace("source,target,length", "SOURCE,Target,Length"),
    "title": "Roads of 2024\nExported,today\n\n" + ROADS,
    "totals": ROADS + "Total,,1233.75\n",
    "index column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(ROADS.splitlines())),
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(form, save, weights):
    assert weights(save("roads.csv", FORMS[form])) == LENGTHS


def test_a_workbook_reads_like_its_table(save, weights):
    rows = [["Roads"], [], ["from", "to", "km"], ["Köln", "Bonn", 1234.5], ["Bonn", "Ulm", "2,25"]]
    rows.append(["Ulm", "Köln", -3])
    assert weights(save("a.xlsx", workbook(about=[["Made in May"]], roads=rows))) == LENGTHS
    path = save("b.xlsx", workbook(old=rows[:-1], new=rows))
    assert weights(path, sheet="NEW") == LENGTHS
    with pytest.raises(InputError, match="--sheet: 'old', 'new'"):
        weights(path)


def test_damaged_and_swollen_workbooks_are_refused(save, load, monkeypatch):
    whole = workbook(roads=[["u", "v"], [1, 2]])
    with pytest.raises(InputError, match="truncated"):
        load(save("cut.xlsx", whole[:900]))
    with zipfile.ZipFile(path := save("entity.xlsx", whole), "a") as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>')
    with pytest.raises(InputError, match="entity"):
        load(path)
    monkeypatch.setattr(_limits, "FILE_BYTES", len(whole))
    with pytest.raises(InputError, match="limit"):
        load(save("packed.xlsx", whole))


def test_ambiguity_is_named_and_an_option_settles_it(save, weights):
    path = save("a.csv", "u;v;w\na;b;1.234\nb;c;7\n")
    with pytest.raises(InputError, match=r"line 2, column 'w': '1\.234'.*--decimal"):
        weights(path)
    assert weights(path, decimal=",")["a-b"] == "1234"
    assert weights(path, decimal=".")["a-b"] == "617/500"
    path = save("b.csv", "u,v,w\n1,Львів,1\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        weights(path)
    assert list(weights(path, encoding="cp1251")) == ["1-Львів"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ROADS, {"weight": "lenght"}, "nearest: 'length'"),
        (ROADS + "a,b,NaN\n", {}, "line 5: column 'length' has no value.*--skip-incomplete"),
        (ROADS + "\na,b,about 3\n", {}, "line 6, column 'length': 'about 3' is not a number"),
        (ROADS + 'a,b,"1,5"\n', {}, "line 5.*decimal mark"),
        (ROADS + "a,b,0\n", {"weight": "1/length"}, "line 5: division by zero"),
        (ROADS + "a,b,1e1500\n", {"weight": "length*length"}, "line 5.*2000 digits"),
        (ROADS + "a,b", {}, "line 5: 2 cells.*truncated"),
        (ROADS + "a,b,1,5\n", {}, "line 5: 4 cells"),
        (ROADS + 'a,"b', {}, "line 5.*never closed"),
        ("1.5,2,3\n2,3,4\n", {}, "expected a header"),
        ("u,v,w,w\na,b,1,2\n", {"weight": "w"}, r"'w \(column 3\)'"),
        (" \n", {}, "empty"),
        (ROADS, {"cost": "length", "weight": 1}, "line 4.*negative"),
        (ROADS, {"budget": None}, "--budget"),
        (ROADS, {"budget": "-1"}, "--budget: -1 is negative"),
        (ROADS, {"params": {"length": (0, 1)}}, "name of a column"),
        (ROADS, {"blend": "length", "weight": 1}, "--weight does not apply"),
        (OFFERS, {"take": 1, "opposite": "max"}, "--opposite does not apply"),
        (ROADS, {"sheet": "a"}, "--sheet does not apply"),
        (ROADS, {"ends": "source,target", "take": 1}, "different matroids"),
        (OFFERS, {}, "--ends.*--take"),
        (OFFERS, {"take": 1}, "numeric columns are 'price', 'fee'"),
        (OFFERS, {"group": "region"}, "needs --take"),
        (OFFERS, {"group": "region", "take": 3, "weight": 1}, "3 from group 'north', which has 2"),
        (OFFERS, {"take": 5, "weight": 1}, "5 of 4"),
        (OFFERS, {"take": 1, "weight": 1, "id": "region"}, "line 3.*'north'.*line 2"),
        (OFFERS, {"take": 1, "weight": 1, "protected": "region"}, "line 2.*neither true nor false"),
    ],
    ids=range(27),
)
def test_bad_input_names_place_and_cause(text, options, message, save, load):
    with pytest.raises(InputError, match=message):
        load(save("bad.csv", text), **options)


def test_limits_refuse_files_and_rows(save, load, monkeypatch):
    for limit in ("ELEMENTS", "FILE_BYTES"):
        with monkeypatch.context() as patch:
            patch.setattr(_limits, limit, 2)
            with pytest.raises(InputError, match="limit of 2"):
                load(save("roads.csv", ROADS))


def test_a_catalogue_with_costs_and_protection(save, load):
    problem = load(
        save("offers.csv", OFFERS),
        group="Region",
        take={"north": 1, "south": 2},
        weight="price*(1 + t/3)",
        params={"t": (0, 1)},
        cost="fee",
        protected="lock",
        penalty=0,
    )
    assert problem.ids == list("abcd")
    assert (problem.follower.matroid.names, problem.follower.matroid.take) == (["north", "south"], [1, 2])
    assert problem.follower.weights[1] == (2, mpq(2, 3))
    assert problem.risks.costs == [2, 0, mpq(1, 2), 1]
    assert problem.risks.protected == [True, False, False, True]
    assert problem.penalty == 0


def test_a_blend_is_a_simplex_that_ranges_can_narrow(save, load):
    problem = load(save("offers.csv", OFFERS), take=1, blend="price, fee", params={"fee": (0, "1/4")})
    assert problem.follower.weights[0] == (0, 1, 2)
    assert set(problem.space.polytope.vertices) == {(1, 0), (mpq(3, 4), mpq(1, 4))}


def test_skipped_rows_are_counted_and_keep_their_numbers(save, weights, notes):
    path = save("a.csv", "kind,price,note\nvan,1,\nvan,n/a,\nvan,3,\n")
    assert weights(path, take=1, skip_incomplete=True) == {"van #1": "1", "van #3": "3"}
    assert any("skipped 1 row" in note for note in notes)


def test_a_supplier_called_total_stays(save, weights):
    assert list(weights(save("a.csv", "name,price\nEni,1\nBP,2\nTotal,4\n"), take=1)) == [
        "Eni",
        "BP",
        "Total",
    ]


def test_rows_are_never_merged_and_ids_stay_unique(save, weights, notes):
    path = save("a.csv", "u,v,w\n1,2,1\n1.0,2,2\n2,1,3\n1,2#2,4\n5,6,5\n")
    assert list(weights(path)) == ["1-2", "1-2#3", "2-1", "1-2#2", "5-6"]
    assert any("2 separate parts" in note for note in notes)


def test_tables_stack_and_errors_name_the_right_file(save, weights):
    lines = save("lines.csv", "bus0,bus1,km\na,b,1\n")
    assert weights([lines, save("more.tsv", "KM\tbus1\tbus0\n2\tc\tb\n")]) == {"a-b": "1", "b-c": "2"}
    with pytest.raises(InputError, match=r"transformers\.csv, line 2: column 'km'"):
        weights([lines, save("transformers.csv", "bus0,bus1\nb,c\n")])


@pytest.mark.parametrize("mark", ".,")
def test_simple_numbers_are_exact_and_decimal(mark, save, weights):
    numbers = {"010": "10", "-0.5": "-1/2", "007.2500": "29/4", "0.1": "1/10", "-0": "0"}
    rows = "".join(f"n{row};{text.replace('.', mark)}\n" for row, text in enumerate(numbers))
    assert list(weights(save("a.csv", "id;weight\n" + rows), take=1).values()) == list(numbers.values())
