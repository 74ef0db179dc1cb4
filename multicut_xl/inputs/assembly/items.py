"""This module reads the items that a table's rows name. Each has one size, grade and stock, however many rows it has.

An item's facts are the values in its row, such as its width, its grade and its stock. A column's role is what the
column holds, such as "width".
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.inputs.assembly.catalogue import NO_ITEM, ItemCatalogue, ItemRow, caseless, read_item_name
from multicut_xl.inputs.assembly.tolerances import find_tolerance_column, read_tolerance
from multicut_xl.inputs.cells.numbers import DASHES, LENGTH_UNITS, parse_number
from multicut_xl.inputs.cells.values import cell_text, number_text, parse_name, quoted
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.inputs.tables.headers import WEIGHT_ROLE, Column
from multicut_xl.inputs.tables.rows import QuantityRow
from multicut_xl.inputs.tables.table import TOO_MANY_ITEMS, Row, Table
from multicut_xl.problem import Item
from multicut_xl.settings import MAX_ITEMS, NON_NUMERIC_KINDS, SETTING_SPECS
from multicut_xl.tables import TABLE_SPECS

# The kind of each fact that is a number, by the role of its column.
NUMBER_KIND_BY_ITEM_ROLE = {
    column.name: column.kind for column in TABLE_SPECS["items"].columns if column.kind not in NON_NUMERIC_KINDS
}
SIZE_ROLES = ("width", "length", "reel_length")
TOLERANCE_ROLES = ("overrun", "underrun")
_SMALLEST_SIZE = 0.001
_NEGATIVE_NUMBER = re.compile(r"[-\u2212] ?\d")  # Such as the start of -5%.
_BARE_FRACTION = re.compile(r"0[.,]\d+")  # Such as 0.5, with no % sign.


class _Fact(NamedTuple):
    """A fact is one of an item's values, with the cell that states it."""

    value: Any
    row: Row
    column: Column


class _ItemCollector:
    """This gathers the items from a table's rows, of which several may name the same item."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.name_column = table.column("item")
        self.facts_by_name: dict[str, dict[str, _Fact]] = {}
        self.index_by_name: dict[str, int] = {}
        self.input_rows: dict[int, ItemRow] = {}  # The first row of each item, by its index.

    def is_new_item(self, row: Row) -> bool:
        """Say whether no earlier row had this row's name. A row with no name always counts as new."""
        return cell_text(row.get(self.name_column)) not in self.index_by_name

    def add_row(self, row: Row, name: str, facts: dict[str, _Fact]) -> int:
        """Add a new item, or add the row's facts to the known item of this name. Return the item's index.

        Facts that disagree with an earlier row get a fault or a note. One item too many raises `InputError`.
        """
        if name in self.index_by_name:
            item_index = self.index_by_name[name]
            _merge_facts(self.table, name, self.facts_by_name[name], facts)
            values = _values_of(facts)
            if values.get("stock") or values.get("backlog"):
                self.input_rows[item_index].add_note("item", f"{name}'s stock and backlog were counted once.")
            return item_index
        item_count = len(self.input_rows)
        item_row = ItemRow(self.table, row)
        raise_if_no_room_for_item(item_count, item_row)
        self.facts_by_name[name] = facts
        self.index_by_name[name] = item_count
        self.input_rows[item_count] = item_row
        return item_count


def read_items(
    reader: NumberReader,
    quantity_rows: Sequence[QuantityRow],
    quantity_columns: Sequence[Column],
    are_order_lines: bool,
) -> tuple[ItemCatalogue, list[int]]:
    """Return the catalogue of the items in these rows, and the index of each row's item, or `NO_ITEM`."""
    table = reader.table
    rows = [quantity_row.row for quantity_row in quantity_rows]
    is_winder = bool(rows) and detect_and_note_winder(table, rows, quantity_columns)
    columns, tolerance_column = _columns_of_facts(reader, is_winder, are_order_lines)

    collector = _ItemCollector(table)
    item_indexes = []
    for row in rows:
        facts = _read_facts(reader, row, columns, tolerance_column, is_new_item=collector.is_new_item(row))
        name = _name_of_item(table, row, facts)
        item_indexes.append(collector.add_row(row, name, facts) if name else NO_ITEM)

    if rows and not table.column("item"):
        table.add_note(table.header, table.columns[0], 'No column is headed "item", so items are named by their sizes.')
    items = [item_of(name, _values_of(facts), reader) for name, facts in collector.facts_by_name.items()]
    note_conversions(reader, columns)
    return ItemCatalogue(tuple(items), collector.input_rows, is_winder, table.findings), item_indexes


