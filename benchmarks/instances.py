"""The benchmarks' inputs, as arguments of `vitalmap solve`."""

import itertools
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import Delaunay


@dataclass(frozen=True)
class Inputs:
    data: Path
    scratch: Path

    def tsplib(self, *names: str) -> list[Any]:
        return _blend([self.data / "tsplib" / f"{name}.tsp" for name in names])

    def kro(self, letters: str, nodes: int = 100) -> list[Any]:
        return self.tsplib(*(f"kro{letter}{nodes}" for letter in letters))

    def road(self, name: str) -> list[Any]:
        weight = ["--weight", "length + v*free_flow_time", "--param", "v=0:2"]
        return [self.data / "tntp" / f"{name}_net.tntp", *weight]

    def cloud(self) -> list[Any]:
        weight = ["--weight", "(1-s)*Price + s*SpotPrice", "--param", "s=0:1", "--skip-incomplete"]
        return [self.data / "cloud-prices" / "gcp-vms.csv", "--group", "Region", "--take", 5, *weight]

    def scattered(self, nodes: int, criteria: int) -> list[Any]:
        """A blend of independent sets of random points in a square, like the kro instances."""
        draw, paths = random.Random(nodes), [self.scratch / f"points{i}.tsp" for i in range(criteria)]
        for path in paths:
            points = "".join(
                f"{i + 1} {draw.randrange(10**4)} {draw.randrange(10**4)}\n" for i in range(nodes)
            )
            path.write_text(
                f"DIMENSION: {nodes}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{points}EOF\n"
            )
        return _blend(paths)

    def complete(self, nodes: int, heaviest: int) -> list[Any]:
        """A complete graph with weights drawn from 1 to `heaviest`."""
        draw, path = random.Random(0), self.scratch / "complete.csv"
        rows = (f"{u},{v},{draw.randint(1, heaviest)}\n" for u, v in itertools.combinations(range(nodes), 2))
        path.write_text("source,target,weight\n" + "".join(rows))
        return [path]


def mesh(path: Path, nodes: int = 100_000) -> Path:
    """The Delaunay triangulation of random points, with rounded lengths."""
    points = np.random.default_rng(0).random((nodes, 2))
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    ends = np.unique(np.sort(sides, axis=1), axis=0)
    lengths = np.ceil(250_000 * np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T))
    np.savetxt(path, np.column_stack([ends, lengths]), "%d", ",", header="source,target,weight", comments="")
    return path


def _blend(paths: list[Path]) -> list[Any]:
    return [*paths, "--blend", ",".join(path.stem for path in paths)] if len(paths) > 1 else [*paths]
