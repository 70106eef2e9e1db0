"""The arguments that describe a problem, which most commands share. Nothing heavy is imported here."""

import argparse
from dataclasses import fields

from .._errors import InputError
from .._io.options import CHOICES, ModelOptions


def add_model_arguments(command: argparse.ArgumentParser, count: str = "+") -> None:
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
