import random
from fractions import Fraction

import pytest
from gmpy2 import mpq

from vitalmap._errors import InputError
from vitalmap._model.exact import evaluate
from vitalmap._model.expression import parse_constraint, parse_expression, quoted
from vitalmap._model.numbers import exact_text, to_number


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4 + s + t/3", ("4", "1", "1/3")),
        ("0.1 + 0.2", ("3/10", "0", "0")),
        ("8 - 2 - 1 - 12/3/2*s", ("5", "-2", "0")),
        ("-(1 - s)*2 - -+t", ("-2", "2", "1")),
        ("1e3*`s` \N{MINUS SIGN} .5\N{MULTIPLICATION SIGN}t", ("0", "1000", "-1/2")),
        ("+".join(["s"] * 5000), ("0", "5000", "0")),
        ("-" * 5001 + "(" * 100 + "t" + ")" * 100, ("0", "0", "-1")),
    ],
    ids=range(7),
)
def test_arithmetic_is_exact(text, expected):
    assert tuple(map(str, parse_expression(text).affine(["s", "t"]))) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("s*(1 + t)", "not affine.*multiplies"),
        ("1/s", "not affine.*divides"),
        ("s/(2 - 2)", "division by zero"),
        ("2s", r"character 2.*write \*"),
        ("s**2", "only"),
        ("0,5", "decimal mark"),
        ("(s", "ends where"),
        ("`s", "backtick"),
        ("", "ends where"),
        ("__import__('os')", "expected an operator"),
        ("ss", "nearest: 's'"),
        ("(" * 101 + "s" + ")" * 101, "at most 100 deep"),
        ("1e999999999", "2000 digits"),
        ("*".join(["1e1900"] * 50), "2000 digits"),
    ],
    ids=range(14),
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_expression(text).affine(["s", "t"])


def test_random_expressions_agree_with_fractions():
    rng, s = random.Random(1), Fraction(3, 7)

    def build(depth, constant):
        if not depth:
            number = rng.randint(1, 9)
            return (str(number), Fraction(number)) if constant or rng.random() < 0.5 else ("s", s)
        (a, x), (b, y), (c, z) = build(depth - 1, constant), build(depth - 1, constant), build(0, True)
        return rng.choice(
            [(f"({a} - {b}/{c})", x - y / z), (f"({c}*{a} + {b})", z * x + y), (f"(-{a}*{c})", -x * z)]
        )

    for _ in range(100):
        text, value = build(3, False)
        assert evaluate(parse_expression(text).affine(["s"]), (mpq(s),)) == value


def test_constraints_become_halfspaces():
    assert parse_constraint("0 <= a - b \N{LESS-THAN OR EQUAL TO} 1", ["a", "b"]) == [(0, 1, -1), (1, -1, 1)]
    assert parse_constraint("a >= 2*b", ["a", "b"]) == [(0, 1, -2)]
    assert parse_constraint("a == 1", ["a"]) == parse_constraint("a = 1", ["a"]) == [(1, -1), (-1, 1)]
    for text, cause in [("a + 1", "needs one of"), ("a < 1", "write <=")]:
        with pytest.raises(InputError, match=cause):
            parse_constraint(text, ["a"])


@pytest.mark.parametrize("name", ["plain", "Fuel $/t", "back`tick", "2020", "größe"])
def test_any_name_can_be_quoted(name):
    assert parse_expression(quoted(name)).names == [name]


@pytest.mark.parametrize("number", [mpq(-1, 8), mpq(1, 3), mpq(1, 2**5000), mpq(10**1999)], ids=range(4))
def test_written_numbers_read_back(number):
    assert to_number(exact_text(number), "x") == number


@pytest.mark.parametrize(
    "value", [True, None, float("nan"), float("inf"), "1/0", "1_0", 10**5000], ids=range(7)
)
def test_what_is_no_number(value):
    with pytest.raises(InputError, match=r"^here: "):
        to_number(value, "here")
