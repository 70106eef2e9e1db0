"""A cache of independence tests, for a matroid whose test is slow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .._model.matroids import Indices, Matroid

_MOST_ENTRIES = 1_000_000
"""The cache is emptied once it has more answers. More take more memory, and fewer repeat more tests."""


@dataclass(frozen=True, eq=False)
class Remembered(Matroid):
    inner: Matroid
    labels: list[int]
    """Per element, its number in `inner`."""
    memo: dict[int, bool] = field(default_factory=dict)
    """This maps a bit set of labels to whether it is independent. All results of `select` share it."""

    @classmethod
    def of(cls, matroid: Matroid) -> Remembered:
        return cls(matroid, list(range(matroid.size)))

    @property
    def size(self) -> int:
        return len(self.labels)

    def builder(self) -> Callable[[int], bool]:
        """The inner matroid hears of the elements that the cache has accepted only once it is asked again."""
        add_inner = self.inner.builder()
        room = self.inner.rank
        taken = 0
        deferred = list[int]()

        def add(element: int) -> bool:
            nonlocal taken, room
            label = self.labels[element]
            if not room or taken >> label & 1:
                return False
            trial = taken | 1 << label
            fits = self.memo.get(trial)
            if fits is None:
                while deferred:
                    add_inner(deferred.pop())
                if len(self.memo) > _MOST_ENTRIES:
                    self.memo.clear()
                fits = self.memo[trial] = add_inner(label)
            elif fits:
                deferred.append(label)
            if fits:
                taken = trial
                room -= 1
            return fits

        return add

    def select(self, elements: Indices) -> Remembered:
        return replace(self, labels=[self.labels[e] for e in elements.tolist()])
