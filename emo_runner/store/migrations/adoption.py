"""Finding the runs of users' code that were stored before there were editions.

Their keys hold other digests of the same code. Nothing is renamed: the first edition notes those
digests as aliases, and so has the same keys.
"""

import itertools
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from emo_runner.config.experiment import Cell, Experiment, Subject, run_limits
from emo_runner.config.keys import (
    WITHOUT_FILES,
    Naming,
    digest,
    model_key,
    problem_key,
    solver_identity,
)
from emo_runner.core.trials import Trials
from emo_runner.errors import InputError
from emo_runner.models.editions.digests import digest_of, stamp_of
from emo_runner.models.editions.edition import FIRST, Edition, Witness
from emo_runner.models.libraries import is_library
from emo_runner.models.listing import is_script
from emo_runner.models.record.log import Log, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.models.snapshot import Snapshot
from emo_runner.store import run_file
from emo_runner.store.folder import Folder, editions_path, first_format, record_path
from emo_runner.store.manifest import FORMAT
from emo_runner.store.migrations import format_1
from emo_runner.store.migrations.format_2 import EarlierDigest, earlier_digests
from emo_runner.store.record_table import read_trials

# How many earlier digests are tried for one piece of code, which takes some 0.3 s;
_MOST_GUESSES = 600
# and how many of them together with each of another piece's.
_LIKELIEST = 3


@dataclass(frozen=True)
class Guess:
    """A way in which a model or a solver may appear in earlier keys."""

    naming: Naming
    # The files that those keys cover, with links resolved.
    files: frozenset[str]

    def left_out(self, snapshots: list[Snapshot]) -> list[Path]:
        paths = [path for snapshot in snapshots for path in snapshot.files]
        return [path for path in paths if os.path.realpath(path) not in self.files]


@dataclass(frozen=True)
class Adopted:
    guess: Guess
    # The stored runs and logs.
    paths: list[Path]
    # Has it every run that the experiment asks for?
    is_complete: bool = False

    @property
    def first_written(self) -> int:
        return min((stamp[2] for stamp in map(stamp_of, self.paths) if stamp), default=0)

    @property
    def last_written(self) -> int:
        return max((stamp[2] for stamp in map(stamp_of, self.paths) if stamp), default=0)

    def digests_of_code(self, edition: Edition) -> dict[str, str]:
        """Of the scripts that the earlier keys cover. They go on being tracked."""
        paths = [Path(name) for name in sorted(self.guess.files) if not is_library(name)]
        scripts = [path for path in paths if is_script(path)]
        return {edition.name_of(path): digest_of(path) for path in scripts}


@dataclass(frozen=True)
class _Collecting(Naming):
    """Lists the pieces of code that a key names."""

    pieces: dict[str, Any] = field(default_factory=dict)

    def digest_of(self, code: Any) -> str:
        own = super().digest_of(code)
        self.pieces[own] = code
        return own


