"""Doing the runs that a results folder lacks."""

import re
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from emo_runner.config.experiment import Experiment, Run
from emo_runner.errors import InputError, shown, suggestion
from emo_runner.execution.cluster import Cluster
from emo_runner.execution.pool import Lost, map_unordered, usable_cores
from emo_runner.execution.worker import execute, failure
from emo_runner.store.atomic import StoreError
from emo_runner.store.folder import Folder, default_folder, journal_path, run_name
from emo_runner.store.run_file import DamagedRun, Outcome


def matching(labels: Sequence[str], patterns: Sequence[str], kind: str) -> set[str]:
    """The labels that equal a pattern or match it as a glob; all if there is no pattern."""
    chosen = set()
    for pattern in patterns:
        matches = {pattern} & set(labels) or {
            label for label in labels if fnmatchcase(label.lower(), pattern.lower())
        }
        if not matches:
            hint = suggestion(pattern, labels)
            raise InputError(f"no {kind} matches {shown(pattern)}; {hint}", f"--{kind}")
        chosen |= matches
    return chosen if patterns else set(labels)


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(
            f"must be I/N with I from 1 to N, such as 2/8, not {shown(text)}", "--shard"
        )
    return int(match[1]) - 1, int(match[2])


@dataclass
class Study:
    experiment: Experiment
    folder: Folder
    pending: list[Run] = field(default_factory=list)
    # The finished runs, by name.
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    force: bool = False

    @classmethod
    def plan(
        cls,
        experiment: Experiment,
        out: Path | None = None,
        *,
        problems: Sequence[str] = (),
        solvers: Sequence[str] = (),
        shard: str = "1/1",
        force: bool = False,
        warn: Callable[[str], None] = lambda message: None,
    ) -> "Study":
        """Find out what is left to do. Nothing is written."""
        study = cls(experiment, Folder.prepare(out or default_folder(experiment.name), experiment))
        for runs in study.folder.hidden_imports():
            warn(
                f"the imported runs of {runs} are left out: the experiment uses that solver "
                "label, or lacks that problem"
            )
        chosen_problems = matching(list(experiment.problems), problems, "problem")
        chosen_solvers = matching(list(experiment.solvers), solvers, "solver")
        part, parts = _shard(shard)
        study.force = force
        # Two labels for the same settings share their runs.
        chosen = {
            run_name(run.cell.key, run.seed): run
            for run in experiment.runs(part, parts)
            if run.cell.problem_label in chosen_problems and run.cell.solver_label in chosen_solvers
        }
        for name, run in chosen.items():
            try:
                outcome = None if force else study.folder.outcome(name)
            except DamagedRun as error:
                warn(f"{error}; redoing {run}")
                outcome = None
            if outcome and outcome.status != "failed":
                study.outcomes[name] = outcome
            else:
                study.pending.append(run)
        return study

    def execute(
        self, jobs: int | None = None, cluster: Cluster | None = None
    ) -> Generator[tuple[Run, Outcome], None, None]:
        """Yields each run once it is safely stored."""
        self.folder.start(self.experiment)
        for run in self.pending if self.force else ():
            journal_path(self.folder.path, run_name(run.cell.key, run.seed)).unlink(missing_ok=True)
        task = partial(execute, self.folder.path.resolve())
        if cluster:
            answers = cluster.map_unordered(task, self.pending)
        else:
            answers = map_unordered(task, self.pending, jobs or usable_cores())
        try:
            with closing(answers):
                for run, answer in answers:
                    finished = failure(answer.reason) if isinstance(answer, Lost) else answer
                    name = run_name(run.cell.key, run.seed)
                    if finished.content:
                        self.folder.save(name, finished.content)
                        self.outcomes[name] = finished.outcome
                    else:
                        self.folder.save_failure(name, finished.outcome.reason)
                    yield run, finished.outcome
        except BaseException:
            with suppress(StoreError):
                self.folder.write_index(self.outcomes)
            raise
        self.folder.write_index(self.outcomes)
