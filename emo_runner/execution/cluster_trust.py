"""Deciding whether a model gives the same values on a Dask worker as for the command."""

from emo_runner.config.experiment import Cell
from emo_runner.errors import RunError
from emo_runner.execution.backstop import agrees, repeated
from emo_runner.execution.cluster_jobs import Checked
from emo_runner.execution.worker import Repeated, Worker
from emo_runner.models.editions.edition import Surroundings
from emo_runner.models.editions.surroundings import differences, may_be_trusted, untried_libraries
from emo_runner.models.processes.child import Lost


def find_a_witness(worker: Worker, cell: Cell) -> None:
    """Stored values are those that the model gives for the command, so it is asked here."""
    assert cell.model_edition
    answer = repeated(worker, cell, None)
    if isinstance(answer, Repeated):
        cell.model_edition.store(answer.used)
        cell.model_edition.note(witness=answer.repeat.witness, noisy=answer.repeat.is_noisy)


def trust_unchecked(cell: Cell, address: str, theirs: Surroundings) -> None:
    """For a model that does not work here. Raises RunError if the worker is unfit."""
    assert cell.model_edition
    if not may_be_trusted(theirs, cell.model_edition):
        raise _unfit(cell, address, theirs, "cannot be compared with this machine")
    cell.model_edition.note(trusted=[theirs])


def trust_checked(cell: Cell, checked: Checked) -> None:
    """Raises RunError if the worker is unfit."""
    edition, answer, theirs = cell.model_edition, checked.answer, checked.surroundings
    assert edition
    if isinstance(answer, Lost):
        what = "fails on a design that works elsewhere"
        raise _unfit(cell, checked.address, theirs, what, f":\n{answer.reason}")
    if untried := untried_libraries(theirs, edition, answer.used):
        raise _unfit(cell, checked.address, theirs, f"would load another {untried[0]}")
    is_noisy = answer.repeat.is_noisy or edition.known.noisy
    is_same = agrees(edition.known.witness, answer.repeat.witness)
    if not is_same and not (is_noisy and may_be_trusted(theirs, edition)):
        what, cure = "gives other values for the same design", "say `noisy: true`"
        raise _unfit(cell, checked.address, theirs, what, f"; if it is only noisy, {cure}")
    edition.note(trusted=[theirs])


def _unfit(cell: Cell, address: str, theirs: Surroundings, what: str, end: str = "") -> RunError:
    assert cell.model_edition
    ours = cell.model_edition.known.trusted[0]
    theirs = theirs.model_copy(update={"beside": ours.beside})
    found = " and ".join(differences(theirs, ours, cell.model_edition)) or "its files"
    return RunError(
        f"on the worker {address}, the model of {cell.problem_label} {what}. That worker "
        f"differs in {found}. Start it with the same environment and packages, and list the "
        f"model's data under `files:`{end}"
    )
