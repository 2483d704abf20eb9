"""Whether the parts of an experiment.json agree with each other, and with the stored runs."""

from emo_runner.core.problem import Description
from emo_runner.core.trials import Trials
from emo_runner.core.variables.rows import column_names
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


def fits(about: Description, solutions: Trials) -> bool:
    """Are these solutions of a problem with that description?"""
    if solutions.f.shape[1] != len(about.objectives):
        return False
    if not solutions.x.size:  # an imported run has no variables
        return True
    widths = solutions.x.shape[1], solutions.outputs.shape[1]
    if widths != (len(about.variables), len(about.outputs)):
        return False
    greatest = dict(zip(about.variables, solutions.x.max(axis=0).tolist(), strict=True))
    return all(greatest[name] < len(options) for name, options in about.choices.items())
