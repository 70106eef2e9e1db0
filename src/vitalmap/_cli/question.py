"""What the commands of the decision questions share."""

import sys
from argparse import Namespace

from .._api.answers import as_json, check_name
from .._api.asking import Question, ask
from .._io.files.atomic import check_writable, write_each
from .._methods.settings import seconds
from .._stop import Stop
from .console import finish, note
from .model_arguments import model_options, named_values


def answer(arguments: Namespace, question: Question) -> int:
    stop, model = Stop(seconds(arguments.time_limit)), model_options(arguments)
    for output in arguments.output:
        check_name(output)
        check_writable(output, [*arguments.files, model.nodes, getattr(arguments, "protection_cost", None)])
    at, eps = None if arguments.at is None else named_values(arguments.at), getattr(arguments, "eps", None)
    found = ask(question, arguments.files, model, at, eps, stop, sys.stderr.isatty(), note)
    failures = write_each(arguments.output, found.save)
    return finish(as_json(found) if arguments.json else found, stop, failures, arguments.output)
