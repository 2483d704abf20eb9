"""Whether the parts of an experiment.json agree with each other, and with the stored runs."""

import numpy as np

from emo_runner.core.problem import Description
from emo_runner.core.trials import Trials
from emo_runner.core.variables.rows import column_names, spans
from emo_runner.core.variables.storing import from_stored
from emo_runner.store.manifest import Manifest


def require_consistent(manifest: Manifest) -> None:
    """Raises a ValueError, as reading the file does for any other damage."""
    problems = {each.label for each in manifest.problems}
    solvers = {each.label for each in manifest.solvers}
    for cell in manifest.cells:
        if cell.problem not in problems or cell.solver not in solvers:
            raise ValueError("a cell names an unknown problem or solver")
    for problem in manifest.problems:
        about = problem.description
        about.priority()
        if not about.objectives or not set(about.choices) <= set(about.variables):
            raise ValueError("a problem lacks some of its columns")
        variables = list(map(from_stored, about.declared or ()))
        if variables and column_names(variables) != about.variables:
            raise ValueError("a problem's variables do not match its columns")


def fits(about: Description, solutions: Trials, is_imported: bool) -> bool:
    """Are these solutions of a problem with that description? An imported run may lack the
    variables, the outputs, or the last of them, which later files brought."""
    if solutions.f.shape[1] != len(about.objectives):
        return False
    widths = solutions.x.shape[1], solutions.outputs.shape[1]
    lacking = len(about.variables) - widths[0], len(about.outputs) - widths[1]
    if min(lacking) < 0 or (any(lacking) and not is_imported):
        return False
    if lacking[0] or not solutions.x.size:
        return True
    greatest = np.nan_to_num(solutions.x).max(axis=0)
    by_name = dict(zip(about.variables, greatest.tolist(), strict=True))
    if not all(by_name[name] < len(options) for name, options in about.choices.items()):
        return False
    variables = list(map(from_stored, about.declared or ())) if about.has_composite else []
    return all(
        greatest[span].max() <= each.high for each, span in spans(variables) if each.is_composite
    )
