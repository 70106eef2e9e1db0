"""Time reading a large table of edges and writing its result, apart and within a whole `vitalmap solve`.

python benchmarks/reading.py [TABLE.csv [WEIGHT]]

Without a file, it makes a mesh of 100,000 nodes and about 300,000 edges.
"""

import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from instances import mesh
from measure import VITALMAP, process

from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._io.stored.result_file import read_solution, write_solution

RUNS = 5


def main(table: str | None = None, weight: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(table) if table else mesh(Path(folder, "mesh.csv")), Path(folder, "result.json")
        command = [*VITALMAP, "solve", source, *(["--weight", weight] if weight else []), "--budget", 0]
        wholes = [process([*command, "-o", output]) for _ in range(RUNS + 1)][1:]  # the first may compile
        solution = read_solution(output)
        reads, writes = [], []
        for _ in range(RUNS):
            start = time.perf_counter()
            problem = read_problem(source, ModelOptions(weight=weight, budget=0), lambda _: None)
            reads.append(time.perf_counter() - start)
            start = time.perf_counter()
            write_solution(replace(solution, problem=problem), output)
            writes.append(time.perf_counter() - start)
    read, write, whole = map(statistics.median, (reads, writes, [run.seconds for run in wholes]))
    print("| Edges | Read | Write | Both | Whole command, budget 0 | Memory |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: |")
    seconds = " | ".join(f"{figure:.2f} s" for figure in (read, write, read + write, whole))
    print(f"| {len(problem.ids):,} | {seconds} | {max(run.megabytes for run in wholes):.0f} MB |")


if __name__ == "__main__":
    main(*sys.argv[1:])
