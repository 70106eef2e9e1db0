"""From 1 to 20 parameters: a cover, its proof, a map and a mixed-integer program. Run it while idle."""

import argparse
import csv
import itertools
import json
import runpy
import statistics
from pathlib import Path
from typing import Any

import measure
import numpy as np
from tables import Rows, Tables, print_tables, seconds

from vitalmap._damage.known import prepare
from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem
from vitalmap._limits import PARAMETERS
from vitalmap._questions.cover.drawing import Drawing

COUNTS = 1, 2, 4, 8, 20
BUDGET = 3
RANGE = "0.7", "1.3"


class Benchmarks(Tables):
    """Each edge is in one of so many classes, and each class has a factor of its own.

    A column ends once it has gone over the limit.
    """

    def sparse(self) -> Rows:
        """The lines of the German power grid, by length."""
        model = ModelOptions(weight="length", budget=0)
        grid: Any = read_problem(self.options.data / "scigrid-de" / "lines.csv", model, lambda _: None)
        edges = zip(grid.matroid.ends.tolist(), grid.weights, strict=True)
        return self._growth([(*ends, float(length)) for ends, (length,) in edges])

    def dense(self) -> Rows:
        """The complete graph of 40 random points."""
        points = np.random.default_rng(0).random((40, 2)) * 10_000
        pairs = itertools.combinations(range(len(points)), 2)
        return self._growth([(u, v, round(np.hypot(*points[u] - points[v]))) for u, v in pairs])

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
        is_feasible = {"program": bool(self.options.mip), "proof": True, "map": True}
        for count in COUNTS:
            classes = np.random.default_rng(count).integers(count, size=len(edges))
            _write(path, [(*edge, f"c{own}") for edge, own in zip(edges, classes, strict=True)])
            if count == COUNTS[0]:  # Fills numba's cache.
                self._answer("cover", *words, "--prove", "--miss", 0.5)
                self._answer("solve", *words)
            done, cover = self._answer("cover", *words)
            points = cover["sampled"]["points"]
            row = [
                count,
                seconds(done.seconds),
                f"{done.megabytes:.0f}",
                len(cover["strategies"]),
                f"{points:,}",
            ]
            row.append(program := self._program(path, cover) if is_feasible["program"] else "")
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

    def _program(self, path: Path, cover: dict[str, Any]) -> str:
        """Its time for the test's points, from the first of the sample. No strategy may beat its bound."""
        model = ModelOptions(weight="weight", vary={"class": RANGE}, budget=BUDGET, keep_rank=True)
        problem: Any = read_problem(path, model, lambda _: None)
        removals = [list(map(problem.ids.index, strategy["remove"])) for strategy in cover["strategies"]]
        drawing, solve, times = Drawing(problem.space, 0), runpy.run_path(str(self.options.mip))["solve"], []
        for number in range(self.options.mip_points):
            fixed = problem.fixed(drawing.point(number))
            edges = zip(fixed.matroid.ends.tolist(), fixed.weights, strict=True)
            plain = [(*ends, float(weight)) for ends, (weight,) in edges]
            _, bound, took, _ = solve(len(fixed.matroid.nodes), plain, BUDGET, self.options.limit, False)
            prepared: Any = prepare(fixed)
            if (damage := max(prepared.damage(removal, ()) for removal in removals)) > bound * (1 + 1e-6):
                raise SystemExit(f"point {number}: the damage {float(damage)} is above the bound {bound}")
            times.append(took)
            if took >= self.options.limit:
                break
        total = cover["sampled"]["points"] * statistics.mean(times)
        return "over " * (max(times) >= self.options.limit) + f"{total:,.0f}"


def _write(path: Path, rows: list[Any]) -> None:
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([("source", "target", "weight", "class"), *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with scigrid-de/")
    parser.add_argument("--mip", type=Path, help="the program's script; without it, its column is left empty")
    parser.add_argument("--mip-points", type=int, default=10, help="its time is scaled from so many points")
    parser.add_argument("--limit", type=int, default=12, help="seconds for a proof, a map or the program")
    print_tables(Benchmarks, parser, lambda _: ())


if __name__ == "__main__":
    main()
