"""The entry point: parse, hand over to the command's module, and turn errors into messages."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from .._errors import InputError, OracleError
from .arguments import parser
from .console import BAD_INPUT, INTERRUPTED, tell


def script() -> int:
    """`main` in a process of its own, which can be set up for a quick start and exit."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Nothing here gains from its thread pool.
    # Loading numba makes many objects and no garbage, so the collector would only walk them in vain.
    gc.set_threshold(500_000)
    status = main()
    gc.freeze()
    return status


def main(words: Sequence[str] | None = None) -> int:
    try:
        top = parser()
        arguments = top.parse_args(words)
        if arguments.version:
            from importlib.metadata import version

            print(f"vitalmap {version('vitalmap')}")
            return 0
        if arguments.command is None:
            top.print_help()
            return BAD_INPUT
        status = importlib.import_module(f".{arguments.command}", __package__).run(arguments)
        sys.stdout.flush()
        return status
    except (InputError, OracleError) as error:
        # A saved custom matroid has no function; that is the input's fault, whatever wrapped it.
        tell(f"error: {error.__cause__ if isinstance(error, OracleError) and error.__cause__ else error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Spare the interpreter its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
