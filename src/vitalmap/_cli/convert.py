"""`vitalmap convert`."""

from argparse import Namespace

from .._io.files.atomic import check_writable
from .._io.read import read_problem
from .._io.stored.convert import write_problem
from .._model.exact import ZERO
from .console import note
from .model_arguments import model_options, named_values


def run(arguments: Namespace) -> int:
    options = model_options(arguments)
    check_writable(arguments.output, [*arguments.files, *options.files])
    problem = read_problem(arguments.files, options, note, default_budget=ZERO)
    point = None if arguments.at is None else problem.space.point(named_values(arguments.at))
    write_problem(problem, arguments.output, point, note)
    if arguments.budget is None and not problem.budget and problem.target is None:
        note("the budget is 0; --budget sets another")
    return 0
