"""The statistical promise of a cover, from a count of the points that its list missed.

The list only grows during a test, so the share that it misses only falls. If that share is still above m at
the end, each point so far was missed with a chance above m. Then k misses or fewer among n points have at
most the binomial probability B(k; n, m). A test passes once B(k; n, m) ≤ error / ((k + 1)(k + 2)). These
parts add up to the error, and for each k only the first such n matters, so the test may be looked at after
every point.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from gmpy2 import mpq

_FALLBACK_SHARE = mpq(1, 20)
"""This part of the error is set aside for the weaker promises of a run that is stopped."""


class Promise(NamedTuple):
    points: int
    miss: mpq
    confidence: mpq


def is_met(points: int, misses: int, miss: mpq, confidence: mpq) -> bool:
    return _passes(points, misses, miss, (1 - confidence) * (1 - _FALLBACK_SHARE))


def weaker(points: int, misses: int, miss: mpq, confidence: mpq) -> mpq:
    """The least of twice, four times, ... the share that a stopped run can promise; or 1."""
    shares = [miss * 2**power for power in range(1, int(1 / miss).bit_length() + 1) if miss * 2**power < 1]
    error = (1 - confidence) * _FALLBACK_SHARE / max(len(shares), 1)
    return next((share for share in shares if _passes(points, misses, share, error)), mpq(1))


def _passes(points: int, misses: int, miss: mpq, error: mpq) -> bool:
    """Floating point only spares the exact sum where the test clearly fails."""
    allowed = error / ((misses + 1) * (misses + 2))
    if misses >= points * miss or points * math.log1p(-miss) > math.log(allowed) + 1e-9:
        return False
    odds = sum(math.comb(points, count) * (miss / (1 - miss)) ** count for count in range(misses + 1))
    return bool(odds * (1 - miss) ** points <= allowed)
