"""The mean and the peak of a junction's demand, which EPANET's time patterns vary."""

import math
from collections.abc import Iterable, Mapping
from functools import cache

from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE, ZERO
from ..._model.numbers import to_number
from ..._model.wording import shown

_LONGEST_CYCLE = 200_000
"""The most periods that are searched for a peak. More would give more exact peaks, and take longer."""


def masked(name: str) -> str:
    """In a file that is not UTF-8, [DEMANDS] and [PATTERNS] have a question mark for each foreign letter."""
    return name.encode("ascii", "replace").decode()


class TimePatterns:
    """All patterns advance in step, and each starts over when it ends."""

    def __init__(self, name: str, section: Iterable[tuple[int, list[str]]], default: str) -> None:
        self._name = name
        self._lines: dict[str, list[tuple[int, list[str]]]] = {}
        for line, (pattern, *factors) in section:
            self._lines.setdefault(pattern, []).append((line, factors))
        self._default = default if default in self._lines else ""
        self._factors, self._periods = cache(self._read_factors), cache(self._distinct_periods)
        self._summary = cache(self._summarise)
        self.used: set[str] = set()
        self.has_summed_peaks = False
        """Whether some junction's patterns realign so seldom that their own peaks were added up."""

    def resolve(self, given: str, place: str) -> str:
        """The pattern of a demand that names this one or none. The empty name is the constant 1."""
        if not given:
            return self._default
        for pattern in (given, masked(given)):
            if pattern in self._lines:
                return pattern
        raise InputError(f"{place}: there is no pattern {shown(given)}")

    def mean_and_peak(self, bases: Mapping[str, mpq]) -> tuple[mpq, mpq]:
        """`bases` holds a junction's base demand by pattern."""
        self.used.update(bases)
        mean = summed_peaks = ZERO
        for pattern, base in bases.items():
            low, average, high = self._summary(pattern)
            mean += base * average
            summed_peaks += max(base * low, base * high)
        if len(bases.keys() - {""}) < 2:
            return mean, summed_peaks
        if (periods := self._periods(tuple(bases))) is None:
            self.has_summed_peaks = True
            return mean, summed_peaks
        amounts = list(bases.values())
        return mean, max(sum(map(mpq.__mul__, amounts, factors), ZERO) for factors in periods)

    def _read_factors(self, pattern: str) -> list[mpq]:
        factors = [
            to_number(word, f"{self._name}, line {line}: a factor of pattern {shown(pattern)}")
            for line, words in self._lines.get(pattern, [])
            for word in words
        ]
        return factors or [ONE]

    def _summarise(self, pattern: str) -> tuple[mpq, mpq, mpq]:
        factors = self._factors(pattern)
        return min(factors), sum(factors, ZERO) / len(factors), max(factors)

    def _distinct_periods(self, patterns: tuple[str, ...]) -> set[tuple[mpq, ...]] | None:
        """The factors that these patterns have at the same time; None if their common cycle is too long."""
        series = list(map(self._factors, patterns))
        cycle = math.lcm(*map(len, series))
        if cycle > max(_LONGEST_CYCLE, *map(len, series)):
            return None
        return set(zip(*(factors * (cycle // len(factors)) for factors in series), strict=True))
