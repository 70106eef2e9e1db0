"""The decision questions, as whole processes."""

import json
import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import measure
from instances import Inputs
from tables import Rows, Tables, whole

Case = tuple[str, list[Any], list[Any]]


def cases(inputs: Inputs) -> Iterator[Case]:
    """The instance's name, the question, and the instance."""
    weight = "Length + risk*`Perm OutRate`*Duration + 1000*loss*R"
    rts = [
        inputs.data / "rts-gmlc" / "branch.csv",
        "--ends",
        "From Bus,To Bus",
        "--id",
        "UID",
        "--weight",
        weight,
    ]
    rts += ["--param", "risk=0:5", "--param", "loss=0:2", "--budget", 3, "--keep-rank"]
    yield "RTS grid, 2 parameters, budget 3", ["protect", "--count", 3], rts
    yield "Lattice, 100,000 edges, budget 1", ["rank"], [lattice(inputs.scratch, 225)]
    yield "kroA100, budget 20", ["curve"], [*inputs.kro("A"), "--budget", 20]
    yield "kroAB100, budget 4", ["protect", "--count", 3], [*inputs.kro("AB"), "--budget", 4]
    for letters, budget in ("ABC", 4), ("ABCD", 3), ("ABCDE", 2):
        yield f"kro{letters}100, budget {budget}", ["worst"], [*inputs.kro(letters), "--budget", budget]
    chicago = [*inputs.chicago(), "--budget", 5, "--keep-rank"]
    for question in ["worst"], ["protect", "--count", 5]:
        yield "Chicago roads, 1 parameter, budget 5", question, chicago
    yield "Cloud prices, 1 parameter, budget 4", ["protect", "--count", 4], [*inputs.cloud(), "--budget", 4]


def lattice(folder: Path, side: int) -> Path:
    draw, path = random.Random(0), folder / "lattice.csv"
    pairs = [(node, node + side) for node in range(side * (side - 1))]
    pairs += [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    path.write_text(
        "source,target,weight\n" + "".join(f"{u},{v},{draw.randint(1, 10**4)}\n" for u, v in pairs)
    )
    return path


def damage(answer: dict[str, Any]) -> str:
    """The greatest one in the answer; after protection, the one that remains."""
    rows = answer.get("removals", [])[:1] or answer.get("steps", [])[-1:] or [answer.get("greatest", answer)]
    stopped = " (stopped)" if answer["status"] == "partial" else ""
    return f"{float(Fraction(rows[0]['damage'])):.6g}{stopped}"


class Questions(Tables):
    def questions(self) -> Rows:
        yield ["Instance", "Question", "Process s", "MB", "Damage"]
        for name, question, instance in cases(self.inputs):
            done = measure.process([*measure.VITALMAP, *question, *instance, "--json", "--time-limit", 120])
            answer = json.loads(done.output[done.output.index("{") :])
            yield [name, f"`{' '.join(map(str, question))}`", *whole(done), damage(answer)]
