"""Closures on the shortest routes of many trips."""

import math
import time
from typing import Any

import measure
from instances import read
from rivals import paths
from tables import Rows, Tables, seconds, whole

from vitalmap._damage.known import prepare
from vitalmap._jit import allowance
from vitalmap._stop import Stop


class Routes(Tables):
    def closures(self) -> Rows:
        """Every single closure, as `rank` lists them. The table stops if SciPy values one differently."""
        yield ["Instance", "Links", "Solve s", "Process s", "MB", "SciPy s", "Speed-up"]
        for name, words in (
            ("Chicago, 387 origins", [*self.inputs.trips("ChicagoSketch"), "--penalty", 300]),
            ("Seattle, from four sources", self.inputs.seattle_access()),
        ):
            process = measure.median([*measure.VITALMAP, "rank", *words], 3)
            problem = read(words)
            ours, took = min((_single_losses(problem) for _ in range(3)), key=lambda run: run[1])
            theirs, their_time = paths.each_closure(problem, self.options.limit)
            for link, damage in theirs.items():
                if not math.isclose(damage, ours[link], rel_tol=1e-6, abs_tol=1e-4):
                    raise SystemExit(f"{name}, link {problem.ids[link]}: {ours[link]} against {damage}")
            rival = f"about {their_time:.0f}", f"{their_time / took:,.0f}"
            yield [name, f"{len(problem.ids):,}", seconds(took), *whole(process), *rival]

    def several_closures(self) -> Rows:
        inputs, access = self.inputs, self.inputs.seattle_access()
        chicago = [*inputs.trips("ChicagoSketch"), "--keep-rank"]
        blend = [*inputs.trips("ChicagoSketch")[:-2], *inputs.chicago()[1:], "--keep-rank"]
        return self._solves(
            ("Chicago, budget 2", chicago, "--budget 2 --eps 0"),
            ("Chicago, budget 3", chicago, "--budget 3 --eps 0"),
            ("Chicago, a map over the value of time, budget 1", blend, "--budget 1 --eps 0"),
            ("Seattle, from four sources, budget 3", access, "--budget 3 --eps 0"),
        )


def _single_losses(problem: Any) -> tuple[dict[int, float], float]:
    """The damage of each link's loss, and the time that they took in compiled code."""
    allowance.grant(0)
    began = time.perf_counter()
    losses = prepare(problem).single_losses((), Stop())[0]
    took = time.perf_counter() - began
    return {loss.removal[0]: float(loss.damage) for loss in losses}, took
