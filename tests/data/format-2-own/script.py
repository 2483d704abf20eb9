from counting import count

import emo_runner as emo


def model(scale):
    def evaluate(d):
        count("script")
        return {"f1": d["x"], "f2": scale * (2 - d["x"])}

    return evaluate


problem = {"label": "script", "variables": {"x": [0, 1]}, "minimize": ["f1", "f2"]}
problem["python"] = model(float(open("data/unlisted.txt").read()))
keys = {"evaluations": 16, "population": 4, "solvers": "nsga2", "problems": [problem]}
emo.run(keys, "scripted", jobs=1)
