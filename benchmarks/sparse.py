"""Sparse networks and linear matroids, beside a mixed-integer program. Run it on an idle Linux machine."""

import argparse
import csv
import re
import statistics
import sys
from pathlib import Path
from typing import Any

import measure
from instances import mesh
from tables import Rows, Tables, print_tables, times

from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem

KEPT = ["--keep-rank", "--eps", 0]


class Benchmarks(Tables):
    def program(self) -> Rows:
        yield ["Instance", "Edges", "Solve s", "Process s", "MB", "Program s", "Speed-up"]
        tables, chicago = (
            self.options.data / "edge-tables",
            self.options.data / "tntp" / "ChicagoSketch_net.tntp",
        )
        networks = [
            ("goc2000", tables / "goc2000.csv", "x", (5, 10)),
            ("Net6", tables / "net6.csv", "length", (5, 10)),
            ("Chicago", chicago, "length + free_flow_time", (10, 20)),
            ("pegase2869", tables / "pegase2869.csv", "x", (10,)),
            ("Bremen", tables / "bremen.csv", "length", (3,)),
            ("Mesh of 1,000 nodes", mesh(self.scratch / "mesh.csv", 1000), "weight", (10,)),
        ]
        ratios, limit = [], self.options.mip_limit
        for name, path, weight, budgets in networks:
            edges = self._write_plain(path, weight, plain := self.scratch / "plain.csv")
            for budget in budgets:
                ours = measure.vitalmap(path, "--weight", weight, "--budget", budget, *KEPT)
                output = measure.process(
                    [sys.executable, self.options.mip, plain, "weight", budget, limit]
                ).output
                damage, bound, took = map(
                    float, re.findall(r"damage (\S+), bound (\S+), (\S+) s", output)[-1]
                )
                if not damage * (1 - 1e-6) <= ours.facts["damage"] <= bound * (1 + 1e-6):
                    raise SystemExit(
                        f"{name}, budget {budget}: {ours.facts} is not within {damage} and {bound}"
                    )
                row = [f"{name}, budget {budget}", f"{edges:,}", *times(ours)]
                if took >= limit or bound > damage * (1 + 1e-6):
                    yield [*row, f"over {limit}", f"over {limit / ours.solve_seconds:.0f}"]
                    continue
                ratios.append(took / ours.solve_seconds)
                yield [*row, f"{took:.1f}", f"{ratios[-1]:.0f}"]
        yield ["Geometric mean where both finish", *[""] * 5, f"{statistics.geometric_mean(ratios):.0f}"]

    def growth(self) -> Rows:
        yield from self._table()
        for budget in 5, 10:
            for nodes in 1000, 10_000, 100_000:
                words = [mesh(self.scratch / "mesh.csv", nodes), "--budget", budget, "--time-limit", 30]
                yield self._row(f"{nodes:,} nodes, budget {budget}", *words, *KEPT)

    def maps(self) -> Rows:
        tables = self.options.data / "edge-tables"
        grid = [tables / "goc2000.csv", "--weight", "(1-t)*r + t*x", "--param", "t=0:1"]
        pipes = [tables / "net6.csv", "--weight", "length + t*length/diameter", "--param", "t=0:20"]
        return self._table(
            ("goc2000, budget 5", *grid, "--budget", 5, *KEPT),
            ("goc2000, budget 10, eps 0.01", *grid, "--budget", 10, "--keep-rank"),
            ("Net6, budget 5", *pipes, "--budget", 5, *KEPT),
            ("Net6, budget 10, eps 0.01", *pipes, "--budget", 10, "--keep-rank"),
            (
                "Chicago, budget 20, eps 0.01",
                *self.inputs.road("ChicagoSketch"),
                "--budget",
                20,
                "--keep-rank",
            ),
        )

    def vectors(self) -> Rows:
        columns = ",".join(f"v{bus}" for bus in range(2, 119))
        meters = [self.options.data / "edge-tables" / "meters118-p.csv", "--vector", columns, *KEPT]
        return self._table(
            *((f"Budget {budget}", *meters, "--weight", "buy", "--budget", budget) for budget in (3, 6)),
            ("Budget 3, one parameter", *meters, "--blend", "buy,run", "--budget", 3),
        )

    def _write_plain(self, source: Path, weight: str, path: Path) -> int:
        """The network as the program reads it. Returns the number of edges."""
        problem: Any = read_problem(source, ModelOptions(weight=weight, budget=0), lambda _: None)
        edges = zip(problem.matroid.ends.tolist(), problem.weights, strict=True)
        with path.open("w", newline="") as stream:
            rows = [(*ends, float(value)) for ends, (value,) in edges]
            csv.writer(stream).writerows([("source", "target", "weight"), *rows])
        return len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with edge-tables/ and tntp/")
    parser.add_argument("--mip", type=Path, help="the program's script; without it, its table is left out")
    parser.add_argument("--mip-limit", type=int, default=60, help="seconds for one run of it")
    print_tables(Benchmarks, parser, lambda options: () if options.mip else ["program"])


if __name__ == "__main__":
    main()
