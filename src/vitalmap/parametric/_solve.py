"""The generic solver: checks around the envelope."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Generic, Literal, TypeAlias, TypeVar

import numpy as np
from gmpy2 import mpq

from .._errors import InputError, OracleError
from .._io.options import Number
from .._methods.envelope import envelope
from .._model.exact import ONE, Affine, Point, evaluate, to_fraction, to_fractions
from .._model.numbers import exact_text, to_number
from .._model.space import Space
from .._model.wording import shown

T = TypeVar("T")
Ranges: TypeAlias = Mapping[str, Sequence[Number | None]]
Sense: TypeAlias = Literal["min", "max"]


@dataclass(frozen=True)
class Region(Generic[T]):
    """A closed convex set with its solution, whose value is value[0] + value[1]*x1 + ...

    A half-space (c0, c1, ...) means c0 + c1*x1 + ... >= 0.
    """

    solution: T
    value: tuple[Fraction, ...]
    vertices: tuple[tuple[Fraction, ...], ...]
    halfspaces: tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Map(Generic[T]):
    """Regions that tile the polytope, one for each solution kept."""

    parameters: tuple[str, ...]
    regions: tuple[Region[T], ...]
    guarantee: Fraction
    """If the oracle keeps its factor, then everywhere value >= guarantee * optimum when maximising,
    and guarantee * value <= optimum when minimising."""
    _space: Space = field(repr=False, compare=False)

    @property
    def solutions(self) -> tuple[T, ...]:
        return tuple(region.solution for region in self.regions)

    def at(
        self, point: Mapping[str, Number] | Sequence[Number] | Number | None = None, /, **values: Number
    ) -> tuple[T, Fraction]:
        """The solution for a point and its value there. The point is given as for `vitalmap.Result.at`."""
        place = self._space.point(point, values)
        region = next(r for r in self.regions if all(evaluate(side, place) >= 0 for side in r.halfspaces))
        return region.solution, to_fraction(evaluate(region.value, place))


def solve(
    oracle: Callable[[dict[str, Fraction]], tuple[T, Sequence[Number]]],
    params: Ranges,
    *,
    sense: Sense,
    where: str | Sequence[str] = (),
    eps: Number = 0,
    beta: Number = 1,
) -> Map[T]:
    """Cover a polytope with few solutions, each nearly optimal on its region.

    Parameters
    ----------
    oracle
        From a point, by parameter name, to a pair: any solution object, and its value as the constant
        followed by one coefficient per parameter. It is called once per distinct point.
    params, where
        Each parameter's range, and further linear constraints such as "s + t <= 1".
    sense
        "min" or "max".
    eps
        The relative loss allowed on top of the oracle's; 0 with an exact oracle is exact.
    beta
        The oracle's factor. When minimising, 2 and 1/2 both mean "at most twice the optimum".
        Unless eps is 0 and beta is 1, values must not be negative.

    Returns
    -------
    Map
        A region for each solution kept, and the guarantee.

    Raises
    ------
    InputError
        If an argument cannot be used, or the polytope is empty or unbounded.
    OracleError
        If the oracle raises, or returns something that cannot be used.

    References
    ----------
    Hausbrandt, Nemesch and Ruzika, An Approximation Framework for Parametric Matroid Interdiction
    Problems, arXiv:2511.11085, Algorithm 2.

    Examples
    --------
    >>> tariffs = {"flat": (10, 0), "metered": (2, 4)}
    >>> def cheapest(point):
    ...     return min(tariffs.items(), key=lambda item: item[1][0] + item[1][1] * point["use"])
    >>> found = solve(cheapest, {"use": (0, 5)}, sense="min")
    >>> [(r.solution, str(r.vertices[0][0]), str(r.vertices[1][0])) for r in found.regions]
    [('metered', '0', '2'), ('flat', '2', '5')]
    """
    if sense not in ("min", "max"):
        raise InputError(f"sense must be 'min' or 'max', not {shown(sense)}")
    loss, factor = to_number(eps, "eps"), to_number(beta, "beta")
    if not 0 <= loss < 1:
        raise InputError(f"eps must be at least 0 and below 1, not {eps}")
    if factor <= 0 or (factor > 1 and sense == "max"):
        raise InputError(f"beta must be above 0, and at most 1 when maximising, not {beta}")
    space = Space.build(params, [where] if isinstance(where, str) else where)
    guarantee = min(factor, 1 / factor) * (ONE - loss if sense == "max" else 1 / (ONE + loss))

    def checked(point: Point) -> tuple[T, Affine]:
        solution, value = _ask(oracle, space, point)
        # No minimum can be above a solution's value, so a minimiser's must be non-negative everywhere.
        for place in (point,) if sense == "max" else space.polytope.vertices:
            if guarantee < 1 and evaluate(value, place) < 0:
                raise OracleError(
                    f"the oracle's solution {shown(solution)} has the negative value "
                    f"{exact_text(evaluate(value, place))} at {space.text(place)}, but a ratio needs values "
                    "of at least 0; only eps=0 with beta=1 does not"
                )
        return solution, value

    facets = envelope(space.polytope, checked, loss, maximize=sense == "max")
    regions = [Region(solution, to_fractions(value), *cell.fractions()) for cell, solution, value in facets]
    regions.sort(key=lambda region: region.vertices)
    return Map(space.names, tuple(regions), to_fraction(guarantee), space)


def _ask(
    oracle: Callable[[dict[str, Fraction]], Any], space: Space, point: Point
) -> tuple[Any, tuple[mpq, ...]]:
    at = f"at {space.text(point)}"
    try:
        answer = oracle(dict(zip(space.names, to_fractions(point), strict=True)))
    except OracleError as error:
        raise OracleError(f"{error} {at}") from error
    except Exception as error:
        raise OracleError(f"the oracle raised {error!r} {at}") from error
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise OracleError(f"the oracle returned {shown(answer)} {at}, not a pair (solution, value)")
    solution, value = answer
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, tuple | list) or len(value) != len(point) + 1:
        raise OracleError(
            f"the oracle returned the value {shown(value)} {at}, not {len(point) + 1} numbers: "
            "the constant, then one coefficient per parameter"
        )
    try:
        return solution, tuple(to_number(c, f"the oracle's value {at}") for c in value)
    except InputError as error:
        raise OracleError(str(error)) from None
