"""Which laws the flow of a network obeys, as far as its files, its unit and its columns show that."""

import re

from ..._model.description import Description

_POWER = re.compile(r"(?<![a-z])([kmg]w|[km]va|p_set|[ps]_nom|rate_a)(?![a-z])")
"""Units of power, and the columns of MATPOWER and PyPSA."""
_FLOW_RATE = re.compile(r"(?<![a-z])(gpm|lps|i?mgd|cfs|(m?l|m\^?3|m³|gal|acre-ft)/(s|min|h|d|day))(?![a-z])")


def neglected_physics(description: Description) -> str:
    """What a maximum flow leaves out of a power grid or of pipes; empty for any other network."""
    amounts = description.formula.partition(", sources: ")[0]
    text = " ".join([description.unit, amounts]).casefold()
    suffixes = {suffix for name in description.files for suffix in name.casefold().split(".")[1:]}
    if "m" in suffixes or _POWER.search(text):
        return "Power flow"
    return "Pressure" if "inp" in suffixes or _FLOW_RATE.search(text) else ""
