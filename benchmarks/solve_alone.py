"""Takes the arguments of `vitalmap solve`, and prints as JSON how long the solve alone took on one core.

Imports, loading the kernels, reading and writing are left out. A short solve is repeated, and counts as the
median of up to five runs after the first.
"""

import json
import statistics
import sys
import time

from vitalmap._cli.arguments import parser
from vitalmap._cli.model_arguments import model_options
from vitalmap._cli.solve import settings
from vitalmap._damage.known import prepare
from vitalmap._io.read import read_problem
from vitalmap._jit import allowance, compiling, families
from vitalmap._methods.settings import seconds
from vitalmap._solver.run import run
from vitalmap._solver.watch import Observer
from vitalmap._stop import Stop


def silent(_: str) -> None:
    pass


def main() -> None:
    arguments = parser().parse_args(["solve", *sys.argv[1:], "--jobs", "1"])
    allowance.grant(0)
    for kernel in families.everything():
        compiling.provide(kernel)
    chosen, times = settings(arguments), list[float]()
    while len(times) < 6 and sum(times) < 5:
        problem = read_problem(arguments.files, model_options(arguments), silent)
        start = time.perf_counter()
        solution = run(problem, chosen, None, Stop(seconds(chosen.time_limit)), Observer(silent))
        times.append(time.perf_counter() - start)
    point = problem.space.polytope.vertices[0]
    prepared = prepare(solution.problem)
    damage = None if solution.bound is None else prepared.damage(solution.strategies[0], point)
    facts = {
        "seconds": statistics.median(times[1:] or times),
        "status": solution.status,
        "guarantee": float(solution.guarantee),
        "strategies": len(solution.strategies),
        "regions": len(solution.tiles),
        "damage": None if damage is None else float(damage),
        "value": None if damage is None else float(damage + prepared.baseline(point)),
        "bound": str(solution.bound),
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main()