class EarlierRuns:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Otherwise there are runs without an edition only if someone has deleted that.
        self._is_old = first_format(folder) < FORMAT

    def adopt(self, experiment: Experiment, chosen: dict[str, Edition]) -> dict[str, Adopted]:
        """By code key, for the code that has none of the `chosen` editions yet."""
        adopted: dict[str, Adopted] = {}
        if not (self._runs or self._models):
            return adopted
        mixed_up = format_1.mixed_up(experiment.cells)
        guesses: dict[str, list[Guess]] = {}
        labels = [cell.problem_label for cell in experiment.cells]
        unfinished = Counter(experiment.problems[label].code_key for label in labels)
        for cell in experiment.cells:
            subject = experiment.problems[cell.problem_label]
            contestant = experiment.solvers[cell.solver_label]
            keys = subject.code_key, contestant.code_key
            if all(not key or key in chosen for key in keys):
                continue
            for key, pieces in zip(keys, (_pieces(subject), _solver_pieces(cell)), strict=True):
                if key not in guesses:
                    known = [Guess(Naming.of(chosen.get(key)), frozenset())]
                    is_open = key and key not in chosen
                    guesses[key] = self._guesses(pieces, key, subject) if is_open else known
            found = self._find(subject, cell, guesses[keys[0]], guesses[keys[1]])
            if not found or (cell.key in mixed_up and _is_of_format_1(found[0].paths)):
                continue
            stored_seeds = {path.name.partition("-")[2] for path in found[1].paths}
            if found[0].is_complete and all(f"{n}.npz" in stored_seeds for n in experiment.seeds):
                unfinished[keys[0]] -= 1
            snapshots = subject.snapshots, contestant.snapshots
            for key, code, each in zip(keys, snapshots, found, strict=True):
                if key and key not in chosen and _is_no_older(each, code):
                    before = adopted.get(key, Adopted(each.guess, []))
                    adopted[key] = Adopted(before.guess, before.paths + each.paths)
                    guesses[key] = [before.guess]
        return {
            key: replace(each, is_complete=not unfinished[key])
            for key, each in adopted.items()
            if each.paths
        }

    def model_keys(self, subject: Subject) -> list[str]:
        """Those that the subject's model may have here."""
        guesses = self._guesses(_pieces(subject), subject.code_key, subject)
        return [_model_key(subject, each) for each in guesses]

    def witness(self, subject: Subject, adopted: Adopted) -> Witness | None:
        """A stored evaluation."""
        for trials in self._tables(subject, adopted):
            is_own = np.ones(len(trials), bool)
            for design in subject.problem.initial.x if subject.problem.initial else ():
                is_own &= (trials.x != design).any(axis=1)  # its values may have been given
            if witness := Witness.among(trials[is_own]):
                return witness
        return None

    @cached_property
    def _runs(self) -> dict[str, list[Path]]:
        """The files of finished runs and of format 1's journals, by key."""
        runs: dict[str, list[Path]] = {}
        for path in (self._folder / "runs").glob("*-*"):
            if path.suffix in (".npz", ".journal"):
                runs.setdefault(path.name.partition("-")[0], []).append(path)
        return runs

    @cached_property
    def _stored_limits(self) -> dict[str, set[tuple[float, ...]]]:
        """By problem, the budgets, populations and time limits of the folder's last experiment."""
        limits: dict[str, set[tuple[float, ...]]] = {}
        with suppress(InputError):
            for cell in Folder.open(self._folder).manifest.cells:
                given = filter(None, (cell.evaluations, cell.population, cell.time_limit))
                limits.setdefault(cell.problem, set()).add(tuple(given))
        return limits

    @cached_property
    def _models(self) -> set[str]:
        return {path.name for path in record_path(self._folder, "").glob("*")}

    @cached_property
    def _taken(self) -> list[dict[str, str]]:
        """The aliases that other code has adopted, whose runs are therefore not this code's."""
        folders = editions_path(self._folder).glob(f"*/{FIRST}")
        editions = [Edition.load(each, self._folder) for each in folders]
        return [each.known.aliases for each in editions if each.known.aliases]

    def _guesses(self, pieces: dict[str, Any], code_key: str, subject: Subject) -> list[Guess]:
        if not self._is_old:
            return [Guess(Naming(), frozenset())]
        guesses = [each for each in _combinations(pieces) if not self._is_taken(each)]
        if code_key == subject.code_key and subject.origin and subject.spec.pinned:
            guesses += _without_files(subject)
        return guesses

    def _is_taken(self, guess: Guess) -> bool:
        ours = guess.naming.aliases
        return any(
            set(theirs.values()) == set(ours.values()) and theirs != ours for theirs in self._taken
        )

    def _find(
        self, subject: Subject, cell: Cell, ours: list[Guess], theirs: list[Guess]
    ) -> tuple[Adopted, Adopted] | None:
        """What is stored of the cell's model and of its solver. Runs with another budget count too,
        though not as complete, since the user may go back to that."""
        problem = subject.problem
        limits = run_limits(
            problem, cell.solver, cell.evaluations, cell.population, cell.time_limit
        )
        solvers = [solver_identity(cell.solver, cell.solver_origin, each.naming) for each in theirs]
        only_logs = None
        for rank, guess in enumerate(ours):
            key = problem_key(subject.spec, problem, subject.origin, guess.naming)
            logs = [Path(log.path) for log in self._logs(subject, guess)]
            likely = solvers if rank < _LIKELIEST else solvers[:_LIKELIEST]
            for solver, other in zip(likely, theirs, strict=False):
                for tried in [limits, *self._stored_limits.get(cell.problem_label, ())]:
                    if runs := self._runs.get(digest([key, solver, *tried])):
                        return Adopted(guess, runs + logs, tried == limits), Adopted(other, runs)
            if logs and not only_logs:
                only_logs = Adopted(guess, logs), Adopted(Guess(Naming(), frozenset()), [])
        return only_logs

    def _logs(self, subject: Subject, guess: Guess) -> list[Log]:
        key = _model_key(subject, guess) if self._models else ""
        return logs_in(series_of(record_path(self._folder, key))[-1]) if key in self._models else []

    def _tables(self, subject: Subject, adopted: Adopted) -> Iterator[Trials]:
        for log in self._logs(subject, adopted.guess):
            if (trials := read_trials(log, only_paid=True)) is not None:
                yield trials
        for path in adopted.paths:
            if path.suffix == ".npz":
                with suppress(run_file.DamagedRun):
                    population = run_file.read_result(path).population
                    names = population.names._replace(objectives=subject.problem.objectives)
                    yield replace(population, names=names)


