"""The relaxation is the model as a linear program, in which cuts need not be whole and set-ups are free.

Its first columns are the straight segments of the items' cost curves. A curve gives an item's cost by its pieces made
to date, which is the sum of its segments' values. Then come any columns that level the load. The rest are slots: a
pattern on a mount (a roll on a machine) in a period. A slot's value is the web length that it runs.

A stage is a period in which runs can be made, with the periods after it in which none can. Each item has a production
row for each stage: the pieces counted as made in it, less the pieces that slots could cut, are at most 0. Other rows
limit each machine's web, the capacity of all machines together in the capped periods, and each roll's paper to date.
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
LEAST_VALUE = 1e-12  # This stands in for a pattern's value of 0, where a cost is divided by it.


class Basis(NamedTuple):
    """A basis is where a solve ended, as Clp's status bytes. It stays usable while slots come and go."""

    leading_columns: bytes  # Those of the columns that are no slots.
    slots: dict[Slot, int]  # Those of the slots that are in the basis.
    rows: bytes


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    """This is an optimum of the relaxation."""

    cost: float
    run_lengths: dict[Slot, float]
    pieces_by_period: Floats  # Items by periods.
    duals: Duals


class Relaxation:
    """This is the relaxation for some `items`, by default all, on the slots that have been added so far.

    `other_items_web` is the web length that the other items' runs take, as machines by periods. Those items must be of
    other grades.
    """

    def __init__(self, model: Model, items: Ints | None = None, other_items_web: Floats | float = 0.0) -> None:
        """Build the rows, and all the columns that come before the slots."""
        self.model = model
        self.items = np.arange(model.item_count) if items is None else items
        self.other_items_web = np.full((model.machine_count, model.period_count), other_items_web, dtype=float)
        self.rows = Rows(model, self.items)
        row_lower, row_upper = self.rows.bounds(self.other_items_web)
        self.program = LinearProgram(row_lower, row_upper)
        # Those bounds leave the machines unlimited. Until set-ups are known, limit each as if they took no time.
        self.set_machine_web_limits(model.loosest_machine_web_limits)
        self._production_row_of_segment = self._add_segments()  # Other methods rely on these being the first columns.
        if model.uneven_load_price:
            self._add_levelling()
        self.first_slot_column = self.program.column_count  # Every column that is added from now on is a slot.
        self.column_of_slot: dict[Slot, int] = {}
        # The program counts only what making pieces adds or saves, so this must be added to its cost.
        self._cost_of_making_nothing = float(model.costs_if_none_made[self.items].sum() + model.fixed_runs_paper_cost)
        # Plain lists are quicker than arrays for one value at a time.
        self._cuts_per_length = (1 / model.cut_lengths).tolist()
        self._first_production_row_of_item = self.rows.first_production_row_of_item.tolist()

    # Changing it

    def set_machine_web_limits(self, limits: Floats) -> None:
        """Limit each machine's web in each period to these `limits`, less what the other items take."""
        web_left = (limits - self.other_items_web).clip(0, CLP_INFINITY)
        self.program.row_upper[self.rows.machine_limits] = web_left.ravel()

    def reserve_web(self, web: Floats) -> None:
        """Take this web length, as mounts by periods, off the machines' limits, the capacities and the paper.

        A later `set_machine_web_limits` undoes this for the machines only.
        """
        mounts = self.model.mounts
        rows = self.rows
        limits = self.program.row_upper
        limits[rows.machine_limits] -= mounts.sum_by_machine(web).ravel()
        limits[rows.capacities] -= web.sum(axis=0)[rows.capped_periods]
        paper_to_date = mounts.sum_by_roll(web).cumsum(axis=1)
        limits[rows.paper_limits] -= paper_to_date[rows.paper_rolls, rows.paper_periods]

    def cap_segments(self, pieces: float) -> None:
        """Cap every segment at so many pieces. That gives each curve's last segment, otherwise endless, a bound."""
        segment_count = len(self._production_row_of_segment)
        sizes = self.program.column_upper[:segment_count]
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
        """Make the next solve start from this basis. Do nothing if one of the basis's slots has been dropped."""
        if not basis.slots.keys() <= self.column_of_slot.keys():
            return
        slot_statuses = bytes(basis.slots.get(slot, AT_LOWER_BOUND) for slot in self.column_of_slot)
        self.program.basis[:] = np.frombuffer(basis.leading_columns + slot_statuses + basis.rows, np.uint8)

    # Solving it

    def solve_for_cost(self, primal: bool | None = None) -> float:
        """Solve, and return only the cost, which is infinite if nothing fits.

        `primal` is True for the primal simplex method and False for the dual. None means primal if columns were added.
        """
        return self.program.solve(primal) + self._cost_of_making_nothing

    def run_lengths(self) -> dict[Slot, float]:
        """Return the slots that the last solve runs, with their lengths."""
        all_lengths = zip(self.column_of_slot, self.program.x[self.first_slot_column :].tolist(), strict=True)
        return {slot: length for slot, length in all_lengths if length > LENGTH_NOISE}

    def duals(self) -> Duals:
        """Return the last solve's dual values: what one more piece, or one more unit of time or paper, would save."""
        savings = -self.program.duals  # By row. Clp gives what raising a row's bound would add to the cost.
        return Duals(self._piece_duals(savings), self._time_duals(savings), self._paper_duals(savings))

    # More of what a row limits can never cost anything, so the three below clip off negative rounding errors.

    def _piece_duals(self, savings: Floats) -> Floats:
        """Return the dual value of a piece, as items by periods, given each row's saving."""
        by_item_and_stage = savings[self.rows.production].reshape(len(self.items), -1)
        return self._for_all_items_and_periods(by_item_and_stage.clip(0))

    def _time_duals(self, savings: Floats) -> Floats:
        """Return the dual value of the time to run a unit of web, as machines by periods, given each row's saving."""
        rows = self.rows
        duals = savings[rows.machine_limits].clip(0).reshape(self.other_items_web.shape)
        # Capacity and levelling have rows by period, whose dual values count for every machine.
        if len(rows.capped_periods):
            duals[:, rows.capped_periods] += savings[rows.capacities].clip(0)
        if self.model.uneven_load_price:
            # Every period has a `quietest` row, which holds its load above the lowest, and a `busiest` row, which holds
            # it below the highest. More web in a quiet period lowers the cost, so their sum may be negative.
            duals += savings[rows.quietest] + savings[rows.busiest]
        return duals

    def _paper_duals(self, savings: Floats) -> Floats:
        """Return the dual value of a unit of paper, as rolls by periods, given each row's saving."""
        rows = self.rows
        by_limit = np.zeros(self.model.paper_supply_to_date.shape)
        by_limit[rows.paper_rolls, rows.paper_periods] = savings[rows.paper_limits].clip(0)
        # Paper that is run in one period counts against that period's limit, and against every later one.
        return by_limit[:, ::-1].cumsum(axis=1)[:, ::-1]

    def _for_all_items_and_periods(self, by_item_and_stage: Floats) -> Floats:
        """Spread an array of this relaxation's items by stages into one of all items by periods, with 0 elsewhere."""
        spread = np.zeros((self.model.item_count, self.model.period_count))
        spread[self.items[:, None], self.model.runnable_periods] = by_item_and_stage
        return spread

    def solve(self) -> RelaxedSolution:
        """Solve, and return the whole optimum. Raise ArithmeticError if Clp finds none."""
        cost = self.solve_for_cost()
        if cost == np.inf:
            raise ArithmeticError("a linear program had no answer, though making nothing is one")
        return RelaxedSolution(cost, self.run_lengths(), self._pieces_by_period(), self.duals())

    def generate_columns(self, allowed_patterns: Catalogue | None = None) -> Iterator[tuple[RelaxedSolution, Duals]]:
        """Run column generation: solve, and add the slots that would lower the cost, until there are none.

        If `allowed_patterns` is given, new slots use only those. Each round yields its optimum, and dual values from
        which a lower bound can be worked out.
        """
        while True:
            relaxed = self.solve()
            profitable_slots, break_even_duals = _price_patterns(self.model, relaxed.duals, allowed_patterns)
            yield relaxed, break_even_duals
            if not self.add_slots(profitable_slots):
                return

    def _pieces_by_period(self) -> Floats:
        """Return the pieces that the last solve makes, as items by periods."""
        # An item's production to date in a stage is the sum of its segments there. Those share a production row, and
        # the production rows are numbered from 0, item by item.
        segment_values = self.program.x[: len(self._production_row_of_segment)]
        production_row_count = len(self.items) * self.rows.stage_count
        to_date = np.bincount(self._production_row_of_segment, segment_values, minlength=production_row_count)
        to_date = to_date.reshape(len(self.items), -1)  # Items by stages.
        # The program may let production to date fall, if falling costs nothing. But pieces once made stay made.
        to_date = np.maximum.accumulate(to_date, axis=1)
        return self._for_all_items_and_periods(np.diff(to_date, prepend=0))

    # Its columns

    def _add_segments(self) -> Ints:
        """Add a column for each segment of these items' curves, and return each one's production row."""
        segments = self.model.segments
        first_rows = self.rows.first_production_row_of_item[segments.item]  # By segment; NO_ROW for any other item's.
        chosen = np.flatnonzero(first_rows != NO_ROW)
        production_rows = first_rows[chosen] + segments.stage[chosen]
        row_numbers, coefficients = self._segment_entries(production_rows, segments.stage[chosen])
        exists = row_numbers != NO_ROW
        self.program.add_packed_columns(
            starts=np.append(0, exists.sum(axis=1).cumsum()),  # Where each column's entries begin.
            rows=row_numbers[exists],
            values=coefficients[exists],
            costs=segments.slope[chosen],
            upper=segments.size[chosen],
        )
        return production_rows

    def _segment_entries(self, own_row: Ints, stage: Ints) -> tuple[Ints, Floats]:
        """Return the four rows that each segment may be in, or NO_ROW, and its coefficients. Both are segments by 4.

        What is made in a stage is its production to date less that of the stage before. So a segment counts as 1 in its
        own stage's production row, and as -1 in the next stage's. If an item could gain by making a negative amount,
        each of its production rows has a `no_fall` row to forbid that, in which a segment counts the same.
        """
        has_next_stage = stage < self.rows.stage_count - 1
        next_row = np.where(has_next_stage, own_row + 1, NO_ROW)
        no_fall_row_of = self.rows.no_fall_row_of  # It maps NO_ROW to NO_ROW.
        row_numbers = np.column_stack([own_row, next_row, no_fall_row_of[own_row], no_fall_row_of[next_row]])
        return row_numbers, np.broadcast_to([1.0, -1.0, 1.0, -1.0], row_numbers.shape)

    def _add_levelling(self) -> None:
        """Add columns for blank paper, and two for the lowest and the highest load, whose difference has a cost.

        A period's load is its web on all machines. Every period has a `quietest` row, load - lowest load >= 0, and a
        `busiest` row, load - highest load <= 0. Only the levelled periods use theirs: those still to come with
        capacity.
        """
        rows = self.rows
        columns, costs = self._blank_paper_columns()
        minus_ones = [-1.0] * len(rows.levelled_periods)
        quietest_rows = rows.rows_of_levelled_periods(rows.quietest).tolist()
        busiest_rows = rows.rows_of_levelled_periods(rows.busiest).tolist()
        lowest_load_column: Column = (quietest_rows, minus_ones)
        highest_load_column: Column = (busiest_rows, minus_ones)
        columns += [lowest_load_column, highest_load_column]
        costs += [-self.model.uneven_load_price, self.model.uneven_load_price]
        self.program.add_columns(columns, costs)

    def _blank_paper_columns(self) -> tuple[list[Column], list[float]]:
        """Return a column and a cost for each machine's blank paper in each levelled period.

        Blank paper is run through uncut to raise a quiet period's load. It takes hours and capacity like any other web.
        """
        cheapest_paper = self.model.web_price.min(axis=0)  # By period.
        columns: list[Column] = []
        costs = []
        for period in self.rows.levelled_periods.tolist():
            for machine in range(self.model.machine_count):
                load_rows = self.rows.of_load(period, machine)
                columns.append((load_rows, [1.0] * len(load_rows)))
                costs.append(cheapest_paper[period])
        return columns, costs

    def _column(self, slot: Slot) -> Column:
        """Return the slot's column: what a unit of its web length cuts of each item, and takes of each limit."""
        period, mount, pattern = slot
        stage = self.rows.stage_of_period[period]
        production_rows = [self._first_production_row_of_item[item] + stage for item, _ in pattern]
        minus_pieces_cut = [-lanes * self._cuts_per_length[item] for item, lanes in pattern]  # The row subtracts them.
        web_rows = self.rows.of_web(period, mount)
        return production_rows + web_rows, minus_pieces_cut + [1.0] * len(web_rows)


