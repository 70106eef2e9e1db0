"""The demand and the supply at the buses of a PyPSA network."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._model.wording import counted, listed
from ..geometry.coordinates import placed
from ..geometry.systems import system_name
from ..tables.cells import label
from .power_grid import Buses, check_bus, storage_doubts
from .pypsa_assets import Asset, Assets, Series

_SHEDDING = re.compile(r"load(?:[ _-]?shed(?:ding)?)?", re.IGNORECASE)
"""The carriers of the generators by which modellers let a load go unserved."""


def read_buses(assets: Assets, origin: str) -> Buses:
    table = assets.table("Bus")
    kept = [name for name in assets.stated_columns("Bus") if name not in ("v_nom", "x", "y")]
    columns = {
        label(bus): {name: row[name] for name in ("carrier", *kept)} | {"kv": row["v_nom"]}
        for bus, row in table.to_dict("index").items()
    }

    def by_bus(found: list[tuple[Asset, Any]]) -> dict[str, Any]:
        totals: dict[str, Any] = defaultdict(float)
        for asset, amount in found:
            bus = check_bus(label(asset.static["bus"]), columns, origin, asset.id)
            totals[bus] = totals[bus] + amount
        return totals

    def available(asset: Asset) -> tuple[Asset, float]:
        return asset, assets.limit(asset, asset.static["sign"] * asset.value("p_max_pu"))

    consumers = list(assets.active("Load"))
    loads = by_bus([(load, -load.static["sign"] * load.value("p_set")) for load in consumers])
    generators = list(assets.active("Generator"))
    plants = [asset for asset in generators if not _SHEDDING.fullmatch(asset.static["carrier"])]
    stores = [(store, np.inf) for store in assets.active("Store") if assets.size(store) > 0]
    amounts = {
        "mean_demand": {bus: assets.mean(series) for bus, series in loads.items()},
        "peak_demand": {bus: np.max(series) for bus, series in loads.items()},
        "supply": by_bus(list(map(available, plants))),
        "storage": by_bus([*map(available, assets.active("StorageUnit")), *stores]),
    }
    doubts = _time_doubts(loads, len(assets.snapshots))
    for texts in doubts.values():
        texts += _load_doubts(consumers, {columns[bus]["carrier"] for bus in loads})
    doubts["supply"] = [*assets.size_doubts(plants, "supply"), *storage_doubts(amounts["storage"])]
    if shedding := len(generators) - len(plants):
        doubts["supply"].append(
            f"column 'supply' leaves out {counted(shedding, 'generator')} of load shedding"
        )
    return Buses(
        columns, amounts, doubts, placed(table[["x", "y"]].to_numpy(float), system_name(assets.network.crs))
    )


def _time_doubts(loads: dict[str, Series], snapshots: int) -> dict[str, list[str]]:
    mean, peak = [], []
    if any(np.ptp(series) for series in loads.values()):
        over = f"over {counted(snapshots, 'snapshot')}"
        mean.append(f"column 'mean_demand' is the mean {over}; column 'peak_demand' has each bus's peak")
        peak.append(
            f"column 'peak_demand' is each bus's own peak {over}, and these need not come at the same time"
        )
    return {"mean_demand": mean, "peak_demand": peak}


def _load_doubts(loads: list[Asset], carriers: set[str]) -> Iterator[str]:
    if unset := [load.id for load in loads if not np.any(load.value("p_set"))]:
        yield f"p_set is 0 or blank for {counted(len(unset), 'load')}: {listed(unset)}"
    if len(carriers) > 1 and not carriers <= {"AC", "DC"}:
        yield (
            f"the loads of the carriers {listed(sorted(carriers))} add up; a factor such as [carrier = AC] "
            "in --demand chooses one"
        )
