"""Without capacities, a risk that takes connected links can be made a risk that takes one node.

Until it is lost, its links just lead from each of their tails to each of their heads. So does a star around a
new node. That needs links that no other risk takes. A two-way link has a tail and a head at either end.
"""

from __future__ import annotations

import numpy as np

from .layout import NO_WAY, Flags, Integers, grouped


def with_stars(
    root: int, ends: Integers, is_one_way: Flags, takers: Integers, taken: Integers, is_shared: Flags
) -> tuple[int, Integers, tuple[Integers, Integers], Integers]:
    """Return the arguments of the equivalent topology. Risk `takers[i]`, ascending, takes link `taken[i]`."""
    count = len(is_shared)
    # A member is a risk with an end of one of its links. The links lead from one member to another.
    members, pairs = np.unique(takers[:, None] * (root + 1) + ends[taken], return_inverse=True)
    owners, nodes = np.divmod(members, root + 1)
    pairs = pairs.reshape(-1, 2)
    tails, heads = np.concatenate([pairs, pairs[~is_one_way[taken], ::-1]]).T
    is_tail, is_head = (np.bincount(end, minlength=len(members)) > 0 for end in (tails, heads))
    is_connected = is_shared & _joins_all(count, owners, tails, heads, is_tail, is_head)
    is_connected[takers[np.bincount(taken)[taken] > 1]] = False

    # Parallel links need no star: the first one stands for all, in each direction that any of them has.
    is_star = is_connected & (np.bincount(owners, minlength=count) > 2)
    is_dropped = is_star[takers] | (is_connected[takers] & (np.diff(takers, prepend=-1) == 0))
    is_one_way = is_one_way.copy()
    is_one_way[taken[is_connected[takers] & is_head[pairs[:, 0]]]] = False

    new_root = root + int(is_star.sum())
    is_ray = is_star[owners]
    renumbered = np.append(np.arange(root), new_root)
    rays = np.stack([renumbered[nodes], root - 1 + np.cumsum(is_star)[owners]], axis=1)
    rays[~is_tail] = rays[~is_tail, ::-1]
    new_ends = np.concatenate([renumbered[ends], rays[is_ray]])
    new_ends[taken[is_dropped]] = new_root  # A loop is as good as no link.
    is_one_way = np.concatenate([is_one_way, (is_tail != is_head)[is_ray]])
    starts, order = grouped(np.concatenate([takers, owners[is_ray]]), count)
    links = np.concatenate([taken, np.arange(len(ends), len(new_ends))])
    return new_root, new_ends, (starts, links[order]), np.where(is_one_way, NO_WAY, np.arange(len(new_ends)))


def _joins_all(
    count: int, owners: Integers, tails: Integers, heads: Integers, is_tail: Flags, is_head: Flags
) -> Flags:
    """Return by risk whether its arcs lead from each of their tails to each of their heads.

    The *inner* members, which are both, must be strongly connected, and each other member needs an arc to or
    from one of them. Without inner members, each tail needs an arc of its own to each head.
    """
    from scipy.sparse import coo_array, csgraph

    def by_risk(members: Integers | Flags) -> Integers:
        return np.bincount(owners[members], minlength=count)

    arcs = coo_array((np.ones(len(tails)), (tails, heads)), (len(owners), len(owners))).tocsr()
    _, labels = csgraph.connected_components(arcs, connection="strong")
    _, pieces = np.unique(labels, return_index=True)
    is_inner = is_tail & is_head
    is_attached = is_inner.copy()
    is_attached[tails[is_inner[heads]]] = is_attached[heads[is_inner[tails]]] = True
    has_hub = (by_risk(pieces[is_inner[pieces]]) == 1) & (by_risk(~is_attached) == 0)
    is_complete = by_risk(arcs.indices) == by_risk(is_tail) * by_risk(is_head)
    return has_hub | is_complete
