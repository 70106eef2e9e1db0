"""Measure speed and memory, and print tables of docs/benchmarks.md. Run it on an idle Linux machine."""

import argparse
import os
import statistics
from fractions import Fraction
from pathlib import Path

import measure
from measure import VITALMAP
from tables import Rows, Tables, print_tables, seconds, times

import vitalmap
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._io.stored.convert import write_problem

EXACT = ["--eps", 0]


class Benchmarks(Tables):
    def points(self) -> Rows:
        yield [
            "Instance",
            "Solve s",
            "Process s",
            "MB",
            "Peer solve s",
            "Peer process s",
            "Peer MB",
            "Speed-up",
        ]
        cases = {path.stem: path for path in sorted(self.options.msti or ())}
        for name, budget in ("kroA100", 9), ("kroA200", 6), ("kroA100", 30):
            cases[f"{name}-b{budget}"] = path = self.scratch / f"{name}-b{budget}.msti"
            measure.process([*VITALMAP, "convert", *self.inputs.tsplib(name), "--budget", budget, "-o", path])
        ratios = []
        for name, path in cases.items():
            ours = measure.vitalmap(path, *EXACT)
            theirs = measure.peer(self.options.peer, path, self.options.peer_limit)
            if not theirs.process.finished:
                yield [name, *times(ours), f"over {self.options.peer_limit}", "", times(theirs)[2], ""]
                continue
            if Fraction(ours.facts["bound"]) != theirs.facts["value"]:
                raise SystemExit(f"the optima of {name} differ: {ours.facts}, {theirs.facts}")
            ratios.append(theirs.solve_seconds / ours.solve_seconds)
            yield [name, *times(ours), *times(theirs), f"{ratios[-1]:.0f}"]
        yield ["Geometric mean", *[""] * 6, f"{statistics.geometric_mean(ratios):.0f}"]

    def grid(self) -> Rows:
        yield ["kroA100 + kroB100, budget 6", "Solve s", "Process s", "MB", "Strategies"]
        words = self.inputs.kro("AB")
        ours, model = measure.vitalmap(*words, "--budget", 6, *EXACT), {"blend": words[-1], "budget": 6}
        result = vitalmap.solve(words[:2], **model, eps=0)
        problem, runs, seen = read_problem(words[:2], ModelOptions(**model), print), [], set()
        for step in range(101):
            share = Fraction(step, 100)
            write_problem(
                problem, path := self.scratch / "grid.msti", problem.space.point([share]), lambda _: None
            )
            runs.append(measure.peer(self.options.peer, path, self.options.peer_limit))
            # Converting has scaled the weights to integers.
            if runs[-1].facts["value"] != (outcome := result.at(share)).value * share.denominator:
                raise SystemExit(f"the optima at {share} differ")
            seen.add(outcome.strategy)
        solve, whole = sum(run.solve_seconds for run in runs), sum(run.process.seconds for run in runs)
        memory = max(run.process.megabytes for run in runs)
        yield ["The exact map", *times(ours), len(result.strategies)]
        yield ["mstisolver at 101 points", seconds(solve), seconds(whole), f"{memory:.0f}", len(seen)]
        yield ["Speed-up", f"{solve / ours.solve_seconds:.0f}", f"{whole / ours.process.seconds:.0f}", "", ""]

    def arrangement(self) -> Rows:
        yield ["Nodes", "Arrangement s", "Adaptive s", "Speed-up"]
        for nodes in range(7, 30):
            words = [*self.inputs.scattered(nodes, 3), "--budget", 2, *EXACT]
            slow = measure.solve_alone(*words, "--method", "arrangement", "--time-limit", 60)
            if slow["status"] != "complete":
                yield [nodes, "over 60", "", ""]
                return
            quick = measure.solve_alone(*words)["seconds"]
            yield [nodes, seconds(slow["seconds"]), seconds(quick), f"{slow['seconds'] / quick:.0f}"]

    def jobs(self) -> Rows:
        yield ["Map", "One job s", "Two jobs s", "Speed-up", "MB per process"]
        for budget in 4, 5:
            words = [*VITALMAP, "solve", *self.inputs.kro("ABC"), "--budget", budget, *EXACT]
            one, two = (
                measure.process([*words, "--jobs", n, "-o", self.scratch / f"{n}.json"]) for n in (1, 2)
            )
            if (self.scratch / "1.json").read_bytes() != (self.scratch / "2.json").read_bytes():
                raise SystemExit("the results differ")
            speed = f"{one.seconds / two.seconds:.2f}"
            yield [
                f"kroABC100, budget {budget}",
                seconds(one.seconds),
                seconds(two.seconds),
                speed,
                f"{two.megabytes:.0f}",
            ]

    def maps(self) -> Rows:
        inputs = self.inputs
        return self._table(
            ("kroABC100, budget 2", *inputs.kro("ABC"), "--budget", 2, *EXACT),
            ("kroAB200, budget 6", *inputs.kro("AB", 200), "--budget", 6, *EXACT),
            ("kroABC100, budget 5, eps 0.01", *inputs.kro("ABC"), "--budget", 5),
            (
                "kroABCD100, budget 3, eps 0.01 of the total",
                *inputs.kro("ABCD"),
                "--budget",
                3,
                "--measure",
                "total",
            ),
            (
                "kroAB100, budget 30, approx, eps 0.05",
                *inputs.kro("AB"),
                "--budget",
                30,
                "--oracle",
                "approx",
                "--eps",
                0.05,
            ),
            ("pr1002, budget 10", *inputs.tsplib("pr1002"), "--budget", 10, *EXACT),
            (
                "Chicago, budget 5, rank kept",
                *inputs.road("ChicagoSketch"),
                "--budget",
                5,
                "--keep-rank",
                *EXACT,
            ),
            (
                "Chicago, budget 5, penalty 50",
                *inputs.road("ChicagoSketch"),
                "--budget",
                5,
                "--penalty",
                50,
                *EXACT,
            ),
            ("Cloud prices, 5 per region, budget 30", *inputs.cloud(), "--budget", 30, *EXACT),
        )

    def growth(self) -> Rows:
        kro = self.inputs.kro
        yield from self._table()
        for nodes in 100, 200, 500, 1000:
            yield self._row(f"{nodes:,} nodes", *self.inputs.scattered(nodes, 2), "--budget", 3, *EXACT)
        for budget in 2, 4, 8, 12, 16:
            yield self._row(f"budget {budget}", *kro("AB"), "--budget", budget, *EXACT)
        for letters in "AB", "ABC", "ABCD", "ABCDE":
            yield self._row(
                f"dimension {len(letters) - 1}",
                *kro(letters),
                "--budget",
                2,
                "--eps",
                0.1,
                "--time-limit",
                60,
            )
        for eps in 0.2, 0.05, 0.01, 0:
            yield self._row(f"eps {eps}", *kro("ABC"), "--budget", 3, "--eps", eps)

    def hard(self) -> Rows:
        yield from self._table()
        for heaviest, budget in (1, 10), (3, 10), (10_000, 25), (10_000, 35), (10_000, 45):
            words = [*self.inputs.complete(50, heaviest), "--budget", budget, "--time-limit", 20]
            yield self._row(f"weights 1 to {heaviest:,}, budget {budget}", *words, *EXACT)
        yield self._row("the same with eps 0.01", *words)
        for nodes in 20, 25, 30:
            words = [*self.inputs.complete(nodes, 10_000), "--budget", nodes - 2, "--time-limit", 20]
            yield self._row(f"{nodes} nodes, budget {nodes - 2}, one short of a cut", *words, *EXACT)

    def start(self) -> Rows:
        yield ["Command", "Process s", "MB"]
        solve = [*VITALMAP, "example", "--solve", "network"]
        cold = measure.process(
            solve, environment=os.environ | {"NUMBA_CACHE_DIR": str(self.scratch / "empty")}
        )
        for name, command in ("`--help`", [*VITALMAP, "--help"]), ("`example --solve network`", solve):
            median = sorted((measure.process(command) for _ in range(5)), key=lambda run: run.seconds)[2]
            yield [name, seconds(median.seconds), f"{median.megabytes:.0f}"]
        yield ["the same, compiling", seconds(cold.seconds), f"{cold.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder with tsplib/, tntp/ and cloud-prices/"
    )
    parser.add_argument(
        "--peer", type=Path, help="an mstisolver binary; without it, points and grid are left out"
    )
    parser.add_argument("--msti", type=Path, nargs="+", help="more instances for the table of points")
    parser.add_argument("--peer-limit", type=int, default=60, help="seconds for one run of the peer")
    print_tables(Benchmarks, parser, lambda options: () if options.peer else ["points", "grid"])


if __name__ == "__main__":
    main()
