"""The statistical promise of a cover, from a count of the points that its list missed.

The list only grows during a test, so the share that it misses only falls. If that share is still above m at
the end, each point so far was missed with a chance above m. Bet on a lower chance q: a miss multiplies the
stake by q / m, and any other point by (1 - q) / (1 - m). The stake is then a supermartingale, so by Ville's
inequality it ever grows by the factor 1 / error with a chance of at most the error. This is Wald's sequential
test, and it may be looked at after every point.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

_BETS = mpq(1, 4), mpq(3, 4)
"""The least and the greatest q / m."""
_FALLBACK_SHARE = mpq(1, 20)
"""This part of the error is set aside for the weaker promises of a run that is stopped."""
_STARTS = 0, 16, 64, 256, 1024, 4096, 16_384, 65_536
"""A stopped run may leave out so many first points. Each further choice takes a part of the confidence."""
_ROUNDING = 1 + 1e-9
"""This factor covers the rounding of the logarithms."""


class Promise(NamedTuple):
    points: int
    miss: mpq
    confidence: mpq


def needed(misses: int, miss: mpq, confidence: mpq, expected: mpq) -> int:
    """The number of points at which a test with so many misses passes.

    It is shortest if the `expected` share is missed, which has to be chosen before the test begins.
    """
    bet = min(max(expected / miss, _BETS[0]), _BETS[1])
    return _needed(misses, miss, (1 - confidence) * (1 - _FALLBACK_SHARE), bet)


def weaker(is_missed: Sequence[bool], miss: mpq, confidence: mpq) -> mpq:
    """The least of twice, four times, ... the share that a stopped run can promise; or 1.

    The first points are mostly missed, so there is a test for each share and each of the `_STARTS`.
    """
    shares = [miss * 2**power for power in range(1, int(1 / miss).bit_length() + 1) if miss * 2**power < 1]
    error = (1 - confidence) * _FALLBACK_SHARE / max(len(shares), 1) / len(_STARTS)
    tests = [(len(is_missed) - start, sum(is_missed[start:])) for start in _STARTS]
    passed = (s for s in shares if any(n >= _needed(misses, s, error, mpq(1, 2)) for n, misses in tests))
    return next(passed, mpq(1))


def _needed(misses: int, miss: mpq, error: mpq, bet: mpq) -> int:
    goal = math.log(int(1 / error) + 1) - misses * math.log(bet)
    gain = math.log1p(min(miss * (1 - bet) / (1 - miss), 10**9))
    return misses + int(mpq(goal * _ROUNDING) / (mpq(gain) or miss / 5)) + 1
