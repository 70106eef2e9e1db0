"""Maps, and the other ways to get one."""

from fractions import Fraction

import measure
from instances import read
from tables import Rows, Tables, seconds, times

import vitalmap
from vitalmap._io.stored.convert import write_problem


class Maps(Tables):
    def maps(self) -> Rows:
        inputs, kro = self.inputs, self.inputs.kro
        grid = [inputs.grid("2000_goc"), "--weight", "(1-t)*r + t*x", "--param", "t=0:1", "--keep-rank"]
        regions = [*inputs.cloud_regions(), *inputs.SPOT]
        return self._solves(
            ("kroAB100, budget 16", kro("AB"), "--budget 16 --eps 0"),
            (
                "kroAB100, budget 30, `--oracle approx`, eps 0.05",
                kro("AB"),
                "--budget 30 --oracle approx --eps 0.05",
            ),
            ("kroAB100, 2 lost nodes", kro("AB"), "--budget 2 --lose-nodes --keep-rank --eps 0"),
            ("kroABC100, budget 2", kro("ABC"), "--budget 2 --eps 0"),
            ("kroABC100, budget 5, eps 0.01", kro("ABC"), "--budget 5"),
            ("kroABCD100, budget 2, eps 0.1", kro("ABCD"), "--budget 2 --eps 0.1"),
            ("kroABCD100, budget 3, eps 0.01 of the total", kro("ABCD"), "--budget 3 --measure total"),
            ("kroABCDE100, budget 2, eps 0.2", kro("ABCDE"), "--budget 2 --eps 0.2"),
            ("goc2000, budget 5", grid, "--budget 5 --eps 0"),
            ("goc2000, budget 10, eps 0.01", grid, "--budget 10"),
            ("Chicago, budget 20, eps 0.01", inputs.chicago(), "--budget 20 --keep-rank"),
            ("German grid, budget 25, eps 0.01", inputs.germany(), "--budget 25 --keep-rank"),
            (
                "304 meters of IEEE 118 as vectors, budget 3",
                inputs.meters(),
                "--budget 3 --keep-rank --eps 0",
            ),
            ("Cloud prices, 5 per region, budget 30", inputs.cloud(), "--budget 30 --eps 0"),
            ("Cloud prices, 4 lost regions, eps 0.01", regions, "--budget 4"),
        )

    def grid(self) -> Rows:
        yield ["kroAB100, budget 6", "Solve s", "Process s", "MB", "Strategies"]
        words, path = [*self.inputs.kro("AB"), "--budget", 6], self.scratch / "grid.msti"
        ours, result = (
            measure.vitalmap(*words, "--eps", 0),
            vitalmap.solve(words[:2], blend=words[3], budget=6, eps=0),
        )
        problem, runs, seen = read(words), [], set()
        for share in (Fraction(step, 100) for step in range(101)):
            write_problem(problem, path, problem.space.point([share]), lambda _: None)
            runs.append(measure.peer(self.options.mstisolver, path, self.options.limit))
            # Converting has scaled the weights to integers.
            if runs[-1].facts["value"] != (outcome := result.at(share)).value * share.denominator:
                raise SystemExit(f"the optima at {share} differ")
            seen.add(outcome.strategy)
        solve, whole = sum(run.solve_seconds for run in runs), sum(run.process.seconds for run in runs)
        memory = max(run.process.megabytes for run in runs)
        yield ["The exact map", *times(ours), len(result.strategies)]
        yield ["mstisolver at 101 points", seconds(solve), seconds(whole), f"{memory:.0f}", len(seen)]

    def cores(self) -> Rows:
        """A run that takes further cores by itself must write the file that one core does."""
        yield ["Command", "`--jobs 1` s", "Default s"]
        inputs, files = self.inputs, [self.scratch / "one.json", self.scratch / "all.json"]
        varied = inputs.germany_varied()
        for name, words in (
            ("`solve`, kroABC100, budget 5, exact", ["solve", *inputs.kro("ABC"), "--budget", 5, "--eps", 0]),
            ("`cover`, the German grid with a factor per line, budget 3", ["cover", *varied, "--budget", 3]),
            ("`rank`, Seattle with 16 origins", ["rank", *inputs.seattle_trips(16), "--keep-rank"]),
        ):
            command = [*measure.VITALMAP, *words, "-o"]
            runs = (
                measure.median([*command, files[0], "--jobs", 1], 3),
                measure.median([*command, files[1]], 3),
            )
            if files[0].read_bytes() != files[1].read_bytes():
                raise SystemExit(f"{name}: the files differ")
            yield [name, *(seconds(run.seconds) for run in runs)]

    def arrangement(self) -> Rows:
        yield ["Exact map", "Default s", "`--method arrangement` s"]
        command = [*measure.VITALMAP, "solve", *self.inputs.scattered(7, 3), "--budget", 2, "--eps", 0]
        runs = measure.process(command), measure.process([*command, "--method", "arrangement"])
        yield ["Three criteria on 7 nodes, budget 2", *(seconds(run.seconds) for run in runs)]
