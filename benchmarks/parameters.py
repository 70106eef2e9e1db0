"""From 1 to 20 parameters: a cover, its proof, a map and a mixed-integer program."""

import csv
import itertools
import json
import statistics
from pathlib import Path
from typing import Any

import measure
import numpy as np
from gmpy2 import mpq
from instances import read
from points import spanning_tree_program
from tables import Rows, Tables, seconds, whole

from vitalmap._damage.known import prepare
from vitalmap._limits import PARAMETERS
from vitalmap._questions.cover.drawing import Grid

COUNTS = 1, 2, 4, 6, 8, 20
PROGRAM_POINTS = 10
BUDGET = 3
RANGE = "0.7", "1.3"


class Parameters(Tables):
    """Each edge is in one of so many classes, and each class has a factor of its own.

    A column ends once it has gone over the limit.
    """

    def sparse_classes(self) -> Rows:
        """The lines of the German power grid, by length."""
        grid = read([self.inputs.germany()[0], "--weight", "length"])
        edges = zip(grid.network.ends.tolist(), grid.follower.weights, strict=True)
        return self._growth([(*ends, float(length)) for ends, (length,) in edges])

    def dense_classes(self) -> Rows:
        """The complete graph of 40 random points."""
        points = np.random.default_rng(0).random((40, 2)) * 10_000
        pairs = itertools.combinations(range(len(points)), 2)
        return self._growth([(u, v, round(np.hypot(*points[u] - points[v]))) for u, v in pairs])

    def boxes(self) -> Rows:
        """The German power grid with 20 random classes, and with a factor for each line."""
        grid = read([self.inputs.germany()[0], "--weight", "length"])
        path = self._in_classes(grid, COUNTS[-1])
        yield ["Parameters", "Budget", "`worst` s", "`curve` s", "`protect --count 3` s"]
        for (column, count), budget in itertools.product(
            (("class", COUNTS[-1]), ("id", len(grid.ids))), (2, 3, 5)
        ):
            words = [path, "--weight", "weight", "--vary", f"{column}={':'.join(RANGE)}", "--keep-rank"]
            words += ["--budget", budget, "--time-limit", self.options.limit]
            row = [count, budget]
            for question in ["worst"], ["curve"], ["protect", "--count", "3"]:
                done, found = self._answer(*question, *words)
                row.append(seconds(done.seconds) if found["status"] == "complete" else "unproven")
            yield row

    def large_covers(self) -> Rows:
        """The 2,000-bus grid by reactance, with budget 4."""
        yield ["Parameters", "Cover s", "MB", "Strategies", "Test points"]
        grid = read([self.inputs.grid("2000_goc"), "--weight", "x"])
        for column, count in ("class", 8), ("class", 20), ("id", len(grid.ids)):
            factors = ["--weight", "weight", "--vary", f"{column}={':'.join(RANGE)}"]
            done, cover = self._answer(
                "cover", self._in_classes(grid, count), *factors, "--keep-rank", "--budget", 4
            )
            yield [f"{count:,}", *whole(done), len(cover["strategies"]), f"{cover['sampled']['points']:,}"]

    def _in_classes(self, network: Any, count: int) -> Path:
        """A table of the network's links, each with its weight and one of so many random classes."""
        path = self.scratch / "classes.csv"
        classes = np.random.default_rng(0).integers(count, size=len(network.ids))
        edges = zip(network.network.ends.tolist(), network.follower.weights, classes, strict=True)
        _write(path, [(*ends, float(weight), f"c{own}") for ends, (weight,), own in edges])
        return path

    def _growth(self, edges: Any) -> Rows:
        yield [
            *("Parameters", "Cover s", "MB", "Strategies", "Test points", "Program s"),
            *("Proven cover s", "Its strategies", "Map s", "Its strategies"),
        ]
        path, limit = self.scratch / "classes.csv", ["--time-limit", self.options.limit]
        words = [
            path,
            "--weight",
            "weight",
            "--vary",
            f"class={':'.join(RANGE)}",
            "--budget",
            BUDGET,
            "--keep-rank",
        ]
        is_feasible = {"program": True, "proof": True, "map": True}
        for count in COUNTS:
            classes = np.random.default_rng(count).integers(count, size=len(edges))
            _write(path, [(*edge, f"c{own}") for edge, own in zip(edges, classes, strict=True)])
            done, cover = self._answer("cover", *words)
            points = cover["sampled"]["points"]
            row = [
                count,
                seconds(done.seconds),
                f"{done.megabytes:.0f}",
                len(cover["strategies"]),
                f"{points:,}",
            ]
            row.append(program := self._program(words, cover) if is_feasible["program"] else "")
            is_feasible["program"] &= not program.startswith("over")
            for name, command in ("proof", ["cover", "--prove"]), ("map", ["solve"]):
                if not is_feasible[name] or count > PARAMETERS:
                    row += ["", ""]
                    continue
                done, found = self._answer(*command, *words, *limit)
                is_feasible[name] = found["status"] == "complete"
                took = seconds(done.seconds) if is_feasible[name] else f"over {self.options.limit}"
                row += [took, len(found["strategies"])]
            yield row

    def _answer(self, *words: Any) -> tuple[measure.Process, dict[str, Any]]:
        done = measure.process([*measure.VITALMAP, *words, "-o", output := self.scratch / "answer.json"])
        return done, json.loads(output.read_text())

    def _program(self, words: list[Any], cover: dict[str, Any]) -> str:
        """Its time for the test's points, from the first of the sample. No strategy may beat its bound."""
        problem, limit, times = read(words), self.options.limit, []
        removals = [list(map(problem.ids.index, strategy["remove"])) for strategy in cover["strategies"]]
        grid = Grid(problem.space, [], 0, mpq(1, 100))
        for point in (grid.site(number, ()).exact() for number in range(PROGRAM_POINTS)):
            _, bound, took = spanning_tree_program(fixed := problem.fixed(point), BUDGET, limit)
            prepared: Any = prepare(fixed)
            if (damage := max(prepared.damage(removal, ()) for removal in removals)) > bound * (1 + 1e-6):
                raise SystemExit(f"at {point}, the damage {float(damage)} is above the bound {bound}")
            times.append(min(took, limit))
            if took >= limit:
                break
        total = cover["sampled"]["points"] * statistics.mean(times)
        return f"over {total:,.0f}" if max(times) >= limit else f"{total:,.0f}"


def _write(path: Path, rows: list[Any]) -> None:
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([("source", "target", "weight", "class"), *rows])
