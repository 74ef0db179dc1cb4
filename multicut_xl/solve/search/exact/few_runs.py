"""Enumeration finds the best `cut` of a few items of one length, where set-ups are so dear that it has few runs.

A set is one cut across all the lanes. For so many runs and so many sets in all, each way to share the sets among the
runs is tried. With the sets known, an item has only a few ways to get its lanes, and little paper may be wasted, so
trying them all is quick.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.knapsack import ceil_divide
from multicut_xl.solve.search import tuning

SET_NOISE = 1e-6  # The relaxation's number of sets may be too high by this much.


class LaneWays(NamedTuple):
    """These are an item's ways to get its pieces. `lanes` is ways by runs, and `waste` is each way's spare area."""

    lanes: Ints
    waste: Floats


def has_few_runs(model: Model) -> bool:
    """Return whether `FewRuns` can solve this model: a few items on one roll, with set-ups and no other rule."""
    patterns = model.pattern_space
    is_cut_of_one_length = model.is_single_length_cut_job
    if not is_cut_of_one_length or len(patterns.grades) != 1:
        return False
    (grade,) = patterns.grades
    if len(grade.mounts) != 1 or len(grade.items) > tuning.FEW_RUNS_ITEMS:
        return False
    (mount,) = grade.mounts
    other_rules = [
        model.charges_depend_on_lanes,  # A `split_cost` or a `change_cost`.
        model.problem.has_quantity_tolerance.any(),
        patterns.has_trim_limit,
        model.mounts.min_run_length[mount],
        model.paper_supply_to_date[model.mounts.roll_of[mount], 0] < np.inf,  # Limited paper.
        len(patterns.rules_of_mount(mount).families) > 1,  # Items that may not share a run.
    ]
    return bool(model.mounts.setup_cost[mount]) and not any(other_rules)


class FewRuns:
    """This tries every plan of a few runs. Areas are in ticks of width times sets.

    Once `plans` has ended, `proved` says that nothing is cheaper than its last plan, or than the cost to beat.
    """

    def __init__(self, model: Model) -> None:
        """Note the figures of the model's one grade and one mount. The model must pass `has_few_runs`."""
        (grade,) = model.pattern_space.grades
        (self.mount,) = grade.mounts
        self.model = model
        self.rules = model.pattern_space.rules_of_mount(self.mount)
        self.usable_width = model.pattern_space.usable_ticks[self.mount]  # The width that lanes may take, in ticks.
        self.demand = model.required_pieces.astype(np.int64)  # By item: the pieces that must be cut.
        areas = self.rules.lane_ticks[grade.items] * model.required_pieces[grade.items]
        self.items = grade.items[np.argsort(-areas)]  # The largest come first, since they rule out most.
        self.set_cost = model.web_price[self.mount, 0] * model.cut_lengths[grade.items[0]]  # The paper for one set.
        self.work = 0  # About how many numbers have been handled.
        self.proved = False

    def plans(self, cost: float, least_paper_cost: float) -> Iterator[list[Run]]:
        """Yield ever cheaper plans below this `cost`. No plan gets its paper for less than `least_paper_cost`."""
        fewest_sets = np.ceil(least_paper_cost / self.set_cost - SET_NOISE)
        # One run more than is tried may still prove that so many runs are too dear.
        for run_count in range(1, tuning.FEW_RUNS + 2):
            sets = self._most_sets(cost, run_count)
            if sets < fewest_sets:  # So many runs, or any more, leave too little money for the paper.
                self.proved = True
                return
            if run_count > tuning.FEW_RUNS:  # So many runs might be cheaper, but are too many to try.
                return
            if run_count == 1:  # A single run needs no more sets than the largest order has pieces.
                sets = min(sets, int(self.demand.max()))
            while sets >= fewest_sets:
                runs = self._plan_with(run_count, sets)
                if not runs:  # If so many sets cannot cover the orders, nor can fewer.
                    break
                yield runs
                cost = self.model.cost_by_curves(runs)
                sets = self._most_sets(cost, run_count)
            if self._is_work_spent():
                return

    def _is_work_spent(self) -> bool:
        """Return whether the enumeration has done all the work that it may."""
        return self.work > tuning.FEW_RUNS_WORK

    def _most_sets(self, cost: float, run_count: int) -> int:
        """Return the most sets with which a plan of so many runs costs less than this."""
        mounts = self.model.mounts
        charges = run_count * mounts.setup_cost[self.mount]
        mounted_roll = self.model.charges.starting_rolls[mounts.machine_of[self.mount]]
        if mounts.roll_of[self.mount] != mounted_roll:
            charges += mounts.roll_change_cost[self.mount]
        # A plan must beat the cost by a small share, so that rounding errors do not pass for gains.
        money_for_paper = cost * (1 - LEAST_GAIN_SHARE) - charges
        return int(money_for_paper // self.set_cost)

    def _plan_with(self, run_count: int, total_sets: int) -> list[Run]:
        """Return so many runs with so many sets in all, or no runs if none were found that cover the orders."""
        for sets in _partitions(total_sets, run_count, largest=total_sets):
            if self._is_work_spent():
                break
            lanes = self._lanes_for(np.array(sets))
            if lanes is not None:
                # The rows of `lanes` follow `self.items`, and its columns follow `sets`.
                return self._runs_of(lanes, sets)
        return []

    def _runs_of(self, lanes: Ints, sets: tuple[int, ...]) -> list[Run]:
        """Return the runs that have these `lanes`, as items by runs, and so many `sets` each."""
        runs = []
        for lane_counts, cuts in zip(lanes.T.tolist(), sets, strict=True):
            run_lanes = [
                LaneGroup(item, count, cuts) for item, count in zip(self.items.tolist(), lane_counts, strict=True)
            ]
            run = self.model.build_run(0, self.mount, run_lanes)
            if run is not None:
                runs.append(run)
        return runs

    def _lanes_for(self, sets: Ints) -> Ints | None:
        """Return lanes that cover the orders with runs of so many `sets` each, as items by runs; None if none do."""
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
        """Return the item's ways to get its pieces that have no lane too many, and waste at most the `spare_area`."""
        width = self.rules.lane_ticks[item]
        demand = self.demand[item]
        lanes_that_fit = min(self.rules.max_lanes, self.usable_width // width)
        most_lanes = np.minimum(ceil_divide(demand, sets), lanes_that_fit)  # By run.

        # Try every number of lanes in each run but the last. The last then has to make the rest.
        option_counts = (most_lanes[:-1] + 1).tolist()
        every_combination = np.indices(option_counts)
        # `np.indices` has an axis for which run it is, and then one for each run's options.
        earlier_lanes = every_combination.reshape(len(option_counts), math.prod(option_counts)).T  # Ways by runs.
        pieces_left = demand - earlier_lanes @ sets[:-1]
        last_lanes = ceil_divide(pieces_left, sets[-1]).clip(0)
        lanes = np.column_stack([earlier_lanes, last_lanes])  # Ways by runs.
        self.work += lanes.size + tuning.WORK_OF_WAYS

        surplus = lanes @ sets - demand
        waste = surplus * float(width)
        could_lose_a_lane = (lanes > 0) & (sets <= surplus[:, None])
        is_good = (last_lanes <= most_lanes[-1]) & (waste <= spare_area) & ~could_lose_a_lane.any(axis=1)
        return LaneWays(lanes[is_good], waste[is_good])

    def _fit_together(self, ways_by_item: list[LaneWays], run_count: int, spare_area: float) -> Ints | None:
        """Choose a way for each item, such that each run keeps within its width, its slitters and its places.

        Return the lanes as items by runs, or None if no choice fits or the work is spent.
        """
        # There are three limits for each run: first all the widths, then the lanes, and then the items.
        limits = np.repeat([self.usable_width, self.rules.max_lanes, self.rules.max_items], run_count)
        # These have a row for each choice of ways for the items so far.
        used = np.zeros((1, len(limits)), dtype=np.int64)
        wasted = np.zeros(1)
        chosen_ways = np.zeros((1, 0), dtype=np.int64)
        for item, ways in zip(self.items, ways_by_item, strict=True):
            pairs = len(used) * len(ways.lanes)
            self.work += pairs + tuning.WORK_OF_FITTING
            if pairs > tuning.FEW_RUNS_PAIRS:  # They would take too much memory, so give up as if the work were spent.
                self.work = tuning.FEW_RUNS_WORK + 1
            if self._is_work_spent():
                return None
            # The three blocks of columns are in the order of `limits`.
            needs = np.hstack([ways.lanes * self.rules.lane_ticks[item], ways.lanes, ways.lanes > 0])  # Ways by limits.
            fits = wasted[:, None] + ways.waste <= spare_area  # Choices by ways.
            for column, limit in enumerate(limits):
                fits &= used[:, [column]] <= limit - needs[:, column]
            choice, way = fits.nonzero()
            if not len(choice):
                return None
            used = used[choice] + needs[way]
            wasted = wasted[choice] + ways.waste[way]
            chosen_ways = np.column_stack([chosen_ways[choice], way])
        first_choice = chosen_ways[0]  # Every row that is left fits. It has a way's number for each item.
        return np.array([ways.lanes[number] for ways, number in zip(ways_by_item, first_choice, strict=True)])


def _partitions(total: int, count: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield each way to write `total` as a sum of `count` falling numbers, none of them above `largest`.

    For example, 5 as two numbers is (3, 2) and (4, 1).
    """
    if count == 1:
        yield (total,)
        return
    least_first = math.ceil(total / count)
    most_first = min(largest, total - count + 1)  # Each of the others is at least 1.
    for first in range(least_first, most_first + 1):
        for rest in _partitions(total - first, count - 1, largest=first):
            yield first, *rest
