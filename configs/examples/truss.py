"""Stands for a simulator: reads one design per line, and answers each with one line."""

import json
import math
import sys

for line in sys.stdin:
    design = json.loads(line)
    (first, second), height = design["areas"], design["height"]
    long, short = math.hypot(4, height), math.hypot(1, height)
    stress = max(20 * long / (height * first), 80 * short / (height * second))
    answer = {"volume": first * long + second * short, "stress": stress, "overload": stress - 1e5}
    print(json.dumps(answer), flush=True)
