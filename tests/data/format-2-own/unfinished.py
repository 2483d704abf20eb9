from counting import count


def evaluate(d):
    count("unfinished")
    return {"f1": d["x"], "f2": 2 * (2 - d["x"])}
