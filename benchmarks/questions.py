"""Time the decision questions as whole processes, and print their table. Run it on an idle Linux machine."""

import argparse
import json
import random
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import measure
from instances import Inputs
from tables import seconds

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
    for question in (
        ["evaluate", "--remove", "A1,A3,B1"],
        ["rank", "--top", 20, "--at", "risk=3.5,loss=1.4"],
        ["worst"],
        ["curve"],
        ["protect", "--count", 3],
    ):
        yield "RTS grid, 2 parameters, budget 3", question, rts
    yield "Lattice, 100,000 edges, budget 1", ["rank"], [lattice(inputs.scratch, 225)]
    yield "kroA100, budget 20", ["curve"], [*inputs.kro("A"), "--budget", 20]
    yield "kroA100, budget 5", ["protect", "--count", 5], [*inputs.kro("A"), "--budget", 5]
    for question in ["worst"], ["protect", "--count", 3]:
        yield "kroA100 + kroB100, budget 4", question, [*inputs.kro("AB"), "--budget", 4]
    yield "Five kro instances, budget 2", ["worst"], [*inputs.kro("ABCDE"), "--budget", 2]
    chicago = [*inputs.road("ChicagoSketch"), "--budget", 5, "--keep-rank"]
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
    stopped = " (stopped)" * (answer["status"] == "partial")
    return f"{float(Fraction(rows[0]['damage'])):.6g}{stopped}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder with rts-gmlc/, tsplib/, tntp/ and cloud-prices/"
    )
    parser.add_argument("--limit", type=int, default=120, help="seconds for one question")
    parser.add_argument("--only", default="", help="part of an instance's name")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(options.data, Path(scratch))
        # Fills numba's cache.
        measure.process([*measure.VITALMAP, "worst", *inputs.scattered(12, 2), "--budget", 2])
        print("| Instance | Question | Process s | MB | Damage |\n| --- | --- | ---: | ---: | ---: |")
        for name, question, instance in cases(inputs):
            if options.only in name:
                words = [*question, *instance, "--json", "--time-limit", options.limit]
                done = measure.process([*measure.VITALMAP, *words])
                answer = json.loads(done.output[done.output.index("{") :])
                figures = seconds(done.seconds), f"{done.megabytes:.0f}", damage(answer)
                print(f"| {name} | `{' '.join(map(str, question))}` | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
