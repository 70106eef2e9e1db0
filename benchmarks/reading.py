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

import numpy as np
from measure import VITALMAP, process
from scipy.spatial import Delaunay

from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._io.result_file import read_solution, write_solution

RUNS = 5


def mesh(path: Path, nodes: int = 100_000) -> Path:
    """The Delaunay triangulation of random points, with rounded lengths."""
    points = np.random.default_rng(0).random((nodes, 2))
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    ends = np.unique(np.sort(sides, axis=1), axis=0)
    lengths = np.ceil(250_000 * np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T))
    np.savetxt(path, np.column_stack([ends, lengths]), "%d", ",", header="source,target,weight", comments="")
    return path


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
