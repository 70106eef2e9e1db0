"""Whole commands with an empty cache of compiled code, and with a full one."""

import os
import tempfile

import measure
from tables import Rows, Tables, seconds, whole


class FirstRun(Tables):
    def first_run(self) -> Rows:
        yield ["Command", "Empty cache s", "Full cache s", "MB"]
        inputs = self.inputs
        tree = [inputs.grid("2000_goc"), "--weight", "x", "--keep-rank"]
        grid = ["solve", *tree, "--budget", 10]
        for name, words in (
            ("`example --solve network`, 27 edges", ["example", "--solve", "network"]),
            ("goc2000, budget 10", grid),
            ("The same with `--time-limit 5`, which is complete", [*grid, "--time-limit", 5]),
            ("A map of kroAB100, budget 3", ["solve", *inputs.kro("AB"), "--budget", 3]),
            ("Unserved demand in Net6, budget 3", ["solve", *inputs.water("Net6"), "--budget", 3]),
            ("Lost nodes in goc2000, budget 4", ["worst", *tree, "--lose-nodes", "--budget", 4]),
            ("A cover of the German grid, budget 2", ["cover", *inputs.germany_varied(), "--budget", 2]),
            ("The tender, budget 12", ["solve", *inputs.tender(), "--weight", "price", "--budget", 12]),
            (
                "Routes in Chicago, budget 1",
                ["solve", *inputs.trips("ChicagoSketch"), "--keep-rank", "--budget", 1],
            ),
            ("`compile`", ["compile"]),
        ):
            command = [*measure.VITALMAP, *words]
            with tempfile.TemporaryDirectory() as empty:
                cold = measure.process(command, environment=os.environ | {"NUMBA_CACHE_DIR": empty})
            if "Partial" in cold.output:
                raise SystemExit(f"{name}: {cold.output}")
            yield [name, seconds(cold.seconds), *whole(measure.median(command))]
