"""The most demand that losses can leave unserved, by Wood's mixed-integer program on HiGHS.

It works in floating point and proves nothing.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import highspy

from .spanning import Found


class Link(NamedTuple):
    """A supply is a link from None."""

    start: int | None
    end: int
    capacity: float
    risks: Sequence[int]
    """Each of these takes the link out."""


def solve(demands: Sequence[float], links: Sequence[Link], budget: int, seconds: float) -> Found:
    """The damage includes what is unserved before any loss, and the seconds include building the program."""
    began, program = time.process_time(), highspy.Highs()
    for option, value in ("output_flag", False), ("mip_rel_gap", 0), ("time_limit", float(seconds)):
        program.setOptionValue(option, value)
    is_short = {node: program.addVariable(0, 1, -amount) for node, amount in enumerate(demands)}
    is_short |= {None: program.addVariable(0, 0)}
    strikes = {risk: program.addBinary() for risk in dict.fromkeys(r for link in links for r in link.risks)}
    for start, end, capacity, risks in links:
        paid = program.addVariable(0, 1, capacity) if capacity < math.inf else program.addVariable(0, 0)
        crossing = sum((strikes[risk] for risk in risks), paid)
        if start != end:
            program.addConstr(crossing >= is_short[start] - is_short[end])
            program.addConstr(crossing >= is_short[end] - is_short[start])
    program.addConstr(program.qsum(strikes.values()) <= budget)
    program.run()
    return Found(-program.getObjectiveValue(), -program.getInfo().mip_dual_bound, time.process_time() - began)
