"""The arguments of the decision questions. Nothing heavy is imported here."""

import argparse
from collections.abc import Callable

from .model_arguments import add_model_arguments
from .report_arguments import add_title_arguments

_QUESTIONS = {
    "evaluate": "show how bad a given loss is, at best and at worst, and who is cut off",
    "rank": "list the worst removals at one point, or every single loss",
    "worst": "find where the damage is greatest, and by which removal",
    "curve": "find the greatest damage for each budget up to the given one",
    "protect": "find the elements whose protection leaves the least greatest damage",
}


def add_questions(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    parsers = {name: command(name, text) for name, text in _QUESTIONS.items()}
    evaluate, rank, worst, _, protect = (parser.add_argument for parser in parsers.values())
    evaluate(
        "--remove", required=True, action="append", metavar="A,B", help="the ids that are lost; repeatable"
    )
    rank("--top", metavar="K", help="how many, besides ties (default: 10; with budget 1, every single loss)")
    worst("--relative", action="store_true", help="maximise the damage divided by the baseline")
    protect("--count", metavar="Q", help="protect at most Q elements")
    protect("--protection-budget", metavar="N", help="spend at most N on protection")
    protect(
        "--protection-cost",
        metavar="COL",
        help="the column with the price of protecting each element, or a table's file of ids and prices",
    )
    for name, parser in parsers.items():
        add = parser.add_argument
        add("--at", metavar="POINT", help="fix the parameters, such as t=0.3,u=1")
        if name != "rank":
            add("--eps", metavar="E", help="allowed relative error (default: 0, exact)")
        add("--time-limit", metavar="S", help="stop after S seconds with the best so far and a bound")
        add("--json", action="store_true", help="answer in JSON, with exact numbers")
        add(
            "-o",
            "--output",
            action="append",
            default=[],
            metavar="FILE",
            help="a page (.html), a table (.csv), a figure (.png .svg .pdf) or .json; repeatable",
        )
        add_model_arguments(parser)
        add_title_arguments(parser)
