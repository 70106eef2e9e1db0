"""The arguments that describe a problem, which most commands share. Nothing heavy is imported here."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import TypeAlias

from .._errors import InputError
from .._io.options import CHOICES, ModelOptions

_Add: TypeAlias = Callable[..., object]
"""The `add_argument` of a group of arguments."""


def add_model_arguments(command: argparse.ArgumentParser, count: str = "+") -> None:
    command.add_argument(
        "files",
        nargs=count,
        metavar="FILE",
        help="a table, a graph, a map, a model of a grid or of pipes, or an instance; - is standard input",
    )
    _add_weights(command.add_argument_group("weights and parameters").add_argument)
    _add_demand(command.add_argument_group("unserved demand").add_argument)
    _add_routes(command.add_argument_group("shortest routes, and one-way links").add_argument)
    _add_removals(command.add_argument_group("removals").add_argument)
    _add_matroid(command.add_argument_group("what the rows are").add_argument)
    _add_offers(command.add_argument_group("quantities, caps and posts").add_argument)
    reading = command.add_argument_group("reading")
    _add_rows(reading.add_argument)
    _add_nodes(reading.add_argument)
    _add_file_options(reading.add_argument)


def _add_weights(add: _Add) -> None:
    add(
        "--weight",
        metavar="EXPR",
        help="such as 'length + v*time' or '[fuel = gas]*g'; backticks quote a column name",
    )
    add(
        "--param",
        action="append",
        default=[],
        metavar="NAME=LO:HI",
        help="a parameter and its range, or NAME=VALUE to fix it; repeatable",
    )
    add("--where", action="append", default=[], metavar="RULE", help="such as 'a + 2*b <= 3'; repeatable")
    add("--blend", metavar="A,B,C", help="weigh by any convex combination of these columns")
    add(
        "--vary",
        action="append",
        default=[],
        metavar="COL=LO:HI",
        help="multiply the weight or the demand by a parameter for each value of this column",
    )


def _add_demand(add: _Add) -> None:
    add(
        "--demand",
        metavar="EXPR",
        help="over the nodes' columns; the damage is what goes unserved, "
        "or with --weight the longer routes from the nearest source",
    )
    add(
        "--sources",
        metavar="A,B|RULE",
        help="nodes with unlimited supply, or the tree's roots; 'POINT(LON LAT)' is the nearest node",
    )
    add("--supply", metavar="EXPR", help="over the nodes' columns: the most that each can feed in")
    add("--capacity", metavar="EXPR", help="the most that a link carries each way (default: unlimited)")


def _add_routes(add: _Add) -> None:
    add(
        "--trips",
        metavar="FILE",
        help="a TNTP trips file, a table of origin, destination and amount, or a matrix; "
        "the damage is the added weight of their routes",
    )
    add("--route", action="append", default=[], metavar="A,B", help="one trip from A to B; repeatable")
    add(
        "--directed",
        action="store_true",
        help="follow the format's own directions, or else each row from its first end to its second",
    )
    add("--one-way", metavar="RULE", help="only the rows that meet this rule are one-way")


def _add_removals(add: _Add) -> None:
    add("--budget", metavar="N", help="how much may be removed; overrides the file's")
    add(
        "--lose-by",
        action="append",
        default=[],
        metavar="COL|FILE",
        help="lose the risks that a column of the elements or the nodes names, separated by ';', or a table "
        "of elements or nodes and their risks; repeatable",
    )
    add("--lose-nodes", action="store_true", help="lose nodes, each with its links and its supply")
    add(
        "--cost", metavar="COL|FILE", help="the cost of each removal (default: 1); a file has names and costs"
    )
    add(
        "--protected",
        metavar="COL|RULE|FILE",
        help="marks what cannot be removed; a file lists names, with or without marks",
    )
    add("--protected-ids", metavar="A,B", help="protect these elements, risks or nodes too")
    add(
        "--keep-rank",
        action="store_const",
        const=True,
        help="allow no removal that cuts nodes off, strands a trip or leaves too little to choose from",
    )
    add(
        "--penalty",
        metavar="W",
        help="the price of each part cut off, or of each unit that is lacking; the most that a trip costs",
    )


def _add_matroid(add: _Add) -> None:
    add("--id", metavar="COL", help="the elements' names; several columns are joined")
    add("--ends", metavar="U,V", help="a network: the columns with an edge's ends")
    add("--group", metavar="COL", help="a catalogue: take K from each group; several columns are joined")
    add("--take", metavar="K", help="how many or how much to take from each group, for each post, or overall")
    add(
        "--small-groups",
        choices=CHOICES["small_groups"],
        help="drop a group that has less than K, or take all of it",
    )
    add("--vector", metavar="A,B,C", help="independent vectors: the columns with their entries")


def _add_offers(add: _Add) -> None:
    add(
        "--quantity",
        metavar="EXPR",
        help="the most that an offer supplies (default: 1); weights are per unit",
    )
    add(
        "--at-most",
        action="append",
        default=[],
        metavar="COL=N|COL=CAPCOL",
        help="cap what a group's offers with one value of this column supply together; repeatable",
    )
    add(
        "--fills",
        metavar="COL|A,B,C|A..C",
        help="the posts that an offer can fill: a column of names separated by ';', or columns of marks",
    )
    add(
        "--needs", metavar="FILE|COL", help="the amount for each group or post; --take gives it to any others"
    )


def _add_rows(add: _Add) -> None:
    add(
        "--opposite",
        choices=CHOICES["opposite"],
        help="how to merge the two arcs of a link (default: mean; a table's rows are not merged)",
    )
    add(
        "--repeated",
        choices=CHOICES["repeated"],
        help="add up a sparse matrix's repeated entries, or keep them as parallel edges (default: sum)",
    )
    add(
        "--rows",
        action="append",
        default=[],
        metavar="RULE",
        help="keep the rows that meet a rule: 'kv >= 220', 'kind in a,b', 'name starts x'; repeatable",
    )
    add(
        "--fill",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="the value of a column's blanks; repeatable",
    )
    add("--drop-zones", action="store_true", help="leave out TNTP's zone centroids and their connectors")
    add("--skip-incomplete", action="store_true", help="drop rows with a blank in a column that is used")


def _add_nodes(add: _Add) -> None:
    add(
        "--nodes",
        action="append",
        default=[],
        metavar="FILE",
        help="the nodes' columns, names and coordinates, which give a column distance; repeatable",
    )
    add(
        "--node-key",
        action="append",
        default=[],
        metavar="COL",
        help="the column of --nodes that names the node; once, or once for each table",
    )
    add(
        "--node-sheet",
        action="append",
        default=[],
        metavar="NAME",
        help="the sheet or layer of --nodes; repeatable",
    )
    add(
        "--node-rows",
        action="append",
        default=[],
        metavar="RULE",
        help="count only the nodes' rows that meet a rule such as 'status != retired'; repeatable",
    )
    add("--coordinates", choices=CHOICES["coordinates"], help="what the coordinates are, if that is unclear")
    add(
        "--snap",
        metavar="DISTANCE",
        help="join line ends and points this close: in the map's units, or metres for degrees",
    )


def _add_file_options(add: _Add) -> None:
    add("--encoding", metavar="NAME", help="such as cp1252, if that is unclear")
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="'.' or ',', if that is unclear")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--layer", metavar="NAME", help="the layer of a GeoPackage, or the Shapefile in a zip")


def model_options(arguments: argparse.Namespace) -> ModelOptions:
    ranges: dict[str, object] = {}
    for name, text in _pairs(arguments.param, "--param", "NAME=LO:HI or NAME=VALUE, such as t=0:1").items():
        if not text or text.count(":") > 1:
            raise InputError(f"--param {name}={text}: expected NAME=LO:HI or NAME=VALUE, such as t=0:1")
        ranges[name] = text.split(":") if ":" in text else text
    factors = {}
    for name, text in _pairs(arguments.vary, "--vary", "COL=LO:HI, such as zone=0.7:1.3").items():
        if text.count(":") != 1:
            raise InputError(f"--vary {name}={text}: expected COL=LO:HI, such as zone=0.7:1.3")
        factors[name] = text.split(":")
    for text in arguments.route:
        if "," not in text:
            raise InputError(f"--route {text!r}: expected an origin and a destination, such as A,B")
    given = {field.name: getattr(arguments, field.name, None) for field in fields(ModelOptions)}
    given |= {
        "params": ranges,
        "vary": factors,
        "at_most": _pairs(arguments.at_most, "--at-most", "COL=N or COL=CAPCOL, such as supplier=700"),
        "fill": _pairs(arguments.fill, "--fill", "COL=VALUE, such as length=0"),
    }
    return ModelOptions(**{name: None if value in ([], {}) else value for name, value in given.items()})  # type: ignore[arg-type]


def named_values(text: str | None) -> dict[str, str]:
    """The pairs of `--at t=0.3,u=1`."""
    return _pairs(text.split(",") if text else [], "--at", "NAME=VALUE pairs, such as t=0.3,u=1")


def _pairs(texts: list[str], option: str, expected: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"{option} {text!r}: expected {expected}")
        if name in values:
            raise InputError(f"{option}: {name!r} is given twice")
        values[name] = value
    return values
