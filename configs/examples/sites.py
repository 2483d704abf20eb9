"""Depots that serve a square of 60 by 60 km. Each customer is served from the nearest one."""

import math
from typing import Any

CUSTOMERS = [(east, north) for east in range(5, 60, 10) for north in range(5, 60, 10)]
VANS_PER_DEPOT = 4


def evaluate(design: dict[str, Any]) -> dict[str, float]:
    """`sites` is a list of the catalogue's rows, and `van` is one row. A row is a dict."""
    sites, van = design["sites"], design["van"]
    places = [(site["east"], site["north"]) for site in sites]
    km = [min(math.dist(customer, place) for place in places) for customer in CUSTOMERS]
    cost = sum(site["rent"] + VANS_PER_DEPOT * van["lease"] for site in sites)
    return {"cost": cost, "minutes": 60 * sum(km) / len(km) / van["speed"]}
