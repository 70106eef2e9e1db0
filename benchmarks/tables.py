"""What the tables share."""

import argparse
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import measure
from instances import Inputs
from measure import Measurement

Rows = Iterator[list[object]]


def seconds(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}" if value >= 1 else f"{value:#.2g}"


def whole(process: measure.Process) -> list[object]:
    return [seconds(process.seconds), f"{process.megabytes:.0f}"]


def times(found: Measurement) -> list[object]:
    return [seconds(found.solve_seconds), *whole(found.process)]


def proven(facts: dict[str, Any]) -> str:
    """The guarantee of a solve, rounded down."""
    ratio = f"{int(facts['guarantee'] * 1000) / 1000:g}"
    return f"{ratio} (stopped)" if facts["status"] == "partial" else ratio


class Tables:
    """Each public method of a subclass yields the header and the rows of one table."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch
        self.inputs = Inputs(options.data, scratch)

    def _solves(self, *cases: tuple[str, list[Any], str]) -> Rows:
        """A case has a name, an input and further options."""
        yield ["Instance", "Solve s", "Process s", "MB", "Strategies", "Regions", "Proven"]
        for name, words, options in cases:
            found = measure.vitalmap(*words, *shlex.split(options))
            facts = found.facts
            yield [name, *times(found), f"{facts['strategies']:,}", f"{facts['regions']:,}", proven(facts)]
