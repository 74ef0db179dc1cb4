"""What a set of runs costs: the relaxation on those runs alone, plus their charges."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Ints
from multicut_xl.solve.model.bound import Prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.linear import ENDLESS
from multicut_xl.solve.programs.relaxation import Basis, Relaxation, Relaxed
from multicut_xl.solve.search import tuning

Lengths = dict[Slot, float]


class RunSet(NamedTuple):
    """Runs with their best lengths. From the `basis` of its solve, a set much like it takes few pivots."""

    cost: float
    lengths: Lengths
    basis: Basis | None = None

    def without(self, dropped: Collection[Slot]) -> Lengths:
        return {slot: length for slot, length in self.lengths.items() if slot not in dropped}


NO_FIT = RunSet(np.inf, {})


def cheapest(run_sets: Iterable[RunSet]) -> RunSet:
    """Return the first of the cheapest."""
    return min(run_sets, key=lambda run_set: run_set.cost, default=NO_FIT)


def typical_charge(model: Model) -> float:
    """Return about what it saves to do without one run."""
    mounts = model.mounts
    stops = mounts.setup_cost.mean() + tuning.ROLL_CHANGES_PER_RUN * mounts.roll_change_cost.mean()
    return float(stops + tuning.SPLITS_PER_RUN * model.charges.split_cost + model.charges.change_cost)


def counts_cuts(model: Model) -> bool:
    """Return whether one cut costs about as much as a run's charges, so that fractions of cuts would mislead."""
    fewest, most = tuning.CUTS_IN_A_CHARGE
    one_cut = model.price.mean() * model.lengths.mean()
    return bool(fewest * one_cut < typical_charge(model) < most * one_cut)


class Evaluator:
    """Evaluates sets of runs for some `items`, while the runs of the `others` stay as they are.

    `work` counts its steps.
    """

    def __init__(self, model: Model, items: Ints | None = None, others: Lengths | None = None) -> None:
        self.model = model
        self.others = others or {}
        self.charges = model.charges.beside(self.others)
        load = np.zeros(model.kept_load.shape)
        for (period, mount, _), length in self.others.items():
            load[model.mounts.machine[mount], period] += length
        self.relaxation = Relaxation(model, items, load)
        self.counts_cuts = counts_cuts(model)
        self.work = 0.0
        self._solve_work = tuning.SOLVE_STEPS + self.relaxation.program.rows / tuning.ROWS_PER_STEP
        self._last = NO_FIT

    def evaluate(self, slots: Iterable[Slot], near: RunSet = NO_FIT) -> RunSet:
        """Return these runs at their best lengths, without those that are not needed."""
        return self._solve(dict.fromkeys(slots, ENDLESS), near, {})

    def evaluate_whole(self, lengths: Lengths, near: RunSet = NO_FIT) -> RunSet:
        """Evaluate runs whose lengths are whole cuts already. Where cuts count, none of them may grow."""
        return self._solve(lengths, near, {}) if self.counts_cuts else self.evaluate(lengths, near)

    def guess(self, slots: Iterable[Slot], near: RunSet, offers: Mapping[Slot, float]) -> RunSet:
        """Evaluate these runs beside `offers`, which may be run too, for so much more a unit of web length.

        An offer that is taken may be too short, or leave no time for its set-up, so the cost is only a guess.
        """
        return self._solve(dict.fromkeys(slots, ENDLESS), near, offers)

    def fitting(self, lengths: Lengths) -> RunSet:
        """Evaluate these runs, or the longest of them that there is room for."""
        slots = sorted(lengths, key=lambda slot: -lengths[slot])
        run_set = self.evaluate(slots)
        while run_set is NO_FIT and slots:
            slots = slots[: int(tuning.KEPT_TO_FIT * len(slots))]
            run_set = self.evaluate(slots)
        return run_set

    def prices_of(self, run_set: RunSet) -> Prices:
        if run_set is not self._last or self.counts_cuts:
            self.evaluate(run_set.lengths, run_set)
        return self.relaxation.prices()

    def to_round(self, run_set: RunSet) -> Relaxed:
        """Return its relaxation, with a sheet to spare for each run where a limit binds, so that cuts can round up."""
        model = self.model
        relaxation = self.relaxation
        self.evaluate_whole(run_set.lengths, run_set)
        spare = np.zeros(model.price.shape)
        for period, mount, pattern in run_set.lengths:
            spare[mount, period] += max(model.lengths[item] for item, _ in pattern)
        full_limits = relaxation.program.limits.copy()
        relaxation.hold_back(spare)
        if relaxation.optimum() == np.inf:
            relaxation.program.limits[:] = full_limits
        relaxed = relaxation.solve()
        relaxation.program.limits[:] = full_limits
        self._last = NO_FIT
        return relaxed

    def _solve(self, longest: Lengths, near: RunSet, offers: Mapping[Slot, float]) -> RunSet:
        """Evaluate the runs in `longest`, each up to its length there, and the `offers`."""
        relaxation = self.relaxation
        program = relaxation.program
        slots = [*longest, *offers]
        columns = self._columns(slots, near)
        sure = columns[: len(longest)]
        optional = columns[len(longest) :]
        program.lower[relaxation.first :] = 0
        program.upper[relaxation.first :] = 0
        program.lower[sure] = self.model.mounts.min_run[[mount for _, mount, _ in longest]]
        program.upper[sure] = np.maximum(program.lower[sure], list(longest.values()))
        program.upper[optional] = ENDLESS
        charged = self.charges.of(longest)
        if self.charges.timed:
            relaxation.set_room(self.model.room(charged.stops))

        extra = np.array(list(offers.values()))
        paper_costs = program.costs[optional]
        program.costs[optional] = paper_costs + extra
        cost = relaxation.optimum(primal=False)
        program.costs[optional] = paper_costs
        self.work += self._solve_work
        self._last = NO_FIT
        if cost == np.inf:
            return NO_FIT

        found = zip(slots, program.x[columns].tolist(), strict=True)
        lengths = {slot: length for slot, length in found if length > LENGTH_NOISE}
        if lengths.keys() != longest.keys():
            charged = self.charges.of(lengths)
        cost += charged.money - float(extra @ program.x[optional])
        if self.counts_cuts and not offers:
            cost += self._round_up(lengths, longest)
        self._last = RunSet(cost, lengths, relaxation.basis())
        return self._last

    def _columns(self, slots: list[Slot], near: RunSet) -> Ints:
        """Return the slots' columns, and start the next solve from the basis of the `near` set."""
        relaxation = self.relaxation
        if len(relaxation.slots) > tuning.COLUMNS_PER_SLOT * len(slots) + tuning.SPARE_COLUMNS:
            relaxation.keep([*slots, *near.lengths])
        relaxation.add(slots)
        if near.basis and near is not self._last:
            relaxation.start_from(near.basis)
        return np.array([relaxation.slots[slot] for slot in slots], dtype=int)

    def _round_up(self, lengths: Lengths, longest: Lengths) -> float:
        """Lengthen each run to whole cuts, and return the cost of that paper."""
        cost = 0.0
        for slot, length in lengths.items():
            if length < longest[slot] - LENGTH_NOISE:
                period, mount, pattern = slot
                cuts = self.model.lengths[[item for item, _ in pattern]].tolist()
                whole = max(math.ceil(length / cut - LENGTH_NOISE) * cut for cut in cuts)
                lengths[slot] = min(whole, longest[slot])
                cost += self.model.price[mount, period] * (lengths[slot] - length)
        return cost
