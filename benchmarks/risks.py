"""Shared risks and lost nodes, beside exhaustive search. Run it on an idle Linux machine."""

import argparse
import itertools
import math
import time
from pathlib import Path
from typing import Any

import measure
import numba
import numpy as np
from instances import mesh
from tables import Rows, Tables, print_tables, seconds, times

from vitalmap._cli.arguments import parser as command_parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._io.read import read_problem

NODES = ["--lose-nodes", "--keep-rank"]
REGIONS = ["--group", "InstanceType", "--take", 3, "--lose-by", "Region", "--keep-rank", "--skip-incomplete"]
BATCH = 2_000


class Benchmarks(Tables):
    def points(self) -> Rows:
        yield ["Instance", "Subsets", "Solve s", "Process s", "MB", "Exhaustive s"]
        data = self.options.data
        prices = [data / "cloud-prices" / "gcp-vms.csv", "--weight", "Price", *REGIONS]
        small_mesh = mesh(self.scratch / "mesh.csv", 1_000)
        cases = [
            ("germany50, nodes", [data / "topohub" / "germany50.gml", "--weight", "dist", *NODES], (4,)),
            ("kroA100, nodes", [data / "tsplib" / "kroA100.tsp", *NODES], (3, 4)),
            (
                "German grid, nodes",
                [data / "scigrid-de" / "lines.csv", "--weight", "length", *NODES],
                (2, 5, 8),
            ),
            ("Net6, nodes", [data / "wntr" / "Net6.inp", "--weight", "length", *NODES], (2, 6)),
            ("Seattle, nodes", [data / "edge-tables" / "seattle.csv", "--weight", "length", *NODES], (3,)),
            ("Mesh of 1,000 nodes", [small_mesh, "--weight", "weight", *NODES], (2,)),
            ("Cloud prices, regions", prices, (3, 8)),
        ]
        for name, words, budgets in cases:
            for budget in budgets:
                ours = measure.vitalmap(*words, "--budget", budget, "--eps", 0)
                subsets, took, value = exhaustive(words, budget, self.options.limit)
                if value is not None and not math.isclose(value, ours.facts["value"], rel_tol=1e-9):
                    raise SystemExit(f"{name}, budget {budget}: {ours.facts} against {value}")
                estimate = seconds(took) if value is not None else f"about {took:.0e}"
                yield [f"{name}, budget {budget}", f"{subsets:.1e}", *times(ours), estimate]

    def maps(self) -> Rows:
        data = self.options.data
        grid = [data / "scigrid-de" / "lines.csv", "--weight", "length + t*50000/s_nom", "--param", "t=0:1"]
        spot = ["--weight", "(1-s)*Price + s*SpotPrice", "--param", "s=0:1"]
        yield from self._table(
            ("German grid, 3 nodes, eps 0", *grid, *NODES, "--budget", 3, "--eps", 0),
            ("kroAB100, 2 nodes, eps 0", *self.inputs.kro("AB"), *NODES, "--budget", 2, "--eps", 0),
            (
                "Cloud prices, 4 regions",
                data / "cloud-prices" / "gcp-vms.csv",
                *spot,
                *REGIONS,
                "--budget",
                4,
            ),
        )


def exhaustive(words: list[Any], budget: int, limit: float) -> tuple[int, float, float | None]:
    """The number of subsets, the seconds for them all, and the greatest value that keeps the rank.

    Each subset gets one compiled greedy pass. Past the limit, the time is extrapolated and there is no value.
    """
    arguments = command_parser().parse_args(["solve", *map(str, words), "--budget", str(budget)])
    problem: Any = read_problem(arguments.files, model_options(arguments), lambda _: None)
    weights, risks, matroid = np.array([float(w) for (w,) in problem.weights]), problem.risks, problem.matroid
    takers = np.full((len(weights), 2), len(risks))
    for risk, members in enumerate(risks.members):
        for element in members:
            takers[element, int(takers[element, 0] < len(risks))] = risk
    order, is_network = np.argsort(weights), problem.network is not None
    ends = matroid.ends if is_network else np.stack([matroid.groups] * 2, axis=1)
    start = np.arange(len(matroid.nodes)) if is_network else np.array(matroid.take)
    layout = weights[order], takers[order], ends[order], start, is_network, matroid.rank, len(risks)
    total = sum(math.comb(len(risks), size) for size in range(budget + 1))
    best, tried = _greatest(np.zeros((1, 0), np.int64), *layout), 1
    began = time.perf_counter()
    for size in range(1, budget + 1):
        subsets = itertools.combinations(range(len(risks)), size)
        while batch := list(itertools.islice(subsets, BATCH)):
            best, tried = max(best, _greatest(np.array(batch), *layout)), tried + len(batch)
            if (took := time.perf_counter() - began) > limit and tried < total:
                return total, took * total / tried, None
    return total, time.perf_counter() - began, best


@numba.njit
def _greatest(
    subsets: Any, weights: Any, takers: Any, ends: Any, start: Any, is_network: bool, rank: int, risks: int
) -> float:
    """A network is connected and loses nodes; `state` is its union-find, or else the room in each group."""
    best = -np.inf
    for subset in subsets:
        is_lost, state = np.zeros(risks + 1, np.bool_), start.copy()
        is_lost[subset] = True
        value, needed = 0.0, rank - is_network * len(subset)
        for element in range(len(weights)):
            if needed == 0:
                break
            if is_lost[takers[element, 0]] or is_lost[takers[element, 1]]:
                continue
            u, v = ends[element, 0], ends[element, 1]
            if is_network:
                while state[u] != u:
                    state[u] = u = state[state[u]]
                while state[v] != v:
                    state[v] = v = state[state[v]]
                state[u], fits = v, u != v
            else:
                state[u] -= 1
                fits = state[u] >= 0
            value, needed = value + fits * weights[element], needed - fits
        best = best if needed else max(best, value)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with scigrid-de/ and the others")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one exhaustive search")
    print_tables(Benchmarks, parser, lambda _: ())


if __name__ == "__main__":
    main()
