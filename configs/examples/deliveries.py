"""A van's round. The small van goes back to the depot after every third stop."""

import math
from typing import Any

DEPOT = (0, 0)
STOPS = [(12, 3), (18, 14), (5, 20), (-9, 16), (-15, 2), (-7, -12), (6, -15), (20, -8)]


def evaluate(design: dict[str, Any]) -> dict[str, float]:
    small, speed = design["van"] == "small", design["speed"]
    here, km, waiting = DEPOT, 0.0, 0.0
    for count, stop in enumerate(design["route"]):
        if small and count % 3 == 0:
            km, here = km + math.dist(here, DEPOT), DEPOT
        km, here = km + math.dist(here, STOPS[stop]), STOPS[stop]
        waiting += km / speed
    km += math.dist(here, DEPOT)
    per_km = (0.04 if small else 0.09) * (1 + (speed / 90) ** 2)
    return {"litres": km * per_km, "waiting": waiting / len(STOPS), "overtime": km / speed - 4}
