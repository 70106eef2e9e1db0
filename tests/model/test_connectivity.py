import random

import networkx as nx
import numpy as np
import pytest

from vitalmap._model.connectivity import Connectivity, count_components
from vitalmap._model.matroids import Graphic


@pytest.mark.parametrize("seed", range(40))
def test_connectivity_matches_networkx(seed):
    draw = random.Random(seed)
    pairs = [(draw.randrange(9), draw.randrange(9)) for _ in range(draw.randint(6, 45))]
    graph = nx.Graph()
    graph.add_nodes_from(range(9))
    for u, v in pairs:
        if u != v:
            graph.add_edge(u, v, weight=graph.get_edge_data(u, v, {"weight": 0})["weight"] + 1)
    parts = [graph.subgraph(nodes) for nodes in nx.connected_components(graph)]
    found = Connectivity(Graphic(list("abcdefghi"), np.array(pairs)))
    assert found.components == count_components(Graphic(list("abcdefghi"), np.array(pairs))) == len(parts)
    assert {frozenset(pairs[edge]) for edge in found.bridges} == {
        frozenset(pair) for pair in nx.bridges(graph) if graph.edges[pair]["weight"] == 1
    }
    assert found.edge_connectivity == min(nx.stoer_wagner(part)[0] for part in parts if len(part) > 1)


@pytest.mark.parametrize("seed", range(30))
def test_a_thin_waist_between_dense_parts(seed):
    draw = random.Random(seed)
    graph = nx.disjoint_union_all(nx.random_regular_graph(6, 10, seed=seed + k) for k in range(3))
    graph.add_edges_from((draw.randrange(30), draw.randrange(30)) for _ in range(draw.randint(10, 18)))
    found = Connectivity(Graphic(list(map(str, graph)), np.array(graph.edges)))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    assert found.edge_connectivity == min(
        nx.edge_connectivity(graph.subgraph(part)) for part in nx.connected_components(graph)
    )


def test_a_long_ring_of_double_edges():
    ring = np.column_stack([np.arange(20_000), np.roll(np.arange(20_000), 1)])
    graph = Graphic(list(map(str, range(20_000))), np.vstack([ring, ring]))
    assert (Connectivity(graph).edge_connectivity, count_components(graph)) == (4, 1)
