"""Network interdiction at one point: the loss that leaves the most demand unserved."""

from .network import FlowNetwork
from .shortfall import Shortfall
from .topology import Topology

__all__ = ["FlowNetwork", "Shortfall", "Topology"]
