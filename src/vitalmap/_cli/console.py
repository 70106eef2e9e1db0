"""Messages and exit codes."""

import sys

from .._reports.terminal import printable

WRONG = 1
BAD_INPUT = 2
INTERRUPTED = 130


def tell(message: str) -> None:
    """On a terminal, first clear the line, which a progress bar may hold."""
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{clear}vitalmap: {printable(message)}", file=sys.stderr, flush=True)


def note(message: str) -> None:
    tell(f"note: {message}")
