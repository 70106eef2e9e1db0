"""Plans that protect or build, beside trying every plan."""

import itertools
import json
import math
import random
import time
from fractions import Fraction
from pathlib import Path
from typing import Any

import measure
import numpy as np
from instances import read
from tables import Rows, Tables, whole

from vitalmap._damage.known import prepare
from vitalmap._io.candidates import with_candidates
from vitalmap._io.options import ModelOptions
from vitalmap._io.stored.instance import instance_text
from vitalmap._jit import allowance
from vitalmap._stop import Stop

STEPS = 6
"""A candidate joins the ends of a random walk of so many links."""


class Investment(Tables):
    def investment(self) -> Rows:
        """Each plan takes one exact search. The table stops if one that is tried does better."""
        yield ["Instance", "Plans", "Process s", "MB", "Damage before", "After", "Every plan s"]
        inputs, amounts = self.inputs, ["--demand", "pd", "--supply", "pmax", "--capacity", "rate_a"]
        small, large = inputs.grid("118_ieee"), inputs.grid("2000_goc")
        tree = ["--weight", "x", "--keep-rank"]
        for name, words, candidates, count in (
            ("IEEE 118, tree, budget 3", [small, *tree, "--budget", 3], 30, 2),
            ("IEEE 118, demand, budget 3", [small, *amounts, "--budget", 3], 30, 2),
            ("goc2000, tree, budget 3", [large, *tree, "--budget", 3], 500, 3),
            ("goc2000, demand, budget 3", [large, *amounts, "--budget", 3], 500, 3),
        ):
            problem, path = read(words), self.scratch / "candidates.csv"
            records = _write_candidates(problem, candidates, path)
            question = ["--candidates", path, "--build-only", "--count", count, "--frontier", "--json"]
            done = measure.process([*measure.VITALMAP, "protect", *words, *question])
            answer = json.loads(done.output[done.output.index("{") :])
            before, after = (Fraction(own["damage"]) for own in (answer["before"], answer))
            plans, least, took = _every_plan(problem, records, count, self.options.limit)
            if least < after or (least > after and took <= self.options.limit):
                raise SystemExit(f"{name}: {float(after)} against {float(least)}")
            estimate = f"{took:.2g}" if took <= self.options.limit else f"about {took:.0e}"
            damages = f"{float(before):.4g}", f"{float(after):.4g}"
            yield [f"{name}, {count} of {candidates}", f"{plans:,}", *whole(done), *damages, estimate]


def _write_candidates(problem: Any, count: int, path: Path) -> list[dict[str, Any]]:
    """Each has the weight or the capacity of a random link. Returns them as the records of an instance."""
    draw, network, records = random.Random(0), problem.network, list[dict[str, Any]]()
    ((key, rows),) = problem.follower.element_quantities.items()
    amounts = [row[0] for row in rows if row]
    while len(records) < count:
        first = last = draw.randrange(len(network.nodes))
        for _ in range(STEPS):
            last = draw.choice(network.ends[(network.ends == last).any(axis=1)].ravel().tolist())
        if first != last:
            ends = [network.nodes[first], network.nodes[last]]
            records.append({"id": f"new{len(records)}", "ends": ends, key: str(draw.choice(amounts))})
    lines = (",".join([record["id"], *record["ends"], record[key]]) for record in records)
    path.write_text("\n".join([f"id,source,target,{'x' if key == 'weight' else 'rate_a'}", *lines]))
    return records


def _every_plan(problem: Any, records: Any, count: int, limit: float) -> tuple[int, Any, float]:
    """How many plans there are, the least damage of those that the time allows, and the time for all."""
    allowance.grant(0)
    everything = with_candidates(records, problem, json.loads(instance_text(problem)), ModelOptions(), print)
    existing, baseline = len(problem.ids), prepare(problem).baseline(())
    new = range(existing, len(everything.ids))
    plans = sum(math.comb(len(new), size) for size in range(count + 1))
    began, damages = time.perf_counter(), []
    for plan in itertools.chain.from_iterable(itertools.combinations(new, size) for size in range(count + 1)):
        built = prepare(everything.select(np.array([*range(existing), *plan])))
        damages.append(built.best((), built.rules, Stop()).damage + built.baseline(()) - baseline)
        if time.perf_counter() - began > limit:
            break
    return plans, min(damages), (time.perf_counter() - began) * plans / len(damages)
