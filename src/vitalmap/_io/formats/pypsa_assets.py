"""The active components of a PyPSA network, with their sizes and their values over time."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._model.wording import counted, listed, shown
from ..options import Note
from ..tables.cells import label

Series: TypeAlias = NDArray[np.float64] | float
"""A value for each snapshot, or one for all."""

_SIZES = {"Line": "s_nom", "Transformer": "s_nom", "Link": "p_nom", "Process": "p_nom"}
_SIZES |= {"Generator": "p_nom", "StorageUnit": "p_nom", "Store": "e_nom"}


class Asset(NamedTuple):
    component: str
    name: str
    static: dict[str, Any]
    series: dict[str, Series]
    """The attributes that vary in time, in place of their static values."""

    @property
    def id(self) -> str:
        return f"{self.component.lower()} {label(self.name)}"

    def value(self, attribute: str) -> Series:
        return self.series[attribute] if attribute in self.series else self.static[attribute]


class Assets:
    """Those of the likeliest scenario and the first investment period, if the network has several."""

    def __init__(self, network: Any, note: Note) -> None:
        if network.has_scenarios:
            scenario = network.scenario_weightings["weight"].idxmax()
            note(f"of {counted(len(network.scenarios), 'scenario')}, only {shown(scenario)} is read")
            network = network.get_scenario(scenario)
        self.network = network
        self._period = next(iter(network.investment_periods), None)
        weights = network.snapshot_weightings["generators"]
        if self._period is not None:
            periods = counted(len(network.investment_periods), "investment period")
            note(f"of {periods}, only {self._period} is read")
            weights = weights.loc[[self._period]]
        self.snapshots = weights.index
        self._weights = weights.to_numpy(float)
        sized = {name: size for name, size in _SIZES.items() if name in network.all_components}
        self._is_optimised = any(self.table(name)[f"{size}_opt"].any() for name, size in sized.items())
        self.inactive: list[str] = []
        """The ids of those that were passed over so far."""

    def table(self, component: str) -> Any:
        return self.network.components[component].static

    def active(self, component: str) -> Iterator[Asset]:
        """A component that this version of PyPSA lacks has none."""
        if component not in self.network.all_components or self.table(component).empty:
            return
        found = self.network.components[component]
        is_active = found.get_active_assets(self._period).to_dict()
        inputs = found.defaults.index[found.defaults["status"] != "Output"]
        frames = {
            name: frame.loc[self.snapshots]
            for name, frame in found.dynamic.items()
            if name in inputs and not frame.empty
        }
        for name, static in found.static.to_dict("index").items():
            series = {key: frame[name].to_numpy(float) for key, frame in frames.items() if name in frame}
            asset = Asset(component, name, static, series)
            if is_active[name]:
                yield asset
            else:
                self.inactive.append(asset.id)

    def mean(self, series: Series) -> float:
        """Each snapshot counts by its weight."""
        return float(np.average(series, weights=self._weights) if np.ndim(series) else series)

    def size(self, asset: Asset) -> float:
        """A transformer's standard type overrides its rating, as it does in PyPSA's own calculations."""
        attribute, static = _SIZES[asset.component], asset.static
        if self._is_optimised and static[f"{attribute}_extendable"]:
            return static[f"{attribute}_opt"]
        if asset.component == "Transformer" and static["type"]:
            return self.table("TransformerType").at[static["type"], "s_nom"]
        return static[attribute]

    def limit(self, asset: Asset, per_unit: Series) -> float:
        """The size times the mean of a factor, where that is positive."""
        factor = self.mean(np.maximum(per_unit, 0))
        return self.size(asset) * factor if factor else 0

    def size_doubts(self, assets: list[Asset], column: str) -> Iterator[str]:
        """For those who use the column that holds these assets' limits."""
        if varying := sum(any(key.endswith("_pu") for key in asset.series) for asset in assets):
            yield (
                f"column {shown(column)} is a mean over {counted(len(self.snapshots), 'snapshot')} for "
                f"{counted(varying, 'component')} whose limit varies"
            )
        if extendable := [a.id for a in assets if a.static[f"{_SIZES[a.component]}_extendable"]]:
            size = "the optimised size" if self._is_optimised else "the size before any optimisation"
            yield (
                f"column {shown(column)} has {size} of {counted(len(extendable), 'extendable component')}: "
                f"{listed(extendable)}"
            )

    def stated_columns(self, component: str) -> list[str]:
        """The user's own columns, and the inputs that differ from PyPSA's default in some row."""
        if component not in self.network.all_components:
            return []
        table, defaults = self.table(component), self.network.components[component].defaults

        def is_stated(name: str) -> bool:
            if name not in defaults.index:
                return True
            is_input = defaults.at[name, "status"] != "Output"
            return is_input and bool((table[name].dropna() != defaults.at[name, "default"]).any())

        return list(filter(is_stated, table.columns))
