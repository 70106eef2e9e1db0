"""Network interdiction at one point: the loss that leaves the most demand unserved.

A *cut* is a set of *short* nodes, and the other nodes are *served*. The value of a cut is its demand less the
capacity of the intact edges that enter it. By max-flow min-cut, the unserved demand is the greatest such
value. `branching` seeks the risks that make it greatest, with the bounds of `relaxation` and `islands`.
"""

from .layout import NO_WAY
from .network import FlowNetwork
from .shortfall import Shortfall
from .topology import Topology

__all__ = ["NO_WAY", "FlowNetwork", "Shortfall", "Topology"]
