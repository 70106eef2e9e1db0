"""Without capacities, a risk that takes connected links can be made a risk that takes one node.

Until it is lost, its links just keep all their ends on one side of a cut. So does a star around a new node.
That needs links that no other risk takes.
"""

from __future__ import annotations

import numpy as np

from ..arrays import grouped
from .layout import Flags, Integers


def with_stars(
    root: int, ends: Integers, takers: Integers, taken: Integers, is_shared: Flags
) -> tuple[int, Integers, tuple[Integers, Integers]]:
    """Return the arguments of the equivalent topology. Risk `takers[i]`, ascending, takes link `taken[i]`."""
    from scipy.sparse import coo_array, csgraph

    count = len(is_shared)
    # A member is a risk with an end of one of its links. The links join the members into pieces.
    members, pairs = np.unique(takers[:, None] * (root + 1) + ends[taken], return_inverse=True)
    owners, nodes = np.divmod(members, root + 1)
    joined = coo_array((np.ones(len(taken)), tuple(pairs.reshape(-1, 2).T)), (len(members), len(members)))
    _, labels = csgraph.connected_components(joined, directed=False)
    _, pieces = np.unique(labels, return_index=True)
    is_connected = is_shared & (np.bincount(owners[pieces], minlength=count) == 1)
    is_connected[takers[np.bincount(taken)[taken] > 1]] = False

    # Parallel links need no star: the first one stands for all.
    is_star = is_connected & (np.bincount(owners, minlength=count) > 2)
    is_dropped = is_star[takers] | (is_connected[takers] & (np.diff(takers, prepend=-1) == 0))
    new_root = root + int(is_star.sum())
    is_ray = is_star[owners]
    renumbered = np.append(np.arange(root), new_root)
    rays = np.stack([renumbered[nodes], root - 1 + np.cumsum(is_star)[owners]], axis=1)[is_ray]
    new_ends = np.concatenate([renumbered[ends], rays])
    new_ends[taken[is_dropped]] = new_root  # A loop is as good as no link.
    starts, order = grouped(np.concatenate([takers, owners[is_ray]]), count)
    links = np.concatenate([taken, np.arange(len(ends), len(new_ends))])
    return new_root, new_ends, (starts, links[order])
