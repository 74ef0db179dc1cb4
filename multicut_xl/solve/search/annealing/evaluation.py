"""This module gives the annealing the cost of a set of runs: the linear relaxation on those runs alone, plus charges.

Charges are the costs that do not depend on a run's length: set-ups, roll changes, splitting an item over several runs,
and changing the previous plan. A slot is a run without its length: a period, a mount and a pattern. A mount is a roll
on a machine. The relaxation has a column for each slot, and finds the best lengths. Work is counted in steps, each of
which takes about a millisecond.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import Basis, Relaxation, RelaxedSolution
from multicut_xl.solve.search import tuning


class RunSet(NamedTuple):
    """These are runs at their best lengths. From the `basis` of their solve, a set much like them takes few pivots."""

    cost: float
    run_lengths: RunLengths
    basis: Basis | None = None

    def without(self, dropped: Collection[Slot]) -> RunLengths:
        """Return the lengths of all the runs but these."""
        return {slot: length for slot, length in self.run_lengths.items() if slot not in dropped}


NO_SOLUTION = RunSet(np.inf, {})  # The hours or the paper cannot hold the runs, or no runs were found.


def cheapest(run_sets: Iterable[RunSet]) -> RunSet:
    """Return the cheapest set. Of equally cheap ones, return the first."""
    return min(run_sets, key=lambda run_set: run_set.cost, default=NO_SOLUTION)


def typical_run_charges(model: Model) -> float:
    """Return about what it saves to do without one run."""
    mounts = model.mounts
    # A typical run has one set-up, a part of a roll change and a few splits, and is not in the previous plan.
    stop_cost = mounts.setup_cost.mean() + tuning.ROLL_CHANGES_PER_RUN * mounts.roll_change_cost.mean()
    return float(stop_cost + tuning.SPLITS_PER_RUN * model.charges.split_cost + model.charges.plan_change_cost)


def whole_cuts_matter(model: Model) -> bool:
    """Return whether a run's charges are near the cost of one cut, so that fractions of cuts would mislead.

    Far higher charges dwarf what rounding loses. With far lower ones, an extra short run mends the rounding cheaply.
    """
    fewest_cuts, most_cuts = tuning.CUTS_PER_CHARGE_RANGE
    cost_of_a_cut = model.web_price.mean() * model.cut_lengths.mean()
    return bool(fewest_cuts * cost_of_a_cut < typical_run_charges(model) < most_cuts * cost_of_a_cut)


def web_by_machine(model: Model, run_lengths: RunLengths) -> Floats:
    """Return the web length of these runs, as machines by periods."""
    web = np.zeros((model.machine_count, model.period_count))
    for (period, mount, _), length in run_lengths.items():
        web[model.mounts.machine_of[mount], period] += length
    return web


def steps_per_solve(row_count: int) -> float:
    """Return the work, in steps, of solving a relaxation with so many rows again after a small change."""
    return tuning.BASE_STEPS_OF_A_SOLVE + row_count / tuning.ROWS_PER_STEP


def _longest_useful_run(model: Model) -> float:
    """Return a web length that no run needs to exceed."""
    one_lane_lengths = model.most_useful_pieces * model.cut_lengths  # By item: one lane makes all its useful pieces.
    return max(one_lane_lengths.max(), model.mounts.min_run_length.max())


class Evaluator:
    """This evaluates sets of runs for some `items`, by default all, while the `other_grades_runs` stay as they are.

    It keeps one linear program, and adds the work of each solve to `steps_used`. A `warm_start` is a set much like the
    new one, from whose basis the solve starts.
    """

    def __init__(self, model: Model, items: Ints | None = None, other_grades_runs: RunLengths | None = None) -> None:
        """Set up a relaxation of the items, with no slots yet, in the machine time that the other runs leave."""
        self.model = model
        self.other_grades_runs = other_grades_runs or {}
        self.charges = model.charges.with_other_runs(self.other_grades_runs)
        self.relaxation = Relaxation(model, items, web_by_machine(model, self.other_grades_runs))
        self.whole_cuts_matter = whole_cuts_matter(model)
        self.steps_used = 0.0
        self._last_solved: RunSet | None = None  # The set whose solution the program holds.
        # The dual simplex is quicker if every column has an upper bound, so each gets one that is far out of reach.
        self._ample_length = float(2 * _longest_useful_run(model) + 1)  # This bounds the slots' columns.
        ample_pieces = 2 * model.most_useful_pieces.max() + 1
        self.relaxation.cap_segments(ample_pieces)  # The other columns are the segments of the items' cost curves.

    def evaluate(self, slots: Iterable[Slot], warm_start: RunSet = NO_SOLUTION) -> RunSet:
        """Return these runs at their best lengths, without those that are not needed."""
        return self._solve(dict.fromkeys(slots, self._ample_length), warm_start, surcharge_by_candidate={})

    def evaluate_with_lengths(self, run_lengths: RunLengths, warm_start: RunSet = NO_SOLUTION) -> RunSet:
        """Evaluate runs that have lengths already.

        If whole cuts matter, the lengths were chosen to end on whole cuts. They then serve as caps, so that the solve
        does not stretch a run into its next cut. Otherwise the lengths are ignored.
        """
        if self.whole_cuts_matter:
            return self._solve(run_lengths, warm_start, surcharge_by_candidate={})
        return self.evaluate(run_lengths.keys(), warm_start)

    def estimate(
        self,
        slots: Iterable[Slot],
        warm_start: RunSet,
        surcharge_by_candidate: Mapping[Slot, float],
        use_primal_simplex: bool,
    ) -> RunSet:
        """Evaluate these runs beside some optional candidates, from which the relaxation may choose.

        A surcharge per unit of web length steers the choice, but the returned cost has the real charges instead.
        The cost is an estimate, because it ignores the candidates' set-up times and minimum run lengths.
        The primal simplex is quicker if the only change since the warm start is added candidates.
        """
        return self._solve(
            dict.fromkeys(slots, self._ample_length), warm_start, surcharge_by_candidate, use_primal_simplex
        )

    def evaluate_longest_that_fit(self, run_lengths: RunLengths) -> RunSet:
        """Evaluate these runs. While the hours or the paper cannot hold them, drop some of the shortest."""
        slots = sorted(run_lengths, key=lambda slot: -run_lengths[slot])
        run_set = self.evaluate(slots)
        while run_set is NO_SOLUTION and slots:
            slots = slots[: int(tuning.SHARE_KEPT_TO_FIT * len(slots))]
            run_set = self.evaluate(slots)
        return run_set

    def is_at_min_run(self, slot: Slot, run_set: RunSet) -> bool:
        """Return whether this run of the set is no longer than its machine's minimum run length."""
        _, mount, _ = slot
        return bool(run_set.run_lengths[slot] < self.model.mounts.min_run_length[mount] + LENGTH_NOISE)

    def duals_of(self, run_set: RunSet) -> Duals:
        """Return the relaxation's dual values on these runs, when each may have any length.

        This may solve the program again, which adds to `steps_used`.
        """
        may_have_capped_lengths = self.whole_cuts_matter  # A cap on a length would distort the dual values.
        if run_set is not self._last_solved or may_have_capped_lengths:
            self.evaluate(run_set.run_lengths, run_set)  # This leaves the dual values in the program.
        return self.relaxation.duals()

    def relaxed_for_rounding(self, run_set: RunSet) -> RelaxedSolution:
        """Return the relaxation's solution on these runs, with a cut to spare for each, so that it can be rounded up.

        If the runs do not fit with that reserve, they are solved without it.
        """
        model = self.model
        relaxation = self.relaxation
        self.evaluate_with_lengths(run_set.run_lengths, run_set)  # This loads the runs into the program.
        reserve = np.zeros((len(model.mounts), model.period_count))
        for period, mount, pattern in run_set.run_lengths:
            reserve[mount, period] += max(model.cut_lengths[item] for item, _ in pattern)
        full_limits = relaxation.program.row_upper.copy()
        relaxation.reserve_web(reserve)  # This lowers `row_upper`.
        fits_with_reserve = relaxation.solve_for_cost() < np.inf
        if not fits_with_reserve:
            relaxation.program.row_upper[:] = full_limits  # Give up the reserve.
        relaxed = relaxation.solve()  # Unlike `solve_for_cost`, this gives the runs and dual values.

        # Clean up for later evaluations, which must use neither the reserve nor this solution.
        relaxation.program.row_upper[:] = full_limits
        self._last_solved = None
        return relaxed

    def _solve(
        self,
        longest_by_slot: RunLengths,
        warm_start: RunSet,
        surcharge_by_candidate: Mapping[Slot, float],
        use_primal_simplex: bool = False,
    ) -> RunSet:
        """Evaluate these runs, each up to its longest length, beside the optional candidates. Set `_last_solved`."""
        cost, run_lengths = self._solve_unrounded(
            longest_by_slot, warm_start, surcharge_by_candidate, use_primal_simplex
        )
        if cost == np.inf:
            self._last_solved = None
            return NO_SOLUTION
        is_only_an_estimate = bool(surcharge_by_candidate)  # Its runs will be evaluated again, so rounding can wait.
        if self.whole_cuts_matter and not is_only_an_estimate:
            run_lengths, extra_paper_cost = self._rounded_up(run_lengths, longest_by_slot)
            cost += extra_paper_cost
        self._last_solved = RunSet(cost, run_lengths, self.relaxation.basis())
        return self._last_solved

    def _solve_unrounded(
        self,
        longest_by_slot: RunLengths,
        warm_start: RunSet,
        surcharge_by_candidate: Mapping[Slot, float],
        use_primal_simplex: bool,
    ) -> tuple[float, RunLengths]:
        """Solve the relaxation. Return its cost with charges, and its runs. The cost is infinite if they do not fit."""
        slots = [*longest_by_slot, *surcharge_by_candidate]
        columns = self._prepare_columns(slots, warm_start)
        run_columns = columns[: len(longest_by_slot)]
        candidate_columns = columns[len(longest_by_slot) :]
        self._allow_only(longest_by_slot, run_columns, candidate_columns)
        charges_of_given_runs = self.charges.of_runs(longest_by_slot)
        if self.charges.has_limited_hours:  # Set-ups and roll changes take time, which leaves less for running.
            self.relaxation.set_machine_web_limits(self.model.machine_web_limits(charges_of_given_runs.stop_minutes))

        surcharges = np.array(list(surcharge_by_candidate.values()))
        cost = self._solve_with_surcharges(candidate_columns, surcharges, use_primal_simplex)
        if cost == np.inf:
            return np.inf, {}
        used_runs = self._used_runs(slots, columns)
        # Reusing the charges only saves the time to count them again.
        uses_just_the_given_runs = used_runs.keys() == longest_by_slot.keys()
        charges_of_used_runs = charges_of_given_runs if uses_just_the_given_runs else self.charges.of_runs(used_runs)
        return cost + charges_of_used_runs.money, used_runs

    def _used_runs(self, slots: list[Slot], columns: Ints) -> RunLengths:
        """Return each slot's length in the last solve, leaving out the slots that got none."""
        all_lengths = zip(slots, self.relaxation.program.x[columns].tolist(), strict=True)
        return {slot: length for slot, length in all_lengths if length > LENGTH_NOISE}

    def _prepare_columns(self, slots: list[Slot], warm_start: RunSet) -> Ints:
        """Return the slots' columns, adding any that are new, and start the next solve from the warm start's basis."""
        relaxation = self.relaxation
        # Columns that are left from earlier sets slow each solve, so drop them once they are many.
        if len(relaxation.column_of_slot) > tuning.COLUMNS_PER_SLOT * len(slots) + tuning.SPARE_COLUMNS:
            relaxation.keep_only_slots([*slots, *warm_start.run_lengths])
        relaxation.add_slots(slots)
        if warm_start.basis and warm_start is not self._last_solved:
            relaxation.start_from(warm_start.basis)
        return np.array([relaxation.column_of_slot[slot] for slot in slots], dtype=int)

    def _allow_only(self, longest_by_slot: RunLengths, run_columns: Ints, candidate_columns: Ints) -> None:
        """Shut all slots but these. A run may be from `min_run` up to its longest, and a candidate of any length."""
        program = self.relaxation.program
        all_slot_columns = slice(self.relaxation.first_slot_column, None)
        program.column_lower[all_slot_columns] = 0
        program.column_upper[all_slot_columns] = 0
        # `run_columns` is in the order of `longest_by_slot`.
        shortest = self.model.mounts.min_run_length[[mount for _, mount, _ in longest_by_slot]]
        program.column_lower[run_columns] = shortest
        program.column_upper[run_columns] = np.maximum(shortest, list(longest_by_slot.values()))
        program.column_upper[candidate_columns] = self._ample_length

    def _solve_with_surcharges(self, columns: Ints, surcharges: Floats, use_primal_simplex: bool) -> float:
        """Solve while these columns pay these surcharges for a unit of web length, and add the work to `steps_used`.

        Return the cost without the surcharges.
        """
        program = self.relaxation.program
        web_prices = program.costs[columns]
        program.costs[columns] = web_prices + surcharges
        cost = self.relaxation.solve_for_cost(use_primal_simplex)
        program.costs[columns] = web_prices
        self.steps_used += steps_per_solve(program.row_count)
        return cost - float(surcharges @ program.x[columns])

    def _rounded_up(self, run_lengths: RunLengths, longest_by_slot: RunLengths) -> tuple[RunLengths, float]:
        """Lengthen each run until every item has completed the cut that it started, but not past the run's cap.

        `longest_by_slot` has the caps. Return the new lengths, and the cost of the extra paper.
        """
        rounded = run_lengths.copy()
        extra_cost = 0.0
        for slot, length in run_lengths.items():
            cap = longest_by_slot[slot]
            if length >= cap - LENGTH_NOISE:  # It may not grow.
                continue
            period, mount, pattern = slot
            cut_lengths = self.model.cut_lengths[[item for item, _ in pattern]].tolist()
            ends_of_started_cuts = [math.ceil(length / cut - LENGTH_NOISE) * cut for cut in cut_lengths]
            rounded[slot] = min(max(ends_of_started_cuts), cap)
            extra_cost += self.model.web_price[mount, period] * (rounded[slot] - length)
        return rounded, extra_cost
