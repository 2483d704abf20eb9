import random

from counting import count


def evaluate(d):
    count("noisy")
    return {"f1": d["x"], "f2": (2 + 1e-8 * random.random()) * (2 - d["x"])}
