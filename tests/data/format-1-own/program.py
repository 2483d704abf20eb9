import json
import sys

from helper import SCALE

for line in sys.stdin:
    x = json.loads(line)["x"]
    print(json.dumps({"f1": x, "f2": SCALE * (2 - x)}), flush=True)
