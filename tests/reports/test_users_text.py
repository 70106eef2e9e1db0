"""Whatever users call things, every figure stays a well-formed file."""

import io
from xml.etree import ElementTree

import pytest

import vitalmap

ODD = "\x1b[0m\x01\ufffe$\\x$"
ENDS = [(u, v) for u in range(4) for v in range(u)]
LINKS = {
    "id": [f"link{u}{v}{ODD}" for u, v in ENDS],
    "source": [f"n{u}{ODD}" for u, _ in ENDS],
    "target": [f"n{v}{ODD}" for _, v in ENDS],
    "km": [3, 1, 4, 15, 9, 2],
    "zone": [f"zone{number % 2}{ODD}" for number in range(len(ENDS))],
    "owner": [f"owner{number % 3}{ODD}" for number in range(len(ENDS))],
}
TOWNS = {"id": [f"n{u}{ODD}" for u in range(4)], "load": [0, 2, 3, 5]}
NETWORK = {"weight": "km", "vary": {"zone": (1, 9)}}
MODELS = {
    "network": NETWORK,
    "slices": {"weight": "km", "vary": {"owner": (1, 9)}},
    "offers": NETWORK | {"group": "owner", "take": 1},
    "risks": NETWORK | {"lose_by": "owner", "penalty": 200},
    "demand": {"nodes": TOWNS, "demand": "load", "sources": TOWNS["id"][:1], "capacity": "km"},
}


@pytest.mark.parametrize(
    ("question", "model", "own"),
    [
        *((vitalmap.solve, model, {}) for model in MODELS),
        *((vitalmap.worst, model, {}) for model in ("network", "offers")),
        (vitalmap.rank, "risks", {"at": [1, 1]}),
        (vitalmap.rank, "demand", {}),
        (vitalmap.curve, "network", {}),
        (vitalmap.protect, "network", {"count": 1}),
        (vitalmap.cover, "network", {"miss": 0.2}),
    ],
)
def test_control_characters_and_dollars_leave_an_svg_well_formed(question, model, own):
    answer = question(LINKS, budget=1, unit=f"MW{ODD}", title=f"Grid{ODD}", **MODELS[model], **own)
    answer.plot().savefig(file := io.BytesIO(), format="svg")
    ElementTree.fromstring(file.getvalue())
    assert b"MW [0m" in file.getvalue()
