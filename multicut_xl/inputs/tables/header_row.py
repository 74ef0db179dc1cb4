"""Finds the row that is a table's header, and asks the planner when no row is.

A role says what a column holds. It is `NO_ROLE` if the header is unknown, and "open" for the quantity still to ship.
An "unused" column or a "total" is known, but gives the plan no figure. The planner calls both "ignore".
`choices` are the roles that the planner gave to headers. A winder makes reels, so its items have a width but no length.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, cell_text, nearest_spelling, quoted
from multicut_xl.inputs.tables.choices import ColumnChoices, choice_for, read_column, roles_of
from multicut_xl.inputs.tables.headers import (
    ANY_COLUMN,
    MAX_COLUMNS,
    NO_ROLE,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    counts_reels,
    has_order_roles,
    headerless_column,
    mentions,
    with_m2_as_month,
)
from multicut_xl.inputs.tables.table import Answer, Row, Table, is_number
from multicut_xl.inputs.tables.vocabulary import REEL_WIDTH_WORDS
from multicut_xl.tables import TABLE_SPECS

ROWS_SEARCHED_FOR_HEADER = 50  # The header is among this many filled rows at the top.
_MOST_ROLES_NAMED = 11  # A question names only the commonest.
_MISSPELLING_CUTOFF = 0.7  # A header that is at least so like a role's name may be a slip for it, as Lenght is.
_LONGEST_HEADER_LINE = 1000  # Characters.


def find_header(table_name: str, rows: Sequence[Row], choices: ColumnChoices) -> int | None:
    """Return the index of the header among the rows at the top of a table, or None if there is no header.

    The header is the first row that has all the roles that the table needs, such as `Width` and `Length` for the
    items. Failing that, the items may be a winder's reels, whose header has no length.
    """
    index = _index_of_full_header(table_name, rows, choices)
    if index is None and table_name == "items":
        return _index_of_winders_header(rows, choices)
    return index


def _index_of_full_header(table_name: str, rows: Sequence[Row], choices: ColumnChoices) -> int | None:
    """Return the index of the first row that has all the roles that the table needs, or None if no row has.

    In a header of two rows, with `Size` above `Width` and `Length`, the lower row's index is returned.
    """
    for index, row in enumerate(rows):
        if missing_roles(table_name, row.cells.values(), choices):
            continue
        # A row that has the roles only through initials, such as W and L, may be data.
        rests_on_initials = bool(missing_roles(table_name, _cells_without_initials(row), choices))
        if rests_on_initials and not _is_borne_out_as_header(rows, index, choices):
            continue
        next_row_names_sides = index + 1 < len(rows) and _names_both_sides(rows[index + 1], choices)
        is_upper_row_of_header = next_row_names_sides and not _names_both_sides(row, choices)
        return index + 1 if is_upper_row_of_header else index
    return None


def _index_of_winders_header(rows: Sequence[Row], choices: ColumnChoices) -> int | None:
    """Return the index of the first row that heads a winder's list, as `Width, Reels` does, or None if no row does."""
    for index, row in enumerate(rows):
        if _is_a_winders_header(row, choices) and _is_borne_out_as_header(rows, index, choices):
            return index
    return None


def missing_roles(table_name: str, cells: Iterable[Any], choices: ColumnChoices) -> list[str]:
    """Return the roles that the table needs, and that these cells would lack as its header.

    For the items, `Item, Width` lacks the length. `Item, Size` lacks nothing, because a size gives both sides.
    """
    headers = (cell for cell in cells if _may_be_a_header(cell, choices))
    columns = [read_column(ANY_COLUMN, header, table_name, choices) for header in islice(headers, MAX_COLUMNS)]
    roles = {column.role for column in columns}
    if "size" in roles:
        is_chosen = any(column.planners_choice for column in columns if column.role == "size")
        if is_chosen or "item" in roles or PIECES_ROLE in roles:  # Alone, `Size` may be a word in a title.
            roles |= {"width", "length"}
    return [role for role in _required_roles(table_name) if role not in roles]


def _may_be_a_header(cell: Any, choices: ColumnChoices) -> bool:
    """Return whether the cell is a text, or a number or a date for which the planner chose a role."""
    if not cell:
        return False
    return isinstance(cell, str) or choice_for(cell, choices) is not None


def _required_roles(table_name: str) -> list[str]:
    """Return the roles that a header of this table must have."""
    if table_name == "items":
        return ["width", "length"]
    if has_order_roles(table_name):  # It holds orders, demand or costs, whose rows need only name their items.
        return ["item"]
    # Tables such as the rolls declare which of their columns they need.
    return [column.name for column in TABLE_SPECS[table_name].columns if column.required]


def header_columns(table_name: str, header: Row, choices: ColumnChoices) -> dict[int, Column]:
    """Return the columns that the row heads, by their number, each with the role that was chosen or is suggested."""
    columns = {number: read_column(number, cell, table_name, choices) for number, cell in header.cells.items()}
    columns = with_m2_as_month(columns)  # Beside `M1` or `M3`, `M2` is a month and not square metres.
    if table_name == "items":
        return _with_winders_width(columns)
    return columns


