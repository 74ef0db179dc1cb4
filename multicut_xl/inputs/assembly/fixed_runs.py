"""The tables `fixed_runs` and `ran` hold the planner's own runs, with a row for each item of a run.

A lane group is the lanes of one item. A run is done if its period is over. A column's role is what the column holds,
such as "width".
"""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.calendar import NO_PERIOD
from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue
from multicut_xl.inputs.assembly.machines import NO_MACHINE_TABLE_HINT, find_machine
from multicut_xl.inputs.cells.values import cell_text, number_text, parse_name, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.rows import data_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

RUN_EPSILON = 1e-6  # A run's sizes, length and cuts may be this far off, because floats are not exact.
_NO_MACHINE = -1  # Stands for the machine of a row that has a fault in that place.
_SPEC = TABLE_SPECS["fixed_runs"]
_KEY_ROLES = ("period", "machine", "run")


class RunWithRows(NamedTuple):
    """This is a run with the rows on which it was typed: one for each entry of `run.lane_groups`."""

    run: Run
    rows: list[Row]


class _RunKey(NamedTuple):
    """The rows of one run share a period, a machine and the run's number."""

    period: int
    machine: int
    number: str

    @property
    def is_sound(self) -> bool:
        """Say whether both the period and the machine could be read. If not, different runs may share this key."""
        return self.period != NO_PERIOD and self.machine != _NO_MACHINE


