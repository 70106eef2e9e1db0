"""Messages, answers and exit codes."""

import contextlib
import errno
import logging
import os
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from .._io.files.atomic import STANDARD_OUTPUT, descriptor
from .._reports.terminal import printable
from .._stop import Stop

WRONG = 1
"""`verify` refuted the result."""
BAD_INPUT = 2
"""A file or an option cannot be used. Other programs give this code for a wrong command line too."""
INCOMPLETE = 3
"""The machine failed the run: an output could not be written, or memory or the workers gave out."""
INTERNAL_ERROR = 4
"""A check within vitalmap failed, which no input should bring about."""
SIGNALLED = 128
"""Plus the signal's number."""
INTERRUPTED = SIGNALLED + signal.SIGINT


class Guarded:
    """A standard stream that never raises, so that it cannot keep a command from its other work."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.failure: str | None = None
        """Why text was lost. A reader that has gone, as `head` does, is no failure."""

    def write(self, text: str) -> int:
        if self._stream is None:
            self.failure = os.strerror(errno.EBADF)
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: str, *arguments: str) -> None:
        if self._stream is None:
            return
        try:
            getattr(self._stream, action)(*arguments)
        except OSError as error:
            # Windows reports a pipe without a reader as an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                self.failure = error.strerror or str(error)
            # The rest goes nowhere, which also spares the interpreter its last flush.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def tell(message: str) -> None:
    """On a terminal, first clear the line, which a progress bar may hold."""
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{clear}vitalmap: {printable(message)}", file=sys.stderr, flush=True)


def note(message: str) -> None:
    tell(f"note: {message}")


@contextlib.contextmanager
def logged_as_notes() -> Iterator[None]:
    """Within this, what the package logs for Python callers reads like any other note."""

    def as_note(record: logging.LogRecord) -> bool:
        note(record.getMessage())
        return False

    logger = logging.getLogger("vitalmap")
    logger.addFilter(as_note)
    try:
        yield
    finally:
        logger.removeFilter(as_note)


def finish(
    answer: object, stop: Stop | None = None, failures: Sequence[str] = (), outputs: Iterable[str] = ()
) -> int:
    """Print a command's answer, if it has one, and what failed; give its exit code.

    The answer makes way if one of the `outputs` is the standard output.
    """
    if answer is not None:
        is_taken = STANDARD_OUTPUT in map(descriptor, outputs)
        print(answer, file=sys.stderr if is_taken else sys.stdout, flush=True)
    for failure in failures:
        tell(f"error: {failure}")
    if stop is not None and stop.signal is not None:
        return SIGNALLED + stop.signal
    return INCOMPLETE if failures else 0
