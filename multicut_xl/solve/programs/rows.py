"""This numbers the rows of the relaxation. A stage is an open period, with the closed periods that follow it.

The rows come in these blocks:

- `supplies`: no more of an item is made in a stage than the runs supply. A lane may stop before its run ends.
- `rooms`: each machine's load in each period is within its room.
- `capacities`: the machines' load together is within the period's capacity, where that is less than their rooms.
- `papers`: no more of a roll is run than has arrived.
- `quietest` and `busiest`: each period's load is between those of these two periods, where uneven load costs.
- `falls`: production to date never falls, for the items that would gain if it did.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import MountPeriod
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.linear import CLP_INFINITY

NO_ROW = -1


class Rows:
    """These are the rows of a relaxation for some `items`. Each block is a slice of the row numbers."""

    def __init__(self, model: Model, items: Ints) -> None:
        """Find which items, periods and rolls need rows, and then number the blocks one after another."""
        self.model = model
        self.stage_of_period = {period: stage for stage, period in enumerate(model.runnable_periods)}
        self.stage_count = len(model.runnable_periods)
        # By item: the first of its rows among the `supplies`, where it has one for each stage.
        self.first_production_row_of_item = np.full(len(model.cut_lengths), NO_ROW)
        self.first_production_row_of_item[items] = np.arange(len(items)) * self.stage_count
        self.capped_periods = np.flatnonzero(model.binding_capacity < np.inf)
        self.paper_rolls, self.paper_periods = _where_paper_binds(model.paper_supply_to_date)
        self.levelled_periods = np.flatnonzero(model.problem.is_period_open) if model.uneven_load_cost else np.arange(0)
        # These items are cheapest with fewer pieces to date in some stage than in the one before, so they need `falls`.
        falling_items = items[model.segments.is_tempted_to_fall[items]]
        supplies_that_may_fall = (
            self.first_production_row_of_item[falling_items, None] + np.arange(self.stage_count)
        ).ravel()

        self.row_count = 0
        self.production = self._next_block(len(items) * self.stage_count)
        self.machine_limits = self._next_block(model.fixed_runs_web.size)
        self.capacities = self._next_block(len(self.capped_periods))
        self.paper_limits = self._next_block(len(self.paper_rolls))
        self.quietest = self._next_block(model.period_count if model.uneven_load_cost else 0)
        self.busiest = self._next_block(model.period_count if model.uneven_load_cost else 0)
        self.falls = self._next_block(len(supplies_that_may_fall))

        # For each row among the `supplies`, this gives its row among the `falls`, if it has one.
        # It has one entry to spare at its end, so that looking up NO_ROW, which is -1, gives NO_ROW too.
        self.no_fall_row_of = np.full(self.production.stop + 1, NO_ROW)
        self.no_fall_row_of[supplies_that_may_fall] = np.arange(self.falls.start, self.falls.stop)
        self._rows_of_site: dict[MountPeriod, list[int]] = {}

    def bounds(self, other_load: Floats) -> tuple[Floats, Floats]:
        """Return each row's floor and limit, beside the other items' load, which is machines by periods.

        The `rooms` get no limit here, since theirs depend on the stops of the runs.
        """
        model = self.model
        floors = np.full(self.row_count, -np.inf)
        limits = np.full(self.row_count, np.inf)
        limits[self.production] = 0
        capacity_left = model.binding_capacity - other_load.sum(axis=0)
        limits[self.capacities] = capacity_left[self.capped_periods].clip(0)
        limits[self.paper_limits] = model.paper_supply_to_date[self.paper_rolls, self.paper_periods]
        # These rows sum a period's new load less the quietest's, or less the busiest's. The given load is a constant.
        given_load = (model.fixed_runs_web + other_load).sum(axis=0)[self.levelled_periods]
        floors[self.quietest.start + self.levelled_periods] = -given_load
        limits[self.busiest.start + self.levelled_periods] = -given_load
        floors[self.falls] = 0
        return floors, limits

    def of_load(self, period: int, machine: int) -> list[int]:
        """Return the rows that count the web length that this machine runs in this period."""
        rows = [self.machine_limits.start + machine * self.model.period_count + period]
        capacity_rows = self.capacities.start + np.flatnonzero(self.capped_periods == period)
        rows += capacity_rows.tolist()
        if self.model.uneven_load_cost:
            rows += [self.quietest.start + period, self.busiest.start + period]
        return rows

    def of_web(self, period: int, mount: int) -> list[int]:
        """Return the rows that count a run's web length: those of its machine's load, and those of its roll's paper."""
        if (period, mount) not in self._rows_of_site:
            machine, roll = divmod(mount, self.model.mounts.roll_count)
            counts_the_run = (self.paper_rolls == roll) & (self.paper_periods >= period)
            paper_rows = self.paper_limits.start + np.flatnonzero(counts_the_run)
            self._rows_of_site[period, mount] = self.of_load(period, machine) + paper_rows.tolist()
        return self._rows_of_site[period, mount]

    def _next_block(self, size: int) -> slice:
        """Return the numbers of so many more rows."""
        block = slice(self.row_count, self.row_count + size)
        self.row_count += size
        return block


def _where_paper_binds(supply: Floats) -> tuple[Ints, ...]:
    """Return the rolls and the periods at which paper can run out: just before more arrives, and at the end."""
    more_follows = np.diff(supply.clip(max=CLP_INFINITY), axis=1, append=CLP_INFINITY) > 0
    return (more_follows & (supply < np.inf)).nonzero()
