from lib.physics import SCALE


def evaluate(d):
    return {"f1": d["x"], "f2": SCALE * (2 - d["x"])}
