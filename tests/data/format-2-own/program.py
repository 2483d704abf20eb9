import json
import sys

from counting import count
from kit.late import SCALE

for line in sys.stdin:
    count("program")
    x = json.loads(line)["x"]
    print(json.dumps({"f1": x, "f2": SCALE * (2 - x)}), flush=True)
