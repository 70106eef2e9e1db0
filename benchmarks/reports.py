"""Time writing the page of a large network, as a whole `vitalmap report`.

python benchmarks/reports.py [EDGES ...]

The networks are meshes with coordinates, of about 20,000 and 50,000 edges unless others are named. Each is
solved once, over one parameter with budget 2.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import VITALMAP, process
from reading import mesh

RUNS = 3
MODEL = ["--weight", "weight + t*days", "--param", "t=0:1", "--budget", 2, "--keep-rank", "--time-limit", 60]


def network(folder: Path, nodes: int) -> list[object]:
    """The words that name a mesh with a second criterion, and the points that it was made from."""
    edges, places = folder / "edges.csv", folder / "nodes.csv"
    rows = np.loadtxt(mesh(edges, nodes), delimiter=",", skiprows=1)
    days = np.ceil(rows[:, 2] * np.random.default_rng(1).uniform(0.5, 1.5, len(rows)))
    np.savetxt(edges, np.c_[rows, days], "%d", ",", header="source,target,weight,days", comments="")
    points = 250_000 * np.random.default_rng(0).random((nodes, 2))
    np.savetxt(places, np.c_[np.arange(nodes), points], "%d", ",", header="id,x,y", comments="")
    return [edges, "--nodes", places]


def main(*sizes: str) -> None:
    print("| Edges, about | Whole command | Memory | Page |")
    print("| ---: | ---: | ---: | ---: |")
    for edges in map(int, sizes or (20_000, 50_000)):
        with tempfile.TemporaryDirectory() as name:
            result, page = Path(name, "result.json"), Path(name, "page.html")
            process([*VITALMAP, "solve", *network(Path(name), edges // 3), *MODEL, "-o", result])
            command = [*VITALMAP, "report", result, "-o", page]
            runs = [process(command) for _ in range(RUNS + 1)][1:]  # the first may compile
            seconds, memory = statistics.median(r.seconds for r in runs), max(r.megabytes for r in runs)
            print(f"| {edges:,} | {seconds:.1f} s | {memory:.0f} MB | {page.stat().st_size / 1e6:.1f} MB |")


if __name__ == "__main__":
    main(*sys.argv[1:])
