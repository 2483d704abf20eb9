"""What was known of a problem before its run."""

from dataclasses import dataclass

from emo_ext.types import Flags
from emo_runner.core.trials import State, Trials


@dataclass(frozen=True)
class PastData:
    """Views of the same rows. In all but `lessons`, a design's repeats are one row of means."""

    # The designs that a run may begin with. One that is done needs no evaluation.
    starts: Trials
    # The starts that a solver can skip if it learns from `lessons`, such as partly measured ones.
    is_optional: Flags
    # Designs that are done but lie off the steps. A result may hold them, though no solver can.
    off_the_steps: Trials
    # Each measurement and failure by itself, wherever it lies. `surrogate` learns from these.
    lessons: Trials
    # Does `starts` alone say all that the rows did?
    is_plain: bool

    @property
    def reportable(self) -> Trials:
        done = self.starts[self.starts.state == State.DONE]
        return Trials.joined(done.names, [done, self.off_the_steps])
