"""Choosing the edition of each model and plug-in solver that a command goes on with."""

import os
from collections.abc import Callable
from pathlib import Path

from emo_runner.config.experiment import Cell, Experiment, Subject
from emo_runner.config.keys import digest
from emo_runner.errors import RunError
from emo_runner.execution.backstop import agrees, repeated
from emo_runner.execution.worker import Repeated, Worker
from emo_runner.models.editions.digests import Stamp, digest_of, stamp_of
from emo_runner.models.editions.edition import FIRST, Edition, Note, Surroundings
from emo_runner.models.editions.surroundings import (
    differences,
    digests_beside,
    files_beside,
    is_trusted,
    library_digest,
    may_be_trusted,
    mentioned_scripts,
    mentioned_variables,
    python_path,
    surroundings_of,
)
from emo_runner.models.listing import FEW_ENTRIES, files_in
from emo_runner.models.processes.child import Lost
from emo_runner.models.workspace.audit import drop_doubtful_bytecode_of
from emo_runner.store.editions import plan_around, stored_editions
from emo_runner.store.folder import editions_path
from emo_runner.store.migrations.adoption import EarlierRuns


class EditionChooser:
    """A stored edition goes on if the files that it read are unchanged, and if it is known to give
    the same values in the present surroundings. Otherwise a new one begins."""

    def __init__(
        self,
        experiment: Experiment,
        worker: Worker,
        warn: Callable[[str], None],
        force: bool,
        dry_run: bool,
    ) -> None:
        self._experiment, self._worker = experiment, worker
        self.warn, self._force, self._dry_run = warn, force, dry_run
        # The experiment file is no input of a model's unless it reads it.
        self.ignored = [experiment.file]
        self._subjects = {each.code_key: each for each in experiment.problems.values()}
        self._subjects.pop("", None)
        self._chosen: dict[str, Edition] = {}
        self._unstored: list[tuple[Edition, Note]] = []
        # By code key, the files near a model before it ran.
        self._stamps: dict[str, dict[Path, Stamp | None]] = {}

    def choose(self, wanted: set[str]) -> dict[str, Edition]:
        """By code key. Only a model of a problem with a `wanted` label is ever evaluated."""
        experiment, worker = self._experiment, self._worker
        solvers = {each.code_key: label for label, each in experiment.solvers.items()}
        solvers.pop("", None)
        stored = {
            key: stored_editions(worker.folder, key, worker.base)
            for key in (*self._subjects, *solvers)
        }
        for path in {path for each in stored.values() for one in each for path in one.damaged}:
            self.warn(f"{path} is damaged; the lines that cannot be read are left out")
        self._adopt(stored)
        for key, label in solvers.items():
            fitting = [each for each in stored[key] if not each.changed_inputs()]
            self._chosen[key] = fitting[0] if fitting else self._begin(key, label, stored[key])
        in_use = {experiment.problems[label].code_key for label in wanted}
        for key, subject in self._subjects.items():
            self._chosen[key] = self._edition_of(subject, stored[key], key in in_use)
            self._note_arguments(subject, self._chosen[key])
            self._stamps[key] = self._stamps_near(subject, self._chosen[key])
        return self._chosen

    def store(self) -> None:
        """Write down what choosing has found."""
        unstored, self._unstored = self._unstored, []
        for edition, note in unstored:
            edition.store(note)

    def note_logs(self) -> None:
        """At the command's end. A file that has grown while a model ran is taken for its log."""
        for key, before in self._stamps.items():
            edition = self._chosen[key]
            now = self._stamps_near(self._subjects[key], edition)
            grown = [path for path in now if _size(now[path]) > _size(before.get(path))]
            if names := _new_names(edition, grown):
                edition.note(incidental=names)

    def surroundings(self, subject: Subject, edition: Edition) -> Surroundings:
        return surroundings_of(plan_around(subject, self._worker.base), edition, self.ignored)

    def _note(self, edition: Edition, note: Note) -> None:
        edition.take_in(note)
        self._unstored.append((edition, note))

    def _edition_of(self, subject: Subject, stored: list[Edition], in_use: bool) -> Edition:
        if stored and subject.is_program and not self._dry_run:
            drop_doubtful_bytecode_of(self._stamps_near(subject, stored[0]))
        fitting = [each for each in stored if not each.changed_inputs()]
        now = [self.surroundings(subject, each) for each in fitting]
        pairs = list(zip(fitting, now, strict=True))
        edition = next((each for each, around in pairs if is_trusted(around, each)), None)
        if not edition and fitting and fitting[0].known.witness:
            if self._dry_run or not in_use:
                if in_use:
                    self.warn(
                        f"{_change(subject, *pairs[0])}, so one design will be repeated first"
                    )
                return fitting[0]
            edition = self._after_repeating(subject, pairs, stored)
        # Without an evaluation, an edition has no values that could be another model's, unless
        # another command is just working on it.
        edition = edition or next(
            (each for each, around in pairs if may_be_trusted(around, each)), None
        )
        edition = edition or self._begin_model(subject, stored)
        if self._force and in_use:
            self._note(edition, Note(forced=True))
        if not is_trusted(around := self.surroundings(subject, edition), edition):
            self._note(edition, Note(trusted=[around]))
        return edition

    def _after_repeating(
        self, subject: Subject, pairs: list[tuple[Edition, Surroundings]], stored: list[Edition]
    ) -> Edition:
        newest, around = pairs[0]
        change = _change(subject, newest, around)
        before = self._stamps_near(subject, newest)
        answer = repeated(self._worker, self._cell_of(subject), newest.known.witness)
        if isinstance(answer, Lost):
            if self._force:
                return self._begin_model(subject, stored)
            raise RunError(
                f"{change}, and a design that had worked now fails, so its stored values cannot "
                f"be checked. Mend the model, or start afresh with --force:\n{answer.reason}"
            )
        witness = answer.repeat.witness
        edition = next((each for each, _ in pairs if agrees(each.known.witness, witness)), None)
        is_noisy = answer.repeat.is_noisy or newest.known.noisy
        if not edition and is_noisy and may_be_trusted(around, newest):
            self.warn(f"{change}. Its noise hides whether that matters; if it does, use --force")
            edition = newest
        if not edition:
            self.warn(
                f"{change}, and a stored design now has other values. It counts as another model, "
                "whose runs start afresh; if it is only noisy, say `noisy: true`"
            )
            edition = self._begin_model(subject, stored, answer)
        now = self._stamps_near(subject, newest)
        written = [path for path in now if now[path] != before.get(path)]
        self._note(edition, answer.used)
        self._note(edition, Note(incidental=_new_names(edition, written)))
        return edition

    def _begin(
        self, code_key: str, label: str, stored: list[Edition], seen: object = None
    ) -> Edition:
        """Commands that see the same change give the new edition the same mark."""
        mark = FIRST
        if stored:
            inputs = {path for each in stored for path in each.inputs}
            mark = digest([len(stored), sorted(map(digest_of, inputs)), seen])[:12]
            if changed := stored[0].changed_inputs():
                self.warn(f"{label}: {changed[0]} has changed, so its runs start afresh")
        edition = Edition(editions_path(self._worker.folder, code_key) / mark, self._worker.base)
        note = Note()
        if stored:
            known = stored[0].known
            note = Note(outputs=known.outputs, incidental=known.incidental, folders=known.folders)
        self._note(edition, note)
        return edition

    def _begin_model(
        self, subject: Subject, stored: list[Edition], answer: Repeated | None = None
    ) -> Edition:
        witness = answer.repeat.witness if answer else None
        mentioned = self.surroundings(subject, stored[0]).mentioned if stored else ""
        edition = self._begin(subject.code_key, subject.problem.label, stored, [witness, mentioned])
        beside = digests_beside(plan_around(subject, self._worker.base), edition, self.ignored)
        command = subject.declared and subject.declared.command
        installed = map(str, command.installed_parts()) if command else ()
        libraries = {name: library_digest(name) for name in installed}
        self._note(edition, Note(beside=beside, libraries=libraries, witness=witness))
        return edition

    def _note_arguments(self, subject: Subject, edition: Edition) -> None:
        """The files that a program's arguments name are taken to be read, until they prove to be
        written."""
        command = subject.declared and subject.declared.command
        if not command:
            return
        importable = [path for each in python_path() for path in files_in(each, FEW_ENTRIES)]
        plan = plan_around(subject, edition.base)
        scripts = [path for path in importable if not any(map(path.is_relative_to, plan.folders))]
        read, known = {}, {*edition.inputs, *edition.outputs}
        for path in set(mentioned_scripts(plan, scripts)) - known:
            read[edition.name_of(path)] = digest_of(path)
        for name in command.named_paths():
            path = Path(os.path.abspath(edition.base / name))
            if path in known:
                continue
            if content := digest_of(path):
                read[edition.name_of(path, moves_along=not name.is_absolute())] = content
            if name.is_absolute():
                self._worker.possible_logs[path] = max(_size(stamp_of(path)), 0), content
        if read:
            self._note(edition, Note(read=read))

    def _adopt(self, stored: dict[str, list[Edition]]) -> None:
        """Give a first edition to the code that has runs from before there were editions."""
        if all(stored.values()):
            return
        earlier = EarlierRuns(self._worker.folder)
        present = {key: editions[-1] for key, editions in stored.items() if editions}
        for key, adopted in earlier.adopt(self._experiment, present).items():
            subject = self._subjects.get(key)
            edition = self._begin_model(subject, []) if subject else self._begin(key, "", [])
            stored[key] = [edition]
            self._note(edition, Note(aliases=dict(adopted.guess.naming.aliases)))
            self._note(edition, Note(read=adopted.digests_of_code(edition)))
            if subject:
                self._note(edition, Note(witness=earlier.witness(subject, adopted)))
                plan = plan_around(subject, edition.base)
                near = [path for path in files_beside(plan, edition) if path not in self.ignored]
                if adopted.seems_untouched(near, subject.snapshots) and not mentioned_variables(
                    plan
                ):
                    self._note(edition, Note(trusted=[self.surroundings(subject, edition)]))

    def _cell_of(self, subject: Subject) -> Cell:
        label = subject.problem.label
        return next(each for each in self._experiment.cells if each.problem_label == label)

    def _stamps_near(self, subject: Subject, edition: Edition) -> dict[Path, Stamp | None]:
        files = files_beside(plan_around(subject, self._worker.base), edition)
        return {path: stamp_of(path) for path in files}


def _change(subject: Subject, edition: Edition, now: Surroundings) -> str:
    """What is new since the model last ran, as the start of a message."""
    label, trusted = subject.problem.label, edition.known.trusted
    if not trusted:
        return f"{label}: the folder does not say what the model used for its stored runs"
    return f"{label}: there is a change in {' and '.join(differences(now, trusted[-1], edition))}"


def _size(stamp: Stamp | None) -> int:
    return stamp[1] if stamp else -1


def _new_names(edition: Edition, paths: list[Path]) -> list[str]:
    names = [edition.name_of(path, moves_along=True) for path in paths]
    return [name for name in names if name not in edition.known.incidental]
