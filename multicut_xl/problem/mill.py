"""This is the part of a `Problem` that says what the mill can do: its machines, its hours and its paper."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.machines import Machine, MachineRow
from multicut_xl.problem.data import ProblemData
from multicut_xl.problem.items import Item
from multicut_xl.rolls import Paper, RollLot


class MillFigures(ProblemData):
    """These figures follow from the machines, the calendar and the rolls."""

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """Return a machine for each row of the `machines` table, or else the one that the settings describe."""
        rows = self.machines_table if self.machines_table else (MachineRow(name=""),)
        return tuple(Machine.of(row, self.settings) for row in rows)

    @cached_property
    def may_cut(self) -> Bools:
        """Return whether each machine may cut each item, as machines by items."""
        rows = []
        for machine in self.machines:
            rows.append([self._may_machine_cut(machine, item) for item in self.items])
        return np.array(rows, dtype=bool)

    def _may_machine_cut(self, machine: Machine, item: Item) -> bool:
        """Return whether the item's list of machines, if it has one, and the machine's size limits allow the cut."""
        if item.machines and machine.name not in item.machines:
            return False
        sheet_length = None if self.is_winder else item.length  # A winder makes reels, and does not chop them.
        return not machine.broken_limit(item.width, sheet_length)

    @cached_property
    def working_minutes(self) -> Floats:
        """Return the working time, as machines by periods. It is infinite for a machine whose hours are not given."""
        hours = np.full((len(self.machines), len(self.periods)), np.inf)
        for machine_index, machine in enumerate(self.machines):
            if machine.hours:
                hours[machine_index] = machine.hours  # A single value serves every period.
        return 60 * hours

    @cached_property
    def capacity(self) -> Floats:
        """Return the most web length in each period: infinite with no limit, and 0 if closed for any reason."""
        limits = np.array(self.settings.capacity if self.settings.capacity else np.inf, dtype=float)
        has_zero_hours = (self.working_minutes == 0).all(axis=0)  # On every machine.
        is_day_off = np.isin(np.arange(len(self.periods)), self.days_off)
        return np.where(has_zero_hours | is_day_off, 0, limits)

    @cached_property
    def is_period_open(self) -> Bools:
        """Return, for each period, whether it can still have runs."""
        return (self.capacity > 0) & self.is_period_to_come

    @cached_property
    def is_machine_working(self) -> Bools:
        """Return whether each machine can still have runs in each period, as machines by periods."""
        return (self.working_minutes > 0) & self.is_period_open

    @cached_property
    def widest_roll_prices(self) -> Floats:
        """Return the price of the widest roll's web in each period. A single value serves every period."""
        return np.broadcast_to(np.array(self.settings.paper_cost, dtype=float), len(self.periods))

    @cached_property
    def paper(self) -> Paper:
        """Return the rolls on offer.

        Without a `rolls` table, every grade comes in every `roll_width`, with no limit.
        """
        if self.rolls_table:
            return Paper.of(self.rolls_table, self.widest_roll_prices)
        grades = {item.grade for item in self.items} if self.items else {""}  # Even with no items, there are rolls.
        lots = [RollLot(grade, width) for grade in grades for width in self.settings.roll_width]
        return Paper.of(lots, self.widest_roll_prices)
