"""What `solve` returns."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from .._damage.known import prepare
from .._io.keywords import log, public
from .._io.options import ModelOptions, Number, Where
from .._io.read import titled
from .._io.solved import Solved, originals
from .._io.stored.result_file import read_solution, write_solution
from .._model.exact import to_fraction, to_fractions
from .._model.problem import Problem
from .._model.solution import Solution
from .._questions.strategies import Outcome, Strategy, outcome, published
from .._reports.brief import Brief
from .._reports.formats import SUFFIXES
from .._reports.summary import summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

Vector: TypeAlias = tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Region(Brief):
    """A closed convex set on which `guarantee` is proven for `strategy`.

    A half-space (c0, c1, ...) means c0 + c1*x1 + ... >= 0, in the order of `Result.parameters`.
    """

    strategy: Strategy
    vertices: tuple[Vector, ...]
    halfspaces: tuple[Vector, ...]
    guarantee: Fraction


@dataclass(frozen=True, repr=False)
class Piece(Brief):
    """A closed convex set on which `strategy` leaves the weight value[0] + value[1]*x1 + ..."""

    strategy: Strategy
    vertices: tuple[Vector, ...]
    halfspaces: tuple[Vector, ...]
    value: Vector


class Result(Solved):
    """A map of the polytope into regions, each with a removal set. `solve` and `load` make one."""

    def __init__(self, solution: Solution, /) -> None:
        self._solution, self._interrupted = solution, False

    @property
    def _problem(self) -> Problem:
        return self._solution.problem

    @property
    def status(self) -> Literal["complete", "partial", "cut"]:
        """`partial`: stopped early, but still covers the polytope. `cut`: the value is infinite."""
        return self._solution.status

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C came during the call that returned this. A file does not keep it."""
        return self._interrupted

    @property
    def measure(self) -> Literal["damage", "total"]:
        return self._solution.measure

    @property
    def guarantee(self) -> Fraction:
        """At every point, the strategy reaches at least this part of the best possible measure."""
        return to_fraction(self._solution.guarantee)

    @property
    def upper_bound(self) -> Fraction | None:
        """If the polytope is a single point: no removal leaves a value above this."""
        return None if self._solution.bound is None else to_fraction(self._solution.bound)

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._solution.problem.space.names

    @cached_property
    def strategies(self) -> tuple[Strategy, ...]:
        """In order of falling share."""
        return published(self._solution.problem, self._solution.strategies, self._solution.shares)

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """They tile the polytope."""
        return tuple(
            Region(self.strategies[tile.strategy], *tile.cell.fractions(), to_fraction(tile.ratio))
            for tile in self._solution.tiles
        )

    @cached_property
    def pieces(self) -> tuple[Piece, ...] | None:
        """The linear pieces of the strategies' value, if `solve` was asked for them."""
        if self._solution.pieces is None:
            return None
        return tuple(
            Piece(self.strategies[piece.strategy], *piece.cell.fractions(), to_fractions(piece.value))
            for piece in self._solution.pieces
        )

    def at(self, point: Where = None, /, **values: Number) -> Outcome:
        """The outcome at a point, given as `at({"t": 0.3})`, `at(t=0.3)`, `at([0.3])` or `at(0.3)`.

        A parameter that the others determine, such as the last share of a blend, may be left out.

        Returns
        -------
        Outcome
            The map's strategy there, and what it does.

        Raises
        ------
        InputError
            If the point is incomplete or outside the polytope.

        Examples
        --------
        >>> from vitalmap import solve
        >>> offers = {"id": ["a", "b"], "price": [1, 5], "toll": [2, 0]}
        >>> result = solve(offers, weight="price + t*toll", params={"t": (0, 1)}, take=1, budget=1)
        >>> result.at(t=0.5).damage
        Fraction(3, 1)
        """
        solution = self._solution
        place = solution.problem.space.point(point, values)
        strategy = solution.strategy_at(place)
        effect = prepare(solution.problem).effect(solution.strategies[strategy], place)
        return outcome(solution.problem, place, self.strategies[strategy], effect)

    def originals(self, ids: Iterable[str]) -> list[Hashable]:
        """What the source calls these elements: a graph's edges, a frame's index labels, or row numbers.

        A link that was merged from two opposite arcs gives both. Only the `Result` that `solve` returns
        for a Python object knows them.
        """
        return originals(self._solution.problem, ids)

    @public()
    def save(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        unit: str | None = None,
        at: Where = None,
        table: Literal["strategies", "regions", "elements", "pieces"] = "strategies",
        protect: int | None = None,
        curve: bool = False,
        top: int | None = None,
        time_limit: float | None = None,
    ) -> None:
        """Write the result file, or a report, if `path` ends in .html, .png, .svg, .pdf, .csv or .geojson.

        The keywords are the options of `vitalmap report`. A result file takes only `title` and `unit`.

        Raises
        ------
        InputError
            If the file cannot be written, or a keyword does not suit its format.
        """
        solution = retitled(self._solution, title, unit)
        if is_report(path) or at is not None or protect is not None or curve or top is not None:
            from .reporting import report  # Loads SciPy, which a result file does not need.

            report(
                solution,
                [path],
                log,
                table=table,
                at=at,
                protect=protect,
                curve=curve,
                top=top,
                time_limit=time_limit,
            ).write(path)
        else:
            write_solution(solution, path)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, independent: Callable[[frozenset[str]], bool] | None = None
    ) -> Result:
        """Read a result file. For your own matroid, `at` and the reports need its function again.

        Raises
        ------
        InputError
            If the file cannot be read, or is not a whole result file.
        """
        return cls(read_solution(path, independent))

    def plot(self, ax: Axes | None = None, *, at: Where = None) -> Figure:
        """Draw the map, or the removal at the point `at`, with Matplotlib, on `ax` or on a new figure."""
        from .._reports.figure import draw

        return draw(self._solution, ax, None if at is None else self._solution.problem.space.point(at))

    def to_frame(
        self, table: Literal["strategies", "regions", "elements", "pieces"] = "strategies"
    ) -> DataFrame:
        """A table as a pandas data frame. `elements` ranks them by the share on which they are vital."""
        import pandas

        from .._reports import tables

        header, rows = tables.table(self._solution, table)
        return pandas.DataFrame(rows, columns=header)

    def __str__(self) -> str:
        return summary(self._solution)

    def __repr__(self) -> str:
        solution = self._solution
        rounded_down = (
            solution.guarantee
            if solution.guarantee.denominator < 10**4
            else f"~{math.floor(solution.guarantee * 10**4) / 10**4}"
        )
        return (
            f"<Result {self.status}: strategies={len(solution.strategies)}, regions={len(solution.tiles)}, "
            f"guarantee={rounded_down}>"
        )

    def _repr_html_(self) -> str:
        from .._reports.page import framed, page

        return framed(page(self._solution))


def retitled(solution: Solution, title: str | None, unit: str | None) -> Solution:
    problem = titled(solution.problem, ModelOptions(title=title, unit=unit))
    return solution if problem is solution.problem else replace(solution, problem=problem)


def is_report(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


load = Result.load
