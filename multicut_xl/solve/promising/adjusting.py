"""This module adjusts the lengths of a plan's runs, to choose which order lines they complete in time.

A line here is always an order line. A promise says when a line ships, and with how many pieces. A steered model has
convex cost curves, with a penalty on each piece that a promised line lacks. There are three strengths:

- A steep penalty is about the line's whole late charge for a single piece, so it enforces the promise.
- An even penalty spreads that charge over all the line's pieces.
- A gentle penalty lies in between, and gives way to a steep one.

Each run keeps its slot: its period, its mount (a roll on a machine) and its pattern. An output is what is made and
shipped.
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
from multicut_xl.solve.search.rounding import rounded_runs, with_best_nearby_lengths

TRIAL_WORK = 20_000  # Items times periods, over all the trials of earlier promises. Each solves a linear program.
MOST_TRIALS = 60
PIECE_DIGITS = 4  # The linear program's production is exact to so many decimals of a piece.


class _Trial(NamedTuple):
    """This is the best that the runs can do under some penalties, with fractions of cuts.

    `cost` is the true one, but without the runs' charges, such as set-ups, which are the same in every trial.
    """

    cost: float
    output: Output

    @property
    def promises(self) -> Promises:
        """Return when each line ships in this trial, and with how many pieces."""
        return Promises.kept_by(self.output)


class LengthAdjuster:
    """This finds better lengths for these `runs`."""

    def __init__(self, model: Model, runs: Sequence[Run]) -> None:
        """Note the slots, and the most web length that they may take on each machine in each period."""
        self.model = model
        self.runs = list(runs)
        self.slots = list(dict.fromkeys(model.slot_of(run) for run in runs))
        stop_minutes = model.charges.of_runs(self.slots).stop_minutes
        web_left_after_fixed_runs = model.machine_web_limits(stop_minutes)
        # That is negative where the planner's fixed runs overload a machine, and no lengths would then be feasible.
        # Such an overload is allowed, so its web length is added back.
        self.machine_web_limits = web_left_after_fixed_runs + model.fixed_runs_overload

    def plans(self) -> Iterator[list[Run]]:
        """Yield several plans, for the caller to judge."""
        model = self.model
        # First keep the promises that the runs keep now, and only polish their lengths.
        own_promises = Promises.kept_by(model.output_of_runs(self.runs))
        own_model = steered_model(model, own_promises, steep_penalties(model, own_promises))
        yield with_best_nearby_lengths(own_model, self.runs)

        # Then find the best periods to ship in, and aim to ship all that each line ordered.
        best_promises = self._best_promises(own_promises)
        penalties = steep_penalties(model, best_promises)  # These depend only on the promised periods.
        full_promises = best_promises.with_no_underruns(model.problem)
        yield from self._rounded_plans(steered_model(model, full_promises, penalties))

        # Last, where those promises ship some line short, aim for just what they promise.
        if (best_promises.pieces < full_promises.pieces).any():
            yield from self._rounded_plans(steered_model(model, best_promises, penalties))

    def _best_promises(self, own_promises: Promises) -> Promises:
        """Return the cheapest promises that are found for these runs, given the promises that they keep now."""
        problem = self.model.problem
        best = self._enforcing_trial(own_promises)
        if not own_promises.is_late(problem).any():
            return best.promises
        # Even penalties favour no line, so other lines may become the late ones.
        even_penalties = late_charge_per_piece(problem)
        even_trial = self._trial(Promises.as_ordered(problem), even_penalties)
        trial = self._enforcing_trial(even_trial.promises)
        if trial.cost < best.cost:
            best = trial
        return self._with_late_lines_moved_earlier(best).promises

    def _enforcing_trial(self, promises: Promises) -> _Trial:
        """Return the trial in which steep penalties enforce all these promises."""
        return self._trial(promises, steep_penalties(self.model, promises))

    def _with_late_lines_moved_earlier(self, best: _Trial) -> _Trial:
        """Try to promise each late line for an earlier period, and keep each such change that lowers the cost."""
        model = self.model
        most_trials = min(MOST_TRIALS, TRIAL_WORK // (model.item_count * model.period_count))
        for line, period in islice(self._late_lines_and_periods(best.output), most_trials):
            if best.promises.period[line] <= period:  # An earlier trial has seen to that.
                continue
            promises = best.promises.with_line_moved(line, period)
            penalties = gentle_penalties(model, promises)
            # This line may take hours and paper from the others, whose penalties are only gentle.
            penalties[line] = steep_penalties(model, promises)[line]
            trial = self._trial(promises, penalties)
            if trial.cost < best.cost:
                best = trial
        return best

    def _late_lines_and_periods(self, output: Output) -> Iterator[tuple[int, int]]:
        """Yield each (line, period) in which the line pays for being late, although its item has had a run by then.

        The easiest gains are yielded first: those that lack the least paper for each unit of late charge.
        """
        problem = self.model.problem
        all_lines = problem.line_arrays  # Each of its arrays is by line.
        has_had_a_run = np.zeros((self.model.item_count, self.model.period_count), dtype=bool)
        for period, _, pattern in self.slots:
            for item, _ in pattern:
                has_had_a_run[item, period:] = True
        # Lines by periods: the line is late in the period, and has a late charge.
        pays_for_lateness = Promises.kept_by(output).is_late(problem) & (all_lines.late_cost_per_period > 0)[:, None]
        lines, periods = (pays_for_lateness & has_had_a_run[all_lines.item]).nonzero()

        items = all_lines.item[lines]
        # A line lacks its item's backlog, but no more than the fewest pieces with which it may ship.
        pieces_lacking = np.minimum(output.backlog_pieces[items, periods], all_lines.fewest_accepted[lines])
        area_lacking = pieces_lacking * (problem.item_widths * problem.cut_lengths)[items]
        for number in np.argsort(area_lacking / all_lines.late_cost_per_period[lines], kind="stable"):
            yield int(lines[number]), int(periods[number])

    def _trial(self, promises: Promises, penalties: Floats) -> _Trial:
        """Find the best lengths for these promises and penalties, and return what they truly cost and ship."""
        steered = steered_model(self.model, promises, penalties)
        relaxed = self._relaxation(steered).solve()
        made_to_date = relaxed.pieces_by_period.cumsum(axis=1)
        output = self.model.output_of_pieces(made_to_date.round(PIECE_DIGITS))
        # Swap the steered cost of stock and lateness for the true one.
        steered_cost = steered.cost_curves.cost(made_to_date).sum()
        true_cost = sum(output.costs.values())
        return _Trial(relaxed.cost - steered_cost + true_cost, output)

    def _rounded_plans(self, steered: Model) -> Iterator[list[Run]]:
        """Yield a plan with the relaxation's best lengths for these runs, rounded up to whole cuts.

        If the hours, the capacity or the paper are used up, there is no room to round up. So then yield a second plan,
        from lengths that leave one cut to spare for each run.
        """
        relaxation = self._relaxation(steered)
        relaxed = relaxation.solve()
        yield with_best_nearby_lengths(steered, rounded_runs(steered, relaxed, round_up=True))
        is_any_limit_used_up = relaxed.duals.scarcity_cost_per_web(steered).any()  # Only such a limit has a dual value.
        if not is_any_limit_used_up:
            return
        reserve = np.zeros((len(steered.mounts), steered.period_count))
        for period, mount, pattern in relaxed.run_lengths:
            reserve[mount, period] += max(steered.cut_lengths[item] for item, _ in pattern)
        # The hours, the capacity and the paper each keep back the longest cut of every run that draws on them.
        relaxation.reserve_web(reserve)
        fits_with_reserve = relaxation.solve_for_cost() < np.inf  # Runs at their `min_run` may leave no room for it.
        if fits_with_reserve:
            relaxed = relaxation.solve()
            yield with_best_nearby_lengths(steered, rounded_runs(steered, relaxed, round_up=True))

    def _relaxation(self, steered: Model) -> Relaxation:
        """Return the model's relaxation on only these runs' slots, each at least as long as its `min_run`."""
        relaxation = Relaxation(steered)
        relaxation.add_slots(self.slots)
        relaxation.set_machine_web_limits(self.machine_web_limits)
        # The slots' columns are the last ones, in the order in which they were added.
        slot_columns = slice(relaxation.first_slot_column, None)
        # Every run stays, and is no shorter than its machine's shortest run.
        relaxation.program.column_lower[slot_columns] = [
            steered.mounts.min_run_length[mount] for _, mount, _ in self.slots
        ]
        return relaxation
