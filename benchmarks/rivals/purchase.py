"""The dearest purchase that losses can force, by a mixed-integer program on HiGHS.

The buyer's linear program is replaced by its dual, which has a price for each need and a rent for each cap
and each offer. A lost offer is released from its row. This works in floating point and proves nothing.
"""

import time
from collections import defaultdict
from typing import Any

import highspy

from .spanning import Found


def solve(problem: Any, budget: int, seconds: float) -> Found:
    """The problem has a penalty, and its needs can be met. The damage includes the baseline."""
    began, program = time.process_time(), highspy.Highs()
    for option, value in ("output_flag", False), ("mip_rel_gap", 0), ("time_limit", float(seconds)):
        program.setOptionValue(option, value)
    polymatroid, penalty = problem.follower.polymatroid, float(problem.penalty)
    prices = [program.addVariable(0, penalty, -float(need.amount)) for need in polymatroid.needs]
    rents, takers = defaultdict(list), defaultdict(list)
    for cap in polymatroid.caps:
        rent = program.addVariable(0, penalty, float(cap.amount))
        for offer in cap.offers:
            rents[offer].append(rent)
    strikes = [program.addBinary() for _ in problem.risks.names]
    for risk, strike in enumerate(strikes):
        for offer in problem.risks.lost([risk]):
            takers[offer].append(strike)
    for offer, (weight,) in enumerate(problem.follower.weights):
        own_rent = program.addVariable(0, penalty, float(polymatroid.quantities[offer]))
        release = max(penalty - float(weight), 0) * program.qsum(takers[offer])
        for need in polymatroid.serves[offer]:
            program.addConstr(
                prices[need] - program.qsum([own_rent, *rents[offer]]) - release <= float(weight)
            )
    program.addConstr(program.qsum(strikes) <= budget)
    program.run()
    return Found(-program.getObjectiveValue(), -program.getInfo().mip_dual_bound, time.process_time() - began)
