"""How long to wait for an evaluation: until its `timeout`, or a little past the time limit."""

import math
import time

# Waiting goes in slices of so many seconds. A longer gap was a Ctrl-Z, and does not count.
SLICE = 0.2
# At the time limit, an evaluation in flight may take this many times as long as the slowest so far,
_GRACE_FACTOR = 2
# and at least so many seconds.
_LEAST_GRACE = 1


class Countdown:
    """The time that one evaluation has left."""

    def __init__(self, seconds: float, complaint: str) -> None:
        self._allowed = seconds
        # What to tell the user once it has run out.
        self.complaint = complaint
        self.spent = 0.0
        self._last_look = time.monotonic()

    def next_slice(self) -> float:
        """How many seconds to wait before asking again; 0 if the time has run out."""
        now = time.monotonic()
        self.spent += min(now - self._last_look, 2 * SLICE)
        self._last_look = now
        return max(min(self._allowed - self.spent, SLICE), 0)


class Patience:
    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout or math.inf
        self._slowest = 0.0

    @property
    def usual_wait(self) -> float:
        """In seconds: by then an evaluation like those so far has been answered."""
        return _GRACE_FACTOR * self._slowest

    @property
    def grace(self) -> float:
        return max(self.usual_wait, _LEAST_GRACE)

    def countdown(self, deadline: float) -> Countdown:
        """For an evaluation that begins now. The deadline is on the monotonic clock."""
        until_limit = max(deadline - time.monotonic(), 0) + self.grace
        if until_limit < self._timeout:
            return Countdown(until_limit, "had not answered when the `time_limit` was over")
        return Countdown(self._timeout, f"gave no answer in {self._timeout:g} s, its `timeout`")

    def learn_from(self, countdown: Countdown) -> None:
        """Its evaluation has just been answered."""
        countdown.next_slice()
        self._slowest = max(self._slowest, countdown.spent)