def _columns_of_facts(
    reader: NumberReader, is_winder: bool, are_order_lines: bool
) -> tuple[dict[str, Column], Column | None]:
    """Return the columns that hold an item's facts, by role, and separately any column `tolerance`.

    If the rows `are_order_lines`, a tolerance belongs to the line and not to its item, so none is read here.
    """
    roles = ["grade", *NUMBER_KIND_BY_ITEM_ROLE, "machines"]
    if are_order_lines:
        roles = [role for role in roles if role not in TOLERANCE_ROLES]
    columns = checked_item_columns(reader, roles, is_winder)
    tolerance_column = None if are_order_lines else find_tolerance_column(reader.table)
    return columns, tolerance_column


def _name_of_item(table: Table, row: Row, facts: Mapping[str, _Fact]) -> str:
    """Return the item's name in a row, or "" after a fault.

    If the table has no column of names, make a name from the row's sizes.
    """
    name_column = table.column("item")
    if name_column:
        return table.parse_cell(row, name_column, read_item_name, if_bad="")
    return name_from_sizes(_values_of(facts))


def checked_item_columns(reader: NumberReader, roles: Collection[str], is_winder: bool) -> dict[str, Column]:
    """Return the table's columns that have these roles, by role, and check the units in their headers.

    A winder's list has no use for the column `length`, and a list of sheets none for `reel_length`.
    """
    table = reader.table
    columns = {role: table[role] for role in roles if table.column(role)}
    unused_role = "length" if is_winder else "reel_length"
    if unused_role in columns:
        table.note_unused(columns.pop(unused_role))
    for role, column in columns.items():
        if role in NUMBER_KIND_BY_ITEM_ROLE:
            reader.check_unit_in_header(column, NUMBER_KIND_BY_ITEM_ROLE[role])
    return columns


def item_of(name: str, values: Mapping[str, Any], reader: NumberReader) -> Item:
    """Make an item of a row's values. An item with no sheet length is a winder's reel, as long as its `reel_length`.

    A reel length is in metres or feet, but an item's `length` is in the unit of its width, such as millimetres.
    """
    fields = dict(values)
    if "length" not in fields:
        # With no reel length, pretend that a reel is 1 m (or 1 ft) long. A run of 12 m then gives 12 reels per lane.
        reel_length = values.get("reel_length", 1)
        length_in_size_unit = reel_length * reader.notation.size_units_per_web_unit
        fields["length"] = round(length_in_size_unit, 9)  # This drops the error that the change of units adds.
    return Item(name, **fields)


def raise_if_no_room_for_item(item_count: int, item_row: ItemRow) -> None:
    """Stop reading, with a fault at `item_row`, if `item_count` items leave no room for one more."""
    if item_count == MAX_ITEMS:
        item_row.add_fault("item", TOO_MANY_ITEMS)
        raise item_row.table.findings.as_error()


def detect_and_note_winder(table: Table, rows: Sequence[Row], quantity_columns: Sequence[Column]) -> bool:
    """Say whether the table is for a winder, which makes reels and not sheets.

    If that is only a guess, add a note. The planner may also be asked whether an unknown column holds the lengths,
    and such a question stops the job.
    """
    if _is_a_table_of_sheets(table, rows):
        return False
    reel_length_column = table.column("reel_length")
    if reel_length_column and table.filled_cells(reel_length_column):
        return True

    # There are neither sheet lengths nor reel lengths, so this is a guess.
    if not table.column("length"):
        _ask_about_possible_lengths(table, quantity_columns)
    _note_guessed_winder(table, quantity_columns)
    return True


