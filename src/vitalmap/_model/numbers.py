"""Exact numbers from what people write, and back to text."""

import numbers
import re
from decimal import Decimal

import gmpy2
from gmpy2 import mpq, mpz

from .. import _limits
from .._errors import InputError
from .wording import shown

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")


def to_number(value: object, what: str) -> mpq:
    """An integer, decimal or fraction at its exact value. A float means the decimal that it prints as."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{what}: {shown(value)} is not a number")
    text = str(value).strip()
    if len(text) > _limits.NUMBER_DIGITS:
        raise InputError(f"{what}: a number may have at most {_limits.NUMBER_DIGITS} digits")
    if decimal := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = decimal.groups("")
        if abs(int(exponent or 0)) > _limits.NUMBER_DIGITS:
            raise InputError(f"{what}: a number may have at most {_limits.NUMBER_DIGITS} digits")
        return mpz(sign + whole + decimals, 10) * mpq(10) ** (int(exponent or 0) - len(decimals))
    if fraction := _FRACTION.fullmatch(text):
        if not int(fraction[2]):
            raise InputError(f"{what}: division by zero in {shown(value)}")
        return mpq(int(fraction[1]), int(fraction[2]))
    raise InputError(f"{what}: {shown(value)} is not a number")


def exact_text(number: mpq) -> str:
    """A decimal if the number has a finite one, else a fraction."""
    rest, twos = gmpy2.remove(number.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    places = int(max(twos, fives))
    if rest != 1 or not places:
        return str(number)
    digits = str(abs(number) * 10**places).rjust(places + 1, "0")
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:]}"
