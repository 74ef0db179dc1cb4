"""Makes a table of a grid: finds the header, which may take two rows, and keeps the rows under it.

A role says what a column holds, and `choices` are the roles that the planner gave to headers. `findings` carries those
choices, and collects the faults and the notes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import WEIGHT_UNITS
from multicut_xl.inputs.cells.values import BadCell, Findings, cell_text, quoted, raise_if_excel_error
from multicut_xl.inputs.tables.choices import ColumnChoices, choices_for_named_range, with_chosen_role
from multicut_xl.inputs.tables.grade_columns import join_grade_columns
from multicut_xl.inputs.tables.header_row import (
    ROWS_SEARCHED_FOR_HEADER,
    find_header,
    header_columns,
    report_missing_header,
)
from multicut_xl.inputs.tables.headers import WEIGHT_ROLE, Column, headerless_column, unit_mentioned
from multicut_xl.inputs.tables.limits import add_rows, refusing_wide_rows
from multicut_xl.inputs.tables.margins import check_margin, rows_inside
from multicut_xl.inputs.tables.merged import fill_merged
from multicut_xl.inputs.tables.roles import settle_roles
from multicut_xl.inputs.tables.status_column import without_closed_rows
from multicut_xl.inputs.tables.table import Row, Table, is_number
from multicut_xl.inputs.tables.two_rows import columns_from_row_above, columns_from_row_below
from multicut_xl.settings import FORMAT_VERSION

_RULED_LINE = re.compile(r"[-=_+| ]{3,}")
_MOST_CELLS_IN_A_REMARK = 2  # "Rows:, 12" has so many.


class _Header(NamedTuple):
    """Holds a table's columns, and the cells of those rows of its header that a report may repeat on each page."""

    columns: tuple[Column, ...]
    cells_by_row: list[dict[int, Any]]


def read_table(
    name: str,
    grid: Grid,
    findings: Findings,
    other_grids: Sequence[Grid] = (),
    is_needed: bool = False,
    format_version: int = FORMAT_VERSION,
) -> Table | None:
    """Return the table `name`, such as "items", that the grid holds, with each column's role settled.

    Return None if the grid has no header. That is a fault, unless the grid is empty and the table is not needed.
    `other_grids` are the workbook's other inputs, which may lie right beside this one. A workbook of an older
    `format_version` knows fewer roles.

    Faults, questions and notes go into `findings`. Raise `InputError` at once if the table is far too large.
    """
    # The rows are read lazily: first the top ones, to find the header, and then the rest by `add_rows`.
    # Reading them also fills `margin_rows` with the cells just outside a named range.
    margin_rows: list[Row] = []
    unread_rows = (row for row in rows_inside(grid, margin_rows) if not _is_ruled_line(row))
    top_rows = _take_top_rows(name, grid, unread_rows, findings)
    choices: ColumnChoices = findings.column_choices
    if grid.is_named_range:  # A remembered choice such as `length=ignore` was meant for an imported file.
        choices = choices_for_named_range(name, choices)
    header_index = find_header(name, top_rows, choices)
    if header_index is None:
        if top_rows or is_needed:
            report_missing_header(name, grid, top_rows, findings, choices)
        return None

    header = _whole_header(name, top_rows, header_index, choices)
    table = Table(name, grid, top_rows[header_index], header.columns, rows=[], findings=findings)
    _check_for_errors_in_header(table)
    rows_below = chain(top_rows[header_index + 1 :], unread_rows)
    without_repeated_headers = (row for row in rows_below if row.cells not in header.cells_by_row)
    add_rows(table, without_repeated_headers)  # `margin_rows` is now complete.

    table = settle_roles(table, format_version)
    _mend_and_check_cells(table, title_rows=top_rows[:header_index])
    check_margin(table, margin_rows, other_grids)
    table = without_closed_rows(table)  # These are rows that a status marks as cancelled, or the like.
    return join_grade_columns(table)


def _take_top_rows(table_name: str, grid: Grid, rows: Iterator[Row], findings: Findings) -> list[Row]:
    """Take from `rows` the first ones, among which the header must be. The rest stay unread.

    A very wide row raises `InputError` here, because trying each of its cells as a header would take too long.
    """
    return list(islice(refusing_wide_rows(table_name, grid, rows, findings), ROWS_SEARCHED_FOR_HEADER))


def _check_for_errors_in_header(table: Table) -> None:
    """Record a fault for each header that is an error value, such as #REF!."""
    for column in table.columns:
        try:
            raise_if_excel_error(table.header.get(column))
        except BadCell as bad:
            table.add_fault(table.header, column, str(bad))


