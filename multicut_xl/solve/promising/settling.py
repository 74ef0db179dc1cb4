"""Settling chooses which order lines a plan's runs complete in time. Only the runs' lengths and cuts change.

A promise says when a line ships, and with how many pieces. A steered model charges a price for each piece that a line
lacks. A steep price is about the line's whole late charge for a single piece, so it enforces the promise. An even price
spreads that charge over all the line's pieces. A gentle price lies in between, and gives way to a steep one. To
`descend` is to move each run to its best nearby length.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.output import Output
from multicut_xl.runs import Run
from multicut_xl.solve.model.lateness import late_charge_per_piece
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, gentle_penalties, steep_penalties, steered_model
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search.rounding import descend, rounded

TRIAL_WORK = 20_000  # Items times periods, over all the trials of earlier promises. Each solves a linear program.
MOST_TRIALS = 60
PIECE_DIGITS = 4  # The linear program's production is exact to so many decimals of a piece.


class _Trial(NamedTuple):
    """This is the best that the runs can do at some prices, with fractions of cuts.

    `cost` is the true one, but without the runs' charges, which are the same in every trial.
    """

    cost: float
    output: Output

    @property
    def promises(self) -> Promises:
        """Return when each line ships in this trial, and with how many pieces."""
        return Promises.kept_by(self.output)


class Settling:
    """This finds better lengths for these `runs`. Each keeps its slot: its period, machine, roll and pattern."""

    def __init__(self, model: Model, runs: Sequence[Run]) -> None:
        """Note the runs' slots, and the web length that their stops leave for them, as machines by periods."""
        self.model = model
        self.runs = list(runs)
        self.slots = list(dict.fromkeys(model.slot_of(run) for run in runs))
        stops = model.charges.of_runs(self.slots).stop_minutes  # The minutes of set-ups and roll changes.
        self.room = (
            model.machine_web_limits(stops) + model.fixed_runs_overload
        )  # Fixed runs may exceed the hours, and are kept even so.

    def plans(self) -> Iterator[list[Run]]:
        """Yield plans for the runs' own promises, and for the best promises that are found. The caller judges them."""
        model = self.model
        own_promises = Promises.kept_by(model.output_of_runs(self.runs))
        own_model = steered_model(model, own_promises, steep_penalties(model, own_promises))
        yield descend(own_model, self.runs)

        promises = self._best_promises(own_promises)
        prices = steep_penalties(model, promises)
        full_promises = promises.with_no_underruns(model.problem)
        yield from self._rounded_plans(steered_model(model, full_promises, prices))
        if (promises.pieces < full_promises.pieces).any():  # Some line ships with less than it ordered.
            yield from self._rounded_plans(steered_model(model, promises, prices))

    def _best_promises(self, own_promises: Promises) -> Promises:
        """Return the cheapest promises that are found for these runs, given those that they keep now.

        Start from the better of the runs' own promises and those that even prices give. Then try to promise each late
        line for an earlier period, and keep each such change that lowers the cost.
        """
        model = self.model
        problem = model.problem
        best = self._trial(own_promises, steep_penalties(model, own_promises))
        if not own_promises.is_late(problem).any():
            return best.promises
        even_promises = self._trial(Promises.as_ordered(problem), late_charge_per_piece(problem)).promises
        trial = self._trial(even_promises, steep_penalties(model, even_promises))
        if trial.cost < best.cost:
            best = trial

        most_trials = min(MOST_TRIALS, TRIAL_WORK // problem.forecast.size)
        for line, period in islice(self._late_lines(best.output), most_trials):
            if best.promises.period[line] <= period:  # An earlier trial has seen to that.
                continue
            promises = best.promises.with_line_moved(line, period)
            prices = gentle_penalties(model, promises)
            # This line may take hours and paper from the others, whose prices are only gentle.
            prices[line] = steep_penalties(model, promises)[line]
            trial = self._trial(promises, prices)
            if trial.cost < best.cost:
                best = trial
        return best.promises

    def _late_lines(self, output: Output) -> Iterator[tuple[int, int]]:
        """Yield (line, period) wherever a line pays for being late, although a run has held its item by that period.

        A line comes earlier the less paper it lacks, divided by its late charge.
        """
        problem = self.model.problem
        terms = problem.line_arrays
        has_had_a_run = np.zeros(problem.forecast.shape, dtype=bool)  # Items by periods.
        for period, _, pattern in self.slots:
            for item, _ in pattern:
                has_had_a_run[item, period:] = True
        # Lines by periods: the line is late in the period, and has a late charge.
        pays_for_lateness = Promises.kept_by(output).is_late(problem) & (terms.late_cost_per_period > 0)[:, None]
        lines, periods = (pays_for_lateness & has_had_a_run[terms.item]).nonzero()

        items = terms.item[lines]
        # A line lacks its item's backlog, but no more than the fewest pieces with which it may ship.
        pieces_lacking = np.minimum(output.backlog_pieces[items, periods], terms.fewest_accepted[lines])
        area_lacking = pieces_lacking * (problem.item_widths * problem.cut_lengths)[items]
        for number in np.argsort(area_lacking / terms.late_cost_per_period[lines], kind="stable"):
            yield int(lines[number]), int(periods[number])

    def _trial(self, promises: Promises, prices: Floats) -> _Trial:
        """Find the best lengths for these promises and prices, and return what they truly cost and ship."""
        steered = steered_model(self.model, promises, prices)
        relaxed = self._relaxation(steered).solve()
        made = relaxed.pieces_by_period.cumsum(axis=1)
        output = steered.output_of_pieces(made.round(PIECE_DIGITS))
        cost_without_curves = relaxed.cost - steered.cost_curves.cost(made).sum()
        return _Trial(cost_without_curves + sum(output.costs.values()), output)

    def _rounded_plans(self, steered: Model) -> Iterator[list[Run]]:
        """Yield a plan with the relaxation's best lengths for these runs, rounded up to whole cuts.

        If some limit is full, rounding up has no room. So then yield a second plan, from lengths that leave one cut of
        room for each run.
        """
        relaxation = self._relaxation(steered)
        relaxed = relaxation.solve()
        yield descend(steered, rounded(steered, relaxed, up=True))
        any_limit_is_full = relaxed.duals.scarcity_cost_per_web(steered).any()  # Only a full limit has a dual price.
        if not any_limit_is_full:
            return
        web_for_rounding = np.zeros(steered.web_price.shape)  # Mounts by periods.
        for period, mount, pattern in relaxed.run_lengths:
            web_for_rounding[mount, period] += max(steered.cut_lengths[item] for item, _ in pattern)
        # The hours, the capacity and the paper each keep back the longest cut of every run that draws on them.
        relaxation.reserve_web(web_for_rounding)
        if relaxation.solve_for_cost() < np.inf:  # The runs' shortest lengths still fit.
            relaxed = relaxation.solve()
            yield descend(steered, rounded(steered, relaxed, up=True))

    def _relaxation(self, steered: Model) -> Relaxation:
        """Return the model's relaxation on only these runs' slots, each at least as long as its `min_run`."""
        relaxation = Relaxation(steered)
        relaxation.add_slots(self.slots)
        # Each machine's runs fit in the web length that their stops leave.
        relaxation.set_machine_web_limits(self.room)
        # The slots' columns start at `first`, in the order in which they were added.
        slot_columns = slice(relaxation.first_slot_column, None)
        # Every run stays, and is no shorter than its machine's shortest run.
        relaxation.program.column_lower[slot_columns] = [
            steered.mounts.min_run_length[mount] for _, mount, _ in self.slots
        ]
        return relaxation
