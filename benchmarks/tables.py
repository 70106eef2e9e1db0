"""What the scripts share: the usual columns, and printing in Markdown."""

import argparse
import tempfile
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

import measure
from instances import Inputs
from measure import Measurement

Rows = Iterator[list[object]]


def seconds(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}" if value >= 1 else f"{value:#.2g}"


def times(found: Measurement) -> list[object]:
    return [seconds(found.solve_seconds), seconds(found.process.seconds), f"{found.process.megabytes:.0f}"]


class Tables:
    """Each public method of a subclass yields the header and the rows of one table."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch, self.inputs = options, scratch, Inputs(options.data, scratch)

    def _table(self, *cases: tuple[Any, ...]) -> Rows:
        yield ["Instance", "Solve s", "Process s", "MB", "Strategies", "Regions", "Proven"]
        for case in cases:
            yield self._row(*case)

    def _row(self, name: str, *words: Any) -> list[object]:
        found = measure.vitalmap(*words)
        facts = found.facts
        proven = f"{int(facts['guarantee'] * 1000) / 1000:g}" + " (stopped)" * (facts["status"] == "partial")
        return [name, *times(found), f"{facts['strategies']:,}", f"{facts['regions']:,}", proven]


def print_tables(
    kind: type[Tables],
    parser: argparse.ArgumentParser,
    left_out: Callable[[argparse.Namespace], Collection[str]],
) -> None:
    tables = [name for name in vars(kind) if not name.startswith("_")]
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks = kind(options, Path(scratch))
        # Fills numba's cache, also for the searches that only hard cases need.
        measure.solve_alone(*benchmarks.inputs.complete(20, 10_000), "--budget", 18)
        for name in options.only:
            if name not in left_out(options):
                print(f"\n## {name}\n")
                for number, row in enumerate(getattr(benchmarks, name)()):
                    print("| " + " | ".join(map(str, row)) + " |", flush=True)
                    if number == 0:
                        print("| --- " + "| ---: " * (len(row) - 1) + "|")
