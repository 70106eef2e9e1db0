"""Unserved demand, beside a mixed-integer program. Run it on an idle Linux machine."""

import argparse
import runpy
import statistics
import time
from pathlib import Path
from typing import Any

import measure
import numpy as np
from instances import mesh
from tables import Rows, Tables, print_tables, seconds, times

from vitalmap._cli.arguments import parser as command_parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._io.read import read_problem

GRID = ["--demand", "pd", "--supply", "pmax", "--capacity", "rate_a"]
SEATTLE_SOURCES = "26160,1158,1159,1406,1407,4102,4103,5446,5447,6960,6961,9890"


class Benchmarks(Tables):
    def program(self) -> Rows:
        yield ["Instance", "Links", "Solve s", "Process s", "MB", "Program s", "Speed-up"]
        data, limit, ratios = self.options.data, self.options.mip_limit, []
        water = ["--demand", "demand", "--sources", "kind != junction"]
        networks = [
            ("ky4", [data / "wntr" / "ky4.inp", *water], (5, 10)),
            ("Net6", [data / "wntr" / "Net6.inp", *water], (3, 10)),
            ("IEEE 118", [data / "pglib-opf" / "pglib_opf_case118_ieee.m", *GRID], (6,)),
            ("goc2000", [data / "pglib-opf" / "pglib_opf_case2000_goc.m", *GRID], (2, 4)),
            (
                "Seattle",
                [data / "edge-tables" / "seattle.csv", "--demand", 1, "--sources", SEATTLE_SOURCES],
                (3,),
            ),
        ]
        networks += [(f"{name}, nodes", [*words, "--lose-nodes"], (3,)) for name, words, _ in networks[1:4]]
        for name, words, budgets in networks:
            for budget in budgets:
                ours = measure.vitalmap(*words, "--budget", budget, "--eps", 0)
                links, unserved, bound, took = self._rival(words, budget)
                if not unserved * (1 - 1e-5) <= ours.facts["value"] <= bound * (1 + 1e-5):
                    raise SystemExit(
                        f"{name}, budget {budget}: {ours.facts} is not within {unserved} and {bound}"
                    )
                row = [f"{name}, budget {budget}", f"{links:,}", *times(ours)]
                if bound > unserved * (1 + 1e-5):
                    yield [*row, f"over {limit}", f"over {limit / ours.solve_seconds:.0f}"]
                    continue
                ratios += [took / ours.solve_seconds] * (took > 1)
                yield [*row, seconds(took), f"{took / ours.solve_seconds:.0f}"]
        mean = f"{statistics.geometric_mean(ratios):.0f}"
        yield ["Geometric mean where the program finishes in over a second", *[""] * 5, mean]

    def single_losses(self) -> Rows:
        yield ["Instance", "Process s", "MB"]
        path = mesh(self.scratch / "mesh.csv", 75_000)
        header, *rows = path.read_text().splitlines()
        kept = np.random.default_rng(0).choice(rows, 100_000, replace=False)
        path.write_text("\n".join([header, *kept]))
        sources = ",".join(row.partition(",")[0] for row in kept[:20])
        words = ["rank", path, "--demand", 1, "--sources", sources, "-o", self.scratch / "losses.csv"]
        found = measure.process([*measure.VITALMAP, *words])
        yield ["100,000 links of a mesh of 75,000 nodes", seconds(found.seconds), f"{found.megabytes:.0f}"]

    def _rival(self, words: list[Any], budget: int) -> tuple[int, float, float, float]:
        """The number of links, and the program's unserved demand, its bound and its seconds."""
        arguments = command_parser().parse_args(["solve", *map(str, words), "--budget", str(budget)])
        problem: Any = read_problem(arguments.files, model_options(arguments), lambda _: None)
        demand, are_nodes = problem.demand, problem.risks.are_nodes
        links = [
            (u, v, _plain(demand.capacities[link]), [u, v] if are_nodes else [link])
            for link, (u, v) in enumerate(problem.network.ends.tolist())
        ]
        supplies = [(None, n, _plain(demand.supplies[n]), [n] * are_nodes) for n in demand.suppliers]
        solve, start = runpy.run_path(str(self.options.mip))["solve"], time.process_time()
        amounts = dict(enumerate(map(_plain, demand.demands)))
        unserved, _, bound = solve(amounts, links + supplies, budget, seconds=self.options.mip_limit)
        return len(links), unserved, bound, time.process_time() - start


def _plain(amount: Any) -> float:
    return float("inf" if amount is None else amount[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with wntr/ and pglib-opf/")
    parser.add_argument("--mip", type=Path, help="the program's script; without it, its table is left out")
    parser.add_argument("--mip-limit", type=int, default=60, help="seconds for one run of it")
    print_tables(Benchmarks, parser, lambda options: () if options.mip else ["program"])


if __name__ == "__main__":
    main()