def _is_a_table_of_sheets(table: Table, rows: Sequence[Row]) -> bool:
    """Say whether the items are sheets, and not a winder's reels. They are if some row gives a length."""
    length_column = table.column("length")
    if not length_column:
        return False
    if any(row.get(length_column) is not None for row in rows):
        return True
    # The column of lengths is empty, which suggests reels. But an Excel formula that calls Multicut cannot show a note
    # about that guess. So its items count as sheets, and their lengths are reported as missing.
    is_from_a_formula = not table.grid.sheet and not table.grid.source  # Any other grid says where it came from.
    return is_from_a_formula


def _note_guessed_winder(table: Table, quantity_columns: Sequence[Column]) -> None:
    """Note that the table was taken for a winder's, and how its quantities are planned. A set is a row of reels."""
    text = "There are no lengths, so this was taken for a winder's list"
    if quantity_columns and quantity_columns[0].role == WEIGHT_ROLE:
        text += ": each weight is planned as a length of lane."
    else:
        text += ": quantities are reels, and are planned in sets."
    table.add_note(table.header, table.column("length") or table["width"], text)


def _ask_about_possible_lengths(table: Table, quantity_columns: Sequence[Column]) -> None:
    """Ask the planner about each unknown column of numbers next to the width, which may hold the sheets' lengths."""
    for column in table.columns:
        is_next_to_width = abs(column.number - table["width"].number) == 1
        is_unknown = not column.role and column not in quantity_columns
        if not is_next_to_width or not is_unknown:
            continue
        if table.filled_cells(column) and not table.holds_only_text(column):
            question = f"Is {quoted(column.label)} meant to be it, or is this a winder's list?"
            answers = [(column, "length"), (column, "reel_length"), (column, "ignore")]
            table.ask_planner(column, f'No column is headed "length". {question}', *answers)


def name_from_sizes(values: Mapping[str, Any]) -> str:
    """Return a name such as `700 x 1000 kraft`, for an item whose row gives these values but no name."""
    sizes = [number_text(values[role]) for role in SIZE_ROLES if role in values]
    grade = values.get("grade", "")
    return f"{' x '.join(sizes)} {grade}".strip()


def read_item_value(reader: NumberReader, row: Row, column: Column) -> Any:
    """Return one of an item's values, or None for an empty cell. A size must be there, and is NaN after a fault."""
    role = column.role
    if role == "grade":
        return _read_text(reader.table, row, column)
    if role == "machines":  # A name may hold a comma, so the list is split only once the machines are known.
        text = _read_text(reader.table, row, column)
        return (text,) if text else None
    kind = NUMBER_KIND_BY_ITEM_ROLE[role]
    if kind == "share":
        return read_share(reader, row, column)
    if kind == "size":
        return _read_size(reader, row, column)
    value = reader.number_in(row, column, kind)
    if role in ("grammage", "reel_length") and value == 0:  # Neither can be 0, so that stands for none.
        return None
    return value


def _read_text(table: Table, row: Row, column: Column) -> str | None:
    """Return a cell's text, or None if it is empty, is a dash or has a fault."""
    if cell_text(row.get(column)) in DASHES:
        return None
    text = table.parse_cell(row, column, parse_name, if_bad="")
    return text if text else None


def _read_size(reader: NumberReader, row: Row, column: Column) -> float:
    """Return a sheet's width or length. If it is missing, unreadable or as good as 0, add a fault and return NaN."""
    size = reader.number_in(row, column, "size")
    if size is None or size < _SMALLEST_SIZE:
        found_value = "missing" if size is None else number_text(size)
        unit = "inches" if reader.notation.size_unit == "in" else reader.notation.size_unit
        advice = f"Give the sheet's {column.role} in {unit}, above 0."
        reader.table.add_fault(row, column, f"The {column.role} is {found_value}. {advice}")
        return math.nan
    return size


