"""The record of evaluations, and choosing among many designs."""

import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import emo_runner as emo
from benchmarks.measure import command, heading, row
from emo_runner.models.record.log import logs_in
from emo_runner.models.record.record import Record

VARIABLES = {"x": {"real": [0, 1], "count": 10}}
MODEL = """
def one(d): return {"f1": float(d["x"][0]), "f2": float(d["x"][1] - d["x"][0])}
def many(d): return {"f1": d["x"][:, 0], "f2": d["x"][:, 1] - d["x"][:, 0]}
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.py").write_text(MODEL)
        _overhead(Path(folder))
        _opening(Path(folder))
        _picking(Path(folder))


def _problem(folder: Path, function: str, **keys: Any) -> dict[str, Any]:
    declared = {"label": "p", "variables": VARIABLES, "minimize": ["f1", "f2"]}
    return (
        declared
        | {"python": f"{folder}/model.py:{function}", "vectorized": function == "many"}
        | keys
    )


def _overhead(folder: Path) -> None:
    heading(
        "The record: microseconds per evaluation, wall clock, least of three runs of 50,000",
        "solver, model",
        "without",
        "added when it is written",
        "with all found in it",
    )

    def microseconds(solver: str, function: str, journal: bool, *budgets: int) -> float:
        times = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as out:
                for budget in budgets:
                    study = {"evaluations": budget, "solvers": solver}
                    emo.run(study | {"problems": _problem(folder, function, journal=journal)}, out)
                times.append(emo.load(out)[0].seconds / budgets[-1] * 1e6)
        return min(times)

    for solver, function in (("nsga2", "one"), ("nsga2", "many"), ("moead", "one")):
        measure = partial(microseconds, solver, function)
        plain, written, found = (
            measure(False, 50_000),
            measure(True, 50_000),
            measure(True, 50_100, 50_000),
        )
        kind = "vectorised" if function == "many" else "pointwise"
        row(f"{solver}, {kind}", f"{plain:.1f}", f"{written - plain:.1f}", f"{found:.1f}")


def _opening(folder: Path) -> None:
    heading("Opening a record of a million evaluations", "file (MB)", "seconds", "over reading it")
    study = {"evaluations": 1_000_000, "solvers": {"name": "nsga2", "mutation_probability": 1}}
    out = emo.run(study | {"problems": _problem(folder, "many", journal=True)}, folder / "million")
    (model,) = (out / "evaluations").iterdir()
    (log,) = logs_in(model / "1")
    started = time.perf_counter()
    size = len(Path(log.path).read_bytes())
    reading = time.perf_counter() - started
    header = next(log.read()).header
    started = time.perf_counter()
    with Record(model, "0-1", header, shared=True):
        opening = time.perf_counter() - started
    row(f"{size / 1e6:.0f}", f"{opening:.2f}", f"{opening / reading:.1f}x")


def _picking(folder: Path) -> None:
    heading(
        "100,000 designs that nothing dominates: seconds, wall clock",
        "objectives",
        "`emo pick`",
        "with `--where` and `--weights`",
        "`emo explore`",
        "`emo export --best`",
    )
    for m in (2, 3, 5, 10):
        problem = {"label": "p", "variables": {"x": {"shares": m}}}
        problem["minimize"] = {f"f{i}": f"x[{i}]" for i in range(m)}
        study = {"evaluations": 1000, "population": 1000, "seeds": 100, "solvers": "nsga2"}
        out = emo.run(study | {"problems": problem}, folder / f"m{m}")
        assert sum(len(run.f) for run in emo.load(out)) == 100_000
        wishes = "--where", "f0 >= 0.001", "--weights", "f0=2,f1=1"
        lines = ("pick", out), ("pick", out, *wishes), ("explore", out), ("export", out, "--best")
        row(m, *(f"{min(command(*line).wall for _ in range(3)):.2f}" for line in lines))