def _mend_and_check_cells(table: Table, title_rows: Sequence[Row]) -> None:
    """Mend the table's cells in place, and record the faults and notes that its layout calls for."""
    fill_merged(table)
    _mend_order_numbers(table)
    _check_unheaded_cells(table)
    _note_units_in_titles(table, title_rows)
    _note_hidden_rows(table)


def _is_ruled_line(row: Row) -> bool:
    """Return whether the row is only a line that a report draws with signs, such as `-----` or `===+===`."""
    return all(isinstance(cell, str) and _RULED_LINE.fullmatch(cell) for cell in row.cells.values())


def _whole_header(table_name: str, top_rows: Sequence[Row], header_index: int, choices: ColumnChoices) -> _Header:
    """Return the header that is in `top_rows[header_index]`, with what the rows above and below add to it.

    For example, the row above may have `Mon` and `Tue` over two of `Qty`, or the row below `mm` under `Width`.
    """
    main_row = top_rows[header_index]
    columns = header_columns(table_name, main_row, choices)
    cells_by_row = [main_row.cells]
    if header_index > 0:
        row_above = top_rows[header_index - 1]
        if row_above.number == main_row.number - 1:  # With an empty row between the two, the upper one is a title.
            columns |= columns_from_row_above(table_name, columns, row_above)
    if header_index + 1 < len(top_rows):
        row_below = top_rows[header_index + 1]
        completed_columns = columns_from_row_below(table_name, columns, row_below)
        if completed_columns:
            columns |= completed_columns
            cells_by_row.append(row_below.cells)  # It is among the rows under the header, and must be skipped there.
    left_to_right = [columns[number] for number in sorted(columns)]
    # A second row may have given a column another label or unit, so the planner's choices are applied again.
    headed_columns = [with_chosen_role(column, table_name, choices) for column in left_to_right if column.label]
    return _Header(tuple(headed_columns), cells_by_row)


def _mend_order_numbers(table: Table) -> None:
    """Change the text "4501.0" to "4501", if every order number in the table is text that ends in .0 or ,0.

    Some program took them for decimals, and as they are they would match no order line.
    """
    column = table.column("order")
    if not column:
        return
    if not all(re.fullmatch(r"\d+[.,]0", cell_text(cell)) for cell in table.filled_cells(column)):
        return
    for row in table.rows:
        if column.number in row.cells:
            row.cells[column.number] = re.sub(r"[.,]0$", "", row.cells[column.number])


def _check_unheaded_cells(table: Table) -> None:
    """Report the cells in columns with no header.

    A number among the data is a fault: it may be demand, or a stray separator may have pushed its row to the right.
    Any other cell gets a note, once for each column.
    """
    headed_column_numbers = {column.number for column in table.columns}
    if table.grid.sheet:
        advice = "Give the column a header, or clear the cell."
    else:  # The cells are on no sheet, so they may come from a text file.
        advice = "Give the column a header, or clear the cell; if a separator split a value in this row, put it in "
        advice += "quotes."
    noted_column_numbers = set()
    for row in table.rows:
        for column_number in row.cells.keys() - headed_column_numbers:
            cell = row.cells[column_number]
            is_left_of_table = column_number < min(headed_column_numbers)  # Some files number their rows there.
            is_in_a_remark = len(row.cells) <= _MOST_CELLS_IN_A_REMARK
            is_among_the_data = not is_left_of_table and not is_in_a_remark
            if is_among_the_data and is_number(cell):
                text = f"{quoted(cell)} is in a column with no header. {advice}"
                table.add_fault(row, headerless_column(column_number), text)
            elif column_number not in noted_column_numbers:
                noted_column_numbers.add(column_number)
                table.add_note(row, headerless_column(column_number), "This column has no header, and was not used.")


def _note_units_in_titles(table: Table, title_rows: Sequence[Row]) -> None:
    """Note a title such as `Orders in kg` or `In thousands` over a table whose quantities are read as pieces."""
    if table.name == "rolls" or table.column(WEIGHT_ROLE):
        return  # These quantities are not read as pieces.
    units_other_than_pieces = (*WEIGHT_UNITS, "bulk")  # "bulk" is a unit of many pieces, such as reams or thousands.
    for row in title_rows:
        for column_number, cell in row.cells.items():
            if isinstance(cell, str) and unit_mentioned(cell, units_other_than_pieces):
                text = f"The title says {quoted(cell)}, but quantities were read as single pieces. Check that they are."
                table.add_note(row, headerless_column(column_number), text)


def _note_hidden_rows(table: Table) -> None:
    """Note how many of the table's rows are hidden or filtered out, because they count like any other."""
    hidden = [row for row in table.rows if row.number in table.grid.hidden_rows]
    if hidden:
        text = f"Rows that are hidden or filtered out were read too: {len(hidden):,}, starting with this."
        table.add_note(hidden[0], table.columns[0], f"{text} Delete any that should not count.")
