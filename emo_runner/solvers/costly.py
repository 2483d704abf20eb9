"""Which runs spare evaluations rather than time, so that a larger budget continues them."""

from emo_runner.core.problem import Problem

# In seconds. A shorter time limit shows a quick model, and a start would use up much of it.
_SHORT_TIME_LIMIT = 60


def has_time_to_start(time_limit: float | None) -> bool:
    return time_limit is None or time_limit >= _SHORT_TIME_LIMIT


def is_costly(problem: Problem, time_limit: float | None) -> bool:
    return problem.model.runs_users_code and has_time_to_start(time_limit)
