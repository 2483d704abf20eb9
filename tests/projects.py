"""A user's project, for tests of when stored values are trusted."""

import os
import sys
from collections import Counter

import emo_runner as emo
from support import model, own, program, read_csv, rows_of, study

# Only designs beyond this are late, and the one that the backstop repeats is not among them.
LATE = 0.8
EARLY_AND_LATE = [{"x": 0.25}, {"x": 0.9}]


class Project:
    """A study in the folder `project`. Its models count their calls outside that."""

    def __init__(self, top, write, launch):
        self.top, self.folder = top, top / "project"
        self._write, self._launch = write, launch
        self.problems = []
        # What the last command said.
        self.message = ""

    def write(self, name, content):
        return self._write(self.folder / name, content)

    def add(self, label, form, price, late=True, head="", inside="pass", **keys):
        """A model whose f2 is (2 - x) times the expression `price`, or times 100 where it is not
        used. @ME@ stands for the label."""
        head = f"import os, pathlib, subprocess, sys\n{head}"
        count = f"print({label!r}, file=open('@TMP@/counter/calls', 'a'), flush=True)"
        scale = f"(float({price}) if d['x'] > {LATE if late else -1} else 100)"
        code = (model if form == "python" else program)(head, scale, f"{count}; {inside}")
        self.write(f"{label}.py", code.replace("@ME@", label))
        (self.top / "counter").mkdir(exist_ok=True)
        target = f"{label}.py:evaluate" if form == "python" else self.command(label)
        self.problems.append(own(label, **{form: target, "initial": EARLY_AND_LATE} | keys))
        self.budget(12)

    def command(self, label, *arguments):
        return [sys.executable, "-S", f"{label}.py", *arguments]

    def budget(self, evaluations, **keys):
        keys = {"evaluations": evaluations, "population": 6} | keys
        self.write("s.yaml", study(*self.problems, **keys))

    def emo(self, *arguments, status=0, **environment):
        environment = os.environ | {"COLUMNS": "80"} | environment
        done = self._launch(list(arguments), self.folder, environment)
        assert done.returncode == status, done.stderr
        self.message = " ".join(done.stderr.split())
        return done.stdout

    def run(self, *options, file="s.yaml", out="out", **environment):
        """The calls that it takes, by label."""
        before = self._calls()
        self.emo("run", file, "--out", out, "--jobs", "1", *options, **environment)
        return dict(self._calls() - before)

    def prices(self, out="out"):
        """By label, those of the late designs in the results."""
        found = {}
        for run in emo.load(self.folder / out):
            found.setdefault(run.problem, set()).update(_prices(run.population.f.tolist()))
        assert {row["status"] for row in read_csv(self.folder / out / "runs.csv")} == {"ok"}
        return found

    def shown(self, *arguments):
        """The prices in the table that a command prints."""
        rows = rows_of(self.emo(*arguments))
        return _prices((float(row["f1"]), float(row["f2"])) for row in rows)

    def each(self, value):
        return {problem["label"]: value for problem in self.problems}

    def move(self):
        (self.top / "other/place").mkdir(parents=True)
        self.folder = self.folder.rename(self.top / "other/place/moved")

    def _calls(self):
        calls = self.top / "counter/calls"
        return Counter(calls.read_text().split() if calls.exists() else [])


def _prices(pairs):
    return {round(f2 / (2 - x), 6) for x, f2 in pairs if x > LATE}
