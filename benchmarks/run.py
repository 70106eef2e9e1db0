"""Measure speed and memory, and print the tables of docs/benchmarks.md. Run it on an idle Linux machine."""

import argparse
import compileall
import tempfile
from pathlib import Path

import measure
from first_run import FirstRun
from investment import Investment
from large import Large
from maps import Maps
from pages import Pages
from parameters import Parameters
from points import Points
from published import Published
from questions import Questions
from routes import Routes

import vitalmap

TABLES = {
    name: kind
    for kind in (FirstRun, Points, Published, Routes, Maps, Parameters, Questions, Investment, Pages, Large)
    for name in vars(kind)
    if not name.startswith("_")
}
BESIDE_MSTISOLVER = {"dense", "grid"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder that docs/benchmarks.md describes"
    )
    parser.add_argument("--mstisolver", type=Path, help="its binary; without it, two tables are left out")
    parser.add_argument("--limit", type=int, default=30, help="seconds for one run of a rival (default: 30)")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    options = parser.parse_args()
    compileall.compile_dir(Path(vitalmap.__file__).parent, quiet=2)  # As installing or a first run does.
    measure.process([*measure.VITALMAP, "compile"])
    for name in options.only:
        if options.mstisolver or name not in BESIDE_MSTISOLVER:
            print(f"\n## {name}\n")
            with tempfile.TemporaryDirectory() as scratch:
                for number, row in enumerate(getattr(TABLES[name](options, Path(scratch)), name)()):
                    print("| " + " | ".join(map(str, row)) + " |", flush=True)
                    if number == 0:
                        print("| --- " + "| ---: " * (len(row) - 1) + "|")


if __name__ == "__main__":
    main()
