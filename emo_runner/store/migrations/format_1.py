"""Format 1, which version 0.1 wrote."""

import re

_BUILT_IN_PROBLEMS = re.compile(
    r"zdt[1-46]|dtlz[1-7]|wfg[1-9]|maf([1-9]|1[0-5])|mdtlz[1-4]|mpl[0-3]|pl-[abc]"
    r"|zeromax-onemax|trap5-invtrap5|lotz|knapsack|maxcut|mobcpp|cjsp"
)


def was_built_in(problem: str) -> bool:
    """This format does not mark a plug-in's problem, whose name may since have been built in."""
    return _BUILT_IN_PROBLEMS.fullmatch(problem) is not None
