from counting import count


def evaluate(d):
    count("rare")
    scale = float(open("data/rare.txt").read()) if d["x"] > 0.8 else 100
    return {"f1": d["x"], "f2": scale * (2 - d["x"])}
