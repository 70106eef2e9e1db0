"""The searches and bounds for graphic matroids, with their kernels.

Edges are numbered in greedy order, from light to heavy. An edge's number is therefore also a *level*: the
prefix of the edges that ends with it. The *base* is the spanning forest that Kruskal's algorithm takes, and a
*vertex* is always a corner of a cell of parameters, never a node of the graph.
"""
