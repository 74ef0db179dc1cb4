"""Which lines a plan's runs should complete in time. The runs stay, and only their lengths and cuts change."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.output import Output
from multicut_xl.runs import Run
from multicut_xl.solve.model.lateness import even_prices
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, held_prices, steep_prices, steered
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search.rounding import descend, rounded

TRIAL_WORK = 20_000  # Items times periods, over all the trials of earlier promises. Each solves a linear program.
MOST_TRIALS = 60
DIGITS = 4  # Of a piece, to which the linear program's production is exact.


class _Trial(NamedTuple):
    """The best that the runs can do at some prices, with fractions of cuts. `cost` is true, but for the charges."""

    cost: float
    output: Output

    @property
    def promises(self) -> Promises:
        return Promises.kept_by(self.output)


class Settling:
    """The same slots as these `runs` have, with other lengths."""

    def __init__(self, model: Model, runs: Sequence[Run]) -> None:
        self.model = model
        self.runs = list(runs)
        self.slots = list(dict.fromkeys(model.slot(run) for run in runs))
        self.room = model.room(model.charges.of(self.slots).stops) + model.overdrawn

    def plans(self) -> Iterator[list[Run]]:
        """Yield whole runs for the best promises that are found. Any of them may be the cheapest, or none."""
        model = self.model
        own = Promises.kept_by(model.output(self.runs))
        yield descend(steered(model, own, steep_prices(model, own)), self.runs)
        promises = self._best_promises(own)
        prices = steep_prices(model, promises)
        in_full = promises.in_full(model.problem)
        yield from self._whole_runs(steered(model, in_full, prices))
        if (in_full.pieces > promises.pieces).any():
            yield from self._whole_runs(steered(model, promises, prices))

    def _best_promises(self, own: Promises) -> Promises:
        """Start from the better of the runs' own promises and those that even prices give, and try to better them."""
        model = self.model
        best = self._trial(own, steep_prices(model, own))
        if not own.late(model.problem).any():
            return best.promises
        even = self._trial(Promises.as_ordered(model.problem), even_prices(model.problem)).promises
        best = min(best, self._trial(even, steep_prices(model, even)), key=lambda trial: trial.cost)
        most_trials = min(MOST_TRIALS, TRIAL_WORK // model.problem.forecast.size)
        for line, period in islice(self._earlier(best.output), most_trials):
            if best.promises.ships[line] > period:
                promises = best.promises.for_period(line, period)
                prices = held_prices(model, promises)
                prices[line] = steep_prices(model, promises)[line]
                best = min(best, self._trial(promises, prices), key=lambda trial: trial.cost)
        return best.promises

    def _earlier(self, output: Output) -> Iterator[tuple[int, int]]:
        """Yield the late lines, each with a period in which it is late. Those that lack least for their charge lead."""
        problem = self.model.problem
        terms = problem.terms
        in_a_run = np.zeros(problem.forecast.shape, dtype=bool)
        for period, _, pattern in self.slots:
            for item, _ in pattern:
                in_a_run[item, period:] = True
        late = Promises.kept_by(output).late(problem) & in_a_run[terms.item] & (terms.late_charge > 0)[:, None]
        lines, periods = late.nonzero()
        items = terms.item[lines]
        lacking = np.minimum(output.owed[items, periods], terms.least[lines])
        area = lacking * (problem.width * problem.web_length)[items]
        for n in np.argsort(area / terms.late_charge[lines], kind="stable"):
            yield int(lines[n]), int(periods[n])

    def _trial(self, promises: Promises, prices: Floats) -> _Trial:
        model = steered(self.model, promises, prices)
        relaxed = self._relaxation(model).solve()
        cut = relaxed.made.cumsum(axis=1)
        output = model.output_of(cut.round(DIGITS))
        return _Trial(relaxed.cost - model.curves.cost(cut).sum() + sum(output.costs.values()), output)

    def _whole_runs(self, model: Model) -> Iterator[list[Run]]:
        """Round the best lengths. Where a limit binds, also round lengths that leave each run a sheet to spare."""
        relaxation = self._relaxation(model)
        relaxed = relaxation.solve()
        yield descend(model, rounded(model, relaxed, up=True))
        if not relaxed.prices.rents(model).any():
            return
        spare = np.zeros(model.price.shape)
        for period, mount, pattern in relaxed.lengths:
            spare[mount, period] += max(model.lengths[item] for item, _ in pattern)
        relaxation.hold_back(spare)
        if relaxation.optimum() < np.inf:
            yield descend(model, rounded(model, relaxation.solve(), up=True))

    def _relaxation(self, model: Model) -> Relaxation:
        relaxation = Relaxation(model)
        relaxation.add(self.slots)
        relaxation.set_room(self.room)
        relaxation.program.lower[relaxation.first :] = [model.mounts.min_run[mount] for _, mount, _ in self.slots]
        return relaxation
