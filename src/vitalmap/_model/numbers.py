"""Exact numbers from what people write, and back to text."""

import functools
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
_TYPOGRAPHY = {0x2212: "-", 0x2013: "-"} | {0xFEE0 + ord(sign): sign for sign in "0123456789+-./"}
"""The minus sign, the en dash and full-width digits."""

TOO_LONG = f"a number may have at most {_limits.NUMBER_DIGITS} digits"


def to_number(value: object, what: str) -> mpq:
    """An integer, decimal or fraction at its exact value. A float means the decimal that it prints as."""
    if isinstance(value, str):
        number = _parsed(value.strip(), what)
    elif isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{what}: {shown(value)} is not a number")
    elif isinstance(value, numbers.Rational):
        number = mpq(int(value.numerator), int(value.denominator))
    else:
        number = _parsed(str(value), what)
    if too_long(number):
        raise InputError(f"{what}: {TOO_LONG}")
    return number


def too_long(number: mpq) -> bool:
    """Whether `to_number` would refuse the number once it has been written out."""
    return len(str(number)) > _limits.NUMBER_DIGITS


def _parsed(text: str, what: str) -> mpq:
    if len(text) > _limits.NUMBER_DIGITS:
        raise InputError(f"{what}: {TOO_LONG}")
    if text.isdigit() and text.isascii():
        return mpq(text)
    plain = text if text.isascii() else text.translate(_TYPOGRAPHY)
    if decimal := _DECIMAL.fullmatch(plain):
        sign, whole, decimals, exponent = decimal.groups("")
        if abs(int(exponent or 0)) > _limits.NUMBER_DIGITS:
            raise InputError(f"{what}: {TOO_LONG}")
        return mpz(sign + whole + decimals, 10) * mpq(10) ** (int(exponent or 0) - len(decimals))
    if fraction := _FRACTION.fullmatch(plain):
        if not int(fraction[2]):
            raise InputError(f"{what}: division by zero in {shown(text)}")
        return mpq(int(fraction[1]), int(fraction[2]))
    raise InputError(f"{what}: {shown(text)} is not a number")


def exact_text(number: mpq) -> str:
    """A decimal if the number has a finite one of bearable length, else a fraction."""
    places, factor = _decimal_scale(number.denominator)
    if not places:
        return str(number)
    scaled = number.numerator * factor
    digits = str(abs(scaled)).rjust(places + 1, "0")
    text = f"{'-' if scaled < 0 else ''}{digits[:-places]}.{digits[-places:]}"
    return text if len(text) <= _limits.NUMBER_DIGITS else str(number)


@functools.lru_cache(1024)
def _decimal_scale(denominator: mpz) -> tuple[int, mpz]:
    """The decimals that a fraction needs, or 0 if no number of them will do; and what makes it whole."""
    rest, twos = gmpy2.remove(denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    places = int(max(twos, fives)) if rest == 1 else 0
    return places, 10**places // denominator
