"""How a user's model becomes the function of one run."""

import warnings
import weakref
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from emo_ext.callback import Callback
from emo_runner.models.code import Code, Held
from emo_runner.models.command import Command
from emo_runner.models.journal import Journal
from emo_runner.models.noise import generators_kept
from emo_runner.models.parallel import Parallel
from emo_runner.models.processes.purity import has_users_threads
from emo_runner.models.simulation import Evaluations, Simulation
from emo_runner.models.site import Site
from emo_runner.models.snapshot.snapshot import Snapshot


@dataclass(frozen=True)
class Recipe:
    make: Callable[[Site], Simulation]
    # None for formulas, and a text for one of pymoo's own problems.
    target: Code | Held | Command | str | None
    snapshots: list[Snapshot]
    # The numbers of variables and objectives.
    shape: tuple[int, int]
    workers: int
    pointwise: bool

    def function(
        self, seed: int | None = None, site: Site | None = None, journal: Path | None = None
    ) -> Callback:
        """For a run the model is loaded afresh. Without a seed, one copy serves all calls."""
        with ExitStack() as resources:
            site = site or resources.enter_context(Site(self.snapshots, stored=False))
            if seed is not None:
                resources.enter_context(generators_kept())
            if self.workers > 1 and self._can_share_out():
                inherit = isinstance(self.target, Held | Command)
                simulation: Simulation = Parallel(
                    partial(self.make, site), self.workers, self.pointwise, inherit
                )
            else:
                simulation = (
                    self._loaded
                    if seed is None and not isinstance(self.target, Command)
                    else self.make(site)
                )
            resources.enter_context(closing(simulation))  # closing twice does no harm
            if journal:
                simulation = Journal(simulation, journal, self.shape[1], site)
                resources.enter_context(closing(simulation))
            return Callback(Evaluations(simulation, site, seed, resources.pop_all()), *self.shape)

    def check(self) -> None:
        """Load it in this process, to raise its errors now."""
        _ = self._loaded

    @cached_property
    def _loaded(self) -> Simulation:
        site = Site(self.snapshots, stored=False)
        weakref.finalize(self, site.close)
        return self.make(site)

    def _can_share_out(self) -> bool:
        if isinstance(self.target, Held) and has_users_threads():
            warnings.warn(
                "`workers` is ignored, since the model's threads would be missing in a copy of "
                "this process; name the function by its file, as in model.py:evaluate",
                stacklevel=2,
            )
            return False
        return True
