"""What stands for a risk's links in place of `stars`, in a network with one-way links and no capacities.

A *piece* is a strongly connected set of a risk's links, with some of its one-way links into and out of that
set. Until the risk is lost, a piece just leads from each of its tails to each of its heads. So does a *hub*:
a one-way link between two new nodes, with *rays* from those tails and to those heads. The risk takes the hub,
and nothing takes the rays. That needs links that no other risk takes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import grouped
from .layout import NO_WAY, Flags, Integers


class Pieces(NamedTuple):
    """The links of a network, of which risk `takers[i]` takes `taken[i]` as a part of piece `labels[i]`."""

    root: int
    ends: Integers
    is_one_way: Flags
    takers: Integers
    taken: Integers
    labels: Integers


def find_pieces(root: int, ends: Integers, is_one_way: Flags, takers: Integers, taken: Integers) -> Pieces:
    """A one-way link that touches no strongly connected set of its risk is a piece of its own."""
    from scipy.sparse import coo_array, csgraph

    # A member is a risk with an end of one of its links. The links lead from one member to another.
    members, pairs = np.unique(takers[:, None] * (root + 1) + ends[taken], return_inverse=True)
    pairs = pairs.reshape(-1, 2)
    arcs = np.concatenate([pairs, pairs[~is_one_way[taken], ::-1]])
    joined = coo_array((np.ones(len(arcs)), tuple(arcs.T)), (len(members), len(members)))
    count, components = csgraph.connected_components(joined, connection="strong")
    is_joined = np.bincount(components) > 1
    at_tail, at_head = components[pairs].T
    labels = np.select(
        [is_joined[at_tail], is_joined[at_head]], [at_tail, at_head], count + np.arange(len(taken))
    )
    return Pieces(root, ends, is_one_way, takers, taken, labels)


def with_hubs(pieces: Pieces, is_wanted: Flags) -> tuple[int, Integers, tuple[Integers, Integers], Integers]:
    """Return the arguments of the equivalent topology, with a hub for each piece of the wanted risks."""
    root, ends, is_one_way, takers, taken, labels = pieces
    is_replaced = is_wanted[takers] & (np.bincount(labels)[labels] > 1)
    replaced = taken[is_replaced]
    _, firsts, hub_of = np.unique(labels[is_replaced], return_index=True, return_inverse=True)
    new_root = root + 2 * len(firsts)
    hubs = np.arange(root, new_root).reshape(-1, 2)
    old = np.append(np.arange(root), new_root)[ends]

    is_two_way = ~is_one_way[replaced]
    tails, heads = np.concatenate([old[replaced], old[replaced[is_two_way], ::-1]]).T
    entrances, exits = hubs[np.concatenate([hub_of, hub_of[is_two_way]])].T
    pairs = np.concatenate([tails * (new_root + 1) + entrances, exits * (new_root + 1) + heads])
    rays = np.stack(np.divmod(np.unique(pairs), new_root + 1), axis=1)
    old[replaced] = new_root  # A loop is as good as no link.

    new_ends = np.concatenate([old, hubs, rays])
    reverse = np.full(len(new_ends), NO_WAY)
    reverse[np.flatnonzero(~is_one_way)] = np.flatnonzero(~is_one_way)
    starts, order = grouped(np.concatenate([takers, takers[is_replaced][firsts]]), len(is_wanted))
    links = np.concatenate([taken, len(ends) + np.arange(len(hubs))])
    return new_root, new_ends, (starts, links[order]), reverse
