"""The table `machines`, and the cells of other tables that name a machine."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.given_settings import Given, given_in, read_setting
from multicut_xl.inputs.cells.values import BadCell, label, name_of, shown, suggestion
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.inputs.tables.headers import Column, is_total
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.machines import MachineRow
from multicut_xl.settings import NOT_NUMBERS, SPECS
from multicut_xl.tables import BY_MACHINE, TABLE_SPECS

NO_TABLE = " There is no table of machines."


@dataclass(frozen=True)
class MachineTable:
    """The machines as they were typed. `cells` has the filled cells of each, by its name and then by setting."""

    rows: tuple[MachineRow, ...] = ()
    cells: Mapping[str, Mapping[str, Given]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [row.name for row in self.rows]

    def all_give(self, setting: str) -> bool:
        return bool(self.cells) and all(setting in own for own in self.cells.values())

    def given_for(self, machine: str, settings: Mapping[str, Given]) -> dict[str, Given]:
        """Return the cell that each of a machine's figures comes from: its own, or else the setting's."""
        return {**settings, **self.cells.get(machine, {})}


def read_machines(numbers: Numbers) -> MachineTable:
    """Read a machine from each row of the `machines` table."""
    table = numbers.table
    table.leave_out_all_but(TABLE_SPECS["machines"].names)
    key = table["machine"]
    columns = [column for column in table.columns if column.role in BY_MACHINE]
    for column in columns:
        if SPECS[column.role].kind in ("size", "web"):
            numbers.check_header(column, SPECS[column.role].kind)
    rows = []
    cells = {}
    first_rows: dict[str, Row] = {}
    for row in _rows_of_machines(table):
        name = table.read(row, key, _machine_name, "")
        filled = [column for column in columns if row.get(column) is not None]
        given = {column.role: given_in(table, row, column) for column in filled}
        values = {column.role: _read_cell(numbers, row, column, given[column.role]) for column in filled}
        first = first_rows.setdefault(name.casefold(), row)
        if name and first is not row:
            table.fault(row, key, f"The machine {name} is also at {table.place(first, key)}. Give each its own name.")
        elif name:
            rows.append(MachineRow(name, {role: value for role, value in values.items() if value is not None}))
            cells[name] = {role: one for role, one in given.items() if one.filled}
    return MachineTable(tuple(rows), cells)


def find_machine(names: Sequence[str], cell: Any) -> int:
    """Return the number of the machine that a cell names. An empty cell will do if there is only one."""
    if cell is None and len(names) < 2:
        return 0
    listed = f"The machines are {', '.join(names)}."
    if cell is None:
        raise BadCell(f"The machine is missing. {listed}")
    name = name_of(cell)
    for number, known in enumerate(names):
        if known.casefold() == name.casefold():
            return number
    if not names:
        raise BadCell(f"There is no machine {shown(name)}.{NO_TABLE} Add one, or clear this cell.")
    raise BadCell(f"There is no machine {shown(name)}.{suggestion(name, names)} {listed}")


def with_known_machines(catalogue: ItemCatalogue, names: Sequence[str]) -> ItemCatalogue:
    """Take each item's list of machines apart, and spell their names as the table of machines does."""
    items = list(catalogue.items)
    for number, item in enumerate(items):
        if not item.machines:
            continue
        table, row = catalogue.origins[number]
        own: tuple[str, ...] = ()
        if names:
            own = table.read_as(row, table["machines"], partial(_listed, item.machines[0], names), ())
        else:
            table.leave_out(table["machines"], NO_TABLE)
        items[number] = replace(item, machines=own)
    return replace(catalogue, items=tuple(items))


def _rows_of_machines(table: Table) -> Iterator[Row]:
    """Yield the rows but for totals and footers. A name alone makes a machine, which would then be given work."""
    key = table["machine"]
    above = table.header
    for row in table.rows:
        name = label(row.get(key))
        stands_apart = row.at > above.at + 1 and above is not table.header and not table.is_named_range
        is_a_footer = row.cells.keys() == {key.at} and (
            (stands_apart and " " in name) or not any(map(str.isalnum, name))
        )
        if is_a_footer or is_total(name, exactly=True):
            table.note(row, key, f"The row {shown(name)} was not taken for a machine.")
        else:
            above = row
            yield row


def _listed(text: str, names: Sequence[str]) -> tuple[str, ...]:
    separator = ";" if any("," in name for name in names) else "[;,]"
    numbers = {find_machine(names, part.strip()) for part in re.split(separator, text) if part.strip()}
    return tuple(names[number] for number in sorted(numbers))


def _machine_name(cell: Any) -> str:
    if cell is None:
        raise BadCell("The machine's name is missing. Type it, or clear the row.")
    if ";" in label(cell):
        raise BadCell(f"{shown(cell)} has a semicolon, which parts the names in an item's machines. Leave it out.")
    return name_of(cell)


def _read_cell(numbers: Numbers, row: Row, column: Column, given: Given) -> Any:
    """Return a machine's own value of a setting, or None if it is empty or has a fault."""
    spec = SPECS[column.role]
    found = numbers.table.found
    if spec.many or spec.kind in NOT_NUMBERS or not column.unit:
        return read_setting(column.role, given, numbers.notation, found)
    faults = len(found.faults)
    value = numbers.value(row, column.role)  # It is in its header's unit.
    return value if len(found.faults) == faults else None
