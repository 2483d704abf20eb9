from counting import count


def evaluate(d):
    count("unlisted")
    return {"f1": d["x"], "f2": float(open("data/unlisted.txt").read()) * (2 - d["x"])}
