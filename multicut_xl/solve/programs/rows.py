"""This module numbers the rows of the linear relaxation, and gives their bounds.

A stage is a period in which runs can be made, with the periods after it in which none can. A period's load is its web
length on all the machines. A mount is a roll on a machine, and its number is `machine * roll_count + roll`.
An open period is still to come and has some capacity. A runnable period is an open one with the time for a new run.

The rows come in these blocks:

- `production`, by item and stage: the pieces counted as made, less the pieces that the runs could cut, are at most 0.
- `machine_limits`, by machine and period: the machine's web fits in its hours.
- `capacities`: a period's load is within its capacity. Only the `capped_periods` can reach that, so have a row.
- `paper_limits`: no more of a roll is run to date than has arrived. Only where paper can run out is there a row.
- `quietest` and `busiest`, by period, if uneven load costs: the load is between the lowest load and the highest.
- `no_fall`: the pieces counted as made in a stage are at least 0. Only some items need these: see below.

An item is tempted to fall if its cheapest production to date is lower in some stage than in the stage before. Without
`no_fall` rows, the program would make a negative number of its pieces there, to be rid of stock.
"""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import PeriodAndMount
from multicut_xl.solve.model.objective import Model

NO_ROW = -1


class Rows:
    """These are the rows of a relaxation for some `items`. Each block is a slice of the row numbers."""

    def __init__(self, model: Model, items: Ints) -> None:
        """Find which periods and rolls need rows, and then number the blocks one after another."""
        self.model = model
        self.stage_of_period = {period: stage for stage, period in enumerate(model.runnable_periods)}
        self.stage_count = len(model.runnable_periods)
        self.capped_periods = np.flatnonzero(model.binding_capacity < np.inf)
        self.paper_rolls, self.paper_periods = _where_paper_binds(model.paper_supply_to_date)
        self.levelled_periods = (
            np.flatnonzero(model.problem.is_period_open) if model.uneven_load_price else np.arange(0)
        )

        self.row_count = 0
        self._number_production_rows(items)
        self._number_web_rows()
        self._number_no_fall_rows(items)
        self._known_web_rows: dict[PeriodAndMount, list[int]] = {}  # The answers of `of_web` so far.

    def _number_production_rows(self, items: Ints) -> None:
        """Number the first block, which starts at row 0. Each of these items has one row for every stage."""
        self.production = self._next_block(len(items) * self.stage_count)
        self.first_production_row_of_item = np.full(self.model.item_count, NO_ROW)
        self.first_production_row_of_item[items] = np.arange(len(items)) * self.stage_count

    def _number_web_rows(self) -> None:
        """Number the blocks that count web length."""
        model = self.model
        self.machine_limits = self._next_block(model.machine_count * model.period_count)
        self.capacities = self._next_block(len(self.capped_periods))
        self.paper_limits = self._next_block(len(self.paper_rolls))
        # Even a period that is not levelled gets these rows, so that a row's number is its block's start + the period.
        levelling_row_count = model.period_count if model.uneven_load_price else 0
        self.quietest = self._next_block(levelling_row_count)
        self.busiest = self._next_block(levelling_row_count)

    def _number_no_fall_rows(self, items: Ints) -> None:
        """Number a `no_fall` row for each production row of the items that are tempted to fall."""
        is_tempted_to_fall = self.model.segments.is_tempted_to_fall[items]
        rows_needing_no_fall = self._production_rows_of(items[is_tempted_to_fall])
        self.no_fall = self._next_block(len(rows_needing_no_fall))
        self.no_fall_row_of = self._no_fall_lookup(rows_needing_no_fall)

    def _no_fall_lookup(self, rows_needing_no_fall: Ints) -> Ints:
        """Return an array that gives each production row's `no_fall` row, or NO_ROW if it has none.

        The array has one entry to spare at its end, so that looking up NO_ROW, which is -1, gives NO_ROW too.
        """
        lookup = np.full(self.production.stop + 1, NO_ROW)
        lookup[rows_needing_no_fall] = np.arange(self.no_fall.start, self.no_fall.stop)
        return lookup

    def rows_of_levelled_periods(self, block: slice) -> Ints:
        """Return the rows of the `levelled_periods` in the `quietest` or the `busiest` block."""
        return block.start + self.levelled_periods

    def _production_rows_of(self, items: Ints) -> Ints:
        """Return all the production rows of these items: each item has one for every stage."""
        first_rows = self.first_production_row_of_item[items]
        return np.add.outer(first_rows, np.arange(self.stage_count)).ravel()

    def bounds(self, other_items_web: Floats) -> tuple[Floats, Floats]:
        """Return each row's lower and upper bound.

        `other_items_web` is machines by periods. Those items are of other grades, so they take time but not this paper.
        The `machine_limits` are left infinite, for the caller to set: they depend on the time that set-ups take.
        """
        model = self.model
        lower = np.full(self.row_count, -np.inf)
        upper = np.full(self.row_count, np.inf)
        upper[self.production] = 0
        lower[self.no_fall] = 0
        capacity_left = model.binding_capacity - other_items_web.sum(axis=0)
        upper[self.capacities] = capacity_left[self.capped_periods].clip(0)
        upper[self.paper_limits] = model.paper_supply_to_date[self.paper_rolls, self.paper_periods]
        # The planner's fixed runs and the other items give each period a constant load, which goes into the bounds:
        # new load - lowest load >= -given load, and new load - highest load <= -given load.
        given_load = (model.fixed_runs_web + other_items_web).sum(axis=0)[self.levelled_periods]
        lower[self.rows_of_levelled_periods(self.quietest)] = -given_load
        upper[self.rows_of_levelled_periods(self.busiest)] = -given_load
        return lower, upper

    def of_load(self, period: int, machine: int) -> list[int]:
        """Return the rows that count the web length that this machine runs in this period."""
        rows = [self.machine_limits.start + machine * self.model.period_count + period]
        capacity_rows = self.capacities.start + np.flatnonzero(self.capped_periods == period)
        rows += capacity_rows.tolist()
        if self.model.uneven_load_price:
            rows += [self.quietest.start + period, self.busiest.start + period]
        return rows

    def of_web(self, period: int, mount: int) -> list[int]:
        """Return the rows that count a run's web length: those of its machine's load, and those of its roll's paper."""
        if (period, mount) not in self._known_web_rows:
            machine, roll = divmod(mount, self.model.mounts.roll_count)
            # A paper row counts all use to date, so the run is in those of its own period and of every later one.
            counts_the_run = (self.paper_rolls == roll) & (self.paper_periods >= period)
            paper_rows = self.paper_limits.start + np.flatnonzero(counts_the_run)
            self._known_web_rows[period, mount] = self.of_load(period, machine) + paper_rows.tolist()
        return self._known_web_rows[period, mount]

    def _next_block(self, size: int) -> slice:
        """Add so many rows to `row_count`, and return their numbers."""
        block = slice(self.row_count, self.row_count + size)
        self.row_count += size
        return block


def _where_paper_binds(supply_to_date: Floats) -> tuple[Ints, ...]:
    """Return the rolls and the periods at which paper can run out: just before more arrives, and at the end.

    `supply_to_date` is the paper that has arrived by each period, as rolls by periods.
    """
    is_limited = supply_to_date < np.inf
    is_before_delivery_or_end = np.ones(supply_to_date.shape, dtype=bool)
    is_before_delivery_or_end[:, :-1] = supply_to_date[:, 1:] > supply_to_date[:, :-1]
    return (is_limited & is_before_delivery_or_end).nonzero()
