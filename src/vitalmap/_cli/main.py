"""The entry point: parse, hand over to the command's module, and turn errors into messages."""

import contextlib
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from .._errors import InputError, InternalError, OracleError
from .._stop import Abandoned, Ended, endings_raised
from .arguments import parser
from .console import (
    BAD_INPUT,
    INCOMPLETE,
    INTERNAL_ERROR,
    INTERRUPTED,
    SIGNALLED,
    Guarded,
    logged_as_notes,
    tell,
)


def script() -> int:
    """`main` in a process of its own, which can be set up for a quick start and exit."""
    for stream in sys.stdin, sys.stdout, sys.stderr:
        if stream is None:
            os.open(os.devnull, os.O_RDONLY)  # Else the next file opened would take the closed one's number.
        elif stream is not sys.stdin and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Nothing here gains from its thread pool.
    # A lost scheduler gets a message of ours, in place of Dask's tracebacks.
    quiet = dict.fromkeys(["distributed", "distributed.client", "asyncio", "tornado"], "critical")
    os.environ.setdefault("DASK_LOGGING", repr(quiet))
    # Loading numba makes many objects and no garbage, so the collector would only walk them in vain.
    gc.set_threshold(500_000)
    status = main()
    gc.freeze()
    return status


def main(words: Sequence[str] | None = None) -> int:
    answers = Guarded(sys.stdout)
    with contextlib.redirect_stdout(answers), contextlib.redirect_stderr(Guarded(sys.stderr)):
        try:
            status = _status(words)
        finally:
            answers.flush()
            if answers.failure is not None:
                tell(f"error: the standard output cannot be written: {answers.failure}")
    return status or (0 if answers.failure is None else INCOMPLETE)


def _status(words: Sequence[str] | None) -> int:
    try:
        with endings_raised():
            return _run(words)
    except (InputError, OracleError) as error:
        # A saved custom matroid has no function; that is the input's fault, whatever wrapped it.
        tell(f"error: {error.__cause__ if isinstance(error, OracleError) and error.__cause__ else error}")
        return BAD_INPUT
    except InternalError as error:
        tell(f"internal error: {error}; this is a fault of vitalmap, so please report it with the input")
        return INTERNAL_ERROR
    except MemoryError:
        tell("error: out of memory")
        return INCOMPLETE
    except KeyboardInterrupt as error:
        tell("interrupted")
        return SIGNALLED + error.args[0] if isinstance(error, Ended | Abandoned) else INTERRUPTED


def _run(words: Sequence[str] | None) -> int:
    top = parser()
    arguments = top.parse_args(words)
    if arguments.version:
        from .. import __version__

        print(f"vitalmap {__version__}")
        return 0
    if arguments.command is None:
        top.print_help()
        return BAD_INPUT
    with logged_as_notes():
        module = "question" if "question" in arguments else arguments.command
        return importlib.import_module(f".{module}", __package__).run(arguments)
