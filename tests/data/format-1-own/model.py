import os
from pathlib import Path

from helper import SCALE


def evaluate(d):
    with open("calls", "a") as log:
        log.write(".")
    if str(Path("calls").stat().st_size) == os.environ.get("LAST_CALL"):
        os._exit(1)
    return {"f1": d["x"], "f2": SCALE * (2 - d["x"])}
