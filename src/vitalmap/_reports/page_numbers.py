"""Exact numbers as JSON for a page's scripts."""

from collections.abc import Sequence

import gmpy2
from gmpy2 import mpq


def page_integer(number: mpq) -> int | str:
    """It is text if a script's own numbers could not hold it."""
    return int(number) if abs(number) < 2**53 else str(number)


def page_rationals(numbers: Sequence[mpq]) -> list[int | str]:
    """Their common denominator, followed by the numerators."""
    denominator = gmpy2.lcm(*(number.denominator for number in numbers))
    return [page_integer(denominator), *(page_integer(number * denominator) for number in numbers)]
