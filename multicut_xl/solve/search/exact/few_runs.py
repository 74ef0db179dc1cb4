"""Enumeration solves a `cut` job (Cut orders) of a few items of one length, where dear set-ups allow only few runs.

A set is one chop across all the lanes. For a number of runs and a total of sets, each way to share the sets among the
runs is tried. With the sets known, an item has only a few ways to get its lanes, and little paper may be wasted, so
trying them all is quick.

A mount is a roll on a machine. Widths are in ticks, which are tiny whole units, and areas are in ticks times sets.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.knapsack import ceil_divide
from multicut_xl.solve.search import tuning

ONLY_PERIOD = 0  # The `cut` job has just one.
SET_NOISE = 1e-6  # The relaxation's number of sets may be too high by this much.


class LaneWays(NamedTuple):
    """These are an item's ways to get its pieces. `lanes` is ways by runs, and `waste` is each way's spare area."""

    lanes: Ints
    waste: Floats


def suits_few_runs(model: Model) -> bool:
    """Return whether `FewRuns` can solve this model: a few items on one roll, with set-ups and no other rule."""
    patterns = model.pattern_space
    if not model.is_single_length_cut_job or len(patterns.grades) != 1:
        return False
    (grade,) = patterns.grades
    if len(grade.mounts) != 1 or len(grade.items) > tuning.MOST_ENUMERATED_ITEMS:
        return False
    (mount,) = grade.mounts
    other_rules = [
        model.charges_depend_on_lanes,  # A `split_cost` or a `change_cost`.
        model.problem.has_quantity_tolerance.any(),
        patterns.has_trim_limit,
        model.mounts.min_run_length[mount],
        model.paper_supply_to_date[model.mounts.roll_of[mount], ONLY_PERIOD] < np.inf,  # Limited paper.
        len(patterns.rules_of_mount(mount).families) > 1,  # Items that may not share a run.
    ]
    return bool(model.mounts.setup_cost[mount]) and not any(other_rules)


class FewRuns:
    """This tries every plan of a few runs, for a model that passes `suits_few_runs`."""

    def __init__(self, model: Model) -> None:
        """Note the figures of the model's one grade, one mount and one length of sheet."""
        (grade,) = model.pattern_space.grades
        (self.mount,) = grade.mounts
        self.model = model
        self.rules = model.pattern_space.rules_of_mount(self.mount)
        self.usable_width = model.pattern_space.usable_ticks[self.mount]  # The width that lanes may take.
        self.demand = model.required_pieces.astype(np.int64)  # By item.
        areas = self.rules.lane_ticks[grade.items] * model.required_pieces[grade.items]
        self.items = grade.items[np.argsort(-areas)]  # The largest come first, since they rule out most.
        sheet_length = model.cut_lengths[grade.items[0]]
        self.set_cost = model.web_price[self.mount, ONLY_PERIOD] * sheet_length
        self.work = 0  # About how many numbers have been handled.
        self.has_run_out_of_memory = False
        self.has_proved_optimum = False

    def ever_cheaper_plans(self, cost_to_beat: float, least_paper_cost: float) -> Iterator[list[Run]]:
        """Yield ever cheaper plans, first of one run, then of two, and so on.

        Each run costs a set-up, and so leaves less money for paper. Once that is below `least_paper_cost`, no cheaper
        plan is left, and `has_proved_optimum` is set.
        """
        fewest_sets = np.ceil(least_paper_cost / self.set_cost - SET_NOISE)
        for run_count in itertools.count(1):
            if self._most_sets(cost_to_beat, run_count) < fewest_sets:
                self.has_proved_optimum = True
                return
            if run_count > tuning.MOST_ENUMERATED_RUNS:
                return
            for runs in self._ever_cheaper_plans_of(run_count, cost_to_beat, fewest_sets):
                cost_to_beat = self.model.cost_by_curves(runs)
                yield runs
            if self._must_give_up():
                return

    def _ever_cheaper_plans_of(self, run_count: int, cost_to_beat: float, fewest_sets: float) -> Iterator[list[Run]]:
        """Yield plans of `run_count` runs. Each is sought with the most sets that still beat the plan before."""
        total_sets = self._most_sets(cost_to_beat, run_count)
        if run_count == 1:  # A single run needs no more sets than the largest order has pieces.
            total_sets = min(total_sets, int(self.demand.max()))
        while total_sets >= fewest_sets:
            runs = self._plan_with(run_count, total_sets)
            if not runs:  # Fewer sets cannot cover the orders either.
                return
            yield runs
            total_sets = self._most_sets(self.model.cost_by_curves(runs), run_count)

    def _must_give_up(self) -> bool:
        """Return whether the enumeration has used all the work or the memory that it may."""
        return self.has_run_out_of_memory or self.work > tuning.MOST_ENUMERATION_WORK

    def _most_sets(self, cost: float, run_count: int) -> int:
        """Return the most sets with which a plan of `run_count` runs costs less than `cost`."""
        mounts = self.model.mounts
        fixed_costs = run_count * mounts.setup_cost[self.mount]
        mounted_roll = self.model.charges.starting_rolls[mounts.machine_of[self.mount]]
        if mounts.roll_of[self.mount] != mounted_roll:
            fixed_costs += mounts.roll_change_cost[self.mount]
        # A plan must beat the cost by a small share, so that rounding errors do not pass for gains.
        money_for_paper = cost * (1 - LEAST_GAIN_SHARE) - fixed_costs
        return int(money_for_paper // self.set_cost)

    def _plan_with(self, run_count: int, total_sets: int) -> list[Run]:
        """Return `run_count` runs that cover the orders with `total_sets`.

        The list is empty if there are no such runs, or if the enumeration must give up first.
        """
        for sets in _partitions(total_sets, run_count, largest=total_sets):
            if self._must_give_up():
                break
            lanes = self._lanes_for(np.array(sets))
            if lanes is not None:
                # The rows of `lanes` follow `self.items`, and its columns follow `sets`.
                return self._runs_of(lanes, sets)
        return []

    def _runs_of(self, lanes: Ints, sets: tuple[int, ...]) -> list[Run]:
        """Return the runs that have these `lanes`, as items by runs, and so many `sets` each."""
        runs = []
        for lane_counts, set_count in zip(lanes.T.tolist(), sets, strict=True):
            items_and_lanes = zip(self.items.tolist(), lane_counts, strict=True)
            lane_groups = [LaneGroup(item, lane_count, set_count) for item, lane_count in items_and_lanes]
            run = self.model.build_run(ONLY_PERIOD, self.mount, lane_groups)  # It omits items with no lanes.
            if run is not None:  # It is None if no item has a lane, so the plan does not need this run.
                runs.append(run)
        return runs

    def _lanes_for(self, sets: Ints) -> Ints | None:
        """Return lanes that cover the orders with runs of so many `sets` each, as items by runs.

        Return None if there are no such lanes, or if the enumeration must give up first. This adds to `work`.
        """
        ordered_area = self.rules.lane_ticks[self.items] @ self.model.required_pieces[self.items]
        spare_area = float(self.usable_width) * sets.sum() - ordered_area
        ways_by_item = []
        for item in self.items:
            ways = self._ways_of(item, sets, spare_area)
            if not len(ways.lanes):
                return None
            # What the item wastes in any case is no longer there for the others.
            least_waste = ways.waste.min()
            spare_area -= least_waste
            ways_by_item.append(LaneWays(ways.lanes, ways.waste - least_waste))
        return self._fit_together(ways_by_item, len(sets), spare_area)

    def _ways_of(self, item: int, sets: Ints, spare_area: float) -> LaneWays:
        """Return each way to give the item its pieces with no lane too many, and with at most `spare_area` wasted.

        This adds to `work`.
        """
        width = self.rules.lane_ticks[item]
        demand = self.demand[item]
        lanes_that_fit = min(self.rules.max_lanes, self.usable_width // width)
        most_lanes = np.minimum(ceil_divide(demand, sets), lanes_that_fit)  # By run.

        # Try every number of lanes in each run but the last. The last then has to make the rest.
        earlier_lanes = _all_combinations_up_to(most_lanes[:-1])
        pieces_left = demand - earlier_lanes @ sets[:-1]
        last_lanes = ceil_divide(pieces_left, sets[-1]).clip(0)
        lanes = np.column_stack([earlier_lanes, last_lanes])  # Ways by runs.
        self.work += lanes.size + tuning.WORK_TO_LIST_WAYS

        surplus = lanes @ sets - demand
        waste = surplus * float(width)
        could_lose_a_lane = (lanes > 0) & (sets <= surplus[:, None])
        is_good = (last_lanes <= most_lanes[-1]) & (waste <= spare_area) & ~could_lose_a_lane.any(axis=1)
        return LaneWays(lanes[is_good], waste[is_good])

    def _fit_together(self, ways_by_item: list[LaneWays], run_count: int, spare_area: float) -> Ints | None:
        """Choose a way for each item, such that no run has too much width, too many lanes or too many items.

        A choice has a way for each item so far. Each choice is paired with each way of the next item, and the pairs
        that fit are the next choices. Return one as lanes, items by runs, or None if none fits or the search gives up.
        """
        # With two runs, the limits are [width, width, lanes, lanes, items, items].
        limits = np.repeat([self.usable_width, self.rules.max_lanes, self.rules.max_items], run_count)
        used = np.zeros((1, len(limits)), dtype=np.int64)  # Choices by limits.
        wasted = np.zeros(1)  # By choice.
        chosen_ways = np.zeros((1, 0), dtype=np.int64)  # Choices by the items so far: the index of the item's way.
        for item, ways in zip(self.items, ways_by_item, strict=True):
            self._count_work_of_pairs(len(used) * len(ways.lanes))
            if self._must_give_up():
                return None
            widths = ways.lanes * self.rules.lane_ticks[item]  # Ways by runs.
            is_in_run = ways.lanes > 0
            needs = np.hstack([widths, ways.lanes, is_in_run])  # Ways by limits: widths, lanes, items.
            wastes_little_enough = wasted[:, None] + ways.waste <= spare_area  # Choices by ways.
            choice, way = _pairs_within_limits(wastes_little_enough, used, needs, limits)
            if not len(choice):
                return None
            used = used[choice] + needs[way]
            wasted = wasted[choice] + ways.waste[way]
            chosen_ways = np.column_stack([chosen_ways[choice], way])
        any_choice = chosen_ways[0]
        return np.array([ways.lanes[index] for ways, index in zip(ways_by_item, any_choice, strict=True)])

    def _count_work_of_pairs(self, pair_count: int) -> None:
        """Add the work of trying so many pairs of a choice and a way, and note if they would not fit in memory."""
        self.work += pair_count + tuning.WORK_TO_FIT_WAYS
        if pair_count > tuning.MOST_PAIRS_IN_MEMORY:
            self.has_run_out_of_memory = True


def _pairs_within_limits(is_eligible: Bools, used: Ints, needs: Ints, limits: Ints) -> tuple[Ints, ...]:
    """Return the choices' and the ways' indices of the eligible pairs that keep within all the `limits`.

    `is_eligible` is choices by ways, `used` is choices by limits, and `needs` is ways by limits.
    """
    fits = is_eligible.copy()
    for column, limit in enumerate(limits):
        most_used_before = limit - needs[:, column]  # By way.
        fits &= used[:, column, None] <= most_used_before
    return fits.nonzero()


def _all_combinations_up_to(highest: Ints) -> Ints:
    """Return every row of whole numbers from 0 up to `highest`. For (1, 1), that is (0, 0), (0, 1), (1, 0), (1, 1)."""
    shape = (highest + 1).tolist()
    coordinates = np.indices(shape)  # Those of every cell in an array of this shape.
    return coordinates.reshape(len(shape), math.prod(shape)).T


def _partitions(total: int, count: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to write `total` as a sum of `count` numbers that never rise, and are at most `largest`.

    For example, 4 as two numbers is (2, 2) and (3, 1).
    """
    if count == 1:
        yield (total,)
        return
    least_first = math.ceil(total / count)
    most_first = min(largest, total - count + 1)  # Each of the others is at least 1.
    for first in range(least_first, most_first + 1):
        for rest in _partitions(total - first, count - 1, largest=first):
            yield first, *rest
