"""The arrays that describe a flow network to the kernels, and a flow in it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Numbers = NDArray[np.uint32]
"""These are unsigned, so that compiled code need not check for an index that counts from the end."""

FREE, SHORT, SERVED = range(3)
"""A node is either still free, or fixed on one side of the cut."""
WORK, STAMP, ACTIVE = range(3)
"""The counters of a flow hold the arcs scanned, the latest mark in `seen`, and the number of `nodes` in use.
"""
NO_WAY = -1
"""A one-way link has this in place of the number of its reverse capacity."""
NEVER = 1 << 62
SLICE = 400_000
"""The work between two looks at the stop, in arcs scanned.

More delays a stop, and less spends more of the time in Python.
"""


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


class RiskEdges(NamedTuple):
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
    """A flow within the capacities, which need not be balanced, and the working arrays of its searches."""

    residual: Integers
    """The residual capacity of each arc."""
    deficit: Integers
    """Per node, its demand less its net inflow. A negative deficit is a surplus."""
    side: Integers
    nodes: Integers
    """The nodes after the `ACTIVE` ones are served, and so are their neighbours."""
    counters: Integers
    label: Integers
    queue: Integers
    via: Integers
    seen: Integers
