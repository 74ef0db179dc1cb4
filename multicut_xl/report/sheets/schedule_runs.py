"""The runs on a Schedule, read back from its cells: the plan that a workbook holds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from multicut_xl.faults import Fault, InputError
from multicut_xl.report.facts import wording
from multicut_xl.report.sheets.schedule import LAYOUT, ON_MACHINE
from multicut_xl.report.sheets.schedule_notes import FIXED
from multicut_xl.runs import NamedRun

# The columns that are read.
PERIOD, NUMBER, ROLL, LENGTH, ORDERS, ITEM, LANES, CUTS, MARK = "ABEFGHJLP"
OF_A_RUN = {PERIOD, NUMBER, ROLL, LENGTH}  # Only a run's first row fills these.
OF_A_LANE = set("HIJKL")


class Scheduled(NamedTuple):
    """A run, with its `number` among its machine's runs in its period, and its `rows`. Both count from 1."""

    run: NamedRun
    number: int
    rows: range
    fixed: bool


def scheduled_runs(cells: Sequence[Sequence[Any]] | Mapping[int, Mapping[int, Any]]) -> list[Scheduled] | None:
    """Read the runs from the sheet's rows, which start at A1, or from its values by row and column.

    They come by period, and then by machine. Return None if the sheet holds no plan, and raise `InputError` if a run
    was typed over.
    """
    rows = cells if isinstance(cells, Mapping) else {n: dict(enumerate(row, 1)) for n, row in enumerate(cells, 1)}
    if not wording.day_made(rows.get(2, {}).get(1)):
        return None
    reader = _Reader()
    for number in sorted(rows):
        if number > LAYOUT.header:
            reader.read(number, rows[number])
    return sorted(reader.found, key=lambda one: reader.periods.index(one.run.period))


@dataclass
class _Reader:
    """The runs so far, and what the rows above say of the next. `heading` is the row of the next run's heading."""

    found: list[Scheduled] = field(default_factory=list)
    periods: list[str | None] = field(default_factory=list)
    counts: Counter[tuple[str | None, str]] = field(default_factory=Counter)
    machine: str = ""
    heading: int | None = None
    fixed: bool = False
    in_run: bool = False

    def read(self, number: int, values: Mapping[int, Any]) -> None:
        """Take in a row. One that the plan did not write, such as a planner's total, is passed over."""
        row = {letter: values.get(column) for column, letter in enumerate("ABCDEFGHIJKL", 1)}
        row = {letter: value for letter, value in row.items() if value not in (None, "")}
        if len(row.keys() & OF_A_LANE) >= 3:
            if row.keys() & OF_A_RUN or not self.in_run:
                self._start_run(row, number)
            self._add_lane(row, number)
            self._extend_to(number)
        elif row.keys() == {ORDERS} and self.in_run:
            self._extend_to(number)
        elif row.keys() == {NUMBER}:
            self.heading = number
            self.fixed = FIXED in str(row[NUMBER])
            self.in_run = False
        elif row.keys() == {PERIOD, NUMBER}:  # This line opens a period.
            self.periods.append(row[PERIOD])
        _, on, machine = str(values.get(ord(MARK) - ord("A") + 1)).partition(ON_MACHINE)
        if on:
            self.machine = machine

    def _start_run(self, row: dict[str, Any], number: int) -> None:
        period = None if row.get(PERIOD) == wording.ALL_ORDERS else _name(row, PERIOD, number)
        run = NamedRun(period, _figure(row, ROLL, number), _figure(row, LENGTH, number), (), self.machine)
        self.periods.append(period)
        self.counts[period, self.machine] += 1
        rows = range(self.heading or number, number)
        self.found.append(Scheduled(run, self.counts[period, self.machine], rows, self.fixed))
        self.heading = None
        self.fixed = False
        self.in_run = True

    def _add_lane(self, row: dict[str, Any], number: int) -> None:
        lane = _name(row, ITEM, number), _whole(row, LANES, number), _whole(row, CUTS, number)
        last = self.found[-1]
        self.found[-1] = last._replace(run=last.run._replace(lanes=(*last.run.lanes, lane)))

    def _extend_to(self, number: int) -> None:
        last = self.found[-1]
        self.found[-1] = last._replace(rows=range(last.rows.start, number + 1))


def _name(row: dict[str, Any], column: str, number: int) -> str:
    value = row.get(column)
    if not isinstance(value, str):
        raise _typed_over(f"{column}{number}", "a name")
    return value


def _figure(row: dict[str, Any], column: str, number: int, wanted: str = "a number above 0") -> float:
    value = row.get(column)
    if not isinstance(value, int | float) or not 0 < value < math.inf:
        raise _typed_over(f"{column}{number}", wanted)
    return float(value)


def _whole(row: dict[str, Any], column: str, number: int) -> int:
    wanted = "a whole number above 0"
    value = _figure(row, column, number, wanted)
    if not value.is_integer():
        raise _typed_over(f"{column}{number}", wanted)
    return int(value)


def _typed_over(cell: str, wanted: str) -> InputError:
    text = f"This should be {wanted}, as the plan wrote it. Undo the change, or clear the Schedule and plan again."
    return InputError([Fault(text, f"{LAYOUT.name}!{cell}", LAYOUT.name, cell)])
