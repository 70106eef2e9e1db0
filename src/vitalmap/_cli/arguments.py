"""The commands and their options. Nothing heavy is imported here, so that help comes at once."""

import argparse
import itertools
import re
import sys
from typing import Any, NoReturn

from .._errors import InputError
from .._io.shell import command_line
from .._questions.known import QUESTIONS, WORKER_OPTIONS, Question
from .console import note
from .model_arguments import add_model_arguments
from .report_arguments import add_report_arguments, add_title_arguments

EXAMPLES = ("network", "outage", "roads", "suppliers", "tender", "sensors")
_SEVERAL = {
    "trips": "; put all trips into one table",
    "take": "; --needs FILE gives each group its own amount",
    **dict.fromkeys(
        ["blend", "protected_ids", "id", "ends", "group", "fills", "vector"],
        "; commas separate several names",
    ),
}


class _KeepLast(argparse.Action):
    """Stores an option's one value, and says so if that replaces another."""

    _is_given = False

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        flag: str | None = None,
    ) -> None:
        if self._is_given and (earlier := getattr(namespace, self.dest)) != values:
            note(f"{flag} takes one value, so {values!r} replaces {earlier!r}{_SEVERAL.get(self.dest, '')}")
        self._is_given = True
        setattr(namespace, self.dest, values)


class _CommandParser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **options)
        self.register("action", None, _KeepLast)
        self._words: list[str] = []

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._words = list(sys.argv[1:] if args is None else args)
        return super().parse_known_args(self._words, namespace)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; {self._minus_hint(message) or f'see `{self.prog} --help`'}")

    def _minus_hint(self, message: str) -> str:
        """argparse takes a value that begins with a minus for an option, unless an equals sign binds it."""
        if match := re.fullmatch(r"argument (\S+): expected one argument", message):
            flags = match[1].split("/")
            for flag, value in itertools.pairwise(self._words):
                is_option = value.startswith("--") or value in self._option_string_actions
                if flag in flags and value.startswith("-") and not is_option:
                    return (
                        f"write a value that begins with a minus as {command_line([f'{flags[-1]}={value}'])}"
                    )
        return ""


def parser() -> argparse.ArgumentParser:
    top = _CommandParser(
        prog="vitalmap",
        description="Which few losses would hurt most, and how does that change with what is uncertain?",
        epilog="To begin: `vitalmap example --solve network`, or `vitalmap inspect FILE` on your own file.",
    )
    top.add_argument("--version", action="store_true", help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text[0].upper() + text[1:] + ".")

    _solve(command("solve", "map the parameters into regions, each with its most harmful removal"))

    add = command("query", "look up a result at some points").add_argument
    add("result", metavar="RESULT")
    add(
        "--at",
        action="append",
        default=[],
        metavar="POINT",
        help="such as t=0.3,u=1, or a table's file; repeatable",
    )
    add("--points", metavar="FILE", help="a table with a column per parameter; the answer is CSV")
    add("--json", action="store_true", help="answer in JSON, with exact numbers and the remaining basis")

    add_report_arguments(command("report", "write a result as a page, a figure or a table"))

    add = command("verify", "recheck a result in exact arithmetic; exit 1 if it is wrong").add_argument
    add("result", metavar="RESULT")
    add("--samples", type=int, default=50, metavar="N", help="inner points to check (default: %(default)s)")
    add("--time-limit", default="20", metavar="S", help="seconds for the search (default: %(default)s)")

    add_model_arguments(command("inspect", "show what a file holds, and suggest a solve command"))

    for question in QUESTIONS:
        _question(command(question.name, question.help), question)

    block = command(
        "block", "find the cheapest removal that raises the weight or unserved demand to a target"
    )
    block.add_argument("--target", metavar="W", help="the value to reach; overrides the file's")
    block.add_argument("--at", metavar="POINT", help="the parameters' values, such as t=0.3,u=1")
    block.add_argument("--time-limit", metavar="S", help="stop after S seconds with the best so far")
    block.add_argument("--json", action="store_true", help="answer in JSON")
    add_model_arguments(block)

    convert = command("convert", "write a problem as an instance file, a table or for mstisolver")
    convert.add_argument("-o", "--output", required=True, metavar="FILE", help=".json, .csv, .tsv or .msti")
    convert.add_argument("--at", metavar="POINT", help="fix the parameters, such as t=0.3,u=1")
    add_model_arguments(convert)

    add = command("example", "write the shipped examples, and show how to solve them").add_argument
    add("folder", nargs="?", default=".", metavar="FOLDER", help="where to write them (default: here)")
    add("--solve", choices=EXAMPLES, help="write nothing, and solve this example")

    command("compile", "compile the whole solver into the cache now, as for an image or a cluster")
    return top


def _solve(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the result as JSON, with checkpoints; or a report "
        "(.html .png .svg .pdf .csv .geojson); repeatable",
    )
    add_model_arguments(command, count="*")
    add_title_arguments(command)
    add = command.add_argument_group("accuracy and method").add_argument
    add("--at", metavar="POINT", help="solve at this point alone, such as t=0.3,u=1")
    add("--eps", metavar="E", help="allowed relative loss (default: 0.01); 0 is exact")
    add("--measure", choices=("damage", "total"), help="what eps is relative to (default: damage)")
    add("--method", choices=("adaptive", "arrangement"), default="adaptive", help="default: %(default)s")
    add(
        "--oracle",
        choices=("exact", "approx"),
        default="exact",
        help="approx: the 1/4-approximation for networks",
    )
    add("--pieces", action="store_true", help="also find the linear pieces of the value function")
    add = command.add_argument_group("long runs").add_argument
    add("--time-limit", metavar="S", help="stop after S seconds with a partial result, as Ctrl-C does")
    add("--resume", metavar="RESULT", help="go on from this result, or tighten it; FILE may then be left out")
    for option in WORKER_OPTIONS:
        add(option.flag, **option.settings)


def _question(command: argparse.ArgumentParser, question: Question) -> None:
    command.set_defaults(question=question)
    add = command.add_argument
    for option in question.options:
        add(option.flag, **option.settings)
    add("--at", metavar="POINT", help="fix the parameters, such as t=0.3,u=1")
    if question.default_eps is not None:
        add("--eps", metavar="E", help=f"allowed relative error (default: {question.default_eps})")
    add("--time-limit", metavar="S", help="stop after S seconds with the best so far and a bound")
    add("--json", action="store_true", help="answer in JSON, with exact numbers")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="a page (.html), a table (.csv), a figure (.png .svg .pdf), .geojson or .json; repeatable",
    )
    add_model_arguments(command)
    add_title_arguments(command)
