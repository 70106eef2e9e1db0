"""The follower's data as one list of *terms*: weights, demands, supplies or capacities.

Every value is monotone in each term. The *easy* end of a term's range is that at which the values are least,
and the other is its *hard* end. The *strain* of a term grows from the first to the second.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, cast

import numpy as np
from gmpy2 import mpq

from ..._model.exact import ZERO, Affine
from ..._model.matroids import Mask, indices
from ..._model.problem import Problem
from ..._model.space import Space
from ..._model.sparse import Sparse, entries_of
from ..prepared import Slopes

Ranges: TypeAlias = Sequence[tuple[mpq, mpq]]
Data: TypeAlias = list[Affine | None]
"""By term, a function of a few parameters or of none. None is unlimited."""


class Terms:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fields: dict[str, slice] = {}
        """The terms that each field of the follower holds."""
        self._rows: list[Sparse | None] = []
        self._signs: list[int] = []
        for name, sign in problem.follower.monotone_fields.items():
            if (rows := getattr(problem.follower, name)) is not None:
                self.fields[name] = slice(len(self._rows), len(self._rows) + len(rows))
                self._rows += entries_of(rows)
                self._signs += [sign] * len(rows)
        ranges = problem.space.ranges
        self.by_axis: list[list[tuple[int, mpq]]] = [[] for _ in ranges]
        """For each free parameter, the terms that it moves, with the strain that a unit of it adds."""
        for term, row in enumerate(self._rows):
            for index, entry in row or ():
                if index and ranges[index - 1][0] < ranges[index - 1][1]:
                    self.by_axis[index - 1].append((term, self._signs[term] * entry))
        moves = [(axis, term, rate > 0) for axis, own in enumerate(self.by_axis) for term, rate in own]
        self._axes, self._terms, self._is_strained = indices(moves).reshape(-1, 3).T

    def __len__(self) -> int:
        return len(self._rows)

    def moved_by(self, axes: Iterable[int]) -> set[int]:
        return {term for axis in axes for term, _ in self.by_axis[axis]}

    def moves(self, field: str) -> bool:
        """Whether a free parameter moves any term of this field."""
        own = self.fields[field]
        return bool(((own.start <= self._terms) & (self._terms < own.stop)).any())

    def directions(self, rises: Mask, falls: Mask) -> tuple[Mask, Mask]:
        """If a function may rise or fall with the strain of these terms: the same for each parameter."""
        masks = np.zeros((2, len(self.by_axis)), np.bool_)
        for mask, (along, against) in zip(masks, ((rises, falls), (falls, rises)), strict=True):
            mask[self._axes[np.where(self._is_strained, along[self._terms], against[self._terms])]] = True
        return masks[0], masks[1]

    def axes_of(self, terms: Mask) -> frozenset[int]:
        return frozenset(self._axes[terms[self._terms]].tolist())

    def end(self, term: int, ranges: Ranges, is_hard: bool, kept: Sequence[int] = ()) -> Affine | None:
        """A term as a function of the `kept` parameters. The others take it to one of its ends."""
        if (row := self._rows[term]) is None:
            return None
        is_highest = is_hard == (self._signs[term] > 0)
        constant, slopes = ZERO, [ZERO] * len(kept)
        for index, entry in row:
            if not index:
                constant += entry
            elif index - 1 in kept:
                slopes[kept.index(index - 1)] = entry
            else:
                constant += entry * ranges[index - 1][(entry > 0) == is_highest]
        return constant, *slopes

    def numbered(self, slopes: Slopes) -> dict[int, mpq]:
        """The same by term."""
        return {
            self.fields[name].start + index: slope
            for name, own in slopes.items()
            for index, slope in own.items()
        }

    def with_data(self, data: Data, ranges: Ranges = (), kept: Collection[int] = ()) -> Problem:
        """The problem whose terms are these functions of the `kept` parameters."""
        fields = {name: data[own] for name, own in self.fields.items()}
        space = Space(tuple(map(str, kept)), tuple(ranges[axis] for axis in kept), (), is_stored=True)
        return replace(
            self.problem, follower=replace(cast(Any, self.problem.follower), **fields), space=space
        )
