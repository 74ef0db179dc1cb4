"""A set of runs costs the relaxation on those runs alone, plus their charges.

A slot is a run without its length: a period, a mount and a pattern. The relaxation finds the best lengths.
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
    lengths: RunLengths
    basis: Basis | None = None

    def without(self, dropped: Collection[Slot]) -> RunLengths:
        """Return the lengths of all the runs but these."""
        return {slot: length for slot, length in self.lengths.items() if slot not in dropped}


NO_FIT = RunSet(np.inf, {})  # This stands for runs that the hours or the paper cannot hold.


def cheapest(run_sets: Iterable[RunSet]) -> RunSet:
    """Return the cheapest set. Of equally cheap ones, return the first."""
    return min(run_sets, key=lambda run_set: run_set.cost, default=NO_FIT)


def typical_charge(model: Model) -> float:
    """Return about what it saves to do without one run."""
    mounts = model.mounts
    # A typical run has one set-up, a part of a roll change and a few splits, and is not in the previous plan.
    stops = mounts.setup_cost.mean() + tuning.ROLL_CHANGES_PER_RUN * mounts.roll_change_cost.mean()
    return float(stops + tuning.SPLITS_PER_RUN * model.charges.split_cost + model.charges.plan_change_cost)


def counts_cuts(model: Model) -> bool:
    """Return whether one cut costs about as much as a run's charges, so that fractions of cuts would mislead."""
    fewest, most = tuning.CUTS_IN_A_CHARGE
    one_cut = model.web_price.mean() * model.cut_lengths.mean()
    return bool(fewest * one_cut < typical_charge(model) < most * one_cut)


def machine_loads(model: Model, lengths: RunLengths) -> Floats:
    """Return the web length of these runs, as machines by periods."""
    loads = np.zeros(model.fixed_runs_web.shape)
    for (period, mount, _), length in lengths.items():
        loads[model.mounts.machine_of[mount], period] += length
    return loads


def solve_steps(relaxation: Relaxation) -> float:
    """Return how many steps it counts to solve this relaxation again after a small change."""
    return tuning.SOLVE_STEPS + relaxation.program.row_count / tuning.ROWS_PER_STEP


