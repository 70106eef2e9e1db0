"""A PyPSA network: its active lines, transformers, links and processes."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._model.wording import counted, listed
from ..options import ModelOptions, Note
from ..tables.cells import label
from ..tables.table import Table
from .extras import refusing_damage
from .power_grid import Buses, GridBranch, check_bus, grid_table
from .pypsa_assets import Asset, Assets, Series
from .pypsa_buses import read_buses

_PASSIVE = ("Line", "Transformer")
_CONTROLLED = ("Link", "Process")
_PORT = re.compile(r"bus([0-9]+)")


def read(network: Any, origin: str, options: ModelOptions, note: Note) -> Table:
    with refusing_damage(origin, "PyPSA network", "are the names unique, and is PyPSA 1.0 or later?"):
        assets = Assets(network, note)
        buses = read_buses(assets, origin)
        devices = [asset for component in (*_PASSIVE, *_CONTROLLED) for asset in assets.active(component)]
        branches = list(_branches(assets, devices, buses, origin))
        for doubt in _branch_doubts(assets, devices, options):
            note(doubt)
        return grid_table(origin, "PyPSA", buses, branches, options, note)


def _branches(assets: Assets, devices: list[Asset], buses: Buses, origin: str) -> Iterator[GridBranch]:
    stated = [name for component in (*_PASSIVE, *_CONTROLLED) for name in assets.stated_columns(component)]
    kept = [name for name in ("length", *stated) if name != "active" and not _PORT.fullmatch(name)]
    for asset in devices:
        ports = {port: check_bus(bus, buses.columns, origin, asset.id) for port, bus in _ports(asset)}
        own = {name: asset.static[name] for name in kept if name in asset.static}
        columns = {"length": 0, **own, "kind": asset.component.lower()}
        key = asset.component, asset.name
        if asset.component in _PASSIVE:
            rating = assets.limit(asset, asset.value("s_max_pu"))
            yield GridBranch(asset.id, asset.id, key, (ports[0], ports[1]), rating, rating, columns)
            continue
        inputs, outputs = _inputs_and_outputs(assets, asset)
        for port in outputs if inputs else ():
            # Each direction has the capacity that arrives, after the losses.
            ends = ports[inputs[0]], ports[port]
            there = assets.limit(asset, asset.value("p_max_pu") * _rate(asset, port))
            back = assets.limit(asset, asset.value("p_min_pu") * _rate(asset, inputs[0]))
            name = asset.id if len(outputs) == 1 else f"{asset.id} bus{port}"
            is_reversible = np.min(asset.value("p_min_pu")) < 0
            yield GridBranch(name, asset.id, key, ends, there, back if is_reversible else None, columns)


def _ports(asset: Asset) -> Iterator[tuple[int, str]]:
    """The number and the bus of the first two terminals, and of any further one that is connected."""
    for name, bus in asset.static.items():
        if (port := _PORT.fullmatch(label(name))) and (label(bus) or int(port[1]) < 2):
            yield int(port[1]), label(bus)


def _rate(asset: Asset, port: int) -> Series:
    """What a link or a process feeds into a terminal's bus, per unit of its dispatch."""
    if asset.component == "Process":
        return asset.value(f"rate{port}")
    if port == 0:
        return -1.0
    return asset.value("efficiency" if port == 1 else f"efficiency{port}")


def _inputs_and_outputs(assets: Assets, asset: Asset) -> tuple[list[int], list[int]]:
    rates = {port: assets.mean(_rate(asset, port)) for port, _ in sorted(_ports(asset))}
    return [port for port in rates if rates[port] < 0], [port for port in rates if rates[port] > 0]


def _branch_doubts(assets: Assets, devices: list[Asset], options: ModelOptions) -> Iterator[str]:
    if assets.inactive:
        yield f"left out {counted(len(assets.inactive), 'inactive component')}: {listed(assets.inactive)}"
    idle, blending, converting = [], [], []
    for asset in (asset for asset in devices if asset.component in _CONTROLLED):
        inputs, outputs = _inputs_and_outputs(assets, asset)
        if not inputs or not outputs:
            idle.append(asset.id)
            continue
        if len(inputs) > 1:
            blending.append(asset.id)
        if len(outputs) > 1 or np.any(_rate(asset, inputs[0]) + _rate(asset, outputs[0])):
            converting.append(asset.id)
    if idle:
        yield f"left out {counted(len(idle), 'link')} without an input or without an output: {listed(idle)}"
    if blending:
        yield f"read only the first input of {counted(len(blending), 'link')}: {listed(blending)}"
    if converting and options.demand is not None:
        yield (
            f"the efficiencies of {counted(len(converting), 'link')} count in column 'capacity', but a MW "
            f"delivered takes just one MW of supply: {listed(converting)}"
        )
    if options.capacity is not None:
        yield from assets.size_doubts(devices, "capacity")
