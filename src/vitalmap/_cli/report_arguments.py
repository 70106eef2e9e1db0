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
        help=".html, .png, .svg, .pdf or .csv",
    )
    add("--table", choices=TABLES, default=TABLES[0], help="which table a .csv holds (default: %(default)s)")
