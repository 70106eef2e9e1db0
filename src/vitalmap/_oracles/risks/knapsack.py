"""The fractional knapsack, as a bound on the loads that a budget buys."""

import numpy as np

from ..._model.matroids import Indices
from ..._model.weights import Floats


def fractional_knapsack(loads: Indices | Floats, costs: Indices, budget: int) -> float:
    """Any price per unit of cost gives a bound. Floats propose the price, and a margin covers their error."""
    gains, sizes = loads[loads > 0].astype(np.float64), costs[loads > 0].astype(np.float64)
    rates = gains / np.maximum(sizes, 1e-30)
    order = np.argsort(-rates)
    critical = int(np.searchsorted(sizes[order].cumsum(), float(budget), "right"))
    price = rates[order[critical]] if critical < len(order) else 0.0
    bound = price * budget + np.maximum(gains - price * sizes, 0.0).sum()
    return float(bound + (len(gains) + 8) * 2.0**-50 * (bound + gains.sum()))
