"""Stands for a slow simulator: a finned heat sink under a fan. The formulas are only plausible."""

import json
import math
import sys
import time

METALS = {"aluminium": (200, 2700), "copper": (390, 8900)}  # W/(m K) and kg/m3
WATTS, WIDTH, LENGTH, BASE = 60, 0.08, 0.1, 0.004


def simulate(design: dict) -> dict[str, float]:
    conductivity, density = METALS[design["metal"]]
    fins, thickness, height = design["fins"], design["thickness"] / 1000, design["height"] / 1000
    gap = (WIDTH - fins * thickness) / (fins - 1)
    speed = design["flow"] / 1000 / ((fins - 1) * gap * height)
    transfer = 0.1 / gap + 12 * math.sqrt(speed)
    reach = height * math.sqrt(2 * transfer / (conductivity * thickness))
    area = 2 * fins * height * LENGTH * math.tanh(reach) / reach
    pressure = 2.2e-4 * speed * LENGTH / gap**2 + 0.9 * speed**2
    return {
        "rise": WATTS / (transfer * area) + WATTS / (2.4 * design["flow"]),
        "grams": 1000 * density * LENGTH * (WIDTH * BASE + fins * thickness * height),
        "stalls": pressure - 60,
    }


for line in sys.stdin:
    design = json.loads(line)
    time.sleep(design["seconds"])
    print(json.dumps(simulate(design)), flush=True)
