"""`Problem` puts the parts together, and works out what any runs make and use."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.problem.costs import CostFigures
from multicut_xl.rolls import Roll
from multicut_xl.runs import LaneGroup, NamedRun, Run

DIVISION_EPSILON = 1e-7  # What a division may add to a whole number must not be rounded up to a further piece.


@dataclass(frozen=True, eq=False)
class Problem(CostFigures):
    """A problem is an order book with its machines, its paper and its costs.

    Only `inputs` builds one from a planner's data, so a `Problem` that exists is valid. Its fields are in `data.py`,
    and the figures that follow from them in `mill.py`, `demand.py` and `costs.py`. Those that concern runs are here.
    """

    @cached_property
    def done_runs(self) -> tuple[Run, ...]:
        """Return the fixed runs of the periods that are over."""
        return tuple(run for run in self.fixed_runs if run.period < self.done_period_count)

    @cached_property
    def fixed_runs_to_come(self) -> tuple[Run, ...]:
        """Return the fixed runs that are still to come. In `fixed_runs`, they follow the done ones."""
        return self.fixed_runs[len(self.done_runs) :]

    @cached_property
    def previous_runs(self) -> tuple[Run, ...]:
        """Return the previous plan's runs, with this problem's indices in place of names.

        A run is left out if its period, its machine or one of its items is gone. The runs of a `cut` go in period 0.
        """
        if self.previous_named_runs is None:
            return ()
        periods: dict[str | None, int] = {name: number for number, name in enumerate(self.periods)}
        periods[None] = 0
        items = {item.name: number for number, item in enumerate(self.items)}
        machines = {machine.name: number for number, machine in enumerate(self.machines)}
        runs = []
        for run in self.previous_named_runs:
            has_known_items = all(name in items for name, _, _ in run.lanes)
            if has_known_items and run.period in periods and run.machine in machines:
                lanes = tuple(LaneGroup(items[name], lane_count, cuts) for name, lane_count, cuts in run.lanes)
                runs.append(Run(periods[run.period], run.roll_width, run.length, lanes, machines[run.machine]))
        return tuple(runs)

    @cached_property
    def mounted_roll_indexes(self) -> dict[int, int]:
        """Return the index of the roll that is on each machine before its first run to come, by the machine's index.

        That is the roll of its last done run, or else its `mounted_roll`. A machine with no known roll is left out.
        """
        rolls_by_label = {roll.label.casefold(): number for number, roll in enumerate(self.paper.rolls)}
        mounted = {}
        for number, machine in enumerate(self.machines):
            label = machine.mounted_roll.casefold()
            if label in rolls_by_label:
                mounted[number] = rolls_by_label[label]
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
        still_needed = np.maximum(0, self.needed_to_date[:, -1] - self.made_in_done_periods.sum(axis=1))
        to_cut = still_needed / self.unspoilt_share  # More must be cut, as only this share is not spoilt.
        return np.ceil(to_cut - DIVISION_EPSILON).astype(np.int64)

    def roll_index_of(self, run: Run) -> int:
        """Return the index of the run's roll in `paper.rolls`."""
        grade = self.items[run.lane_groups[0].item].grade  # All the items of a run have one grade.
        return self.paper.index_of_roll[Roll(grade, round(run.roll_width, 6))]

    def as_named_run(self, run: Run) -> NamedRun:
        """Return the run with names in place of indices, so that another problem can take it among its `previous`."""
        lanes = tuple((self.items[lane.item].name, lane.lane_count, lane.cuts_per_lane) for lane in run.lane_groups)
        return NamedRun(self.periods[run.period], run.roll_width, run.length, lanes, self.machines[run.machine].name)

    def pieces_cut_by(self, runs: Iterable[Run]) -> Floats:
        """Return all the pieces that the runs cut, good or spoilt, as items by periods."""
        cut = np.zeros(self.forecast.shape)
        for run in runs:
            for item, lanes, cuts in run.lane_groups:
                cut[item, run.period] += lanes * cuts
        return cut

    def good_pieces_made_by(self, runs: Iterable[Run]) -> Floats:
        """Return the good pieces that the runs make, as items by periods."""
        return self.pieces_cut_by(runs) * self.unspoilt_share[:, None]

    def web_length_used_by(self, runs: Iterable[Run]) -> Floats:
        """Return the web length that the runs take, as rolls by periods."""
        used = np.zeros(self.paper.price_per_length.shape)
        for run in runs:
            used[self.roll_index_of(run), run.period] += run.length
        return used