def _with_winders_width(columns: dict[int, Column]) -> dict[int, Column]:
    """In a list of orders that has no width and no length, find the width of a winder's reels under another header.

    If the list has no `Size` column, a header such as `Reel width` gives the width. Otherwise `Size` gives it, but only
    if the orders are for reels. Either of two columns shows that they are: a count of reels, as in `Item, Size, Reels`,
    or a "reel_length", which is the length of paper wound on a reel and not the side of a sheet.
    """
    roles = _roles_with_reel_counts_as_pieces(columns.values())
    has_sides = bool(roles & {"width", "length"})
    is_a_list_of_orders = bool(roles & {"item", PIECES_ROLE, WEIGHT_ROLE, "order"})
    if has_sides or not is_a_list_of_orders:
        return columns
    unchosen = [column for column in columns.values() if not column.planners_choice]
    if "size" not in roles:
        widths = [column for column in unchosen if mentions(column.label, REEL_WIDTH_WORDS)]
    elif "reel_length" in roles or any(counts_reels(column.label) for column in columns.values()):
        widths = [column for column in unchosen if column.role == "size"]
    else:
        return columns
    return columns | {column.number: replace(column, role="width") for column in widths}


def _roles_with_reel_counts_as_pieces(columns: Iterable[Column]) -> set[str]:
    """Return the columns' roles, with a header such as `No. of reels` counted as a quantity."""
    roles = set()
    for column in columns:
        is_a_reel_count = counts_reels(column.label) and not column.planners_choice
        roles.add(PIECES_ROLE if is_a_reel_count else column.role)
    return roles


def _cells_without_initials(row: Row) -> list[Any]:
    """Return the row's cells, less those of one character, such as W and L."""
    return [cell for cell in row.cells.values() if len(cell_text(cell)) > 1]


def _is_borne_out_as_header(rows: Sequence[Row], index: int, choices: ColumnChoices) -> bool:
    """Return whether a row that reads like a header, `rows[index]`, really is one.

    A row with numbers in it is in doubt. It may be a setting such as `Width, 2800`, or an order whose grade W looks
    like the initial of Width. It is a header only if some number stands under its width.
    """
    row = rows[index]
    has_numbers = any(is_number(cell) for cell in row.cells.values())
    is_the_only_row = len(rows) == 1  # Then no other row could be the header, and the table is simply empty.
    if not has_numbers or is_the_only_row:
        return True
    # Whatever the table, the row is read as a header of items, because there W stands for the width.
    columns = header_columns("items", row, choices).values()
    width_columns = [column for column in columns if column.role == "width"]
    return any(is_number(row_below.get(column)) for row_below in rows[index + 1 :] for column in width_columns)


def _names_both_sides(row: Row, choices: ColumnChoices) -> bool:
    """Return whether the row has a header for the width, and another for the length."""
    roles = {read_column(number, cell, "items", choices).role for number, cell in row.cells.items()}
    return "width" in roles and "length" in roles


def _is_a_winders_header(row: Row, choices: ColumnChoices) -> bool:
    """Return whether the row heads a winder's list, as `Width, Reels` does.

    It needs a width, some sign of orders, and nothing that could be meant for a length.
    """
    columns = header_columns("items", row, choices).values()
    roles = _roles_with_reel_counts_as_pieces(columns)
    if "width" not in roles or any(_may_be_a_sheet_length(column) for column in columns):
        return False
    has_names_or_quantities = bool(roles & {"item", PIECES_ROLE, "open", WEIGHT_ROLE})
    has_periods = any(column.period_kind for column in columns)
    is_a_pair = len(columns) == 2  # Beside a width alone, an unknown column is most likely the quantity.
    return has_names_or_quantities or has_periods or is_a_pair


def _may_be_a_sheet_length(column: Column) -> bool:
    """Return whether the header could be meant for a sheet's length, as `Lenght` and `Max length` could."""
    if column.planners_choice or column.role == "reel_length":
        return False
    is_misspelt = bool(nearest_spelling(column.label, ["length", "länge"], _MISSPELLING_CUTOFF))
    return is_misspelt or mentions(column.label, "length")


def report_missing_header(
    table_name: str, grid: Grid, rows: list[Row], findings: Findings, choices: ColumnChoices
) -> None:
    """Record why none of the top rows is the table's header.

    The table may be empty, or its header may be all in one cell. Otherwise, say what the row that is most like a
    header lacks, and ask what its columns are.
    """
    if not rows:
        text = f"The {table_name} table is empty. Fill it in, under a header row."
        findings.add_fault(grid.message_at(grid.top, grid.left, text))
        return
    for row in rows:
        if table_name == "items" and _is_a_header_in_one_cell(row, choices):
            advice = "Split it into columns (Data > Text to Columns), or export it with commas, semicolons or tabs."
            text = f"The whole header is in this one cell. {advice}"
            findings.add_fault(grid.message_at(row.number, min(row.cells), text))
            return
    table = table_under_likeliest_header(table_name, grid, rows, findings, choices)
    _ask_for_roles(table, _roles_to_ask_for(table, choices))


