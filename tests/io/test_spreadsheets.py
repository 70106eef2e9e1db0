"""Price lists as people keep them: with subtotals and currencies, as workbooks and as CSV."""

import csv
import io
import sys
import zipfile

import openpyxl
import pytest

from vitalmap._errors import InputError

HEADER = ("part", "supplier", "price")
BOLTS, NUTS = [("bolt", "a", 10), ("bolt", "b", 12)], [("nut", "a", 3)]


def workbook(rows, change=lambda sheet: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream)
    return stream.getvalue()


@pytest.fixture(params=["xlsx", "csv"])
def sheet(request, save):
    def write(rows):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return save("a." + request.param, text.getvalue() if request.param == "csv" else workbook(rows))

    return write


@pytest.fixture
def prices(weights):
    return lambda path, **options: list(weights(path, take=1, weight="price", **options).values())


@pytest.mark.parametrize(
    "rows",
    [
        [*BOLTS, ("bolt Total", None, 22), *NUTS, ("nut Total", None, 3), ("Grand Total", None, 25)],
        [*BOLTS, ("bolt", "Subtotal", 22), *NUTS, ("nut", "Sub-total:", 3)],
        [*BOLTS, (None, "Summe", 22), *NUTS, ("Gesamtergebnis", None, 25)],
        [("Total bolt", None, 22), *BOLTS, ("Total nut", None, 3), *NUTS],
        [*BOLTS, ("bolt Total", None, 22), *NUTS, ("nut Total", None, 3), ("Total", None, 50)],
        [*BOLTS, ("Total for all bolts", None, 22), *NUTS],
    ],
)
def test_subtotals_are_no_offers(rows, sheet, weights, notes):
    found = weights(sheet([HEADER, *rows]), group="part", take=1)
    assert any("of totals" in note for note in notes)
    assert found == weights(sheet([HEADER, *BOLTS, *NUTS]), group="part", take=1)


def test_repeated_totals_in_two_columns(sheet, prices):
    rows = [("name", "price"), ("a", 1), ("b", 2), ("Total", 3), ("c", 4), ("d", 5), ("Total", 9)]
    assert prices(sheet(rows)) == ["1", "2", "4", "5"]


@pytest.mark.parametrize("name", ["Total", "Total Energies"])
def test_a_supplier_whose_price_is_a_sum_by_chance_stays(name, sheet, prices, notes):
    assert prices(sheet([HEADER, *BOLTS, ("bolt", name, 22), *NUTS])) == ["10", "12", "22", "3"]
    assert not any("total" in note for note in notes)


def test_a_product_may_be_named_like_a_subtotal(sheet, prices, notes):
    assert prices(sheet([("name", "price"), ("Gel", 3), ("Gel Total", 3), ("Foam", 4)])) == ["3", "3", "4"]
    assert not any("total" in note for note in notes)


@pytest.mark.parametrize("caption", ["bolt Total", "bolt Average"])
def test_a_total_that_is_no_sum_is_noted(caption, sheet, prices, notes):
    assert len(prices(sheet([HEADER, *BOLTS, (caption, None, 11), *NUTS]))) == 4
    assert any(f"--rows 'part != {caption}'" in note for note in notes)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["$10.00", "$1,200.50", "-$3", "($4.00)", 7], ["10", "2401/2", "-3", "-4", "7"]),
        (["10,50 €", "1.200,00\u00a0€", "EUR 3,-"], ["21/2", "1200", "3"]),
        (["CHF 1'200.50", "2 CHF"], ["2401/2", "2"]),
    ],
)
def test_amounts_with_a_currency_are_numbers(cells, expected, sheet, prices, notes):
    assert prices(sheet([HEADER, *(("bolt", "a", cell) for cell in cells)])) == expected
    assert not any("units" in note for note in notes)


def test_an_amount_keeps_its_text_as_a_name(sheet, load):
    path = sheet([("card", "price"), ("$10", 9), ("$20", 17)])
    assert load(path, take=1, weight="price", id="card", rows="card = $20").ids == ["$20"]


def test_an_ambiguous_amount_is_not_guessed(sheet, prices):
    with pytest.raises(InputError, match="--decimal"):
        prices(sheet([HEADER, ("bolt", "a", "$1,200"), ("bolt", "b", "$900")]))


@pytest.mark.parametrize(
    ("column", "first", "second", "mixed"),
    [
        ("note", ("$1", ""), ("2 €", ""), True),
        ("Currency", (1, "USD"), (2, "EUR"), True),
        ("price_ccy", (1, "USD"), (2, "EUR"), True),
        ("unit", (1, "$/kg"), (2, "€/kg"), True),
        ("currency", (1, "usd"), (2, "$"), False),
        ("unit", (1, "north"), (2, "south"), False),
    ],
)
def test_mixed_currencies_are_noted(column, first, second, mixed, sheet, prices, notes):
    assert prices(sheet([("name", "price", column), ("a", *first), ("b", *second)])) == ["1", "2"]
    assert any("units, which differ" in note for note in notes) == mixed


def test_strict_open_xml(save, prices):
    strict = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook([HEADER, *BOLTS]))) as source,
        zipfile.ZipFile(strict, "w") as copy,
    ):
        for name in source.namelist():
            part = source.read(name)
            for space in (b"spreadsheetml", b"officeDocument"):
                usual = b"schemas.openxmlformats.org/%b/2006" % space
                part = part.replace(usual, b"purl.oclc.org/ooxml/" + space)
            copy.writestr(name, part)
    assert prices(save("a.xlsx", strict.getvalue())) == ["10", "12"]


@pytest.mark.parametrize("private", [True, False])
def test_a_workbook_reads_alike_without_openpyxls_private_parser(
    private, save, load, prices, notes, monkeypatch
):
    def change(sheet):
        sheet.merge_cells("A2:A3")
        sheet.row_dimensions[4].hidden = True
        sheet["C2"].number_format, sheet["C3"].number_format = '"$"0.00', "0.00\\ [$€-407]"
        sheet["D1"], sheet["D2"] = "keep", "=1+0"

    data = workbook([HEADER, *BOLTS, *NUTS], change)
    if not private:
        monkeypatch.setitem(sys.modules, "openpyxl.worksheet._reader", None)
    assert prices(save("a.xlsx", data), group="part") == ["10", "12", "3"]
    for said in ("1 formula with no saved", "1 hidden row", "1 merged cell", "currencies, 'EUR', 'USD'"):
        assert said in " ".join(notes)
    with pytest.raises(InputError, match="truncated"):
        load(save("a.xlsx", data[:-100]))
