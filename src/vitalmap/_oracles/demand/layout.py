"""The arrays that the kernels work on."""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._jit import TwoD

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Numbers = NDArray[np.uint32]
"""Unsigned, so that compiled code need not check for an index that counts from the end."""


def grouped(keys: Integers, count: int) -> tuple[Integers, Integers]:
    """Where each key starts once `keys` are sorted, and the order that sorts them."""
    first = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(keys, minlength=count), out=first[1:])
    return first, np.argsort(keys, kind="stable")


class Graph(NamedTuple):
    """Adjacency lists. An edge has an arc at each end, which stands for the flow towards that end."""

    first: Numbers
    """The arcs into node v are `first[v]:first[v + 1]`."""
    tail: Numbers
    mate: Numbers
    """The opposite arc of the same edge."""
    edge: Numbers
    is_forward: Flags
    """False for the backward arc of a directed edge, which has no capacity of its own."""


class Risks(NamedTuple):
    """Which risks take which edges, in both directions."""

    first_arc: Integers
    arcs: Integers
    """Risk r takes the edges of `arcs[first_arc[r]:first_arc[r + 1]]`."""
    first_risk: Integers
    risks: Integers
    """Edge e is taken by `risks[first_risk[e]:first_risk[e + 1]]`."""
    sizes: Integers
    """How many of a risk's edges one cut can hold."""


class Flow(NamedTuple):
    room: Integers
    """The residual capacity of each arc."""
    need: Integers
    side: Integers
    nodes: Integers
    """The nodes after the `ACTIVE` ones are served, and so are their neighbours."""
    counters: Integers
    label: Integers
    queue: Integers
    via: Integers
    seen: Integers


FRAME = np.dtype(
    [
        ("bound", np.int64),  # No cut of this subproblem has a greater value.
        ("choice", np.int64),  # The node to branch on, or the number of nodes plus the risk.
        ("left", np.int64),  # The budget less the lost risks.
        ("decided", np.int64),  # The lengths of the lists of these names.
        ("shorts", np.int64),
        ("trail", np.int64),
        ("active", np.int64),  # The `ACTIVE` nodes of the latest relaxation.
        ("inner", np.int64),  # So many of the first short nodes have no free neighbour.
        ("separation", np.int64),  # Cutting off the short nodes costs at least this.
        ("closed", np.int64),  # The length of `shorts` when they last formed an island.
        ("gain", np.int64),  # The demand of that island, and the budget that it spares.
        ("spare", np.int64),
        ("due", np.int64),  # The work after which the relaxation is solved again.
        ("cursor", np.int64),  # Where to look for the next hub, in two passes over `hubs`.
        ("price", np.float64),  # The price of one unit of cost.
    ]
)
RUNG = np.dtype(
    [
        ("budget", np.int64),
        ("bound", np.int64),  # Within that budget, no cut that is left to search has a greater value.
        ("cost", np.int64),  # The cost and the value of the best cut known.
        ("value", np.int64),
    ]
)
STATUS = np.dtype(
    [
        ("budget", np.int64),
        ("separates", np.bool_),  # Whether no edge has a capacity, and no risk for sale takes several.
        ("probes", np.bool_),  # Whether islands are put off until all other nodes have been tried.
        ("threshold", np.int64),  # Only cuts of a greater value are of interest.
        ("margin", np.int64),  # Prices aim this far below the threshold.
        ("depth", np.int64),
        ("phase", np.int64),
        ("is_second", np.bool_),  # Whether the latest branch served a node or kept a risk.
        ("value", np.int64),  # The cut that was found: its value, the length of `found`, the rung added.
        ("found", np.int64),
        ("rung", np.int64),
        ("rounds", np.int64),  # The flows of the current relaxation.
        ("started", np.int64),  # The work done before it.
        ("risk", np.int64),  # The risk that the relaxation would branch on, or -1.
        ("open_risk", np.int64),  # Any risk that can still matter, or -1.
        ("values", np.float64, 2),  # For each of its cuts, the bound is at least value + slope * price.
        ("slopes", np.float64, 2),
        ("probed", np.int64),  # The work done before the first frame's latest branch.
        ("island_work", np.int64),  # The work that better bounds of the rungs might have saved.
    ],
    align=True,
)
Frame: TypeAlias = Annotated[Any, FRAME, 0]
Status: TypeAlias = Annotated[Any, STATUS, 0]
Rungs: TypeAlias = Annotated[NDArray[Any], RUNG]


class State(NamedTuple):
    """A depth-first search that can pause. Each frame but the last has its second branch still to come."""

    status: Annotated[NDArray[Any], STATUS]
    frames: Annotated[NDArray[Any], FRAME]
    demands: Integers
    capacities: Integers
    costs: Integers
    hubs: Integers
    """The nodes in the order in which to branch on them."""
    rungs: Rungs
    members: Integers
    """By node, a bit for each rung whose best cut holds it."""
    decisions: Integers
    decided: Integers
    """The choices that are fixed, in order."""
    shorts: Integers
    """Of those, the short nodes."""
    trail: TwoD[Integers]
    """Each arc along which costs were sent, and how much."""
    offers: Integers
    """By edge, the open risk that takes it most cheaply, or else -LOST or -KEPT."""
    limits: Integers
    """By edge, its capacity in the relaxation."""
    cuts: TwoD[Flags]
    """By node, which of the relaxation's two cuts hold it."""
    is_deferred: Flags
    found: Integers
    marks: Integers
    """By risk, the stamp of the latest cut that took it."""
