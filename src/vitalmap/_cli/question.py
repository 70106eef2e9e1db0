"""The command of any decision question."""

import importlib
import sys
from argparse import Namespace

from .._api.progress import report_progress
from .._io.files.atomic import check_writable, write_each
from .._methods.settings import seconds
from .._questions.answer import as_json, check_name
from .._questions.asking import ask
from .._stop import Stop
from .console import finish
from .model_arguments import model_options, named_values
from .notes import Notes


def run(arguments: Namespace) -> int:
    stop, model, question = Stop(seconds(arguments.time_limit)), model_options(arguments), arguments.question
    own = {option.name: option.convert(getattr(arguments, option.name)) for option in question.options}
    task = importlib.import_module(f".._questions.{question.name}", __package__).task(**own)
    inputs = [*arguments.files, *model.files, *task.files]
    for output in arguments.output:
        check_name(output)
        check_writable(output, inputs)
    at, eps = None if arguments.at is None else named_values(arguments.at), getattr(arguments, "eps", None)
    notes = Notes(inputs)
    found = ask(task, arguments.files, model, at, eps, stop, sys.stderr.isatty(), notes, arguments.output)
    with report_progress(sys.stderr.isatty()):
        failures = [*found._shown.failures, *write_each(arguments.output, found.save)]
    answer = as_json(found) if arguments.json else notes.unrepeated(found)
    return finish(answer, stop, failures, arguments.output)
