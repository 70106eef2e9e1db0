"""Branch and bound on a linear program, for sparse graphs. HiGHS proposes; `lagrangian.py` proves.

Let z_e say that edge e is removed, and x_e that it is in the new tree. If the greedy algorithm on S and I
alone takes k edges of S, then x(S) <= k + z(I), since each removal from I lets in at most one more edge.
"""
