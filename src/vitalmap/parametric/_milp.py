"""Mixed-integer programs with a parametric objective, through SciPy's HiGHS."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, OracleError
from .._io.options import Number
from .._model.exact import to_fraction
from .._model.numbers import to_number
from ._solve import Map, Ranges, Sense, solve

_SAME = 1e-7
"""Solutions this close are one and the same, so that rounding noise cannot make regions without end."""
_DENOMINATOR = 10**9
"""A float from HiGHS is read as the nearest fraction with at most this denominator. A greater one would keep
the solver's rounding errors, and a smaller one would miss true values.
"""
_COST_BITS = 20, 40
"""The greatest cost is scaled to the first size, or up to the second if that keeps the least one at 1."""


def milp(
    objective: ArrayLike,
    params: Ranges,
    *,
    sense: Sense,
    constraints: Any = None,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    where: str | Sequence[str] = (),
    eps: Number = 0,
) -> Map[NDArray[np.float64]]:
    """Optimise (objective[0] + x1*objective[1] + ...) @ z over a fixed feasible set, for all parameters x.

    `objective` has one row more than there are parameters. `constraints`, `integrality` and `bounds` are
    those of `scipy.optimize.milp`; the rest is as for `solve`.

    HiGHS works in floating point. The regions are exact for the solutions that it returns, but that these
    are feasible and optimal holds only within its tolerances, and so does the guarantee.

    Returns
    -------
    Map
        Its solutions are arrays of the variables' values.

    Raises
    ------
    InputError
        If the objective does not have the right shape, or the polytope is empty or unbounded.
    OracleError
        If HiGHS finds no optimum at some point.

    Examples
    --------
    >>> from scipy.optimize import LinearConstraint
    >>> pick_one = LinearConstraint([[1, 1]], 1, 1)
    >>> found = milp([[3, 1], [0, 4]], {"t": (0, 1)}, sense="min", constraints=pick_one, integrality=1)
    >>> [solution.tolist() for solution in found.solutions]
    [[0.0, 1.0], [1.0, 0.0]]
    """
    from scipy import optimize

    table = np.array(objective, dtype=object)
    if table.ndim != 2 or len(table) != len(params) + 1:
        raise InputError(
            f"objective needs {len(params) + 1} rows of equal length: the constant, then one per parameter"
        )
    rows = np.array([[to_fraction(to_number(c, "objective")) for c in row] for row in table], dtype=object)
    is_integer = np.isin(np.broadcast_to(0 if integrality is None else integrality, table.shape[1]), (1, 3))
    seen: list[NDArray[np.float64]] = []

    def oracle(point: dict[str, Fraction]) -> tuple[NDArray[np.float64], list[Fraction]]:
        costs = _scaled(np.array([1, *point.values()], dtype=object) @ rows) * (1 if sense == "min" else -1)
        answer = optimize.milp(
            costs, constraints=constraints, integrality=integrality, bounds=bounds, options={"mip_rel_gap": 0}
        )
        if not answer.success:
            raise OracleError(f"HiGHS found no optimum ({answer.message})")
        found = np.where(is_integer, np.round(answer.x), answer.x) + 0.0
        for earlier in seen:
            if (found == earlier)[is_integer].all() and np.allclose(found, earlier, _SAME, _SAME):
                found = earlier
                break
        else:
            seen.append(found)
        exact = [Fraction(z).limit_denominator(_DENOMINATOR) for z in found.tolist()]
        return found, list(rows @ np.array(exact, dtype=object))

    return solve(oracle, params, sense=sense, where=where, eps=eps)


def _scaled(costs: NDArray[Any]) -> NDArray[np.float64]:
    """HiGHS's tolerances are absolute: it takes tiny costs for 0, and huge ones for infinite."""
    sizes = [cost.numerator.bit_length() - cost.denominator.bit_length() for cost in costs if cost] or [0]
    usual, most = _COST_BITS
    factor = Fraction(2) ** (min(max(max(sizes) - min(sizes), usual), most) - max(sizes))
    return np.array([float(cost * factor) for cost in costs])
