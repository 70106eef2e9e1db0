"""An LP bound for sparse graphs. HiGHS only proposes multipliers; `lagrangian.py` proves the bound.

Let z_e say that edge e is removed, and x_e that it is in the new tree. If the greedy algorithm on S and I
alone takes k edges of S, then x(S) <= k + z(I), since each removal from I lets in at most one more edge.
"""
