"""`vitalmap solve`."""

import sys
from argparse import Namespace

from .._api.solving import carry_out
from .._errors import InputError
from .._methods.settings import Settings, seconds
from .._stop import Stop
from .console import finish
from .model_arguments import model_options, named_values
from .notes import Notes


def run(arguments: Namespace) -> int:
    if not arguments.files and arguments.resume is None:
        raise InputError("name the FILE to solve; see `vitalmap solve --help`")
    chosen, stop = settings(arguments), Stop(seconds(arguments.time_limit))
    files, model = arguments.files or [arguments.resume], model_options(arguments)
    notes = Notes([*files, *model.files])
    done = carry_out(
        files,
        model,
        chosen,
        arguments.resume,
        arguments.output,
        stop,
        sys.stderr.isatty(),
        notes,
    )
    return finish(notes.unrepeated(done.result), stop, done.failures + done.unwritten, arguments.output)


def settings(arguments: Namespace) -> Settings:
    names = ("eps", "measure", "method", "oracle", "pieces", "time_limit", "jobs", "scheduler")
    at = None if arguments.at is None else named_values(arguments.at)
    return Settings(at=at, **{name: getattr(arguments, name) for name in names})
