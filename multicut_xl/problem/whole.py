"""`Problem` puts the parts together, and works out what any runs make and use."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.problem.costs import CostFigures
from multicut_xl.rolls import Roll
from multicut_xl.runs import WIDTH_DECIMALS, LaneGroup, NamedRun, Run

DIVISION_EPSILON = 1e-7  # A division may give 100.00000001 for 100, and that must not be rounded up to 101 pieces.


@dataclass(frozen=True, eq=False)
class Problem(CostFigures):
    """A problem is an order book with its machines, its paper and its costs.

    Only `inputs` builds one from a planner's data, so a `Problem` that exists is valid. Its fields are in `data.py`,
    and the figures that follow from them in `mill.py`, `demand.py` and `costs.py`. Those that concern runs are here.

    A "fixed" run is one that the planner typed or locked. A "done" period is over, and its fixed runs were run.
    """

    @cached_property
    def done_runs(self) -> tuple[Run, ...]:
        """Return the fixed runs of the periods that are over."""
        return tuple(run for run in self.fixed_runs if run.period < self.done_period_count)

    @cached_property
    def fixed_runs_to_come(self) -> tuple[Run, ...]:
        """Return the fixed runs of the periods to come. In `fixed_runs`, they follow all the done runs."""
        return self.fixed_runs[len(self.done_runs) :]

    @cached_property
    def previous_runs(self) -> tuple[Run, ...]:
        """Return the previous plan's runs, with this problem's indexes in place of names.

        A run is left out if its period, its machine or one of its items is gone.
        """
        if self.previous_named_runs is None:
            return ()
        period_indexes: dict[str | None, int] = {name: index for index, name in enumerate(self.periods)}
        period_indexes[None] = 0  # The `cut` job has a single period, which has no name.
        item_indexes = {item.name: index for index, item in enumerate(self.items)}
        machine_indexes = {machine.name: index for index, machine in enumerate(self.machines)}
        runs = []
        for named_run in self.previous_named_runs:
            has_known_items = all(item_name in item_indexes for item_name, _, _ in named_run.lanes)
            if has_known_items and named_run.period in period_indexes and named_run.machine in machine_indexes:
                period = period_indexes[named_run.period]
                machine = machine_indexes[named_run.machine]
                groups = tuple(LaneGroup(item_indexes[name], count, cuts) for name, count, cuts in named_run.lanes)
                runs.append(Run(period, named_run.roll_width, named_run.length, groups, machine))
        return tuple(runs)

    @cached_property
    def mounted_roll_indexes(self) -> dict[int, int]:
        """Return which roll is on each machine now, as a roll's index by the machine's index.

        That is the roll of the machine's last done run, or else its `mounted_roll`. A machine with neither is left out.
        """
        roll_index_by_label = {roll.label.casefold(): index for index, roll in enumerate(self.paper.rolls)}
        mounted = {}
        for machine_index, machine in enumerate(self.machines):
            label = machine.mounted_roll.casefold()
            if label in roll_index_by_label:
                mounted[machine_index] = roll_index_by_label[label]
        for run in self.done_runs:
            mounted[run.machine] = self.roll_index_of(run)
        return mounted

    @cached_property
    def made_in_done_periods(self) -> Floats:
        """Return the good pieces that the done periods made, as items by periods.

        That is what their runs make, unless the `actuals` table reports another count.
        """
        return self._with_actuals(self.good_pieces_made_by(self.done_runs), "made")

    @cached_property
    def pieces_to_cut(self) -> Ints:
        """Return, by item, the whole pieces to cut to meet all open demand in full, allowing for spoilage."""
        needed_in_all = self.needed_to_date[:, -1]  # Each item's demand over all periods, less its opening stock.
        still_needed = np.maximum(0, needed_in_all - self.made_in_done_periods.sum(axis=1))
        to_cut = still_needed / self.unspoilt_share
        return np.ceil(to_cut - DIVISION_EPSILON).astype(np.int64)

    def roll_index_of(self, run: Run) -> int:
        """Return the index of the run's roll in `paper.rolls`."""
        grade = self.items[run.lane_groups[0].item].grade  # All the items of a run have one grade.
        width = round(run.roll_width, WIDTH_DECIMALS)  # The rolls' own widths are rounded alike.
        return self.paper.index_of_roll[Roll(grade, width)]

    def as_named_run(self, run: Run) -> NamedRun:
        """Return the run with names in place of indexes, so that it still means the same in another problem."""
        lanes = tuple((self.items[item].name, lane_count, cuts) for item, lane_count, cuts in run.lane_groups)
        return NamedRun(self.periods[run.period], run.roll_width, run.length, lanes, self.machines[run.machine].name)

    def pieces_cut_by(self, runs: Iterable[Run]) -> Floats:
        """Return all the pieces that the runs cut, good or spoilt, as items by periods."""
        pieces = np.zeros(self.forecast.shape)
        for run in runs:
            for item, lane_count, cuts_per_lane in run.lane_groups:
                pieces[item, run.period] += lane_count * cuts_per_lane
        return pieces

    def good_pieces_made_by(self, runs: Iterable[Run]) -> Floats:
        """Return the good pieces that the runs make, as items by periods."""
        return self.pieces_cut_by(runs) * self.unspoilt_share[:, None]

    def web_length_used_by(self, runs: Iterable[Run]) -> Floats:
        """Return the web length that the runs take, as rolls by periods."""
        used = np.zeros(self.paper.price_per_length.shape)
        for run in runs:
            used[self.roll_index_of(run), run.period] += run.length
        return used
