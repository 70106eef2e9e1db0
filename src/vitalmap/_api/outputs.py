"""The files of one solve: checked before it, kept up during it, and delivered after it."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from .._errors import InputError
from .._io.files.atomic import check_writable, is_stream, write_each
from .._io.options import Note
from .._io.stored.result_file import write_solution
from .._model.solution import Solution
from .._reports.formats import SUFFIXES
from .result import Result, is_report

File: TypeAlias = str | os.PathLike[str]


class Outputs:
    """Checkpoints go to the first result file. Reports cannot be resumed, so they get one beside them."""

    def __init__(self, paths: Sequence[File], inputs: Sequence[object], note: Note) -> None:
        for path in paths:
            check_writable(path, inputs)
            suffix = Path(path).suffix
            if suffix.lower() not in ("", ".json", *SUFFIXES) and not is_stream(path):
                note(f"{path} gets the result as JSON, not {suffix}; reports end in {', '.join(SUFFIXES)}")
        # Result files first: they are quick, and the reports can be made from them again.
        self._paths, self._note = sorted(paths, key=is_report), note
        self._checkpoint = next((path for path in self._paths if not is_stream(path)), None)
        self._is_beside = self._checkpoint is not None and is_report(self._checkpoint)
        if self._is_beside:
            self._checkpoint = f"{self._checkpoint}.checkpoint.json"
        self._is_scratch = self._is_beside and not os.path.exists(str(self._checkpoint))
        self._has_saved = False
        self.missed: list[str] = []
        """The first failure of a checkpoint, if any."""

    @property
    def keeps_checkpoints(self) -> bool:
        return self._checkpoint is not None

    def checkpoint(self, solution: Solution) -> None:
        assert self._checkpoint is not None
        try:
            write_solution(solution, self._checkpoint)
        except InputError as error:
            if not self.missed:
                self.missed.append(f"a checkpoint was missed: {error}")
                self._note(f"{self.missed[0]}; the run goes on")
            return
        if self._is_beside and not self._has_saved:
            self._note(f"checkpoints for --resume go to {self._checkpoint}")
        self._has_saved = True

    def deliver(self, result: Result) -> list[str]:
        """Write all that can be written, and say what could not."""
        if self._is_beside and (result.status == "partial" or not self._is_scratch):
            self._is_scratch = False
            self.checkpoint(result._solution)
        failures = write_each(self._paths, result.save)
        if self._is_scratch and failures:
            self.checkpoint(result._solution)
        elif self._is_scratch:
            with contextlib.suppress(OSError):
                os.remove(str(self._checkpoint))
        return failures
