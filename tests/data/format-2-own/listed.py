from counting import count


def evaluate(d):
    count("listed")
    return {"f1": d["x"], "f2": float(open("data/listed.txt").read()) * (2 - d["x"])}
