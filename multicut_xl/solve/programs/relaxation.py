"""The linear relaxation, in which cuts need not be whole and runs are not charged for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.bound import Prices
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue
from multicut_xl.solve.programs.linear import ENDLESS, Column, Linear

IN_BASIS, AT_LOWER = 1, 3  # Clp's marks for a column, in the lowest three bits of its status.
MARK_BITS = 7
NO_ROW = -1


class Basis(NamedTuple):
    """Clp's marks for the rows and for the columns that are no slots, and for those of the `slots` that are in it."""

    marks: bytes
    slots: dict[Slot, int]


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the relaxation. `made` is by item and period."""

    cost: float
    lengths: dict[Slot, float]
    made: Floats
    prices: Prices


class Relaxation:
    """The relaxation for some `items`, on the slots added so far, beside the `load` that other items have.

    That load is machines by periods. The program has these blocks of rows:

    - `supplies`: no more of an item is made in a stage than the runs supply. A lane may stop before its run ends.
    - `rooms`: each machine's load in each period is within its room.
    - `capacities`: the machines' load together is within the period's capacity, where that is less.
    - `papers`: no more of a roll is run than has arrived.
    - `quietest` and `busiest`: each period's load is between those two, where uneven load costs.
    - `falls`: production to date never falls, for the items that would gain if it did.
    """

    def __init__(self, model: Model, items: Ints | None = None, load: Floats | float = 0.0) -> None:
        self.model = model
        self.items = np.arange(len(model.lengths)) if items is None else items
        self.load = load + np.zeros(model.kept_load.shape)
        self.stage = {period: n for n, period in enumerate(model.open_periods)}
        self.first_row = np.full(len(model.lengths), NO_ROW)
        self.first_row[self.items] = np.arange(len(self.items)) * len(self.stage)
        self.capped_periods = np.flatnonzero(model.capacity < np.inf)
        # A roll's supply binds only in the last period before more of it arrives.
        grows = np.diff(model.supply.clip(max=ENDLESS), axis=1, append=ENDLESS) > 0
        self.paper_rolls, self.paper_periods = (grows & (model.supply < np.inf)).nonzero()
        self.levelled = np.flatnonzero(model.problem.is_open) if model.balance else np.arange(0)

        self.program = self._rows()
        self.set_room(model.most_room)
        self._add_stock()
        if model.balance:
            self._add_levelling()
        self.first = self.program.columns  # The first column that is a slot.
        self.slots: dict[Slot, int] = {}
        self.idle_cost = float(model.idle_costs[self.items].sum() + model.constant)
        self._per_length = (1 / model.lengths).tolist()
        self._first_row = self.first_row.tolist()
        self._limits: dict[tuple[int, int], list[int]] = {}

    def set_room(self, room: Floats) -> None:
        """Give the machines this room for web, as machines by periods."""
        self.program.limits[self.rooms] = (room - self.load).clip(0, ENDLESS).ravel()

    def hold_back(self, web: Floats) -> None:
        """Take this web length, as mounts by periods, off the limits."""
        mounts = self.model.mounts
        limits = self.program.limits
        limits[self.rooms] -= mounts.by_machine(web).ravel()
        limits[self.capacities] -= web.sum(axis=0)[self.capped_periods]
        limits[self.papers] -= mounts.by_roll(web).cumsum(axis=1)[self.paper_rolls, self.paper_periods]

    def add(self, slots: Iterable[Slot]) -> int:
        """Add these slots, and return how many were new."""
        new = [slot for slot in dict.fromkeys(slots) if slot not in self.slots]
        if new:
            self.slots |= {slot: n for n, slot in enumerate(new, self.program.columns)}
            prices = [self.model.price[mount, period] for period, mount, _ in new]
            self.program.add([self._column(slot) for slot in new], prices)
        return len(new)

    def keep(self, slots: Iterable[Slot]) -> None:
        """Drop all the other slots: each solve takes time for every column, used or not."""
        kept = set(slots)
        self.program.delete([column for slot, column in self.slots.items() if slot not in kept])
        self.slots = {slot: n for n, slot in enumerate((slot for slot in self.slots if slot in kept), self.first)}

    def basis(self) -> Basis:
        marks = self.program.basis.tobytes()
        columns = self.program.columns
        slots = zip(self.slots, marks[self.first : columns], strict=True)
        basic = {slot: mark for slot, mark in slots if mark & MARK_BITS == IN_BASIS}
        return Basis(marks[: self.first] + marks[columns:], basic)

    def start_from(self, basis: Basis) -> None:
        """Start the next solve from this basis, unless a slot in it has been dropped since."""
        marks, slots = basis
        if slots.keys() <= self.slots.keys():
            between = bytes(slots.get(slot, AT_LOWER) for slot in self.slots)
            self.program.basis[:] = np.frombuffer(marks[: self.first] + between + marks[self.first :], np.uint8)

    def optimum(self, primal: bool | None = None) -> float:
        """Solve, and return only the cost."""
        return self.program.solve(primal) + self.idle_cost

    def prices(self) -> Prices:
        """Return the prices of the last solve."""
        model = self.model
        duals = -self.program.duals
        pieces = np.zeros((len(model.lengths), model.periods))
        pieces[self.items[:, None], model.open_periods] = duals[self.supplies].reshape(len(self.items), -1).clip(0)
        load = duals[self.rooms].clip(0).reshape(self.load.shape)
        if len(self.capped_periods):
            load[:, self.capped_periods] += duals[self.capacities].clip(0)
        if model.balance:
            load += duals[self.quietest] + duals[self.busiest]
        paper = np.zeros(model.supply.shape)
        paper[self.paper_rolls, self.paper_periods] = duals[self.papers].clip(0)
        return Prices(pieces, load, paper[:, ::-1].cumsum(axis=1)[:, ::-1])

    def solve(self) -> Relaxed:
        model = self.model
        cost = self.optimum()
        if cost == np.inf:
            raise ArithmeticError("a linear program had no answer, though making nothing is one")
        x = self.program.x
        found = zip(self.slots, x[self.first :].tolist(), strict=True)
        lengths = {slot: length for slot, length in found if length > 1e-7}
        to_date = np.bincount(self.piece_rows, x[: len(self.piece_rows)], self.supplies.stop)
        to_date = np.maximum.accumulate(to_date.reshape(len(self.items), -1), axis=1)
        made = np.zeros((len(model.lengths), model.periods))
        made[self.items[:, None], model.open_periods] = np.diff(to_date, prepend=0)
        return Relaxed(cost, lengths, made, self.prices())

    def generate(self, among: Catalogue | None = None) -> Iterator[tuple[Relaxed, Prices]]:
        """Add the patterns that would lower the cost, until none would.

        Yield each optimum, and its prices lowered until no pattern at all makes a profit.
        """
        model = self.model
        while True:
            relaxed = self.solve()
            costs = relaxed.prices.of_web(model)
            pieces = relaxed.prices.pieces.copy()
            slots = []
            for period in model.open_periods:
                worth = pieces[:, period] / model.lengths
                found, ceilings = model.patterns.best(worth)
                slots += [(period, *placed) for placed in (among or found).profitable(worth, costs[:, period])]
                break_even = costs[:, period] / ceilings.clip(1e-12)
                for items, mounts in model.patterns.grades:
                    pieces[items, period] *= min(1, break_even[list(mounts)].min())
            yield relaxed, relaxed.prices._replace(pieces=pieces)
            if not self.add(slots):
                return

    def _rows(self) -> Linear:
        """Number the blocks of rows, and return a program with their limits."""
        model = self.model
        count = 0

        def block(size: int) -> slice:
            nonlocal count
            count += size
            return slice(count - size, count)

        falling_items = self.items[model.pieces.falls[self.items]]
        falling = (self.first_row[falling_items, None] + np.arange(len(self.stage))).ravel()
        self.supplies = block(len(self.items) * len(self.stage))
        self.rooms = block(self.load.size)
        self.capacities = block(len(self.capped_periods))
        self.papers = block(len(self.paper_rolls))
        self.quietest = block(model.periods if model.balance else 0)
        self.busiest = block(model.periods if model.balance else 0)
        falls = block(len(falling))
        self.fall_of_supply = np.full(self.supplies.stop + 1, NO_ROW)  # Its last entry answers for NO_ROW.
        self.fall_of_supply[falling] = np.arange(falls.start, falls.stop)

        floors = np.full(count, -np.inf)
        limits = np.full(count, np.inf)
        limits[self.supplies] = 0
        limits[self.capacities] = (model.capacity - self.load.sum(axis=0))[self.capped_periods].clip(0)
        limits[self.papers] = model.supply[self.paper_rolls, self.paper_periods]
        given_load = (model.kept_load + self.load).sum(axis=0)[self.levelled]
        floors[self.quietest.start + self.levelled] = -given_load
        limits[self.busiest.start + self.levelled] = -given_load
        floors[falls] = 0
        return Linear(floors, limits)

    def _add_stock(self) -> None:
        """Add a column for each piece of each curve, which counts as made by its stage and as there for the next."""
        pieces = self.model.pieces
        own = np.flatnonzero(self.first_row[pieces.item] != NO_ROW)
        today = self.first_row[pieces.item[own]] + pieces.stage[own]
        following = np.where(pieces.stage[own] < len(self.stage) - 1, today + 1, NO_ROW)
        rows = np.column_stack([today, following, self.fall_of_supply[today], self.fall_of_supply[following]])
        is_row = rows != NO_ROW
        values = np.broadcast_to([1.0, -1.0, 1.0, -1.0], rows.shape)[is_row]
        starts = np.append(0, is_row.sum(axis=1).cumsum())
        self.program.add_packed(starts, rows[is_row], values, pieces.slope[own], pieces.size[own])
        self.piece_rows = today

    def _add_levelling(self) -> None:
        """Add columns for blank paper, and for the loads of the quietest and the busiest period."""
        model = self.model
        cheapest = model.price.min(axis=0)
        columns: list[Column] = []
        costs = []
        for period in self.levelled.tolist():
            for machine in range(len(self.load)):
                rows = self._load_rows(period, machine)
                columns.append((rows, [1.0] * len(rows)))
                costs.append(cheapest[period])
        for rows_of_level, cost in (self.quietest, -model.balance), (self.busiest, model.balance):
            columns.append(((rows_of_level.start + self.levelled).tolist(), [-1.0] * len(self.levelled)))
            costs.append(cost)
        self.program.add(columns, costs)

    def _load_rows(self, period: int, machine: int) -> list[int]:
        rows = [self.rooms.start + machine * self.model.periods + period]
        rows += (self.capacities.start + np.flatnonzero(self.capped_periods == period)).tolist()
        if self.model.balance:
            rows += [self.quietest.start + period, self.busiest.start + period]
        return rows

    def _limit_rows(self, period: int, mount: int) -> list[int]:
        """Return the rows that count the web length of a run on this mount."""
        if (period, mount) not in self._limits:
            machine, roll = divmod(mount, self.model.mounts.roll_count)
            papers = self.papers.start + np.flatnonzero((self.paper_rolls == roll) & (self.paper_periods >= period))
            self._limits[period, mount] = self._load_rows(period, machine) + papers.tolist()
        return self._limits[period, mount]

    def _column(self, slot: Slot) -> Column:
        period, mount, pattern = slot
        stage = self.stage[period]
        supplies = [self._first_row[item] + stage for item, _ in pattern]
        pieces = [-lanes * self._per_length[item] for item, lanes in pattern]
        limits = self._limit_rows(period, mount)
        return supplies + limits, pieces + [1.0] * len(limits)
