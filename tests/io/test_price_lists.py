"""Guesses in lists of prices: which row is a total, and what a column of money is for."""

import pytest

from vitalmap import InputError


@pytest.mark.parametrize(
    ("total", "is_sum"),
    [(1000, True), (1001, True), (999.5, True), (1002, False), (998, False), (950, False)],
)
def test_a_total_differs_from_the_sum_by_rounding_at_most(save, weights, total, is_sum):
    path = save("a.csv", f"name,price\nEni,400\nBP,600\nTotal,{total}\n")
    assert ("Total" not in weights(path, take=1)) == is_sum


def test_plain_numbers_are_the_weight_before_money(save, weights, notes):
    assert weights(save("a.csv", "id,price,list\na,4,$10\nb,6,$12\n"), take=1) == {"a": "4", "b": "6"}
    assert notes == ["the weight is column 'price'; --weight chooses another"]


def test_money_alone_is_the_weight(save, weights):
    assert weights(save("a.csv", "id,list\na,$10\nb,$12\n"), take=1) == {"a": "10", "b": "12"}


def test_a_quantity_does_not_go_before_its_price(save, weights):
    with pytest.raises(InputError, match="the numeric columns are 'qty', 'price'"):
        weights(save("a.csv", "id,qty,price\na,4,$10\nb,6,$12\n"), take=1)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("plan,weight\n$10,4\n$20,6\n", ["$10", "$20"]),
        ("list,vendor,weight\n$10,Acme,4\n$20,Bolt,6\n", ["Acme", "Bolt"]),
        ("list,weight\n$10,$4\n$20,$6\n", ["row #1", "row #2"]),
    ],
)
def test_money_names_the_rows_for_want_of_words(save, load, text, ids):
    assert load(save("a.csv", text), take=1).ids == ids
