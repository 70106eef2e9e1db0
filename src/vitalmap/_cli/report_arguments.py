"""The arguments of `vitalmap report`. Nothing heavy is imported here."""

import argparse

from .._reports.formats import TABLES


def add_report_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("result", metavar="RESULT")
    add(
        "-o",
        "--output",
        required=True,
        action="append",
        metavar="FILE",
        help=".html, .png, .svg, .pdf, .csv or .geojson",
    )
    add("--table", choices=TABLES, default=TABLES[0], help="which table a .csv holds (default: %(default)s)")
    add("--at", metavar="POINT", help="show the loss at this point, such as t=0.3,u=1")
    add_title_arguments(command)
    add = command.add_argument_group("answers to add to a page").add_argument
    add("--protect", metavar="Q", help="which Q elements to protect, and what that saves")
    add("--curve", action="store_true", help="the greatest damage for each budget")
    add("--top", metavar="K", help="the K worst removals at --at, or else at the worst point")
    add("--time-limit", metavar="S", help="seconds for each of these")


def add_title_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("wording of reports").add_argument
    add("--title", metavar="TEXT", help="the heading of pages and figures")
    add("--unit", metavar="TEXT", help="the unit of the weight or the demand, such as km")
