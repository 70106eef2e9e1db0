"""`vitalmap report`."""

import sys
from argparse import Namespace
from dataclasses import replace

from .._api.cover_reporting import cover_writer
from .._api.progress import report_progress
from .._api.reporting import report
from .._api.result import retitled
from .._io.files.atomic import check_writable, write_each
from .._io.files.json_text import load_json
from .._io.options import ModelOptions
from .._io.read import titled
from .._io.stored.cover_file import is_cover
from .._io.stored.result_file import parse_solution
from .._questions.cover.stored import read_cover
from .console import finish, note
from .model_arguments import named_values


def run(arguments: Namespace) -> int:
    path, outputs = arguments.result, arguments.output
    for output in outputs:
        check_writable(output, [path])
    options = {name: getattr(arguments, name) for name in ("table", "protect", "curve", "top", "time_limit")}
    options["at"] = None if arguments.at is None else named_values(arguments.at)
    if is_cover(document := load_json(path)):
        cover = read_cover(document, str(path))
        problem = titled(cover.problem, ModelOptions(title=arguments.title, unit=arguments.unit))
        write = cover_writer(replace(cover, problem=problem), outputs, note, **options)
    else:
        solution = retitled(parse_solution(document, path), arguments.title, arguments.unit)
        write = report(solution, outputs, note, **options).write
    del document  # That of a large result would take memory while the reports are made.
    with report_progress(sys.stderr.isatty()):
        failures = write_each(outputs, write)
    return finish(None, None, failures, outputs)
