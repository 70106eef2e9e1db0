"""Any minimisation or maximisation problem whose solutions have values affine in a few parameters.

This is Algorithm 2 of Hausbrandt, Nemesch and Ruzika (arXiv:2511.11085). It knows nothing of matroids.
"""

from ._milp import milp
from ._solve import Map, Region, solve

__all__ = ["Map", "Region", "milp", "solve"]