def read_share(reader: NumberReader, row: Row, column: Column) -> float | None:
    """Return a share such as an overrun, with 30% as 0.3. Add a fault if it is more than its setting allows.

    The text 0.5 under a header with a % sign is read as 50%, and gets a note, because it may mean 0.5%.
    """
    table = reader.table
    cell = row.get(column)
    text = cell if isinstance(cell, str) else ""
    if column.role == "underrun" and _NEGATIVE_NUMBER.match(text):  # The sign only repeats what the header says.
        without_sign = text[1:].strip()
        row = row._replace(cells=row.cells | {column.number: without_sign})
    share = reader.number_in(row, column, "share")
    if not share:
        return share
    largest_allowed = SETTING_SPECS[column.role].max_value
    if share > largest_allowed:
        article = "An" if column.role in TOLERANCE_ROLES else "A"
        reason = f"{article} {column.role} of {number_text(share)} is {share:.0%}."
        table.add_fault(row, column, f"{reason} For 30%, write 0.3 or 30%.")
    elif column.unit == "%" and _BARE_FRACTION.fullmatch(text):
        table.add_note(row, column, f"{quoted(cell)} was read as {share:.0%}. If it is less, add its % sign.")
    return share


def note_conversions(reader: NumberReader, columns: Mapping[str, Column]) -> None:
    """If widths or lengths were given in another unit than the plan's, note that they were converted."""
    table = reader.table
    plan_unit = reader.notation.size_unit
    for role in ("width", "length"):
        if role not in columns:
            continue
        column = columns[role]
        units = {column.unit}
        for cell in table.filled_cells(column):
            if isinstance(cell, str) and not cell.isdigit():
                units.add(parse_number(cell).unit)
        for unit in sorted(units):
            if unit in LENGTH_UNITS and unit != plan_unit:
                table.add_note(table.header, column, f"Sizes given in {unit} were converted to {plan_unit}.")


def _read_facts(
    reader: NumberReader, row: Row, columns: Mapping[str, Column], tolerance_column: Column | None, is_new_item: bool
) -> dict[str, _Fact]:
    """Return what a row says of its item, by role. Only the first row of an item must give its sizes."""
    facts = {}
    if tolerance_column:
        tolerance = read_tolerance(reader.table, row, tolerance_column)
        if tolerance:
            facts["overrun"] = _Fact(tolerance.overrun, row, tolerance_column)
            facts["underrun"] = _Fact(tolerance.underrun, row, tolerance_column)
    for role, column in columns.items():
        if is_new_item or row.get(column) is not None:
            value = read_item_value(reader, row, column)
            if value is not None:
                facts[role] = _Fact(value, row, column)
    return facts


def _values_of(facts: Mapping[str, _Fact]) -> dict[str, Any]:
    """Return the value of each fact by its role, without the cell that states it."""
    return {role: fact.value for role, fact in facts.items()}


def _merge_facts(table: Table, name: str, known_facts: dict[str, _Fact], new_facts: Mapping[str, _Fact]) -> None:
    """Add the facts in a further row of the item `name` to its `known_facts`.

    Two rows that disagree are a fault. But of two tolerances the smaller suits both, and is used with a note.
    """
    for role, new in new_facts.items():
        known = known_facts.setdefault(role, new)
        if _values_agree(known.value, new.value):
            continue
        here = quoted(new.row.get(new.column))
        there = f"{quoted(known.row.get(known.column))} at {table.address_of(known.row, known.column)}"
        clash = f"{name} has the {role} {here} here, but {there}"
        if role in TOLERANCE_ROLES:
            table.add_note(new.row, new.column, f"{clash}. The smaller was used for all of its rows.")
            if new.value < known.value:
                known_facts[role] = new
        else:
            table.add_fault(new.row, new.column, f"{clash}. Correct one, or give them different names.")


def _values_agree(first: Any, second: Any) -> bool:
    """Say whether two rows state the same value. Letter case does not count, nor a NaN, which has its fault already."""
    if isinstance(first, str):
        return caseless(first) == caseless(second)
    if first == second:
        return True
    return isinstance(first, float) and (math.isnan(first) or math.isnan(second))
