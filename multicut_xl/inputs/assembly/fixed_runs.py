"""The tables `fixed_runs` and `ran`: the planner's own runs, each with the rows that it was typed on."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.machines import NO_TABLE, find_machine
from multicut_xl.inputs.cells.values import figure, label, name_of, shown
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.rows import counted_rows
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.runs import Lane, Run
from multicut_xl.tables import TABLE_SPECS, ColumnSpec

SLACK = 1e-6
_SPEC = TABLE_SPECS["fixed_runs"]


class TypedRun(NamedTuple):
    """A run, with one of `rows` for each of its lanes."""

    run: Run
    rows: list[Row]


class _Key(NamedTuple):
    """What the rows of one run have in common. The period and the machine are -1 after a fault."""

    period: int
    machine: int
    number: str

    @property
    def is_sound(self) -> bool:
        return self.period >= 0 and self.machine >= 0


@dataclass(frozen=True)
class RunReader:
    """Reads a table of runs. `find_period` reads a period's cell, and the periods before `done` are over."""

    numbers: Numbers
    catalogue: ItemCatalogue
    machines: Sequence[str]
    find_period: Callable[[Any], int]
    done: int

    @property
    def table(self) -> Table:
        return self.numbers.table

    def read(self) -> list[TypedRun]:
        """Return the runs that have no fault, in running order: by period, by machine, and then as listed."""
        table = self.table
        self._check_columns()
        summed = table.columns_of("length", "lanes", "cuts")
        groups: dict[_Key, list[Row]] = {}
        above = None
        for line in counted_rows(self.numbers, summed, self.catalogue.index):
            row = _continued(table, line.row, above)
            groups.setdefault(self._key(row), []).append(row)
            above = row
        runs = filter(None, (self._run(key, rows) for key, rows in groups.items()))
        return sorted(runs, key=lambda typed: (typed.run.period, typed.run.machine))

    def _check_columns(self) -> None:
        table = self.table
        table.leave_out_all_but(_SPEC.names)
        for role in ("roll_width", "length"):
            self.numbers.check_header(table[role], _SPEC[role].kind)
        machine = table.column("machine")
        if machine and not self.machines:
            table.leave_out(machine, NO_TABLE)
        elif not machine and len(self.machines) > 1 and table.rows:
            text = f'No column is headed "machine". Add one, with one of {", ".join(self.machines)} for each run.'
            table.fault(table.header, table.columns[-1], text)

    def _key(self, row: Row) -> _Key:
        table = self.table
        column = table.column("period")
        period = table.read(row, column, self.find_period, -1) if column else self.find_period(None)
        column = table.column("machine")
        if column and self.machines:
            machine = table.read(row, column, partial(find_machine, self.machines), -1)
        else:
            machine = 0 if len(self.machines) < 2 else -1
        if row.get(table["run"]) is None:
            table.fault(row, table["run"], "The run's number is missing. Give all rows of one run the same number.")
        number = unicodedata.normalize("NFKC", table.read(row, table["run"], name_of, ""))
        return _Key(period, machine, number or f"row {row.at}")

    def _run(self, key: _Key, rows: list[Row]) -> TypedRun | None:
        """Return None after a fault. A done run may have made nothing, and one of no length was not run."""
        table = self.table
        faults = len(table.found.faults)
        is_done = 0 <= key.period < self.done
        if not is_done and label(rows[0].get(table["length"])) == "0":
            advice = "Give a length above 0, or take the run out."
            table.fault(rows[0], table["length"], f"This run's length is 0. {advice}")
            return None
        roll_width = self._shared_size(key, rows, _SPEC["roll_width"])
        length = self._shared_size(key, rows, replace(_SPEC["length"], positive=not is_done))
        lanes: dict[int, Lane] = {}
        first_rows: dict[int, Row] = {}
        for row in rows:
            item = table.read(row, table["item"], self.catalogue.find, -1)
            first = first_rows.setdefault(item, row)
            lane = self._lane(row, item, length, is_done)
            if item >= 0 and first is not row and key.is_sound:
                also = (
                    f"{self.catalogue.items[item].name} is in this run already, at {table.place(first, table['item'])}"
                )
                table.fault(row, table["item"], f"{also}. Put its lanes on one row, or number the runs apart.")
            elif lane:
                lanes[item] = lane
        if len(table.found.faults) > faults or len(lanes) < len(rows) or not key.is_sound or not length:
            return None
        run = Run(key.period, roll_width, length, tuple(lanes.values()), key.machine)
        self._note_sheet_length(run, rows[0])
        return TypedRun(run, rows)

    def _shared_size(self, key: _Key, rows: list[Row], spec: ColumnSpec) -> float:
        """Return the roll width or the length, on which all the rows of a run must agree."""
        table = self.table
        column = table[spec.name]
        size, *others = (self.numbers.value(row, spec.name, spec) or 0.0 for row in rows)
        for row, other in zip(rows[1:], others, strict=True):
            if abs(other - size) > SLACK and key.is_sound:
                there = f"{shown(rows[0].get(column))} at {table.place(rows[0], column)}"
                clash = f"This run has the {spec.name} {shown(row.get(column))} here, but {there}"
                table.fault(row, column, f"{clash}. Make them the same, or number the runs apart.")
        return size

    def _lane(self, row: Row, item: int, length: float, is_done: bool) -> Lane | None:
        count = self.numbers.value(row, "lanes") or 0
        cuts = self.numbers.value(row, "cuts", replace(_SPEC["cuts"], positive=not is_done))
        if item < 0:
            return None
        fit = length * self.numbers.notation.sizes_per_web / self.catalogue.items[item].length + SLACK
        if math.isnan(count + fit + (cuts or 0)):
            return None
        if is_done and cuts and cuts > fit > SLACK:  # A run that failed is corrected in one cell, its length.
            text = f"Only {int(fit)} cuts fit into this run's length, so those were counted."
            self.table.note(row, self.table["cuts"], f"{text} If more were made, correct the length.")
            cuts = None
        return Lane(item, int(count), int(fit if cuts is None else cuts))

    def _note_sheet_length(self, run: Run, row: Row) -> None:
        item = self.catalogue.items[run.lanes[0].item]
        column = self.table["length"]
        if label(row.get(column)) == figure(item.length):
            text = f"This is also the length of one sheet of {item.name}."
            self.table.note(row, column, f"{text} Check that it is the length of the whole run.")


def _continued(table: Table, row: Row, above: Row | None) -> Row:
    """Fill in a row from the one above. A period, and all that is the run's own, need be on their first row only."""
    if not above or above.at != row.at - 1:
        return row
    places = {column.role: column.at for column in table.columns}
    keys = [places[role] for role in ("period", "machine", "run") if role in places]
    same_keys = all(at not in row.cells or label(row.cells[at]) == label(above.cells.get(at)) for at in keys)
    starts_a_run = places["length"] in row.cells and places["run"] not in row.cells
    roles = ("period", "machine", "run", "roll_width", "length") if same_keys and not starts_a_run else ("period",)
    repeated = {places[role]: above.cells[places[role]] for role in roles if places.get(role) in above.cells}
    return row._replace(cells=repeated | row.cells)