def _roles_to_ask_for(table: Table, choices: ColumnChoices) -> list[str]:
    """Return the required roles that the likeliest header lacks.

    A header that has them all was turned down for having mere initials, such as W and L. Then return the roles that
    rest only on those initials.
    """
    missing = missing_roles(table.name, table.header.cells.values(), choices)
    if missing:
        return missing
    sure_roles = {column.role for column in table.columns if len(column.label) > 1 or column.planners_choice}
    return [role for role in _required_roles(table.name) if role not in sure_roles]


def _is_a_header_in_one_cell(row: Row, choices: ColumnChoices) -> bool:
    """Return whether the row is one cell that holds a whole header of items, such as `item;width;length`."""
    if len(row.cells) > 1:
        return False
    text = cell_text(row.get(row.first_filled_column()))
    words = re.split(r"[,;| ]", text[:_LONGEST_HEADER_LINE])
    return not missing_roles("items", words, choices)


class _HeaderLikeness(NamedTuple):
    """Says how like a header a row is. The greater is the likelier, and an earlier field outweighs a later one."""

    has_several_cells: bool
    required_roles_found: int
    text_cells: int


def _header_likeness(table_name: str, row: Row, choices: ColumnChoices) -> _HeaderLikeness:
    """Return how like a header the row is: `Item, Width, Foo` is likelier than `A, 700, 900` or a one-cell title."""
    missing = missing_roles(table_name, _cells_without_initials(row), choices)
    text_cells = [cell for cell in row.cells.values() if not is_number(cell)]
    return _HeaderLikeness(
        has_several_cells=len(row.cells) > 1,
        required_roles_found=len(_required_roles(table_name)) - len(missing),
        text_cells=len(text_cells),
    )


def table_under_likeliest_header(
    table_name: str, grid: Grid, rows: list[Row], findings: Findings, choices: ColumnChoices
) -> Table:
    """Return a table whose header is the likeliest of the rows, and record how its columns were read."""
    header = max(rows, key=lambda row: _header_likeness(table_name, row, choices))
    columns = header_columns(table_name, header, choices).values()
    headed_columns = tuple(column for column in columns if column.label)
    body = [row for row in rows if row.number > header.number]
    if not headed_columns:  # A message still needs a column to point at.
        return Table(table_name, grid, header, (header.first_filled_column(),), body, findings)
    table = Table(table_name, grid, header, headed_columns, body, findings)
    for column in headed_columns:
        table.report_role(column)
    return table


def _ask_for_roles(table: Table, missing: Sequence[str]) -> None:
    """Ask which columns have the missing roles. A misspelt header, such as `Widht`, is offered as the answer."""
    range_advice = f" The range {table.name} must include its header row." if table.is_named_range else ""
    complaints = []
    for role in missing:
        complaint = f'No column is headed "{role}".'
        misspelt = _column_spelt_like(table, role)
        if misspelt:
            text = f"{complaint} Is {quoted(misspelt.label)} meant to be it?{range_advice}"
            place = headerless_column(misspelt.number)  # The text quotes the header already.
            table.ask_planner(place, text, Answer(misspelt, role))
        else:
            complaints.append(complaint)
    if complaints:
        ask_about_unknown_columns(table, " ".join(complaints) + range_advice)


def _column_spelt_like(table: Table, role: str) -> Column | None:
    """Return the first column with no chosen role whose header is nearly the role's name, as `Widht` is, if any."""
    for column in table.columns:
        if not column.planners_choice and nearest_spelling(column.label, [role], _MISSPELLING_CUTOFF):
            return column
    return None


def ask_about_unknown_columns(table: Table, trouble: str) -> None:
    """Ask the planner for the role of each unknown column, or else of each one that would be ignored.

    `trouble` starts the message, and says why that is needed: 'No column is headed "width".' If there is no such
    column to ask about, record a fault instead.
    """
    unknown = [column for column in table.columns_of(NO_ROLE) if not column.period_kind and not is_number(column.label)]
    ignored = [column for column in table.columns_of("unused", "total") if not column.planners_choice]
    to_ask_about = unknown if unknown else ignored
    if not to_ask_about:
        table.add_fault(table.header, table.columns[0], f"{trouble} Add or rename one.")
        return
    headers = ", ".join(quoted(column.label) for column in to_ask_about)
    commonest_roles = roles_of(table.name)[:_MOST_ROLES_NAMED]
    listed_roles = ", ".join(role for role in commonest_roles if role != "ignore")
    text = f"{trouble} What is in {headers}? The usual roles are {listed_roles} and ignore."
    blank_answers = [Answer(column, NO_ROLE) for column in to_ask_about]  # No role is suggested.
    place = headerless_column(to_ask_about[0].number)  # The text quotes the headers already.
    table.ask_planner(place, text, *blank_answers)
