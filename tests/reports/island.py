"""A small network with coordinates, for each follower and each type of risks.

Four towns lie on a ring, and a farm hangs on a spur. The link `north` runs due east, and `west` is protected.
"""

import vitalmap

TOWNS = {
    "Aby": (10.0, 60.0),
    "Bøle": (10.2, 60.0),
    "Café": (10.2, 60.1),
    "Dal": (10.0, 60.1),
    "Farm": (10.3, 60.15),
}
NODES = {
    "id": list(TOWNS),
    "lon": [x for x, _ in TOWNS.values()],
    "lat": [y for _, y in TOWNS.values()],
    "homes": [0, 20, 300, 4, 50],
}
LINKS = {
    "id": ["south", "east", "north", "west", "spur"],
    "source": ["Aby", "Bøle", "Dal", "Aby", "Café"],
    "target": ["Bøle", "Café", "Café", "Dal", "Farm"],
    "km": [1, 35, 40, 2, 7],
    "toll": [0, 1, 0, 0, 0],
    "carries": [400, 400, 100, 400, 400],
    "safe": [0, 0, 0, 1, 0],
    "duct": ["shore", "shore", "hill", "old", "track"],
}
FOLLOWERS = {
    "tree": {"weight": "km + t*toll", "keep_rank": True, "unit": "km"},
    "demand": {"demand": "t*homes", "capacity": "carries", "sources": "Aby", "unit": "homes"},
    "routes": {"weight": "km + t*toll", "demand": "homes", "sources": "Aby", "keep_rank": True},
}
RISKS = {"links": {"protected": "safe"}, "ducts": {"lose_by": "duct"}, "nodes": {"lose_nodes": True}}


def asked(question=vitalmap.solve, follower="tree", risks="links", **options):
    model = {"nodes": NODES, "params": {"t": (0, 1)}, "budget": 1} | FOLLOWERS[follower] | RISKS[risks]
    return question(LINKS, **model | options)
