"""Put an order book on other periods: its forecast, lines, paper on order and runs all keep their days.

The index of any period before a calendar's first is `BEFORE_FIRST_PERIOD`. That of any after its last is the number of
periods.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.periods import calendar_after
from multicut_xl.inputs import with_period_labels_and_limits
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD, Calendar, calendar_of
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.rolls import RollLot
from multicut_xl.runs import NamedRun


def with_calendar_advanced(problem: Problem, past_period_count: int) -> Problem:
    """Drop the first `past_period_count` periods, and add as many at the end.

    A line that was due in a dropped period is now overdue.
    """
    new_index_of_old = [max(BEFORE_FIRST_PERIOD, period - past_period_count) for period in range(len(problem.periods))]
    return moved_to_calendar(problem, calendar_after(problem, past_period_count), new_index_of_old)


def moved_to_calendar(problem: Problem, calendar: Calendar, new_index_of_old: Sequence[int]) -> Problem:
    """Return the problem on another calendar. `new_index_of_old` gives the index there of each of its old periods.

    A period that is added has no forecast. A line that was due after the last period stays so, until
    `rebuild_and_check` puts it in the period of its due date.
    """
    mover = _Mover(calendar_of(problem), calendar, new_index_of_old)
    lines = [mover.move_line(line) for line in problem.lines + problem.lines_due_later]
    fixed_runs = [
        run._replace(period=new_index_of_old[run.period]) for run in problem.fixed_runs if mover.keeps(run.period)
    ]
    actuals = [
        replace(actual, period=new_index_of_old[actual.period])
        for actual in problem.actuals
        if mover.keeps(actual.period)
    ]
    previous = None if problem.previous_named_runs is None else mover.move_named_runs(problem.previous_named_runs)
    moved = replace(
        problem,
        forecast=mover.move_with_blanks(problem.forecast, blank=0.0),
        item_period_tables={name: mover.move_table(name, table) for name, table in problem.item_period_tables.items()},
        rolls_table=tuple(mover.move_lot(lot) for lot in problem.rolls_table),
        lines=tuple(line for line in lines if line.period < mover.new_count),
        lines_due_later=tuple(line for line in lines if line.period == mover.new_count),
        completed_lines=tuple(mover.move_line(line) for line in problem.completed_lines),
        fixed_runs=tuple(fixed_runs),
        actuals=tuple(actuals),
        previous_named_runs=previous,
    )
    # The periods themselves come last: their labels, and the hours, capacity and paper cost of each.
    return with_period_labels_and_limits(moved, calendar.labels, calendar.start)


class _Mover:
    """This moves the parts of an order book from the `old` calendar to the `new` one.

    `new_index_of_old` gives the index in the new calendar of each old period.
    """

    def __init__(self, old: Calendar, new: Calendar, new_index_of_old: Sequence[int]) -> None:
        self.old = old
        self.new = new
        self.new_index_of_old = new_index_of_old
        self.old_count = len(new_index_of_old)
        self.new_count = len(new.labels)
        self.kept_periods = [period for period in range(self.old_count) if self.keeps(period)]

    def keeps(self, old_period: int) -> bool:
        """Tell whether the new calendar still has this period."""
        return 0 <= self.new_index_of_old[old_period] < self.new_count

    def move_table(self, name: str, table: Floats) -> Floats:
        """Move a table of items by periods, such as `holding_costs`. Its name decides what added periods hold."""
        if name == "deviations":
            # These go with a forecast, which an added period lacks. NaN is an empty cell, where the default applies.
            return self.move_with_blanks(table, blank=np.nan)
        if name == "budgets" and self.new_count == self.old_count:
            # A budget of uncertainty goes by how far ahead a period is, and not by its day, so the columns stay put.
            # With another number of periods they would not fit, and are moved like those of any other table.
            return table
        return self._move_with_repeats(table)

    def move_with_blanks(self, table: Floats, blank: float) -> Floats:
        """Move a table of items by periods, with `blank` in the periods that are added."""
        moved = np.full((len(table), self.new_count), blank)
        for old_period in self.kept_periods:
            moved[:, self.new_index_of_old[old_period]] = table[:, old_period]
        return moved

    def _move_with_repeats(self, table: Floats) -> Floats:
        """Move a table of items by periods. An added period repeats the same weekday, or else the last old period."""
        last_old_period = self.old_count - 1
        columns_to_copy = [last_old_period] * self.new_count  # This is for a calendar with no weekdays.
        old_period_by_weekday = {weekday: period for period, weekday in enumerate(self.old.weekdays)}
        for new_period, weekday in enumerate(self.new.weekdays):
            columns_to_copy[new_period] = old_period_by_weekday.get(weekday, last_old_period)
        for old_period in self.kept_periods:
            columns_to_copy[self.new_index_of_old[old_period]] = old_period  # A kept period keeps its own column.
        return table[:, columns_to_copy]

    def move_line(self, line: OrderLine) -> OrderLine:
        """Move an order line. One that is overdue, or due after the last period, stays so."""
        if line.period == BEFORE_FIRST_PERIOD:
            return line
        is_due_after_last_period = line.period == self.old_count
        if is_due_after_last_period:
            return replace(line, period=self.new_count)
        # A due date stays. A period's label, such as Mon, may now mean another day, and is replaced by its new name.
        is_due_by_period = not line.due or line.due in self.old.labels
        due = self._new_name(line.period) if is_due_by_period else line.due
        return replace(line, period=self.new_index_of_old[line.period], due=due)

    def move_lot(self, lot: RollLot) -> RollLot:
        """Move a lot of paper to the new index of the period in which it arrives.

        If that period is now past, the lot is in stock. If it is now after the last, the lot keeps its date or label.
        """
        if lot.period == 0:  # It is in stock already.
            return lot
        comes_after_last_period = lot.period == self.old_count
        if comes_after_last_period:
            return replace(lot, period=self.new_count)
        new_period = max(0, self.new_index_of_old[lot.period])
        arrival_after_last_period = self._new_name(lot.period) if new_period == self.new_count else ""
        return replace(lot, period=new_period, arrival_after_plan=arrival_after_last_period)

    def move_named_runs(self, runs: Iterable[NamedRun]) -> tuple[NamedRun, ...]:
        """Give a previous plan's runs the new labels of their periods, and drop those whose period is gone."""
        new_labels = {self.old.labels[period]: self._new_name(period) for period in self.kept_periods}
        return tuple(run._replace(period=new_labels[run.period]) for run in runs if run.period in new_labels)

    def _new_name(self, old_period: int) -> str:
        """Return what an old period is now called: its new label if the calendar keeps it, or else its date.

        Where there are no dates, a past period has no name, and one that is now after the last keeps its old label.
        """
        new_period = self.new_index_of_old[old_period]
        if self.keeps(old_period):
            return self.new.labels[new_period]
        if self.old.dates:
            return str(self.old.dates[old_period])
        if new_period == BEFORE_FIRST_PERIOD:  # Its label may come round again, and mean another day.
            return ""
        return self.old.labels[old_period]
