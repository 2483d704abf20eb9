from counting import count


def evaluate(d):
    count("importing")
    from kit.late import SCALE

    return {"f1": d["x"], "f2": SCALE * (2 - d["x"])}
