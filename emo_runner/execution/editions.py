"""Choosing the edition of each model and plug-in solver that a command goes on with."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from emo_runner.config.experiment import Borrowed, Cell, Experiment, Subject
from emo_runner.config.keys import digest
from emo_runner.errors import RunError
from emo_runner.execution.backstop import agrees, repeated
from emo_runner.execution.nearby_files import NearbyFiles, as_logs, size_and_digest
from emo_runner.execution.worker import Repeated, Worker
from emo_runner.models.editions.digests import (
    digest_of,
)
from emo_runner.models.editions.edition import FIRST, Edition, Note, Surroundings
from emo_runner.models.editions.mentions import is_mentioned, mentioned_scripts
from emo_runner.models.editions.surroundings import (
    changed_files,
    differences,
    digests_beside,
    files_beside,
    is_trusted,
    library_digest,
    may_be_trusted,
    python_path,
    surroundings_of,
    untried_libraries,
)
from emo_runner.models.listing import FEW_ENTRIES, files_in, is_foreign
from emo_runner.models.processes.child import Lost
from emo_runner.models.workspace.audit import drop_doubtful_bytecode_of
from emo_runner.store.editions import plan_around, stored_editions
from emo_runner.store.folder import editions_path
from emo_runner.store.migrations.adoption import Adopted, EarlierRuns
from emo_runner.store.migrations.changes_since import ChangesSince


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
        self.ignored = list(worker.ignored)
        self._subjects = {each.code_key: each for each in experiment.problems.values()}
        self._subjects.pop("", None)
        self._chosen: dict[str, Edition] = {}
        self._unstored: list[tuple[Edition, Note]] = []
        # By code key, the files near a model before it ran.
        self._nearby: dict[str, NearbyFiles] = {}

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
        for label in () if self._dry_run else sorted(wanted):
            self._check_borrowed(experiment.problems[label])
        for key in in_use & self._subjects.keys():
            self._nearby[key] = self._files_near(self._subjects[key], self._chosen[key])
        return self._chosen

    def store(self) -> None:
        """Write down what choosing has found."""
        unstored, self._unstored = self._unstored, []
        for edition, note in unstored:
            edition.store(note)

    def note_logs(self) -> None:
        """At the command's end."""
        for key, nearby in self._nearby.items():
            edition = self._chosen[key]
            edition.refresh()
            runs_programs = self._subjects[key].is_program or edition.known.starts_programs
            note = nearby.findings(runs_programs, self.ignored)
            if note.incidental or note.presumed:
                edition.store(note)

    def surroundings(self, subject: Subject, edition: Edition) -> Surroundings:
        return surroundings_of(plan_around(subject, self._worker.base), edition, self.ignored)

    def _note(self, edition: Edition, note: Note) -> None:
        edition.take_in(note)
        self._unstored.append((edition, note))

    def _edition_of(self, subject: Subject, stored: list[Edition], in_use: bool) -> Edition:
        if stored and subject.is_program and not self._dry_run:
            drop_doubtful_bytecode_of(files_beside(plan_around(subject, stored[0].base), stored[0]))
        for each in stored:
            if each.known.only_for not in ("", self._runs_asked_of(subject)):
                self._note(each, Note(forced=True, witness=each.known.witness))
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
        nearby = self._files_near(subject, newest)
        answer = repeated(self._worker, self._cell_of(subject), newest.known.witness)
        if isinstance(answer, Lost):
            if self._force:
                return self._begin_model(subject, stored)
            raise RunError(
                f"{change}, and a design that had worked now fails, so its stored values cannot "
                f"be checked. Mend the model, or start afresh with --force:\n{answer.reason}"
            )
        witness, written = answer.repeat.witness, nearby.written()
        agreeing = [(each, now) for each, now in pairs if agrees(each.known.witness, witness)]
        untried = [_untried(each, now, answer.used, written) for each, now in agreeing]
        edition = agreeing[untried.index([])][0] if [] in untried else None
        if agreeing and not edition:
            self.warn(
                f"{subject.problem.label}: {untried[0][0]} has changed, and only some designs "
                "use it, so its runs start afresh"
            )
            edition = self._begin_model(subject, stored, answer)
        elif edition and _has_other_variables(edition, around):
            self.warn(
                f"{subject.problem.label}: an environment variable that the model names has "
                "changed, but a repeated design has kept its values, so the stored ones are used. "
                "If it affects only some designs, use --force"
            )
        is_noisy = answer.repeat.is_noisy or newest.known.noisy
        may_be_noise = is_noisy and not self._names_a_changed_file(subject, newest, around)
        if not edition and may_be_noise and may_be_trusted(around, newest):
            self.warn(f"{change}. Its noise hides whether that matters; if it does, use --force")
            edition = newest
        if not edition:
            self.warn(
                f"{change}, and a stored design now has other values. It counts as another model, "
                "whose runs start afresh; if it is only noisy, say `noisy: true`"
            )
            edition = self._begin_model(subject, stored, answer)
        self._note(edition, answer.used)
        self._note(edition, Note(incidental=as_logs(edition, written)))
        return edition

    def _names_a_changed_file(self, subject: Subject, edition: Edition, now: Surroundings) -> bool:
        """Then the model most likely reads it."""
        if not edition.known.trusted:
            return False
        plan = plan_around(subject, self._worker.base)
        changed = changed_files(now, edition.known.trusted[-1], edition)
        return any(is_mentioned(Path(name).name, plan) for name in changed)

    def _check_borrowed(self, subject: Subject) -> None:
        """Find out whether this edition would give the values of the initial designs."""
        borrowed, edition = subject.borrowed, self._chosen.get(subject.code_key)
        if not borrowed or not edition:
            return
        # Runs of an earlier format have those values in their keys, and were checked as a whole.
        if borrowed.key not in edition.known.same_model and not edition.known.aliases:
            is_same = self._gives(subject, edition, borrowed)
            self._note(edition, Note(same_model={borrowed.key: is_same}))
        if not edition.known.same_model.get(borrowed.key, True):
            self.warn(
                f"{subject.problem.label}: the initial designs are of another model, so they are "
                "evaluated"
            )

    def _gives(self, subject: Subject, edition: Edition, borrowed: Borrowed) -> bool:
        source, witness = borrowed.source, edition.known.witness
        if source:
            around = self.surroundings(subject, source)
            # That folder's experiment file and this one are no inputs, unless they were read.
            source.take_in(Note(incidental=_experiment_files(around, source, self._experiment)))
            if is_trusted(around, source):
                self._note(edition, Note(witness=witness or borrowed.witness))
                return True
        is_noisy = edition.known.noisy or bool(source and source.known.noisy)
        if not witness or witness.design != borrowed.witness.design:
            answer = repeated(self._worker, self._cell_of(subject), borrowed.witness)
            if isinstance(answer, Lost):
                return False
            self._note(edition, answer.used)
            self._note(edition, Note(witness=witness or answer.repeat.witness))
            witness, is_noisy = answer.repeat.witness, is_noisy or answer.repeat.is_noisy
        return is_noisy or agrees(borrowed.witness, witness)

    def _begin(
        self, code_key: str, label: str, stored: list[Edition], seen: object = None
    ) -> Edition:
        """Commands that see the same change give the new edition the same mark."""
        mark = FIRST
        if stored:
            inputs = {path for each in stored for path in (*each.inputs, *each.changed_inputs())}
            mark = digest([len(stored), sorted(map(digest_of, inputs)), seen])[:12]
            if all(each.changed_inputs() for each in stored):
                changed = stored[0].changed_inputs()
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
        command = subject.declared and subject.declared.program
        self._note(edition, Note(folders=_folders_among(command.named_paths() if command else [])))
        beside = digests_beside(plan_around(subject, self._worker.base), edition, self.ignored)
        installed = map(str, command.installed_parts()) if command else ()
        libraries = {name: library_digest(name) for name in installed}
        self._note(edition, Note(beside=beside, libraries=libraries, witness=witness))
        return edition

    def _note_arguments(self, subject: Subject, edition: Edition) -> None:
        """The files that a program's arguments name are taken to be read, until they prove to be
        written."""
        command = subject.declared and subject.declared.program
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
                self._worker.possible_logs[path] = size_and_digest(path)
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
                self._note_signs(subject, edition, adopted)

    def _note_signs(self, subject: Subject, edition: Edition, adopted: Adopted) -> None:
        """What the files' times say of an adopted edition."""
        changes = ChangesSince(adopted, plan_around(subject, edition.base), edition, self.ignored)
        if changes.seems_untouched():
            trusted = [self.surroundings(subject, edition)]
            self._note(edition, Note(trusted=trusted, only_for=self._runs_asked_of(subject)))
        # A script that passes its model also mentions the files that it makes of the results.
        if not self._cell_of(subject).live:
            names = {path: edition.name_of(path, True) for path in changes.likely_data()}
            presumed = {name: size_and_digest(path) for path, name in names.items()}
            doubted = [names[path] for path in changes.edited_data()]
            self._note(edition, Note(presumed=presumed, doubted=doubted))

    def _cell_of(self, subject: Subject) -> Cell:
        label = subject.problem.label
        return next(each for each in self._experiment.cells if each.problem_label == label)

    def _files_near(self, subject: Subject, edition: Edition) -> NearbyFiles:
        return NearbyFiles(plan_around(subject, self._worker.base), edition, self._worker.began)

    def _runs_asked_of(self, subject: Subject) -> str:
        experiment = self._experiment
        labels = [k for k, v in experiment.problems.items() if v.code_key == subject.code_key]
        keys = [cell.key for cell in experiment.cells if cell.problem_label in labels]
        return digest([sorted(keys), experiment.seeds])