@dataclass(frozen=True)
class RunReader:
    """This reads a table of runs. `find_period` reads a period's cell."""

    reader: NumberReader
    catalogue: ItemCatalogue
    machine_names: Sequence[str]
    find_period: Callable[[Any], int]
    done_period_count: int

    @property
    def table(self) -> Table:
        return self.reader.table

    def read(self) -> list[RunWithRows]:
        """Return the sound runs in running order: by period, by machine, and then as listed.

        A run that cannot be read is left out, and its faults are added to the table's findings.
        """
        self._check_columns()
        runs_with_rows = []
        for key, rows in self._rows_by_run().items():
            run = self._read_run(key, rows)
            if run:
                runs_with_rows.append(RunWithRows(run, rows))
        return sorted(runs_with_rows, key=lambda entry: (entry.run.period, entry.run.machine))

    def _check_columns(self) -> None:
        """Note the unused columns, check the units in the headers, and ask for a machine if the mill has several."""
        table = self.table
        table.note_unused_except(_SPEC.column_names)
        for role in ("roll_width", "length"):
            self.reader.check_unit_in_header(table[role], _SPEC[role].kind)
        machine_column = table.column("machine")
        if machine_column and not self.machine_names:
            table.note_unused(machine_column, NO_MACHINE_TABLE_HINT)
        elif not machine_column and len(self.machine_names) > 1 and table.rows:
            text = f'No column is headed "machine". Add one, with one of {", ".join(self.machine_names)} for each run.'
            table.add_fault(table.header, table.columns[-1], text)

    def _rows_by_run(self) -> dict[_RunKey, list[Row]]:
        """Group the table's rows by their run, leaving out totals and footnotes."""
        columns_with_totals = self.table.columns_of("length", "lanes", "cuts")
        rows_by_run: dict[_RunKey, list[Row]] = {}
        item_names = self.catalogue.index_by_name  # A row that names an item is never taken for a total.
        above = None
        for quantity_row in data_rows(self.reader, columns_with_totals, item_names):
            row = _filled_from_above(self.table, quantity_row.row, above)
            rows_by_run.setdefault(self._read_key(row), []).append(row)
            above = row
        return rows_by_run

    def _read_key(self, row: Row) -> _RunKey:
        """Read which run a row belongs to. A row with no run number gets a fault, and counts as a run by itself."""
        table = self.table
        period_column = table.column("period")
        if period_column:
            period = table.parse_cell(row, period_column, self.find_period, if_bad=NO_PERIOD)
        else:
            period = self.find_period(None)  # As for an empty cell: in `ran`, that is the day that is being closed.
        machine_index = self._read_machine(row)
        if row.get(table["run"]) is None:
            table.add_fault(row, table["run"], "The run's number is missing. Give all rows of one run the same number.")
        number = table.parse_cell(row, table["run"], parse_name, if_bad="")
        if not number:
            return _RunKey(period, machine_index, f"row {row.number}")
        number = unicodedata.normalize("NFKC", number)  # Full-width digits become ordinary.
        return _RunKey(period, machine_index, number)

    def _read_machine(self, row: Row) -> int:
        """Return the index of the row's machine, or `_NO_MACHINE` after a fault."""
        column = self.table.column("machine")
        if column and self.machine_names:
            return self.table.parse_cell(row, column, partial(find_machine, self.machine_names), if_bad=_NO_MACHINE)
        if len(self.machine_names) > 1:
            return _NO_MACHINE  # `_check_columns` has asked for the missing column.
        return 0  # The mill has only one machine.

    def _read_run(self, key: _RunKey, rows: list[Row]) -> Run | None:
        """Read one run from its rows. Return None after a fault, and for a done run of length 0, which was not run."""
        table = self.table
        faults_before = len(table.findings.faults)
        is_done = key.period != NO_PERIOD and key.period < self.done_period_count
        length_cell = rows[0].get(table["length"])
        if not is_done and cell_text(length_cell) == "0":  # This case gets advice of its own.
            advice = "Give a length above 0, or take the run out."
            table.add_fault(rows[0], table["length"], f"This run's length is 0. {advice}")
            return None
        roll_width = self._read_shared_number(key, rows, _SPEC["roll_width"])
        length_spec = replace(_SPEC["length"], positive=not is_done)  # Only a done run may have a length of 0.
        length = self._read_shared_number(key, rows, length_spec)
        lane_groups = self._read_lane_groups(key, rows, length, is_done)
        has_new_faults = len(table.findings.faults) > faults_before
        # Two faults may have been reported earlier. One is in the run's period or machine, which makes the key unsound.
        # The other is in an item's own length, which leaves that item's row without a lane group.
        all_was_read = key.is_sound and len(lane_groups) == len(rows)
        if has_new_faults or not all_was_read or length == 0:
            return None
        run = Run(key.period, roll_width, length, tuple(lane_groups), key.machine)
        self._note_sheet_length(run, rows[0])
        return run

    def _read_shared_number(self, key: _RunKey, rows: list[Row], spec: ColumnSpec) -> float:
        """Return a run's roll width or length, as `spec` says, from its first row. A row that differs is a fault."""
        table = self.table
        column = table[spec.name]
        # The column is required, so an empty cell gives a fault and NaN. The 0 only rules out None for the types.
        values = [self.reader.number_for_role(row, spec.name, spec) or 0.0 for row in rows]
        first_row = rows[0]
        first_value = values[0]
        for row, value in zip(rows, values, strict=True):
            if abs(value - first_value) > RUN_EPSILON and key.is_sound:  # An unsound key may join different runs.
                there = f"{quoted(first_row.get(column))} at {table.address_of(first_row, column)}"
                clash = f"This run has the {spec.name} {quoted(row.get(column))} here, but {there}"
                table.add_fault(row, column, f"{clash}. Make them the same, or number the runs apart.")
        return first_value

    def _read_lane_groups(self, key: _RunKey, rows: list[Row], length: float, is_done: bool) -> list[LaneGroup]:
        """Return the lane group of each of a run's rows that can be read. An item on two rows is a fault."""
        table = self.table
        item_column = table["item"]
        lane_groups = []
        first_rows: dict[int, Row] = {}
        for row in rows:
            item_index = table.parse_cell(row, item_column, self.catalogue.find_item, if_bad=NO_ITEM)
            group = self._read_lane_group(row, item_index, length, is_done)
            first_row = first_rows.setdefault(item_index, row)
            is_a_repeat = item_index != NO_ITEM and first_row is not row
            if is_a_repeat and key.is_sound:  # With an unread period or machine, the rows may be of different runs.
                name = self.catalogue.items[item_index].name
                text = f"{name} is in this run already, at {table.address_of(first_row, item_column)}."
                table.add_fault(row, item_column, f"{text} Put its lanes on one row, or number the runs apart.")
            elif group:
                lane_groups.append(group)
        return lane_groups

    def _read_lane_group(self, row: Row, item_index: int, length: float, is_done: bool) -> LaneGroup | None:
        """Read one item's lanes and cuts, or return None after a fault.

        If the cell for the cuts is empty, there are as many cuts as fit into `length`.
        """
        # The lanes are required, so an empty cell gives a fault and NaN. The 0 only rules out None for the types.
        lane_count = self.reader.number_for_role(row, "lanes") or 0
        cuts_spec = replace(_SPEC["cuts"], positive=not is_done)  # Only a done run may have 0 cuts.
        cuts = self.reader.number_for_role(row, "cuts", cuts_spec)
        if item_index == NO_ITEM:
            return None

        length_in_size_unit = length * self.reader.notation.size_units_per_web_unit  # Such as metres into millimetres.
        cuts_that_fit = length_in_size_unit / self.catalogue.items[item_index].length + RUN_EPSILON
        if cuts is None:
            cuts = cuts_that_fit
        if any(math.isnan(number) for number in (lane_count, cuts, cuts_that_fit)):  # A cell with a fault gives NaN.
            return None
        was_run = is_done and length > 0
        if was_run:
            cuts = self._cuts_really_made(row, cuts, cuts_that_fit)
        return LaneGroup(item_index, int(lane_count), int(cuts))

    def _cuts_really_made(self, row: Row, typed_cuts: float, cuts_that_fit: float) -> float:
        """Return a done run's typed cuts, or only those that fit into its length, with a note.

        If a run stopped early, the planner may shorten its length and leave the planned cuts as they were.
        """
        if typed_cuts <= cuts_that_fit:
            return typed_cuts
        text = f"Only {int(cuts_that_fit)} cuts fit into this run's length, so those were counted."
        self.table.add_note(row, self.table["cuts"], f"{text} If more were made, correct the length.")
        return cuts_that_fit

    def _note_sheet_length(self, run: Run, row: Row) -> None:
        """Add a note if the run's length reads just like the sheet length of its first item, which is a likely slip."""
        item = self.catalogue.items[run.lane_groups[0].item]
        column = self.table["length"]
        if cell_text(row.get(column)) == number_text(item.length):
            text = f"This is also the length of one sheet of {item.name}."
            self.table.add_note(row, column, f"{text} Check that it is the length of the whole run.")


def _filled_from_above(table: Table, row: Row, above: Row | None) -> Row:
    """Return a row with its empty cells filled in from the row just above.

    Any row may leave out its period. A further row of a run may also leave out the machine, the run's number, the roll
    width and the length.
    """
    if not above or above.number != row.number - 1:
        return row
    roles: tuple[str, ...] = ("period",)
    if _continues_run(table, row, above):
        roles = (*_KEY_ROLES, "roll_width", "length")
    inherited = {}
    for role in roles:
        column = table.column(role)
        if column and column.number in above.cells:
            inherited[column.number] = above.cells[column.number]
    return row._replace(cells=inherited | row.cells)


def _continues_run(table: Table, row: Row, above: Row) -> bool:
    """Say whether a row belongs to the run of the row above: it names no other period, machine or run.

    A row with a length but no run number starts a new run.
    """
    if table["length"].number in row.cells and table["run"].number not in row.cells:
        return False
    for column in table.columns_of(*_KEY_ROLES):
        cell = row.cells.get(column.number)
        cell_above = above.cells.get(column.number)
        if cell is not None and cell_text(cell) != cell_text(cell_above):
            return False
    return True
