import os
import time


def evaluate(design):
    with open("calls", "a") as calls:
        calls.write(".")
    if os.path.exists("hang") and os.environ["EMO_SEED"] == "2" and os.path.getsize("calls") == 8:
        time.sleep(1000)
    with open("load.txt") as load:
        sag = float(load.read()) / design["depth"]
    return {"cost": design["depth"], "sag": sag}
