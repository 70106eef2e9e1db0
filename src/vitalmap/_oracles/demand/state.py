"""The state of the branch and bound, in arrays, so that its kernel can pause and go on."""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._jit import TwoD, lean_subroutine
from .layout import SERVED, SHORT, Flags, Integers

OPEN, LOST, KEPT = range(3)
"""A risk is either still open, or fixed as lost or as kept."""
ENTER, SET_MULTIPLIER, PUSH_FLOW, BRANCH, LEAVE, POSTPONE = range(6)
"""These are the phases, which say what the search does next."""
PAUSED, FOUND, TRAIL_FULL, DONE = range(4)
"""These are the events for which the search returns."""
WITHIN, BEYOND = range(2)
"""The relaxation keeps two cuts: its latest one within the budget, and its latest one beyond."""

FRAME = np.dtype(
    [
        ("bound", np.int64),  # No cut of this subproblem has a greater value.
        ("choice", np.int64),  # The node to branch on, or the number of nodes plus the risk.
        ("left", np.int64),  # The budget less the costs of the lost risks.
        ("decided", np.int64),  # The length of `State.decided`.
        ("shorts", np.int64),  # The length of `State.shorts`.
        ("trail", np.int64),  # The length of `State.trail`.
        ("flow_start", np.int64),  # The entries of the trail before this one cancel out.
        ("active", np.int64),  # The `ACTIVE` nodes of the latest relaxation.
        ("enclosed", np.int64),  # So many of the first short nodes have no free neighbour.
        ("separation_cost", np.int64),  # The value of the flow of costs into the short nodes.
        ("island_size", np.int64),  # The number of short nodes when they last formed an island, or 0.
        ("island_demand", np.int64),
        ("spare_budget", np.int64),  # What is left once that island is cut off.
        ("relax_after", np.int64),  # The work after which the relaxation is solved again.
        ("cursor", np.int64),  # Where to look for the next node, in two passes over the branching order.
        ("multiplier", np.float64),  # The Lagrange multiplier of the budget.
    ]
)
"""A frame is one subproblem on the path from the root to the current one."""
SMALLER_BUDGET = np.dtype(
    [
        ("budget", np.int64),
        ("bound", np.int64),  # Within that budget, no cut that is left to search has a greater value.
        ("cost", np.int64),  # The cost of the best cut known.
        ("value", np.int64),  # The value of that cut.
    ]
)
STATUS = np.dtype(
    [
        ("budget", np.int64),
        ("uses_islands", np.bool_),  # No edge has a capacity, and the risks suit `islands`.
        ("uses_shared_risks", np.bool_),  # The islands need the steps of `shared_risks`.
        ("postpones_islands", np.bool_),  # Islands are put off until all other nodes have been tried.
        ("threshold", np.int64),  # Only cuts of a greater value are of interest.
        ("margin", np.int64),  # The multiplier aims this far below the threshold.
        ("depth", np.int64),
        ("phase", np.int64),
        ("is_second_branch", np.bool_),  # The latest branch served a node or kept a risk.
        ("value", np.int64),  # The value of the cut that was found.
        ("found", np.int64),  # The length of `State.found`.
        ("added_budget", np.int64),  # The row of the smaller budget whose best cut is a part of it.
        ("rounds", np.int64),  # The maximum flows of the current relaxation.
        ("relaxed_at", np.int64),  # The work done before that relaxation.
        ("risk", np.int64),  # The risk that the relaxation would branch on, or -1.
        ("open_risk", np.int64),  # Any risk that can still matter, or -1.
        ("values", np.float64, 2),  # For each of the two cuts, the bound is at least its value
        ("slopes", np.float64, 2),  # plus its slope times the multiplier.
        ("branched_at", np.int64),  # The work done before the root's latest branch.
        ("island_work", np.int64),  # The work that better bounds for the smaller budgets might have saved.
    ],
    align=True,
)
Frame: TypeAlias = Annotated[Any, FRAME, 0]
Status: TypeAlias = Annotated[Any, STATUS, 0]
SmallerBudgets: TypeAlias = Annotated[NDArray[Any], SMALLER_BUDGET]


class State(NamedTuple):
    """A depth-first search. Each frame but the last has its second branch still to come."""

    status: Annotated[NDArray[Any], STATUS]
    frames: Annotated[NDArray[Any], FRAME]
    demands: Integers
    capacities: Integers
    costs: Integers
    branching_order: Integers
    """The nodes in the order in which to branch on them."""
    smaller_budgets: SmallerBudgets
    """They ascend from one that pays for nothing up to the whole budget."""
    in_best_cuts: Integers
    """By node, a bit for each smaller budget whose best cut holds it."""
    decisions: Integers
    """By risk, whether it is OPEN, LOST or KEPT."""
    decided: Integers
    """The choices that are fixed, in order."""
    shorts: Integers
    """Of those, the short nodes."""
    trail: TwoD[Integers]
    """The undo log of the flow of costs has each arc along which some was sent, and how much."""
    cheapest_risks: Integers
    """By edge, the open risk that takes it most cheaply, or else -LOST or -KEPT."""
    relaxed_capacities: Integers
    """By edge, its capacity in the relaxation."""
    cuts: TwoD[Flags]
    """By node, which of the relaxation's two cuts hold it."""
    is_postponed: Flags
    found: Integers
    """The open risks that the cut which was found needs."""
    marks: Integers
    """By risk, the stamp of the latest cut that took it."""


@lean_subroutine
def fix(state: State, side: Integers, frame: Frame, choice: int, is_first: bool) -> None:
    """The first branch makes a node short or loses a risk, and the second one serves or keeps it."""
    state.decided[frame.decided] = choice
    frame.decided += 1
    risk = choice - len(side)
    if risk >= 0 and is_first:
        state.decisions[risk] = LOST
        frame.left -= state.costs[risk]
    elif risk >= 0:
        state.decisions[risk] = KEPT
    elif is_first:
        side[choice] = SHORT
        state.shorts[frame.shorts] = choice
        frame.shorts += 1
    else:
        side[choice] = SERVED