def _price_patterns(model: Model, duals: Duals, allowed_patterns: Catalogue | None) -> tuple[list[Slot], Duals]:
    """Return slots that make a profit at these dual values, and the dual values lowered until no pattern would."""
    web_cost = duals.full_cost_per_web(model)  # The paper's price plus the duals of time and paper. Mounts by periods.
    lowered_per_piece = duals.per_piece.copy()
    profitable_slots = []
    for period in model.runnable_periods:
        lane_values = duals.per_piece[:, period] / model.cut_lengths  # For a unit of web length.
        # The lowered duals are for a bound, which must hold for every pattern. So this looks beyond the allowed ones.
        valuable_patterns, best_value_by_mount = model.pattern_space.best_patterns(lane_values)
        catalogue = allowed_patterns if allowed_patterns else valuable_patterns
        for mount, pattern in catalogue.profitable_patterns(lane_values, web_cost[:, period]):
            profitable_slots.append((period, mount, pattern))
        lowered_per_piece[:, period] *= _break_even_factors(model, web_cost[:, period], best_value_by_mount)
    return profitable_slots, duals._replace(per_piece=lowered_per_piece)


def _break_even_factors(model: Model, web_cost_by_mount: Floats, best_value_by_mount: Floats) -> Floats:
    """Return, by item, a factor of at most 1 for its dual value, such that no pattern is worth more than its web."""
    factor_by_mount = web_cost_by_mount / best_value_by_mount.clip(LEAST_VALUE)
    factors = np.ones(model.item_count)
    for items, mounts in model.pattern_space.grades:  # A grade's items share its mounts, so all are lowered alike.
        factors[items] = min(1, factor_by_mount[list(mounts)].min())
    return factors
