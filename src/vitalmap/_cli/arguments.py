"""The commands and their options. Nothing heavy is imported here, so that help comes at once."""

import argparse
from dataclasses import fields
from typing import Any, NoReturn

from .._errors import InputError
from .._io.options import CHOICES, ModelOptions
from .._reports.formats import TABLES

EXAMPLES = ("network", "suppliers", "sensors")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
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

    add = command("report", "write a result as a page, a figure or a table").add_argument
    add("result", metavar="RESULT")
    add(
        "-o",
        "--output",
        required=True,
        action="append",
        metavar="FILE",
        help=".html, .png, .svg, .pdf or .csv",
    )
    add("--table", choices=TABLES, default=TABLES[0], help="which table a .csv holds (default: %(default)s)")

    add = command("verify", "recheck a result in exact arithmetic; exit 1 if it is wrong").add_argument
    add("result", metavar="RESULT")
    add("--samples", type=int, default=50, metavar="N", help="inner points to check (default: %(default)s)")
    add("--time-limit", default="20", metavar="S", help="seconds for the search (default: %(default)s)")

    _source(command("inspect", "show what a file holds, and suggest a solve command"))

    block = command("block", "find the cheapest removal that raises the cheapest basis to a target")
    block.add_argument("--target", metavar="W", help="the weight to reach; overrides the file's")
    block.add_argument("--at", metavar="POINT", help="the parameters' values, such as t=0.3,u=1")
    block.add_argument("--time-limit", metavar="S", help="stop after S seconds with the best so far")
    block.add_argument("--json", action="store_true", help="answer in JSON")
    _source(block)

    convert = command("convert", "write a problem as an instance file, a table or for mstisolver")
    convert.add_argument("-o", "--output", required=True, metavar="FILE", help=".json, .csv, .tsv or .msti")
    convert.add_argument("--at", metavar="POINT", help="fix the parameters, such as t=0.3,u=1")
    _source(convert)

    add = command("example", "write the shipped examples, and show how to solve them").add_argument
    add("folder", nargs="?", default=".", metavar="FOLDER", help="where to write them (default: here)")
    add("--solve", choices=EXAMPLES, help="write nothing, and solve this example")
    return top


def _solve(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the result as JSON, with checkpoints; or a report (.html .png .svg .pdf .csv); repeatable",
    )
    _source(command, count="*")
    add = command.add_argument_group("accuracy and method").add_argument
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
    add("--jobs", type=int, default=1, metavar="N", help="local worker processes")
    add("--scheduler", metavar="ADDRESS", help="use a Dask cluster")


def _source(command: argparse.ArgumentParser, count: str = "+") -> None:
    command.add_argument(
        "files",
        nargs=count,
        metavar="FILE",
        help="CSV, TSV, Excel, TSPLIB, TNTP, GML, GraphML, node-link JSON, .msti or an instance file",
    )
    add = command.add_argument_group("weights and parameters").add_argument
    add("--weight", metavar="EXPR", help="such as 'length + v*time'; backticks quote a column name")
    add(
        "--param",
        action="append",
        default=[],
        metavar="NAME=LO:HI",
        help="a parameter and its range; repeatable",
    )
    add("--where", action="append", default=[], metavar="RULE", help="such as 'a + 2*b <= 3'; repeatable")
    add("--blend", metavar="A,B,C", help="weigh by any convex combination of these columns")
    add = command.add_argument_group("removals").add_argument
    add("--budget", metavar="N", help="how much may be removed; overrides the file's")
    add("--cost", metavar="COL", help="the cost of removing an element (default: 1)")
    add("--protected", metavar="COL", help="marks the elements that cannot be removed")
    add(
        "--keep-rank",
        action="store_const",
        const=True,
        help="allow no removal that disconnects or lowers the rank",
    )
    add("--penalty", metavar="W", help="the price of each unit of rank that is lost")
    add = command.add_argument_group("what the rows are").add_argument
    add("--id", metavar="COL", help="the elements' names")
    add("--ends", metavar="U,V", help="a network: the columns with an edge's ends")
    add("--group", metavar="COL", help="a catalogue: take K from each group")
    add("--take", metavar="K", help="how many to take from each group, or overall")
    add("--vector", metavar="A,B,C", help="independent vectors: the columns with their entries")
    add = command.add_argument_group("reading").add_argument
    add("--opposite", choices=CHOICES["opposite"], help="how to merge the two arcs of a link (default: mean)")
    add("--skip-incomplete", action="store_true", help="drop rows with a blank in a column that is used")
    add("--nodes", metavar="FILE", help="node coordinates, for drawings and a column named distance")
    add("--coordinates", choices=CHOICES["coordinates"], help="what the coordinates are, if that is unclear")
    add("--encoding", metavar="NAME", help="such as cp1252, if that is unclear")
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="'.' or ',', if that is unclear")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def model_options(arguments: argparse.Namespace) -> ModelOptions:
    ranges: dict[str, list[str]] = {}
    for text in arguments.param:
        name, _, ends = (part.strip() for part in text.rpartition("="))
        if not name or ends.count(":") != 1:
            raise InputError(f"--param {text!r}: expected NAME=LO:HI, such as t=0:1")
        if name in ranges:
            raise InputError(f"--param: {name!r} is given twice")
        ranges[name] = ends.split(":")
    given = {field.name: getattr(arguments, field.name, None) for field in fields(ModelOptions)}
    return ModelOptions(**{**given, "params": ranges or None, "where": arguments.where or None})  # type: ignore[arg-type]


def named_values(text: str | None) -> dict[str, str]:
    """The pairs of `--at t=0.3,u=1`."""
    values: dict[str, str] = {}
    for pair in text.split(",") if text else ():
        name, _, value = (part.strip() for part in pair.rpartition("="))
        if not name:
            raise InputError(f"--at {text!r}: expected NAME=VALUE pairs, such as t=0.3,u=1")
        if name in values:
            raise InputError(f"--at: {name!r} is given twice")
        values[name] = value
    return values
