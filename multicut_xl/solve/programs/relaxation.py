"""The relaxation is the model as a linear program, in which cuts need not be whole and runs are not charged for.

Its first columns are the straight segments of the items' cost curves, and any that level the load. The rest are slots:
a pattern on a mount in a period, whose value is the web length that it runs. `rows.py` describes its rows.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.noise import LENGTH_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.linear import CLP_INFINITY, Column, LinearProgram
from multicut_xl.solve.programs.rows import NO_ROW, Rows

# Clp keeps a status byte for each column and then for each row. Its lowest three bits say where the variable stands.
STANDING_BITS = 0b111
IN_BASIS = 1
AT_LOWER_BOUND = 3
LEAST_WORTH = 1e-12  # This stands in for a pattern's worth of 0, where a cost is divided by it.


class Basis(NamedTuple):
    """A basis is where a solve ended, as Clp's status bytes. It stays usable while slots come and go."""

    leading_columns: bytes  # Those of the columns that are no slots.
    slots: dict[Slot, int]  # Those of the slots that are in the basis.
    rows: bytes


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    """This is an optimum of the relaxation. `made` is the pieces of each item in each period."""

    cost: float
    run_lengths: dict[Slot, float]
    pieces_by_period: Floats
    duals: Duals


class Relaxation:
    """This is the relaxation for some `items`, by default all, on the slots that have been added so far.

    `load` is the web length that the other items' runs take, as machines by periods. `slots` gives each slot's column,
    and `first` is the first such column.
    """

    def __init__(self, model: Model, items: Ints | None = None, other_items_web: Floats | float = 0.0) -> None:
        """Build the rows, with the most room that the machines could have, and every column that is no slot."""
        self.model = model
        self.items = np.arange(len(model.cut_lengths)) if items is None else items
        self.other_items_web = other_items_web + np.zeros(model.fixed_runs_web.shape)
        self.rows = Rows(model, self.items)
        self.program = LinearProgram(*self.rows.bounds(self.other_items_web))
        self.set_machine_web_limits(model.loosest_machine_web_limits)
        self._supply_of_segment = self._add_segments()
        if model.uneven_load_cost:
            self._add_levelling()
        self.first_slot_column = self.program.column_count
        self.column_of_slot: dict[Slot, int] = {}
        # The program counts only what making pieces adds or saves, so `optimum` adds this to its cost.
        self._cost_of_making_nothing = float(model.costs_if_none_made[self.items].sum() + model.fixed_runs_paper_cost)
        # Plain lists are quicker than arrays for one value at a time.
        self._cuts_per_length = (1 / model.cut_lengths).tolist()
        self._first_supply_of_item = self.rows.first_production_row_of_item.tolist()

    # Changing it

    def set_machine_web_limits(self, room: Floats) -> None:
        """Give the machines this room for web, as machines by periods. The other items' load is taken off it."""
        self.program.row_upper[self.rows.machine_limits] = (room - self.other_items_web).clip(0, CLP_INFINITY).ravel()

    def reserve_web(self, web: Floats) -> None:
        """Take this web length, as mounts by periods, off the rooms, the capacities and the paper."""
        mounts = self.model.mounts
        rows = self.rows
        limits = self.program.row_upper
        limits[rows.machine_limits] -= mounts.sum_by_machine(web).ravel()
        limits[rows.capacities] -= web.sum(axis=0)[rows.capped_periods]
        paper_to_date = mounts.sum_by_roll(web).cumsum(axis=1)
        limits[rows.paper_limits] -= paper_to_date[rows.paper_rolls, rows.paper_periods]

    def cap_segments(self, pieces: float) -> None:
        """Let no segment of a curve be longer than so many pieces. The last one of each curve has no end of its own."""
        sizes = self.program.column_upper[: len(self._supply_of_segment)]
        sizes[:] = sizes.clip(max=pieces)

    def add_slots(self, slots: Iterable[Slot]) -> int:
        """Add these slots, and return how many of them were new."""
        new = [slot for slot in dict.fromkeys(slots) if slot not in self.column_of_slot]
        if new:
            self.column_of_slot |= {slot: column for column, slot in enumerate(new, start=self.program.column_count)}
            prices = [self.model.web_price[mount, period] for period, mount, _ in new]
            self.program.add_columns([self._column(slot) for slot in new], prices)
        return len(new)

    def keep_only_slots(self, slots: Iterable[Slot]) -> None:
        """Drop all slots but these. Each solve takes time for every column, used or not."""
        wanted = set(slots)
        self.program.delete_columns([column for slot, column in self.column_of_slot.items() if slot not in wanted])
        kept = [slot for slot in self.column_of_slot if slot in wanted]
        self.column_of_slot = {slot: column for column, slot in enumerate(kept, start=self.first_slot_column)}

    def basis(self) -> Basis:
        """Return where the last solve ended."""
        statuses = self.program.basis.tobytes()
        column_count = self.program.column_count
        slot_statuses = zip(self.column_of_slot, statuses[self.first_slot_column : column_count], strict=True)
        basic = {slot: status for slot, status in slot_statuses if status & STANDING_BITS == IN_BASIS}
        return Basis(leading_columns=statuses[: self.first_slot_column], slots=basic, rows=statuses[column_count:])

    def start_from(self, basis: Basis) -> None:
        """Start the next solve from this basis, unless a slot in it has been dropped since."""
        if not basis.slots.keys() <= self.column_of_slot.keys():
            return
        slot_statuses = bytes(basis.slots.get(slot, AT_LOWER_BOUND) for slot in self.column_of_slot)
        self.program.basis[:] = np.frombuffer(basis.leading_columns + slot_statuses + basis.rows, np.uint8)

    # Solving it

    def solve_for_cost(self, primal: bool | None = None) -> float:
        """Solve, and return only the cost, which is infinite if nothing fits. `primal` chooses the simplex method."""
        return self.program.solve(primal) + self._cost_of_making_nothing

    def run_lengths(self) -> dict[Slot, float]:
        """Return the slots that the last solve runs, with their lengths."""
        all_lengths = zip(self.column_of_slot, self.program.x[self.first_slot_column :].tolist(), strict=True)
        return {slot: length for slot, length in all_lengths if length > LENGTH_NOISE}

    def duals(self) -> Duals:
        """Return the prices of the last solve: what one more piece, or one more unit of room or paper, would save."""
        model = self.model
        rows = self.rows
        savings = -self.program.duals
        pieces = np.zeros((len(model.cut_lengths), model.period_count))
        pieces[self.items[:, None], model.runnable_periods] = (
            savings[rows.production].reshape(len(self.items), -1).clip(0)
        )

        load = savings[rows.machine_limits].clip(0).reshape(self.other_items_web.shape)
        if len(rows.capped_periods):
            load[:, rows.capped_periods] += savings[rows.capacities].clip(0)
        if model.uneven_load_cost:
            load += savings[rows.quietest] + savings[rows.busiest]

        # Paper that is run in one period counts against that period's limit, and against every later one.
        paper = np.zeros(model.paper_supply_to_date.shape)
        paper[rows.paper_rolls, rows.paper_periods] = savings[rows.paper_limits].clip(0)
        paper_from_each_period_on = paper[:, ::-1].cumsum(axis=1)[:, ::-1]
        return Duals(pieces, load, paper_from_each_period_on)

    def solve(self) -> RelaxedSolution:
        """Solve, and return the whole optimum."""
        cost = self.solve_for_cost()
        if cost == np.inf:
            raise ArithmeticError("a linear program had no answer, though making nothing is one")
        return RelaxedSolution(cost, self.run_lengths(), self._made(), self.duals())

    def generate_columns(self, allowed_patterns: Catalogue | None = None) -> Iterator[tuple[RelaxedSolution, Duals]]:
        """Run column generation: add the patterns that would lower the cost, until none would.

        Only patterns `among` those given are added, if any are. Yield each optimum, with its prices lowered until no
        pattern at all makes a profit, as a bound needs them.
        """
        model = self.model
        while True:
            relaxed = self.solve()
            web_cost = relaxed.duals.full_cost_per_web(model)
            lowered = relaxed.duals.per_piece.copy()
            slots = []
            for period in model.runnable_periods:
                lane_worth = lowered[:, period] / model.cut_lengths
                best_patterns, most_worth_by_mount = model.pattern_space.best_patterns(lane_worth)
                candidates = allowed_patterns or best_patterns
                slots += [
                    (period, *placed) for placed in candidates.profitable_patterns(lane_worth, web_cost[:, period])
                ]
                # At this share of the prices, a mount's best pattern would just pay for its web.
                break_even = web_cost[:, period] / most_worth_by_mount.clip(LEAST_WORTH)
                for items, mounts in model.pattern_space.grades:
                    lowered[items, period] *= min(1, break_even[list(mounts)].min())
            yield relaxed, relaxed.duals._replace(per_piece=lowered)
            if not self.add_slots(slots):
                return

    def _made(self) -> Floats:
        """Return the pieces that the last solve makes, as items by periods."""
        model = self.model
        # An item's production to date is the sum of what it uses of that stage's segments.
        used_of_segments = self.program.x[: len(self._supply_of_segment)]
        to_date = np.bincount(self._supply_of_segment, used_of_segments, minlength=self.rows.production.stop)
        to_date = np.maximum.accumulate(to_date.reshape(len(self.items), -1), axis=1)
        made = np.zeros((len(model.cut_lengths), model.period_count))
        made[self.items[:, None], model.runnable_periods] = np.diff(to_date, prepend=0)
        return made

    # Its columns

    def _add_segments(self) -> Ints:
        """Add a column for each segment of each item's curves, and return each one's row among the `supplies`.

        What is made in a stage is its production to date less that of the stage before. So a segment counts as 1 in
        its own stage's rows, and as -1 in those of the next stage.
        """
        rows = self.rows
        segments = self.model.segments
        own = np.flatnonzero(rows.first_production_row_of_item[segments.item] != NO_ROW)
        supply = rows.first_production_row_of_item[segments.item[own]] + segments.stage[own]
        has_next_stage = segments.stage[own] < rows.stage_count - 1
        next_supply = np.where(has_next_stage, supply + 1, NO_ROW)

        # These arrays are segments by the four rows that each may be in.
        entries = np.column_stack([supply, next_supply, rows.no_fall_row_of[supply], rows.no_fall_row_of[next_supply]])
        coefficients = np.broadcast_to([1.0, -1.0, 1.0, -1.0], entries.shape)
        exists = entries != NO_ROW
        starts = np.append(0, exists.sum(axis=1).cumsum())
        self.program.add_packed_columns(
            starts, entries[exists], coefficients[exists], segments.slope[own], segments.size[own]
        )
        return supply

    def _add_levelling(self) -> None:
        """Add columns for blank paper, and for the loads of the quietest and of the busiest period."""
        model = self.model
        periods = self.rows.levelled_periods
        cheapest_paper = model.web_price.min(axis=0)
        columns: list[Column] = []
        costs = []
        for period in periods.tolist():
            for machine in range(len(self.other_items_web)):
                rows = self.rows.of_load(period, machine)
                columns.append((rows, [1.0] * len(rows)))
                costs.append(cheapest_paper[period])
        # Uneven load costs the busiest period's load less the quietest's.
        for block, cost in [(self.rows.quietest, -model.uneven_load_cost), (self.rows.busiest, model.uneven_load_cost)]:
            rows = (block.start + periods).tolist()
            columns.append((rows, [-1.0] * len(rows)))
            costs.append(cost)
        self.program.add_columns(columns, costs)

    def _column(self, slot: Slot) -> Column:
        """Return what a unit of the slot's web length supplies of each item, and takes of each limit."""
        period, mount, pattern = slot
        stage = self.rows.stage_of_period[period]
        supply_rows = [self._first_supply_of_item[item] + stage for item, _ in pattern]
        supplied = [-lanes * self._cuts_per_length[item] for item, lanes in pattern]
        web_rows = self.rows.of_web(period, mount)
        return supply_rows + web_rows, supplied + [1.0] * len(web_rows)