def _pieces(subject: Subject) -> dict[str, Any]:
    naming = _Collecting()
    if subject.code_key:
        problem_key(subject.spec, subject.problem, subject.origin, naming)
    return naming.pieces


def _solver_pieces(cell: Cell) -> dict[str, Any]:
    naming = _Collecting()
    solver_identity(cell.solver, cell.solver_origin, naming)
    return naming.pieces


def _combinations(pieces: dict[str, Any]) -> Iterator[Guess]:
    """The likeliest digests of all pieces together, and then each piece's others."""
    options = [
        list(itertools.islice(earlier_digests(each), _MOST_GUESSES)) for each in pieces.values()
    ]
    likeliest = [each[:_LIKELIEST] for each in options]
    chosen: Iterator[tuple[EarlierDigest, ...]] = itertools.product(*likeliest)
    for place, others in enumerate(options):
        varied = [*likeliest[:place], others[_LIKELIEST:], *likeliest[place + 1 :]]
        chosen = itertools.chain(chosen, itertools.product(*varied))
    for digests in itertools.islice(chosen, _MOST_GUESSES):
        yield _guess(dict(zip(pieces, digests, strict=True)))


def _without_files(subject: Subject) -> list[Guess]:
    """Format 1's keys covered no file that a plug-in's problem names."""
    assert subject.origin
    oldest = next(earlier_digests(subject.origin))
    return [_guess({subject.origin.digest: oldest, WITHOUT_FILES: EarlierDigest("")})]


def _guess(digests: dict[str, EarlierDigest]) -> Guess:
    aliases = {own: each.digest for own, each in digests.items()}
    return Guess(Naming("", aliases), frozenset().union(*(each.files for each in digests.values())))


def _model_key(subject: Subject, guess: Guess) -> str:
    return model_key(subject.spec, subject.problem, subject.origin, guess.naming)


def _is_no_older(adopted: Adopted, snapshots: list[Snapshot]) -> bool:
    """Than the code that its key left out. Otherwise nothing says which version of that it ran."""
    if not adopted.guess.naming.aliases:
        return True
    stamps = filter(None, map(stamp_of, adopted.guess.left_out(snapshots)))
    return all(stamp[2] <= adopted.first_written for stamp in stamps)


def _is_of_format_1(paths: list[Path]) -> bool:
    with suppress(run_file.DamagedRun):
        runs = [path for path in paths if path.suffix == ".npz"]
        return any(map(run_file.is_from_first_version, runs))
    return True