class Evaluator:
    """This evaluates sets of runs for some `items`, by default all, while the runs of the `others` stay as they are.

    Each method takes a `near` set, much like the new one, from whose basis the solve starts. `work` counts the steps.
    """

    def __init__(self, model: Model, items: Ints | None = None, others: RunLengths | None = None) -> None:
        """Set up a relaxation of the items, with no slots yet, in the room that the other runs leave."""
        self.model = model
        self.others = others or {}
        self.charges = model.charges.with_other_runs(self.others)
        self.relaxation = Relaxation(model, items, machine_loads(model, self.others))
        self.counts_cuts = counts_cuts(model)
        self.work = 0.0
        self._last_solved = NO_FIT
        # The dual simplex takes fewer pivots where every column has a limit, so each gets one that is far out of reach.
        # No run need be longer than one lane that makes all of an item's useful pieces, or than `min_run`.
        longest_useful = max((model.most_useful_pieces * model.cut_lengths).max(), model.mounts.min_run_length.max())
        self._any_length = float(2 * longest_useful + 1)
        self.relaxation.cap_segments(2 * model.most_useful_pieces.max() + 1)

    def evaluate(self, slots: Iterable[Slot], near: RunSet = NO_FIT) -> RunSet:
        """Return these runs at their best lengths, without those that are not needed."""
        return self._solve(dict.fromkeys(slots, self._any_length), near, offers={})

    def evaluate_whole(self, lengths: RunLengths, near: RunSet = NO_FIT) -> RunSet:
        """Evaluate runs whose lengths are whole cuts already. Where cuts count, none of them may grow."""
        if self.counts_cuts:
            return self._solve(lengths, near, offers={})
        return self.evaluate(lengths, near)

    def guess(self, slots: Iterable[Slot], near: RunSet, offers: Mapping[Slot, float], after_a_drop: bool) -> RunSet:
        """Evaluate these runs beside `offers`: optional runs, each with a surcharge for a unit of its web length.

        An offer that is taken may be too short, or leave no time for its set-up, so the cost is only a guess. The dual
        simplex is the quicker `after_a_drop` of a run, and the primal where offers were only added.
        """
        return self._solve(dict.fromkeys(slots, self._any_length), near, offers, primal=not after_a_drop)

    def fitting(self, lengths: RunLengths) -> RunSet:
        """Evaluate these runs, or the longest of them that there is room for."""
        slots = sorted(lengths, key=lambda slot: -lengths[slot])
        run_set = self.evaluate(slots)
        while run_set is NO_FIT and slots:
            slots = slots[: int(tuning.KEPT_TO_FIT * len(slots))]
            run_set = self.evaluate(slots)
        return run_set

    def is_shortest(self, slot: Slot, run_set: RunSet) -> bool:
        """Return whether this run of the set is no longer than its machine's shortest run."""
        _, mount, _ = slot
        return bool(run_set.lengths[slot] < self.model.mounts.min_run_length[mount] + LENGTH_NOISE)

    def prices_of(self, run_set: RunSet) -> Duals:
        """Return the relaxation's prices on these runs, when each may have any length."""
        has_its_prices = run_set is self._last_solved and not self.counts_cuts
        if not has_its_prices:
            self.evaluate(run_set.lengths, run_set)
        return self.relaxation.duals()

    def to_round(self, run_set: RunSet) -> RelaxedSolution:
        """Return the relaxation on these runs, for rounding.

        So that cuts can be rounded up, the limits keep a sheet to spare for each run, unless the runs then do not fit.
        """
        model = self.model
        relaxation = self.relaxation
        self.evaluate_whole(run_set.lengths, run_set)
        # Mounts by periods: the web length of each run's longest cut.
        spare = np.zeros(model.web_price.shape)
        for period, mount, pattern in run_set.lengths:
            spare[mount, period] += max(model.cut_lengths[item] for item, _ in pattern)
        full_limits = relaxation.program.row_upper.copy()
        relaxation.reserve_web(spare)
        if relaxation.solve_for_cost() == np.inf:
            relaxation.program.row_upper[:] = full_limits
        relaxed = relaxation.solve()
        relaxation.program.row_upper[:] = full_limits
        self._last_solved = NO_FIT
        return relaxed

    def _solve(self, longest: RunLengths, near: RunSet, offers: Mapping[Slot, float], primal: bool = False) -> RunSet:
        """Evaluate the runs in `longest`, each up to its length there, beside the `offers`."""
        relaxation = self.relaxation
        slots = [*longest, *offers]
        columns = self._prepare_columns(slots, near)
        # The columns are in the order of `slots`: first the runs of `longest`, and then the offers.
        offer_columns = columns[len(longest) :]
        self._allow_only(longest, columns[: len(longest)], offer_columns)
        charged = self.charges.of_runs(longest)
        if self.charges.has_limited_hours:
            relaxation.set_machine_web_limits(self.model.machine_web_limits(charged.stop_minutes))

        cost = self._optimum(offer_columns, np.array(list(offers.values())), primal)
        self._last_solved = NO_FIT
        if cost == np.inf:
            return NO_FIT
        all_lengths = zip(slots, relaxation.program.x[columns].tolist(), strict=True)
        lengths = {slot: length for slot, length in all_lengths if length > LENGTH_NOISE}
        if lengths.keys() != longest.keys():  # An offer was taken, or a run was not needed.
            charged = self.charges.of_runs(lengths)
        cost += charged.money
        if self.counts_cuts and not offers:
            cost += self._round_up(lengths, longest)
        self._last_solved = RunSet(cost, lengths, relaxation.basis())
        return self._last_solved

    def _prepare_columns(self, slots: list[Slot], near: RunSet) -> Ints:
        """Return the slots' columns, adding any that are new, and start the next solve from the `near` set's basis."""
        relaxation = self.relaxation
        # Columns that are left from earlier sets slow each solve, so drop them once they are many.
        if len(relaxation.column_of_slot) > tuning.COLUMNS_PER_SLOT * len(slots) + tuning.SPARE_COLUMNS:
            relaxation.keep_only_slots([*slots, *near.lengths])
        relaxation.add_slots(slots)
        if near.basis and near is not self._last_solved:
            relaxation.start_from(near.basis)
        return np.array([relaxation.column_of_slot[slot] for slot in slots], dtype=int)

    def _allow_only(self, longest: RunLengths, columns: Ints, offer_columns: Ints) -> None:
        """Shut all columns but these. A run may be from `min_run` up to its `longest`, and an offer any length."""
        program = self.relaxation.program
        # The slots' columns are the program's last, from `first` on.
        program.column_lower[self.relaxation.first_slot_column :] = 0
        program.column_upper[self.relaxation.first_slot_column :] = 0
        # `columns` has the runs' columns in the order of `longest`.
        shortest = self.model.mounts.min_run_length[[mount for _, mount, _ in longest]]
        program.column_lower[columns] = shortest
        program.column_upper[columns] = np.maximum(shortest, list(longest.values()))
        program.column_upper[offer_columns] = self._any_length

    def _optimum(self, offer_columns: Ints, surcharges: Floats, primal: bool) -> float:
        """Solve while the offers pay these surcharges for a unit of web length. Return the cost without them."""
        program = self.relaxation.program
        paper_prices = program.costs[offer_columns]
        program.costs[offer_columns] = paper_prices + surcharges
        cost = self.relaxation.solve_for_cost(primal)
        program.costs[offer_columns] = paper_prices
        self.work += solve_steps(self.relaxation)
        return cost - float(surcharges @ program.x[offer_columns])

    def _round_up(self, lengths: RunLengths, longest: RunLengths) -> float:
        """Lengthen each run in `lengths` to whole cuts of all its items, and return the cost of that paper."""
        cost = 0.0
        for slot, length in lengths.items():
            if length >= longest[slot] - LENGTH_NOISE:  # It has the length that it came with, which is whole already.
                continue
            period, mount, pattern = slot
            cut_lengths = self.model.cut_lengths[[item for item, _ in pattern]].tolist()
            whole_lengths = [math.ceil(length / cut - LENGTH_NOISE) * cut for cut in cut_lengths]
            lengths[slot] = min(max(whole_lengths), longest[slot])
            cost += self.model.web_price[mount, period] * (lengths[slot] - length)
        return cost
