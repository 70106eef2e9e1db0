"""Notes that a command prints while it reads, and that its summary would repeat."""

import os
import sys
from collections.abc import Iterable

from .._io.files.reading import path_name
from .._io.read import without_folders
from .._reports.caveats import without_notes
from .console import note


class Notes:
    """The notes of a command whose summary holds them too. The user is to read each only once."""

    def __init__(self, paths: Iterable[object]) -> None:
        """The command reads these files, which a summary names without their folders."""
        self._paths = [path_name(path) for path in paths if isinstance(path, str | os.PathLike)]
        self._told: list[str] = []

    def __call__(self, message: str) -> None:
        note(message)
        self._told.append(message)

    def unrepeated(self, answer: object) -> str:
        """The answer's summary. One that leaves the terminal, where the notes stay, keeps them all."""
        if sys.stderr.isatty() and not sys.stdout.isatty():
            return str(answer)
        return without_notes(str(answer), [without_folders(message, self._paths) for message in self._told])
