"""Exact numbers and affine functions.

Inside the package every exact number is a `gmpy2.mpq`; the public API hands out `Fraction`.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul, sub
from typing import TypeAlias

import gmpy2
from gmpy2 import mpq

Point: TypeAlias = tuple[mpq, ...]
Affine: TypeAlias = tuple[mpq, ...]
"""The constant, then one coefficient per parameter. As a half-space it means "is at least zero"."""

ZERO = mpq(0)
ONE = mpq(1)


def evaluate(function: Affine, point: Point) -> mpq:
    return sum(map(mul, function[1:], point), function[0])


def evaluate_all(function: Affine, points: Sequence[Point]) -> list[mpq]:
    """This goes axis by axis, and passes over those on which the function does not depend."""
    values = [function[0]] * len(points)
    for axis, slope in enumerate(function[1:]):
        if slope:
            values = [value + slope * point[axis] for value, point in zip(values, points, strict=True)]
    return values


def subtract(first: Affine, second: Affine) -> Affine:
    return tuple(map(sub, first, second))


def added(functions: Iterable[Affine]) -> Affine:
    """The sum of one function or more."""
    return tuple([sum(column, ZERO) for column in zip(*functions, strict=True)])


def sum_in_pairs(numbers: list[mpq]) -> mpq:
    """This is far quicker than a running sum if the denominators are long and differ."""
    while len(numbers) > 2:
        numbers = [sum(numbers[i + 1 : i + 2], numbers[i]) for i in range(0, len(numbers), 2)]
    return sum(numbers[1:], numbers[0]) if numbers else ZERO


def negate(function: Affine) -> Affine:
    return tuple([-c for c in function])


def common_divisor(numbers: Iterable[mpq]) -> mpq:
    """The greatest rational of which all `numbers` are whole multiples; 0 if they are all 0."""
    numbers = list(numbers)
    return mpq(gmpy2.gcd(*[x.numerator for x in numbers]), gmpy2.lcm(*[x.denominator for x in numbers]))


def primitive(function: Affine) -> Affine:
    """The same half-space with coprime integer coefficients."""
    divisor = common_divisor(function) or ONE
    return tuple([c / divisor for c in function])


def to_fraction(number: mpq) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def extended(number: mpq | None) -> Fraction | float:
    """None stands for infinity."""
    return math.inf if number is None else to_fraction(number)


def to_fractions(numbers: Iterable[mpq]) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, numbers))


class Echelon:
    """A growing set of linearly independent vectors."""

    def __init__(self) -> None:
        self.pivots: list[tuple[int, Sequence[mpq]]] = []

    def add(self, vector: Sequence[mpq]) -> bool:
        """Take `vector` in if it is independent of those so far."""
        for column, row in self.pivots:
            if vector[column]:
                factor = vector[column] / row[column]
                vector = [x - factor * y for x, y in zip(vector, row, strict=True)]
        for column, entry in enumerate(vector):
            if entry:
                self.pivots.append((column, vector))
                return True
        return False
