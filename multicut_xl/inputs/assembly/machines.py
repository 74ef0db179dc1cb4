"""This module reads the table `machines`, and the cells of other tables that name a machine.

A machine's row may give its own value of a setting. The role of such a column is the setting's name, such as "speed".
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.given_settings import GivenSetting, given_in_cell, read_setting
from multicut_xl.inputs.cells.declared import web_unit_of_speed
from multicut_xl.inputs.cells.values import BadCell, cell_text, did_you_mean, parse_name, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import Column, is_total_label
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.machines import MachineRow
from multicut_xl.settings import NON_NUMERIC_KINDS, SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_MACHINE, TABLE_SPECS

_TIME_UNIT_BY_KIND = {"speed": "minutes", "minutes": "minutes", "hours": "hours"}  # A speed is a length a minute.
_SPELLINGS_OF_TIME_UNITS = {
    "seconds": {"s", "sec", "second", "seconds"},
    "minutes": {"min", "mins", "minute", "minutes"},
    "hours": {"h", "hr", "hrs", "hour", "hours", "std"},
}

NO_MACHINE_TABLE_HINT = " There is no table of machines."


@dataclass(frozen=True)
class MachineTable:
    """This holds the machines as they were typed. `cells` has each one's filled cells, by its name and by setting."""

    rows: tuple[MachineRow, ...] = ()
    cells: Mapping[str, Mapping[str, GivenSetting]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [row.name for row in self.rows]

    def all_machines_give(self, setting: str) -> bool:
        """Say whether there are machines, and each has its own value of the setting."""
        if not self.cells:
            return False
        return all(setting in cells_of_machine for cells_of_machine in self.cells.values())

    def setting_cells_of(self, machine: str, mill_cells: Mapping[str, GivenSetting]) -> dict[str, GivenSetting]:
        """Return the cell that each of a machine's settings comes from: its own, or else the mill's."""
        return {**mill_cells, **self.cells.get(machine, {})}


def read_machines(reader: NumberReader) -> MachineTable:
    """Read a machine from each row of the table `machines`. Two rows with one name are a fault."""
    table = reader.table
    table.note_unused_except(TABLE_SPECS["machines"].column_names)
    name_column = table["machine"]
    setting_columns = table.columns_of(*SETTINGS_BY_MACHINE)
    for column in setting_columns:
        kind = SETTING_SPECS[column.role].kind
        if kind in ("size", "web"):  # These are lengths, across or along the roll, so a header in kg is a fault.
            reader.check_unit_in_header(column, kind)
        elif kind in _TIME_UNIT_BY_KIND:
            _check_time_unit_in_header(table, column, _TIME_UNIT_BY_KIND[kind])
    machine_rows = []
    cells_by_machine = {}
    first_rows: dict[str, Row] = {}
    for row in _rows_of_machines(table):
        name = table.parse_cell(row, name_column, _machine_name, if_bad="")
        values, cells = _read_own_settings(reader, row, setting_columns)  # Even a nameless row has its faults reported.
        if not name:
            continue
        first_row = first_rows.setdefault(name.casefold(), row)
        if first_row is row:
            machine_rows.append(MachineRow(name, values))
            cells_by_machine[name] = cells
        else:
            text = f"The machine {name} is also at {table.address_of(first_row, name_column)}. Give each its own name."
            table.add_fault(row, name_column, text)
    return MachineTable(tuple(machine_rows), cells_by_machine)


def find_machine(names: Sequence[str], cell: Any) -> int:
    """Return the index of the machine that a cell names, or raise `BadCell`. With one machine, it may be empty."""
    if cell is None and len(names) < 2:
        return 0
    list_of_machines = f"The machines are {', '.join(names)}."
    if cell is None:
        raise BadCell(f"The machine is missing. {list_of_machines}")
    name = parse_name(cell)
    for machine_index, known_name in enumerate(names):
        if known_name.casefold() == name.casefold():
            return machine_index
    if not names:
        raise BadCell(f"There is no machine {quoted(name)}.{NO_MACHINE_TABLE_HINT} Add one, or clear this cell.")
    raise BadCell(f"There is no machine {quoted(name)}.{did_you_mean(name, names)} {list_of_machines}")


def with_known_machines(catalogue: ItemCatalogue, names: Sequence[str]) -> ItemCatalogue:
    """Split each item's list of machines into names, spelt as in `names`. With no table of machines, drop the lists.

    In the given catalogue, `item.machines` holds the whole cell, such as `M1; m2`, as its only entry.
    """
    items = list(catalogue.items)
    for item_index, item in enumerate(items):
        if not item.machines:
            continue
        table, row = catalogue.input_rows[item_index]
        machines: tuple[str, ...] = ()
        if names:
            read_list = partial(_machines_in_list, item.machines[0], names)
            machines = table.compute_or_blame_cell(row, table["machines"], read_list, if_bad=())
        else:
            table.note_unused(table["machines"], NO_MACHINE_TABLE_HINT)
        items[item_index] = replace(item, machines=machines)
    return replace(catalogue, items=tuple(items))


def _machines_in_list(text: str, names: Sequence[str]) -> tuple[str, ...]:
    """Return the machines that a list such as `M1; m2` names, in the table's order. An unknown one raises `BadCell`.

    Commas separate the names too, unless some machine's name holds one.
    """
    if not any("," in name for name in names):
        text = text.replace(",", ";")
    listed_names = [entry.strip() for entry in text.split(";")]
    machine_indexes = {find_machine(names, name) for name in listed_names if name}
    return tuple(names[machine_index] for machine_index in sorted(machine_indexes))


def _check_time_unit_in_header(table: Table, column: Column, wanted_unit: str) -> None:
    """Add a fault if the header names a unit of time other than `wanted_unit`, as `Speed (m/h)` names hours."""
    _, _, text_in_brackets = column.label.lower().replace("[", "(").partition("(")
    words = set(re.findall(r"[a-z]+", text_in_brackets))
    for unit, spellings in _SPELLINGS_OF_TIME_UNITS.items():
        if unit != wanted_unit and words & spellings:
            text = f"The header counts time in {unit}, but {column.role} counts it in {wanted_unit}."
            table.add_fault(table.header, column, f"{text} Convert the figures, and correct the header.")


def _rows_of_machines(table: Table) -> Iterator[Row]:
    """Yield the table's rows, but note and skip totals and footers, so that none is taken for a machine.

    A footer fills only the cell for the name: with a ruled line such as ----, or with several words after an empty row.
    """
    name_column = table["machine"]
    above = None
    for row in table.rows:
        name = cell_text(row.get(name_column))
        has_only_a_name = row.cells.keys() == {name_column.number}
        follows_a_gap = above is not None and row.number > above.number + 1
        is_an_export = not table.is_named_range  # In a workbook, any remark would stand outside the range.
        is_a_remark = is_an_export and follows_a_gap and " " in name
        is_a_ruled_line = not any(character.isalnum() for character in name)
        is_a_footer = has_only_a_name and (is_a_remark or is_a_ruled_line)
        if is_a_footer or is_total_label(name, exactly=True):
            table.add_note(row, name_column, f"The row {quoted(name)} was not taken for a machine.")
        else:
            above = row
            yield row


def _machine_name(cell: Any) -> str:
    """Return a cell as a machine's name. Raise `BadCell` if it is empty or holds a semicolon."""
    if cell is None:
        raise BadCell("The machine's name is missing. Type it, or clear the row.")
    if ";" in cell_text(cell):
        raise BadCell(f"{quoted(cell)} has a semicolon, which parts the names in an item's machines. Leave it out.")
    return parse_name(cell)


def _read_own_settings(
    reader: NumberReader, row: Row, columns: Sequence[Column]
) -> tuple[dict[str, Any], dict[str, GivenSetting]]:
    """Return the values that a machine's row gives, and its filled cells, both by the name of their setting."""
    values = {}
    cells = {}
    for column in columns:
        if row.get(column) is None:
            continue
        given_setting = given_in_cell(reader.table, row, column)
        value = _read_own_setting(reader, row, column, given_setting)
        if value is not None:
            values[column.role] = value
        if given_setting.is_filled:  # A dash is not filled. A cell with a fault is, though it gives no value.
            cells[column.role] = given_setting
    return values, cells


def _read_own_setting(reader: NumberReader, row: Row, column: Column, given_setting: GivenSetting) -> Any:
    """Return a machine's own value of a setting, or None if it is empty or has a fault.

    A single number under a header with a unit is read in that unit. Any other cell is read just like a cell that gives
    this setting for the whole mill.
    """
    spec = SETTING_SPECS[column.role]
    findings = reader.table.findings
    is_a_single_number = not spec.takes_several_values and spec.kind not in NON_NUMERIC_KINDS
    header_unit = web_unit_of_speed(column.label) if spec.kind == "speed" else column.unit
    if is_a_single_number and header_unit:
        faults_before = len(findings.faults)
        value = reader.number_for_role(row, column.role)  # A bad cell adds a fault, and gives NaN.
        return value if len(findings.faults) == faults_before else None
    return read_setting(column.role, given_setting, reader.notation, findings)
