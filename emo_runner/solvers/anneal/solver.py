"""Simulated annealing on scalarised objectives, with moves that are screened by learnt models."""

import numpy as np
from pydantic import Field

from emo_ext.orders.aims import Aims
from emo_ext.orders.chains import Chains
from emo_ext.orders.forecast import Forecaster
from emo_ext.population import Population
from emo_ext.surrogate.elementary import exp
from emo_ext.types import Floats, Indices
from emo_runner.core.penalties import penalised
from emo_runner.core.settings import Integer
from emo_runner.solvers.anneal.front import Front
from emo_runner.solvers.anneal.neighbourhoods import is_ring, neighbourhoods
from emo_runner.solvers.anneal.schedule import directions, rounds
from emo_runner.solvers.anneal.settings import USUAL_EFFORT, usual_batch
from emo_runner.solvers.geometry import spans
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search
from emo_runner.solvers.straightening import Straightener
from emo_runner.solvers.surrogate.start import Starting

# So many random designs begin a run.
_FIRST_DESIGNS = 16
# With less effort than this, models that explain little are taught only from some moves.
_FULL_EFFORT = 800
# To save time, penalties are sought only in a front of so many times the least width.
_SUSPICIOUSLY_WIDE = 300


class AnnealParameters(Starting):
    batch: Integer | None = Field(
        None,
        ge=1,
        le=10_000,
        description="designs that are evaluated together; by default 8 to 64, more in long runs",
    )
    effort: Integer = Field(
        USUAL_EFFORT,
        ge=1,
        le=1_000_000,
        description="work spent on choosing each design; 1,000 take about 20 microseconds",
    )


class Annealing:
    def __init__(self, search: Search, parameters: AnnealParameters) -> None:
        self._search, self._parameters = search, parameters
        first = _first_population(search, max(_FIRST_DESIGNS, parameters.batch or 0))
        self.front = Front(first, search.size)
        self._rings = []
        for order in search.problem.model.space.orders:
            ring, rotated = is_ring(search, order, first)
            self._rings.append(ring)
            self.front.offer(rotated)
        self._straightener = Straightener(search)
        self._begin_learning(first)
        self._rounds = enumerate(rounds(search, self._sweep, parameters.batch))
        self._begin_round()

    def next_batch(self) -> None:
        search, evaluator = self._search, self._search.evaluator
        if self._round.is_over:
            self._review_scales()
            self._begin_round()
        is_noisy = search.problem.model.noisy or search.seems_noisy
        designs = evaluator.evaluate_points(self._chains.propose(self.front.members.x, is_noisy))
        temperature = self._round.temperature
        self._chains.observe(designs.x, self._values(designs), evaluator.answered(), temperature)
        self.front.offer(designs)

    def _begin_learning(self, sample: Population) -> None:
        """The models work in single precision, and so in units of the sample's ranges."""
        search = self._search
        self._units = spans(np.column_stack([sample.f, search.evaluator.reported(sample)[0]]))
        effort, outputs = self._parameters.effort, len(self._units)
        period = max(_FULL_EFFORT // effort, 1)
        arms, priors, self._sweep = [], [], 0
        for moves, prior, neighbours in neighbourhoods(search, self._rings):
            self._sweep += neighbours
            arms += [Forecaster(moves, kind, outputs, period) for kind in range(moves.kinds)]
            priors += [prior / moves.kinds] * moves.kinds
        self._aims = Aims(search.objectives)
        self._chains = Chains(arms, priors, self._aims, sample.x.shape[1], effort, search.rng)

    def _review_scales(self) -> None:
        """On new scales, what the models have learnt no longer holds."""
        search, straightener = self._search, self._straightener
        if straightener.is_due and straightener.review(self.front.update()):
            self.front = Front(search.evaluator.seen_anew(self.front.members), search.size)
            self._begin_learning(self.front.members)

    def _values(self, designs: Population) -> Floats:
        """The objectives and the violation, as `Aims` takes them."""
        values = np.empty((len(designs), len(self._units)))
        values[:, :-1], values[:, -1] = designs.f, designs.violation
        if self._search.evaluator.screened:
            values[np.isnan(designs.objectives[:, 0]), :-1] = np.nan
            values[:, -1] = self._search.evaluator.reported(designs)[0]
        return values / self._units

    def _without_penalised(self, members: Population) -> Population:
        """A model's own penalty would make its objective's range so wide that no chain heeds it."""
        widths = np.ptp(members.f, axis=0) / self._units[:-1]
        if (widths <= _SUSPICIOUSLY_WIDE * self._aims.least_widths()).all():
            return members
        return members[~penalised(self._search.view(members.objectives))] or members

    def _begin_round(self) -> None:
        """Each chain gets a reference point, and a design to start from."""
        search, members = self._search, self._without_penalised(self.front.update())
        turn, self._round = next(self._rounds)
        f, sharpness = members.f / self._units[:-1], self._round.sharpness
        ideal = f.min(axis=0)
        widths = np.maximum(f.max(axis=0) - ideal, self._aims.least_widths())
        scaled = (f - ideal) / np.where(widths > 0, widths, 1)
        references = -self._round.reach * directions(
            self._round.chains, search.objectives, turn, search.rng
        )
        if sharpness:
            starts = members[_best_for(references, scaled, sharpness)]
        else:  # the front says little yet, so the objectives count by their typical steps
            starts = members[scaled.sum(axis=1).argmin(keepdims=True)]
            widths = np.zeros_like(widths)
        if self._round.is_restart:
            fresh = search.drawn(len(starts))
            self.front.offer(fresh)
            starts = fresh + starts[len(fresh) :]
        self._aims.point(ideal + references * widths, widths, sharpness)
        batch = self._parameters.batch or usual_batch(self._round.stage.ends)
        self._chains.start(starts.x, self._values(starts), batch)


def _best_for(references: Floats, f: Floats, sharpness: float) -> Indices:
    """For each reference point, the row with the least smooth Tchebycheff value."""
    terms = exp(sharpness * f)
    return np.array([(terms * each).sum(axis=1).argmin() for each in exp(-sharpness * references)])


def _first_population(search: Search, count: int) -> Population:
    result_size = search.size
    search.size = max(count, len(search.known or ()))
    first = search.random_population()
    search.size = result_size
    return first


@solver(
    "anneal",
    "simulated annealing that learns what each move will do, for permutations and subsets",
    parameters=AnnealParameters,
    use=Use.ORDERS,
    notes="Our own method. It takes other variables beside those. `population` is the most designs "
    "in the result.",
    max_objectives=20,
    population="pairwise",
    scales="free",
)
def anneal(search: Search, parameters: AnnealParameters) -> Population:
    run = Annealing(search, parameters)
    while search.running(run.front.members):
        run.next_batch()
    return run.front.best(search.size)