def _change(subject: Subject, edition: Edition, now: Surroundings) -> str:
    """What is new since the model last ran, as the start of a message."""
    label, trusted = subject.problem.label, edition.known.trusted
    if not trusted:
        return f"{label}: the folder does not say what the model used for its stored runs"
    return f"{label}: there is a change in {' and '.join(differences(now, trusted[-1], edition))}"


def _has_other_variables(edition: Edition, now: Surroundings) -> bool:
    """Among those that the model's files name."""
    known = {each.mentioned for each in edition.known.trusted}
    return bool(known) and now.mentioned not in known


def _untried(edition: Edition, now: Surroundings, used: Note, written: list[Path]) -> list[str]:
    """The changed files of which the repeated design says nothing, since it did not use them."""
    touched = {*map(edition.path_of, [*used.read, *used.outputs]), *written}
    doubted = [] if edition.known.trusted else edition.known.doubted
    unread = [name for name in doubted if edition.path_of(name) not in touched]
    return unread + untried_libraries(now, edition, used)


def _experiment_files(around: Surroundings, source: Edition, experiment: Experiment) -> list[str]:
    """The experiment's own, and files of its kind that the other study did not count."""
    new = [name for name in around.beside if name not in source.known.beside]
    own = source.name_of(experiment.file, moves_along=True)
    return [own, *(name for name in new if Path(name).suffix in (".yaml", ".yml"))]


def _folders_among(arguments: list[Path]) -> list[str]:
    """Those that lead out of a program's mirror, but for the ones that every program uses."""
    common = Path(os.sep), Path(tempfile.gettempdir())
    folders = [path for path in arguments if path.is_absolute() and os.path.isdir(path)]
    return [str(path) for path in folders if path not in common and not is_foreign(path)]
