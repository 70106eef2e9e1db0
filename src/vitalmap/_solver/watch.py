"""Progress reports and checkpoints while a run goes on."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from gmpy2 import mpq

from .._model.solution import Solution
from .._stop import Stop
from .assembly import Assembler
from .refinement import Refinement

_PROGRESS_SECONDS = 0.1
"""Progress is reported so often. The eye would not follow more."""
_CHECKPOINT_SECONDS = 5.0
"""Checkpoints are at least so far apart. A crash loses the work since the last, and each takes time to write.
"""
_CHECKPOINT_SPACING = 20
"""Checkpoints are at least this many times as far apart as one takes."""


@dataclass(frozen=True)
class Observer:
    note: Callable[[str], None]
    progress: Callable[[float, int, mpq], None] | None = None
    """Told the share of the polytope that is done, the number of its cells, and the worst open ratio."""
    checkpoint: Callable[[Solution], None] | None = None
    fail: Callable[[str], None] | None = None
    """Told, in place of `note`, why the run could not go on."""


class Watch:
    def __init__(self, observer: Observer, refinement: Refinement, assembler: Assembler) -> None:
        self._observer, self._refinement, self._assembler = observer, refinement, assembler
        self._progress, self._checkpoint = Stop(0), Stop(_CHECKPOINT_SECONDS)

    def look(self) -> None:
        """Report and save, if it is time to."""
        observer, cells = self._observer, self._refinement
        if observer.progress is not None and self._progress.due():
            self._progress = Stop(_PROGRESS_SECONDS)
            observer.progress(cells.finished_share(), len(cells.finished), cells.worst_ratio())
        if observer.checkpoint is not None and self._checkpoint.due() and (rest := cells.unfinished()):
            start = time.monotonic()
            observer.checkpoint(self._assembler.solution(cells.finished + rest, cells.forks))
            self._checkpoint = Stop(
                max(_CHECKPOINT_SECONDS, _CHECKPOINT_SPACING * (time.monotonic() - start))
            )
